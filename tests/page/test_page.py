import json
import re
import subprocess

import pytest

from tests.handwriting import drawn, real_hand, saved, written
from tests.page.network import Network
from tests.page.pads import PHONE, candidates, expect, first, press, strokes, write
from tests.support import need_program

SAMPLES = "**/v1/writers/*/samples"


def stored(client, writer):
    rows = map(json.loads, client.get(f"/v1/writers/{writer}/samples").text.splitlines())
    return [(row["label"], len(row["strokes"])) for row in rows]


def set_writer(page, writer):
    page.locator("#writer").fill(writer)
    page.locator("#writer").blur()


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


def test_sets_a_lexicon_and_an_image(open_page):
    page = open_page()
    write(page, "口")
    page.locator("#sets label[title=digits]").click()
    expect(first(page)).to_have_text(re.compile(r"^\d+$"))
    page.locator("#lexicon").fill("火山\n<b>工人</b>\n工人")
    image = {"name": "a'.png", "mimeType": "image/png", "buffer": saved(drawn(written("火山")))}
    page.locator("#image").set_input_files(image)
    expect(first(page)).to_have_text("火山")
    expect(page.locator("#pad .marks polygon")).to_have_count(2)


def test_it_follows_the_language_and_theme_and_fits_a_phone(open_page):
    page = open_page(locale="zh-CN", color_scheme="dark", **PHONE)
    expect(page.locator("#tab-write")).to_have_text("书写")
    expect(page.locator("#pad .undo")).to_have_text("撤销")
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    page.locator("#language").click()
    expect(page.locator("#tab-write")).to_have_text("Write")
    expect(page.locator("#pad .undo")).to_have_text("Undo")


def test_picks_teach_only_after_opting_in_and_a_label_stays_text(open_page, client):
    page, label = open_page(), "<img src=x>"
    set_writer(page, "page-teach")
    write(page, "山")
    expect(first(page)).to_have_text("山")
    first(page).click()
    page.locator("#teach").check()
    write(page, "火")
    expect(first(page)).to_have_text("火")
    first(page).click()
    expect(page.locator("#notice")).to_contain_text("火")
    write(page, [[[0, 0], [90, 0], [0, 90], [90, 90], [0, 0]]])
    page.locator("#correct-label").fill(label)
    page.keyboard.press("Enter")
    expect(page.locator("#notice")).to_contain_text(label)
    assert stored(client, "page-teach") == [("火", 4), (label, 1)]
    with page.expect_response(lambda response: response.request.method == "DELETE"):
        press(page, "undo")
    assert stored(client, "page-teach") == [("火", 4)]


def test_a_correction_that_is_not_saved_outlasts_the_page(open_page, client):
    page = open_page()
    network = Network(page, SAMPLES)
    set_writer(page, "page-unsaved")
    page.locator("#teach").check()
    network.faults = [413]
    write(page, "人")
    page.locator("#correct-label").fill("𠆢")
    page.keyboard.press("Enter")
    expect(page.locator("#unsaved")).to_contain_text("𠆢. not now")
    network.faults = [503]
    page.reload()
    expect(page.locator("#notice")).to_contain_text("Learnt “𠆢”")
    expect(page.locator("#unsaved")).to_be_hidden()
    assert stored(client, "page-unsaved") == [("𠆢", 2)]


def test_collecting_prompts_reviews_redoes_and_exports(open_page):
    page = open_page()
    page.locator("#tab-collect").click()
    page.locator("#prompts").fill("天人")
    for prompt, ink in (("天", "大"), ("人", "人")):
        expect(page.locator("#prompt")).to_have_text(prompt)
        write(page, ink, pad="#collect-pad")
        page.locator("#save").click()
    expect(page.locator("#gallery .redo")).to_have_count(2)
    page.locator("#gallery li", has_text="天").locator(".redo").click()
    write(page, "天", pad="#collect-pad")
    page.locator("#save").click()
    expect(page.locator("#gallery li:not(.unsaved) b")).to_have_text(["天", "人"])
    with page.expect_download() as download:
        page.locator("#export").click()
    rows = map(json.loads, download.value.path().read_text(encoding="utf-8").splitlines())
    assert [(row["label"], len(row["strokes"])) for row in rows] == [("人", 2), ("天", 4)]


def test_collecting_goes_on_during_a_slow_save_and_a_lost_reply_stores_nothing_twice(open_page, client):
    page = open_page()
    page.locator("#tab-collect").click()
    network = Network(page, SAMPLES)
    set_writer(page, "page-slow")
    page.locator("#prompts").fill("十山")
    network.holding = True
    write(page, "十", pad="#collect-pad")
    page.keyboard.press("Enter")
    expect(page.locator("#prompt")).to_have_text("山")
    write(page, "山", pad="#collect-pad")
    network.release()
    expect(page.locator("#gallery .redo")).to_have_count(1)
    expect(strokes(page, "#collect-pad")).to_have_count(3)
    network.faults = ["reply lost"]
    page.locator("#save").click()
    expect(page.locator("#gallery .redo")).to_have_count(2)
    assert stored(client, "page-slow") == [("十", 2), ("山", 3)]


def test_a_file_that_is_no_readable_image_leaves_the_ink(open_page):
    page = open_page()
    write(page, "十")
    picture = drawn(written("火"))
    for content, message in ((b"notes", "not an image"), (saved(picture, "tiff")[:40], "was not read")):
        page.locator("#image").set_input_files({"name": "a.png", "mimeType": "image/png", "buffer": content})
        expect(page.locator("#pad .note")).to_contain_text(message)
        expect(first(page)).to_have_text("十")
    page.locator("#image").set_input_files(
        {"name": "a.tif", "mimeType": "image/tiff", "buffer": saved(picture, "tiff")}
    )
    expect(first(page)).to_have_text("火")
    press(page, "undo")
    expect(first(page)).to_have_text("十")


def test_an_unsure_character_is_marked_and_mended_with_two_taps(open_page):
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
    page.keyboard.press("Enter")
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
