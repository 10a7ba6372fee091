"""Fingers, pens, palms, the keyboard and screen readers."""

import re

import numpy as np
import pytest

from tests.handwriting import moved, sketch
from tests.page.pads import (
    LONG_PAUSE,
    PAUSING,
    PHONE,
    bound,
    candidates,
    expect,
    first,
    neat,
    press,
    stop_clock,
    strokes,
    write,
)
from tests.page.pointing import Hand, placed

TALL = '<div style="height: 3000px"></div>'
PALM = 1
UPRIGHT, SIDEWAYS = {"width": 360, "height": 780}, {"width": 780, "height": 340}


def place_on_paper(page):
    paper, stroke = page.locator(".paper").bounding_box(), strokes(page).first.bounding_box()
    return np.array([stroke["x"] - paper["x"], stroke["y"] - paper["y"]])


def test_a_resting_hand_leaves_no_ink_and_the_page_does_not_scroll(open_host):
    page = open_host(bound() + TALL, **PHONE)
    page.evaluate("scrollTo(0, 20)")
    hand = Hand(page, ".paper")
    across, down = (placed(stroke, steps=4) for stroke in sketch("十"))

    hand.touch((300, 200), PALM)  # It lands first, and the screen takes it for a fingertip.
    hand.stroke(across, "touch")
    hand.touch((330, 170), PALM)
    hand.lift(PALM)
    expect(strokes(page)).to_have_count(1)

    hand.touch((300, 200), PALM, radius=45)  # Alone, it shifts a little and lifts.
    hand.touch((310, 190), PALM, radius=45)
    hand.lift(PALM)
    expect(strokes(page)).to_have_count(1)

    hand.touch((300, 200), PALM)  # It slides before the pen lands, and while the pen writes.
    hand.touch((280, 220), PALM)
    hand.point("Pressed", down[0])
    hand.touch((320, 120), PALM)
    hand.point("Moved", down[-1])
    hand.point("Released", down[-1])
    hand.lift(PALM)
    expect(first(page)).to_have_text("十")
    expect(strokes(page)).to_have_count(2)
    assert page.evaluate("scrollY") == 20


def test_a_tap_is_a_dot_and_ink_stays_under_the_finger_in_a_wider_pad(open_host):
    page = open_host(bound(), **PHONE)
    page.locator(".paper").tap()
    write(page, "一", "touch")
    expect(strokes(page)).to_have_count(2)
    page.set_viewport_size({"width": 740, "height": 380})
    write(page, [[[150, 0], [150, 90]]], "touch")
    drawn = strokes(page).last.bounding_box()
    assert abs(drawn["x"] + drawn["width"] / 2 - page.locator(".paper").bounding_box()["x"] - 290) < 2


@pytest.mark.parametrize("breadths", [[63], [125], [42, 125, 63]])
def test_a_broad_finger_loses_no_stroke(open_host, breadths):
    page = open_host(bound(), **PHONE)
    hand = Hand(page, ".paper", step_seconds=0.02)
    ink = neat("家")
    for index, stroke in enumerate(ink):
        hand.stroke(placed(stroke), "touch", radius=breadths[index % len(breadths)] / 2)
    expect(strokes(page)).to_have_count(len(ink))
    expect(first(page)).to_have_text("家")


@pytest.mark.parametrize(("before", "after", "left"), [(UPRIGHT, SIDEWAYS, 0), (SIDEWAYS, UPRIGHT, 220)])
def test_turning_the_phone_neither_ends_a_character_nor_shrinks_it(open_host, before, after, left):
    page = open_host(bound(PAUSING), **PHONE | {"viewport": before})
    page.clock.install()
    ink = moved(neat("明"), left, -15)
    write(page, ink[:4], "touch")
    expect(first(page)).to_be_visible()
    was = place_on_paper(page)
    page.set_viewport_size(after)
    expect(page.locator(".frame.narrow")).to_have_count(int(after is UPRIGHT))
    page.clock.fast_forward(LONG_PAUSE)
    write(page, moved(ink[4:], *(place_on_paper(page) - was) / 1.6), "touch")
    expect(first(page)).to_have_text("明")
    expect(page.locator("#text")).to_have_value("")


