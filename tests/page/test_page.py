import json
import re
import subprocess

import pytest

from tests.handwriting import drawn, real_hand, saved, sketch, written
from tests.page.pointing import replay
from tests.support import need_program

expect = pytest.importorskip("playwright.sync_api").expect
PHONE = {"viewport": {"width": 380, "height": 740}, "has_touch": True, "is_mobile": True}


def first(page):
    return page.locator("#choices button b").first


@pytest.mark.parametrize("device", ["mouse", "pen", "touch"])
def test_real_strokes_are_read_and_a_pick_builds_the_text(open_page, device):
    page = open_page(**PHONE) if device == "touch" else open_page()
    replay(page, "#pad", real_hand(3)["北"], device)
    expect(first(page)).to_have_text("北")
    expect(page.locator("#pad .marks polygon")).to_have_count(1)
    first(page).click()
    page.locator("#choices button b", has_text=re.compile("^京$")).click()
    expect(page.locator("#text")).to_have_value("北京")


def test_the_keyboard_undoes_picks_and_clears(open_page):
    page = open_page()
    replay(page, "#pad", sketch("十"))
    expect(first(page)).to_have_text("十")
    page.keyboard.press("Control+z")
    expect(first(page)).to_have_text("一")
    page.keyboard.press("1")
    replay(page, "#pad", sketch("人"))
    page.keyboard.press("Escape")
    expect(page.locator("#pad .ink path")).to_have_count(0)
    expect(page.locator("#text")).to_have_value("一")


def test_a_slow_reply_never_overwrites_a_newer_one(open_page):
    page, held = open_page(), []

    def hold_the_first(route):
        reply = route.fetch()
        held.append((route, reply)) if len(route.request.post_data_json["strokes"]) == 1 else route.fulfill(
            response=reply
        )

    page.route("**/v1/recognize", hold_the_first)
    replay(page, "#pad", sketch("十"))
    expect(first(page)).to_have_text("十")
    ((route, reply),) = held
    route.fulfill(response=reply)
    page.wait_for_timeout(300)
    expect(first(page)).to_have_text("十")


def test_turned_ink_shows_its_angle_and_boxes_and_its_curl_command_runs(open_page):
    page = open_page()
    replay(page, "#pad", written("明天"))
    page.locator("#turn").fill("120")
    expect(page.locator("#reading")).to_contain_text(re.compile(r"1(1[6-9]|2[0-4])"))
    expect(first(page)).to_have_text("明天")
    expect(page.locator("#pad .marks polygon")).to_have_count(2)
    need_program("curl")
    command = page.locator("#curl").inner_text().replace("curl ", "curl --noproxy '*' ", 1)
    reply = subprocess.run(["sh", "-c", command], capture_output=True, check=True).stdout
    assert json.loads(reply)["candidates"][0]["text"] == "明天"


def test_sets_a_lexicon_and_an_image(open_page):
    page = open_page()
    replay(page, "#pad", sketch("口"))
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
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    page.locator("#language").click()
    expect(page.locator("#tab-write")).to_have_text("Write")


def test_picks_teach_only_after_opting_in_and_a_label_stays_text(open_page, client):
    page, label = open_page(), "<img src=x>"
    page.locator("#writer").fill("page-teach")
    replay(page, "#pad", sketch("山"))
    expect(first(page)).to_have_text("山")
    first(page).click()
    page.locator("#teach").check()
    replay(page, "#pad", sketch("火"))
    expect(first(page)).to_have_text("火")
    first(page).click()
    expect(page.locator("#notice")).to_contain_text("火")
    replay(page, "#pad", [[[0, 0], [90, 0], [0, 90], [90, 90], [0, 0]]])
    page.locator("#correct-label").fill(label)
    page.keyboard.press("Enter")
    expect(page.locator("#notice")).to_contain_text(label)
    stored = client.get("/v1/writers/page-teach/samples").text.splitlines()
    assert [json.loads(line)["label"] for line in stored] == ["火", label]


def test_collecting_prompts_reviews_redoes_and_exports(open_page, server):
    page = open_page(server.url + "/#collect")
    page.locator("#prompts").fill("天人")
    for prompt, ink in (("天", "大"), ("人", "人")):
        expect(page.locator("#prompt")).to_have_text(prompt)
        replay(page, "#collect-pad", sketch(ink))
        page.locator("#save").click()
    expect(page.locator("#gallery li")).to_have_count(2)
    page.locator("#gallery li", has_text="天").locator(".redo").click()
    replay(page, "#collect-pad", sketch("天"))
    page.locator("#save").click()
    expect(page.locator("#gallery li b")).to_have_text(["天", "人"])
    with page.expect_download() as download:
        page.locator("#export").click()
    rows = map(json.loads, download.value.path().read_text(encoding="utf-8").splitlines())
    assert [(row["label"], len(row["strokes"])) for row in rows] == [("人", 2), ("天", 4)]
