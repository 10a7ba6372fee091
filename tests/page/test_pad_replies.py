"""Ink is never lost, and what is committed is the answer to the ink on the pad."""

from tests.handwriting import sketch
from tests.page.network import Network
from tests.page.pads import (
    LONG_PAUSE,
    PAUSING,
    ROOT_STROKE,
    bound,
    candidates,
    enter,
    expect,
    failing,
    first,
    press,
    stop_clock,
    strokes,
    write,
)
from tests.page.pointing import Hand


def test_enter_waits_for_the_answer_to_the_last_stroke(open_host):
    page = open_host(bound())
    network = Network(page)
    write(page, "木")
    expect(first(page)).to_have_text("木")
    network.holding = True
    write(page, [ROOT_STROKE])
    page.keyboard.press("Enter")
    expect(page.locator(".ink .sealed")).to_have_count(5)
    expect(page.locator("#text")).to_have_value("")
    network.release()
    expect(page.locator("#text")).to_have_value("本")
    expect(strokes(page)).to_have_count(0)


def test_writing_goes_on_while_commits_wait_and_replies_come_in_any_order(open_host):
    page = open_host(bound())
    network = Network(page)
    network.holding = True
    for label in "火山":
        write(page, label)
        page.keyboard.press("Enter")
    write(page, "口")
    network.release(newest_first=True)
    expect(page.locator("#text")).to_have_value("火山")
    expect(first(page)).to_have_text("口")
    expect(strokes(page)).to_have_count(3)
    assert [(body["context"], len(body["strokes"])) for body in network.readings[-2:]] == [("火", 3), ("火山", 3)]


def test_a_candidate_that_the_ink_has_outrun_is_not_committed(open_host):
    page = open_host(bound())
    network = Network(page)
    write(page, "木")
    expect(first(page)).to_have_text("木")
    network.holding = True
    write(page, [ROOT_STROKE])
    page.locator(".candidates button").first.click()
    network.release()
    expect(first(page)).to_have_text("本")
    expect(page.locator("#text")).to_have_value("")
    expect(page.locator(".ink path:not(.sealed)")).to_have_count(5)


def test_a_failed_request_is_sent_again(open_host):
    page = open_host(bound())
    page.clock.install()
    network = Network(page)
    network.faults = [503, "broken", "hang", "login"]
    write(page, "一")
    page.keyboard.press("Enter")
    expect(page.locator(".note")).to_contain_text("Trying again")
    network.wait_until(lambda: page.clock.fast_forward(2000) or not network.faults)
    page.clock.fast_forward(15_000)
    network.wait_until(lambda: page.clock.fast_forward(500) or page.input_value("#text") == "一")
    expect(page.locator(".note")).to_be_hidden()


def test_a_refusal_is_shown_and_keeps_the_ink_until_its_cause_is_mended(open_host):
    page = open_host(bound('language="tlh" api-key="sesame" writer="mei" mode="character"'))
    page.evaluate("addEventListener('inkmesh-error', ({detail}) => window.failure = detail)")
    with page.expect_request("**/v1/recognize") as sent:
        write(page, "十")
    page.keyboard.press("Enter")
    expect(page.locator(".note")).to_contain_text("language: must be one of")
    assert page.evaluate("[failure.status, failure.retrying]") == [422, False]
    assert sent.value.headers["authorization"] == "Bearer sesame"
    assert sent.value.post_data_json.items() >= {"language": "tlh", "writer": "mei", "mode": "character"}.items()
    page.evaluate("pad.language = 'zh-TW'")
    expect(page.locator("#text")).to_have_value("十")  # Without keys, the server keeps no writer for this origin.


