import json
import re
import subprocess

import pytest

from tests.handwriting import moved, real_hand, written
from tests.page.network import Network
from tests.page.pads import PHONE, candidates, expect, first, press, strokes, write
from tests.support import need_program

CUT_OFF = "nodes => nodes.filter(node => node.scrollWidth > node.clientWidth + 1).map(node => node.outerHTML)"


@pytest.mark.parametrize("device", ["mouse", "pen", "touch"])
def test_real_strokes_are_read_and_a_pick_builds_the_text(open_page, device):
    page = open_page(**PHONE) if device == "touch" else open_page()
    write(page, real_hand(3)["北"], device)
    expect(first(page)).to_have_text("北")
    expect(page.locator("#pad .marks polygon")).to_have_count(1)
    first(page).click()
    candidates(page).filter(has_text=re.compile("^京$")).click()
    expect(page.locator("#text")).to_have_value("北京")


def test_the_keyboard_undoes_picks_and_clears(open_page):
    page = open_page()
    write(page, "十")
    expect(first(page)).to_have_text("十")
    page.keyboard.press("Control+z")
    expect(first(page)).to_have_text("一")
    page.keyboard.press("1")
    write(page, "人")
    page.keyboard.press("Escape")
    expect(strokes(page)).to_have_count(0)
    expect(page.locator("#text")).to_have_value("一")


def test_turned_ink_shows_its_angle_and_boxes_and_its_curl_command_runs(open_page):
    page = open_page()
    write(page, written("明天"))
    page.locator("#turn").fill("120")
    expect(page.locator("#pad .angle")).to_contain_text(re.compile(r"1(1[6-9]|2[0-4])"))
    expect(first(page)).to_have_text("明天")
    expect(page.locator("#pad .marks polygon")).to_have_count(2)
    need_program("curl")
    command = page.locator("#curl").inner_text().replace("curl ", "curl --noproxy '*' ", 1)
    reply = subprocess.run(["sh", "-c", command], capture_output=True, check=True).stdout
    assert json.loads(reply)["candidates"][0]["text"] == "明天"


def test_sets_and_a_lexicon_whose_warning_goes_when_it_is_mended(open_page):
    page = open_page()
    write(page, "口")
    page.locator("#sets label[title=digits]").click()
    expect(first(page)).to_have_text(re.compile(r"^\d+$"))
    page.locator("#lexicon").fill("<b>日</b>\n日\n🙂")
    expect(first(page)).to_have_text("日")
    expect(page.locator("#pad .note")).to_contain_text("left out")
    page.locator("#language").click()
    expect(page.locator("#pad .note")).to_contain_text("已略去")
    page.locator("#lexicon").fill("日\n口")
    expect(first(page)).to_have_text("口")
    expect(page.locator("#pad .note")).to_be_hidden()


def test_copy_enters_the_ink_first_and_never_empties_the_clipboard(open_page):
    page = open_page(permissions=["clipboard-read", "clipboard-write"])
    page.evaluate("navigator.clipboard.writeText('kept')")
    page.locator("#copy").click()
    expect(page.locator("#notice")).to_contain_text("no text to copy")
    assert page.evaluate("navigator.clipboard.readText()") == "kept"
    write(page, "山")
    expect(page.locator("#notice")).to_be_empty()
    page.locator("#copy").click()
    expect(page.locator("#notice")).to_have_text("Copied.")
    assert page.evaluate("navigator.clipboard.readText()") == "山"


def test_a_reload_keeps_the_text_the_ink_and_the_options(open_page):
    page = open_page()
    page.locator("#text").fill("火山")
    page.locator("#sets label[title=digits]").click()
    page.locator("[name=mode][value=character]").check()
    page.locator("#rotation").uncheck()
    write(page, "9")
    page.reload()
    expect(page.locator("#text")).to_have_value("火山")
    expect(first(page)).to_have_text("9")
    expect(page.locator("#sets :checked")).to_have_value("digits")
    assert (
        page.evaluate("pad.request.json").items()
        >= {"sets": ["digits"], "mode": "character", "rotation": "off"}.items()
    )


@pytest.mark.parametrize("locale", ["en-US", "zh-CN"])
def test_nothing_is_cut_off_on_a_narrow_phone(open_page, locale):
    page = open_page(locale=locale, **PHONE | {"viewport": {"width": 320, "height": 640}})
    write(page, moved(written("明天火山"), -20, scale=0.35), "touch")
    expect(page.locator("#pad .characters button")).to_have_count(4)
    for view in ("write", "file", "practise", "collect"):
        page.locator(f"#tab-{view}").click()
        assert page.evaluate("document.documentElement.scrollWidth") == 320
        assert page.locator("button, a, .hint, .characters, #text").evaluate_all(CUT_OFF) == []


def test_it_follows_the_language_and_theme_and_fits_a_phone(open_page):
    page = open_page(locale="zh-CN", color_scheme="dark", **PHONE)
    expect(page.locator("#tab-write")).to_have_text("书写")
    expect(page.locator("#pad .undo")).to_have_text("撤销")
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    page.locator("#language").click()
    expect(page.locator("#tab-write")).to_have_text("Write")
    expect(page.locator("#pad .undo")).to_have_text("Undo")


def test_an_unsure_character_is_marked_and_mended_with_two_taps_and_stays_mended_when_turned(open_page):
    page = open_page()

    def doubt(_, reply):
        best = reply["candidates"][0]
        if best["text"] == "火山":
            best["text"] = "𤆍 山"
            best["segments"][0] |= {"text": "𤆍", "confidence": 0.99}
            best["segments"][1] |= {"confidence": 0.4, "alternatives": ["𡶀", "出"]}

    network = Network(page)
    network.edit = doubt
    write(page, written("火山"))
    expect(page.locator("#pad .characters .unsure")).to_have_text(["山"])
    expect(page.locator("#pad .marks .unsure text")).to_have_text(["山"])
    page.get_by_role("button", name="山, unsure").click()
    page.get_by_role("toolbar", name="In place of 山").get_by_role("button", name="𡶀").click()
    expect(first(page)).to_have_text("𤆍 𡶀")
    expect(page.locator("#pad .unsure")).to_have_count(0)
    page.locator("#turn").fill("10")
    expect(page.locator("#pad .angle")).to_contain_text(re.compile(r"Angle ([7-9]|1[0-3])°"))
    press(page, "enter")
    expect(page.locator("#text")).to_have_value("𤆍 𡶀")


def test_segments_without_alternatives_take_them_from_the_other_candidates(open_page):
    page = open_page()

    def strip(_, reply):
        for candidate in reply["candidates"]:
            for segment in candidate["segments"]:
                segment.pop("confidence", None)
                segment.pop("alternatives", None)

    Network(page).edit = strip
    write(page, "土")
    expect(first(page)).to_have_text("土")
    page.locator("#pad .characters button").click()
    expect(page.locator("#pad .alternatives button", has_text="士")).to_be_visible()
