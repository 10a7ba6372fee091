"""The pad in real forms: what is committed goes into the field, and to the place, that the writer meant."""

import re

import pytest

from tests.handwriting import moved
from tests.page.network import Network
from tests.page.pads import (
    PAUSING,
    PHONE,
    bound,
    candidates,
    enter,
    expect,
    failing,
    first,
    ink_of,
    neat,
    press,
    stop_clock,
    strokes,
    write,
    write_and_pause,
)

FORM = """<form id="form" onsubmit="sent.push(Object.fromEntries(new FormData(this))); return false">
  <input id="who" name="who" required> <input id="town" name="town" type="text"> <input id="phone" type="tel">
  <input id="age" type="number"> <input id="mail" type="email"> <input id="agree" type="checkbox">
  <button id="send">Send</button>
</form><script>sent = []</script>"""
GROUPED = """<input id="text" value="136" oninput="value = value.replaceAll(' ', '').replace(/(...)(?=.)/g, '$1 ')">"""


def whole_form(attributes=PAUSING):
    return f'{FORM}<inkmesh-pad id="pad" for="form" {attributes}></inkmesh-pad>'


def figures(text):
    return [stroke for at, label in enumerate(text) for stroke in moved(ink_of(label), 38 * at, scale=0.5)]


@pytest.mark.parametrize("device", [{}, PHONE], ids=["mouse", "phone"])
def test_a_number_is_written_figure_by_figure_and_deleted_again(open_host, device):
    page = open_host(bound(PAUSING, '<input id="text" type="number" step="any">'), **device)
    page.clock.install()
    for label in "12.50":
        write_and_pause(page, label)
    expect(page.locator("#text")).to_have_value("12.50")
    for _ in range(3):
        press(page, "backspace")
    write_and_pause(page, "9")
    expect(page.locator("#text")).to_have_value("129")


@pytest.mark.parametrize("kind", ["text", "number", "email"])
def test_a_selection_is_replaced_and_undo_selects_it_again(open_host, kind):
    page = open_host(bound(field=f'<input id="text" type="{kind}" inputmode="numeric" value="100">'))
    page.locator("#text").select_text()
    write(page, "5", "pen")
    page.keyboard.press("Enter")
    expect(page.locator("#text")).to_have_value("5")
    press(page, "undo")
    expect(page.locator("#text")).to_have_value("100")
    page.evaluate("pad.commit('69')")
    expect(page.locator("#text")).to_have_value("69")
    page.locator("#text").press("End")
    page.keyboard.press("ArrowLeft")
    write(page, "2", "pen")
    page.keyboard.press("Enter")
    expect(page.locator("#text")).to_have_value("629")
    press(page, "undo")
    page.evaluate("pad.commit('0')")
    expect(page.locator("#text")).to_have_value("609")


def test_undo_takes_a_digit_out_of_a_field_that_the_page_formats(open_host):
    page = open_host(bound(field=GROUPED))
    enter(page, "9")
    expect(page.locator("#text")).to_have_value("136 9")
    press(page, "undo")
    expect(page.locator("#text")).to_have_value("136")


@pytest.mark.parametrize("is_late", [False, True])
def test_ink_goes_to_the_field_in_which_it_was_begun(open_host, is_late):
    page = open_host(whole_form())
    network = Network(page)
    page.fill("#who", "王小")
    network.holding = is_late
    write(page, neat("明"))
    if not is_late:
        expect(first(page)).to_have_text("明")
    page.click("#town")
    write(page, "山")
    network.release()
    expect(first(page)).to_have_text("山")
    page.keyboard.press("Enter")
    expect(page.locator("#who")).to_have_value("王小明")
    expect(page.locator("#town")).to_have_value("山")
    expect(page.locator("#town")).to_be_focused()