def test_a_pause_commits_but_not_under_the_pen_or_after_undo(open_host):
    page = open_host(bound(PAUSING))
    page.clock.install()
    write(page, "一")
    expect(first(page)).to_have_text("一")
    hand = Hand(page, ".paper")
    hand.point("Pressed", (130, 60))
    page.clock.fast_forward(LONG_PAUSE)
    hand.point("Moved", (130, 200))
    hand.point("Released", (130, 200))
    expect(first(page)).to_have_text("十")
    expect(page.locator("#text")).to_have_value("")
    page.clock.fast_forward(LONG_PAUSE)
    expect(page.locator("#text")).to_have_value("十")
    press(page, "undo")
    expect(first(page)).to_have_text("十")
    page.clock.fast_forward(LONG_PAUSE)
    expect(page.locator("#text")).to_have_value("")
    expect(strokes(page)).to_have_count(2)


def test_undo_brings_back_what_clear_a_pick_and_backspace_removed(open_host):
    page = open_host(bound())
    enter(page, "山")
    press(page, "backspace")
    write(page, "人")
    press(page, "clear")
    for text, count in (("", 2), ("", 1), ("", 0), ("山", 0), ("", 3)):
        press(page, "undo")
        expect(page.locator("#text")).to_have_value(text)
        expect(strokes(page)).to_have_count(count)


def test_completions_are_offered_but_enter_takes_the_ink_as_finished(open_host):
    page = open_host(bound('pause="off"'))
    stop_clock(page)  # The completions are waited for, however late.

    def complete(body, reply):
        if body.get("partial"):
            reply["candidates"].insert(0, reply["candidates"][0] | {"text": "森"})

    Network(page).edit = complete
    write(page, "木")
    expect(first(page)).to_have_text("木")
    expect(page.locator(".unfinished b").first).to_have_text("森")
    assert candidates(page).all_inner_texts().index("森") <= 3
    page.keyboard.press("Enter")
    expect(page.locator("#text")).to_have_value("木")


def test_ink_that_is_written_over_or_scratched_out_fades(open_host):
    page = open_host(bound('mode="overlaid" pause="off" partial="off"'))

    def segment(text, indices):
        spans = [{"stroke": index, "begin": 0, "end": 2} for index in indices]
        return {"text": text, "box": [50, 50, 200, 200], "spans": spans}

    def overlay(body, reply):
        if len(body["strokes"]) == 6:
            segments = [segment("十", (0, 1)), segment("二", (4, 5))]
            reply["candidates"] = [
                {"text": "十二", "confidence": 1, "angle": 0, "segments": segments, "erased": [2, 3]}
            ]

    Network(page).edit = overlay
    write(page, sketch("十") + sketch("x") + sketch("二"))
    expect(first(page)).to_have_text("十二")
    for index, opacity in ((0, "0.14"), (2, "0.07"), (5, "1")):
        expect(strokes(page).nth(index)).to_have_css("opacity", opacity)
    expect(strokes(page).last).to_have_css("stroke-opacity", "0.35")


def test_pauses_part_characters_during_an_outage_and_the_text_comes_soon_after_it(open_host):
    page = open_host(bound('pause="1200" partial="off"'))
    stop_clock(page)
    network = Network(page)
    network.is_down = True
    for label in "十一":  # Read together, they are 土 or 士.
        write(page, label)
        expect(page.locator(".note")).to_contain_text("Trying again")
        for _ in range(4):
            with failing(page):
                page.clock.run_for(2500)
    expect(page.locator(".ink .sealed")).to_have_count(2)
    network.is_down = False
    page.clock.run_for(2500)
    expect(page.locator("#text")).to_have_value("十")
    expect(first(page)).to_have_text("一")
    page.clock.run_for(1200)
    expect(page.locator("#text")).to_have_value("十一")


def test_replies_are_small_unless_segments_are_asked_for(open_host):
    page = open_host(bound())
    page.evaluate("addEventListener('inkmesh-commit', ({detail}) => window.chosen = detail.candidate)")
    enter(page, "十")
    assert "segments" not in page.evaluate("chosen")
    page.evaluate("pad.options = {segments: true}")
    enter(page, "山")
    assert len(page.evaluate("chosen.segments")) == 1
