"""What is committed is what the writer meant: with piles of characters, late taps and scribbles."""

from tests.handwriting import sketch, written
from tests.page.pads import PAUSING, SCRIBBLE, bound, candidates, expect, first, neat, press, stop_clock, strokes, write

LINGER = 600


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_a_character_on_top_of_another_is_not_lost(open_host):
    page = open_host(bound('pause="off"'))
    for word in ("基本", "院子"):
        write(page, [stroke for label in word for stroke in neat(label)])
        expect(first(page)).to_have_text(word)
        expect(page.locator(".ink .covered").first).to_be_attached()
        page.keyboard.press("Enter")
    expect(page.locator("#text")).to_have_value("基本院子")


def test_a_double_tap_or_a_late_one_enters_no_suggestion(open_host):
    page = open_host(bound(PAUSING))
    stop_clock(page)
    write(page, "王")
    expect(first(page)).to_have_text("王")
    spot = middle(first(page))
    with page.expect_response("**/v1/suggest") as suggested:
        page.mouse.click(*spot)
    suggested.value.finished()
    expect(page.get_by_role("status")).to_contain_text("Next: ")
    page.mouse.click(*spot)
    page.clock.run_for(LINGER)
    expect(page.locator("[data-kind=next] button").first).to_be_visible()
    page.mouse.click(*spot)
    expect(page.locator("#text")).to_have_value("王")
    following = first(page).inner_text()
    page.mouse.dblclick(*middle(first(page)))
    expect(page.locator("#text")).to_have_value("王" + following)


def test_a_tap_that_the_pause_beat_by_a_moment_still_picks(open_host):
    page = open_host(bound('pause="1200" partial="off"'))
    stop_clock(page)
    write(page, "土")
    expect(first(page)).to_have_text("土")
    second = candidates(page).nth(1)
    text, spot = second.inner_text(), middle(second)
    page.clock.run_for(1300)
    expect(page.locator("#text")).to_have_value("土")
    page.mouse.click(*spot)
    expect(page.locator("#text")).to_have_value(text)


def test_a_scribble_over_everything_clears_the_pad_and_undo_brings_the_ink_back(open_host):
    page = open_host(bound())
    write(page, [*sketch("十"), SCRIBBLE])
    expect(strokes(page)).to_have_count(0)
    expect(page.locator(".note")).to_be_hidden()
    press(page, "undo")
    expect(first(page)).to_have_text("十")


def test_keys_and_writing_go_on_over_scratched_out_ink(open_host):
    page = open_host(bound())
    stop_clock(page)
    for key, text in (("Enter", ""), ("Space", " ")):
        write(page, [*sketch("十"), SCRIBBLE])
        expect(page.locator(".ink .erased")).to_have_count(3)
        page.keyboard.press(key)
        expect(strokes(page)).to_have_count(0)
        expect(page.locator("#text")).to_have_value(text)
    write(page, [*sketch("十"), SCRIBBLE, *sketch("山")])
    expect(first(page)).to_have_text("山")


def test_a_scribble_takes_the_dot_that_it_missed(open_host):
    page = open_host(bound())
    dot, *rest = neat("家")
    top = max(y for _, y in dot)
    write(page, [dot, *rest, [[x, top + (1 - top / 100) * (y + 5)] for x, y in SCRIBBLE]])
    page.keyboard.press("Enter")
    expect(strokes(page)).to_have_count(0)
    expect(page.locator("#text")).to_have_value("")


def test_a_scribble_just_after_the_pause_takes_back_what_it_covers(open_host):
    page = open_host(bound('pause="1200" partial="off"'))
    stop_clock(page)
    write(page, written("火山"))
    expect(first(page)).to_have_text("火山")
    page.clock.run_for(1500)
    expect(page.locator("#text")).to_have_value("火山")
    write(page, [[[x + 115, y] for x, y in SCRIBBLE]])
    expect(first(page)).to_have_text("火")
    page.clock.run_for(1500)
    expect(page.locator("#text")).to_have_value("火")