def test_a_stroke_goes_on_from_where_it_was_when_the_phone_turns_under_it(open_host):
    page = open_host(bound(), **PHONE | {"viewport": UPRIGHT})
    hand = Hand(page, ".paper")
    for point in ((60, 100), (120, 100)):
        hand.touch(point)
    expect(page.locator(".trace")).to_have_attribute("d", re.compile("120"))
    page.set_viewport_size(SIDEWAYS)
    expect(page.locator(".frame.narrow")).to_have_count(0)
    hand.touch((400, 30))  # The same spot of the glass.
    expect(page.locator(".trace")).to_have_attribute("d", re.compile("120"))
    page.evaluate("new Promise(requestAnimationFrame)")
    hand.touch((460, 30))
    hand.lift()
    expect(strokes(page)).to_have_count(1)
    assert page.evaluate("pad.strokes[0].map(point => point.map(Math.round))") == [[60, 100], [120, 100], [180, 100]]


def test_all_keys_are_in_view_on_a_phone_that_lies_on_its_side(open_host):
    page = open_host(bound(field='<textarea id="text"></textarea>'), **PHONE | {"viewport": SIDEWAYS})
    for key in page.locator(".keys button").all():
        expect(key).to_be_in_viewport(ratio=1)
    assert page.locator(".paper").bounding_box()["height"] >= 200


def test_keys_type_punctuation_and_a_line_break_after_the_ink(open_host):
    page = open_host(bound(field='<textarea id="text"></textarea><input id="line">'))
    write(page, "山")
    page.get_by_role("button", name="，").click()
    press(page, "newline")
    write(page, "火")
    page.get_by_role("button", name="？").click()
    expect(page.locator("#text")).to_have_value("山，\n火？")
    page.evaluate("pad.field = line")
    expect(page.locator(".newline")).to_have_count(0)


def test_backspace_repeats_but_does_not_run_from_the_ink_into_the_text(open_host):
    page = open_host(bound(field='<input id="text" value="一二三四五六">'))
    stop_clock(page)
    write(page, "山")
    page.locator(".backspace").hover()
    for held, text in ((3000, "一二三四五六"), (700, "一二三"), (100, "一二")):
        page.mouse.down()
        page.clock.run_for(held)
        page.mouse.up()
        page.clock.run_for(1000)
        expect(page.locator("#text")).to_have_value(text)
        expect(strokes(page)).to_have_count(0)


def test_the_keyboard_reaches_everything_and_a_screen_reader_hears_it(open_host):
    page = open_host(f'<form onsubmit="window.submitted = true; return false">{bound()}</form>')
    write(page, "山")
    expect(page.get_by_role("status")).to_have_text(re.compile("^Candidates: 1 山, 2 "))
    second = candidates(page).nth(1).inner_text()
    page.keyboard.press("Shift+Tab")
    expect(page.get_by_role("toolbar", name="Candidates").get_by_role("button", name="山", exact=True)).to_be_focused()
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    expect(page.locator("#text")).to_have_value(second)
    expect(page.get_by_role("status")).to_contain_text(f"Entered {second}.")
    expect(page.get_by_role("application", name="Writing area")).to_be_focused()
    for name in ("Undo", "Clear", *"，。？！", "Space", "Backspace", "Enter"):
        page.keyboard.press("Tab")
        expect(page.locator(".keys").get_by_role("button", name=name, exact=True)).to_be_focused()
    page.keyboard.press("Control+z")
    expect(first(page)).to_have_text("山")
    page.keyboard.press("1")
    expect(page.get_by_role("status")).to_contain_text("Entered 山. Next: 1 ")
    following = first(page).inner_text()
    page.keyboard.press("1")
    expect(page.locator("#text")).to_have_value("山" + following)
    assert not page.evaluate("window.submitted")