@pytest.mark.parametrize("field", ['<textarea id="text">高水</textarea>', '<p id="text" contenteditable>高水</p>'])
def test_ink_goes_to_the_place_at_which_it_was_begun(open_host, field):
    page = open_host(bound(field=field))
    network = Network(page)
    network.holding = True
    page.locator("#text").press("End")
    page.keyboard.press("ArrowLeft")
    write(page, "山")
    page.keyboard.press("Home")
    page.keyboard.insert_text("看")
    write(page, "大")
    network.release()
    expect(first(page)).to_have_text("大")
    press(page, "enter")
    assert page.evaluate("text.value ?? text.textContent") == "看大高山水"


def test_a_form_is_sent_with_the_ink_and_never_without_it(open_host):
    page = open_host(whole_form())
    network = Network(page)
    stop_clock(page)  # No request is given up for being late.
    page.click("#who")
    network.holding = True
    write(page, "王")
    page.dblclick("#send")  # The field is required, and still empty.
    assert page.evaluate("sent") == []
    network.release()
    page.wait_for_function("sent.length")

    write(page, neat("明"))
    expect(first(page)).to_have_text("明")
    page.evaluate("form.requestSubmit()")
    assert [form["who"] for form in page.evaluate("sent")] == ["王", "王明"]

    network.is_down = True
    write(page, "山")
    with failing(page):
        page.click("#send")
    expect(page.locator(".note")).to_contain_text("Trying again")
    with failing(page):
        page.clock.resume()
    network.is_down = False
    expect(page.locator("#who")).to_have_value("王明山")
    assert page.evaluate("sent.length") == 2


def test_one_attribute_serves_every_field_of_a_form(open_host):
    page = open_host(whole_form('pause="off" partial="off"'))
    write(page, "山")
    press(page, "enter")
    expect(page.locator(".note")).to_contain_text("Choose a field")
    page.click("#who")
    press(page, "enter")
    for name, label in (("phone", "9"), ("age", "6"), ("mail", "m")):
        page.click(f"#{name}")
        enter(page, label)
    assert [page.input_value(f"#{name}") for name in ("who", "town", "phone", "age", "mail")] == [
        "山",
        "",
        "9",
        "6",
        "m",
    ]


@pytest.mark.parametrize(
    ("attributes", "allowed"),
    [
        ('type="tel"', r"[0-9+-]+"),
        ('inputmode="numeric"', r"\d+"),
        ('autocomplete="billing cc-number"', r"\d+"),
        ('pattern="(?=.*[A-C])[A-C]\\d{4}"', r"[A-C\d]+"),
        ('data-format="cn-id"', r"[\dX]+"),
    ],
)
def test_a_field_is_offered_only_what_it_can_hold(open_host, attributes, allowed):
    page = open_host(bound('pause="off"', f'<input id="text" value="2026" {attributes}>'))
    suggestions = Network(page, "**/v1/suggest")
    write(page, "口")
    expect(first(page)).to_have_text(re.compile(f"^{allowed}$"))
    assert all(re.fullmatch(allowed, text) for text in candidates(page).all_inner_texts())
    first(page).click()
    expect(page.locator(".bar")).to_have_attribute("data-kind", "none")
    assert suggestions.bodies == []


def test_a_format_reads_a_whole_value_and_lets_a_piece_pass(open_host):
    page = open_host(bound('pause="off" format="cn-mobile" hints="王明, 山田"'))
    network = Network(page)
    write(page, figures("159"))
    expect(first(page)).to_have_text("159")
    assert {body.get("format") for body in network.bodies} == {None, "cn-mobile"}
    assert all(body["hints"] == ["王明", "山田"] for body in network.bodies)
    page.evaluate("pad.clear(); pad.format = 'no-such'")
    write(page, "1")
    expect(page.locator(".note")).to_contain_text("format")


def test_a_date_field_takes_a_whole_date(open_host):
    page = open_host(bound(field='<input id="text" type="date">'))
    write(page, figures("1999"))
    press(page, "enter")
    expect(page.locator(".note")).to_contain_text("did not take")
    page.evaluate("pad.commit('1999年6月2日')")
    expect(page.locator("#text")).to_have_value("1999-06-02")
    expect(strokes(page)).to_have_count(0)
