"""Teaching and collecting: each sample is stored once, under the label that it was written for."""

import json

from tests.page.network import Network
from tests.page.pads import expect, first, press, strokes, write

SAMPLES = "**/v1/writers/*/samples"


def stored(client, writer):
    rows = map(json.loads, client.get(f"/v1/writers/{writer}/samples").text.splitlines())
    return [(row["label"], len(row["strokes"])) for row in rows]


def set_writer(page, writer):
    page.locator("#writer").fill(writer)
    page.locator("#writer").blur()


def collecting(open_page, writer, prompts):
    page = open_page()
    page.locator("#tab-collect").click()
    set_writer(page, writer)
    page.locator("#prompts").fill(prompts)
    return page


def collect(page, *labels):
    for label in labels:
        write(page, label, pad="#collect-pad")
        page.locator("#save").click()
    expect(page.locator("#gallery .unsaved")).to_have_count(0)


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


def test_undoing_a_wrong_pick_unlearns_it_before_the_ink_is_read_again(open_page, client):
    page = open_page()
    set_writer(page, "page-undo")
    page.locator("#teach").check()
    write(page, "山")
    page.locator("#correct-label").fill("凶")
    page.keyboard.press("Enter")
    expect(page.locator("#notice")).to_contain_text("凶")
    deletions = []
    page.route(f"{SAMPLES}/*", lambda route: deletions.append(route))
    press(page, "undo")
    expect(first(page)).to_have_text("山")
    with page.expect_request(lambda request: "page-undo" in (request.post_data or "")):
        deletions[0].continue_()
    expect(first(page)).to_have_text("山")
    first(page).click()
    expect(page.locator("#notice")).to_contain_text("山")
    assert stored(client, "page-undo") == [("山", 3)]


def test_a_double_click_deletes_one_sample_and_it_can_be_restored(open_page, client):
    page = collecting(open_page, "page-delete", "十山")
    collect(page, "十", "山")
    remove = page.locator("#gallery .remove").first
    remove.scroll_into_view_if_needed()
    box = remove.bounding_box()
    spot = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    with page.expect_response(lambda response: response.request.method == "DELETE"):
        page.mouse.click(*spot)
    page.mouse.click(*spot)
    expect(page.locator("#prompt")).to_have_text("山")
    assert stored(client, "page-delete") == [("十", 2)]
    page.get_by_role("button", name="Restore 山").click()
    expect(page.locator("#gallery .redo")).to_have_count(2)
    assert stored(client, "page-delete") == [("十", 2), ("山", 3)]


def test_a_redo_replaces_its_sample_whatever_comes_between(open_page, client):
    page = collecting(open_page, "page-redo", "天人")
    collect(page, "大")
    page.locator("#gallery .redo").click()
    write(page, "天", pad="#collect-pad")
    for tab in ("write", "collect"):
        page.locator(f"#tab-{tab}").click()
    expect(page.locator("#gallery .redoing")).to_have_count(1)
    page.route(f"{SAMPLES}/*", lambda route: None, times=1)  # The page is left between storing and deleting.
    with page.expect_request(lambda request: request.method == "DELETE"):
        page.locator("#save").click()
    with page.expect_response(lambda response: response.request.method == "DELETE"):
        page.reload()
    expect(page.locator("#gallery li:not(.unsaved) b")).to_have_text(["天"])
    assert stored(client, "page-redo") == [("天", 4)]


def test_ink_that_undo_brings_back_after_a_skip_keeps_its_prompt(open_page, client):
    page = collecting(open_page, "page-skip", "十山")
    write(page, "十", pad="#collect-pad")
    page.locator("#skip").click()
    expect(page.locator("#prompt")).to_have_text("山")
    page.locator("#collect-pad .undo").click()
    expect(page.locator("#prompt")).to_have_text("十")
    page.locator("#save").click()
    expect(page.locator("#gallery .redo")).to_have_count(1)
    assert stored(client, "page-skip") == [("十", 2)]


def test_an_id_that_cannot_be_stored_is_not_taken(open_page, client):
    page = collecting(open_page, "page-id", "十")
    for bad in ("class/1", ".."):
        set_writer(page, bad)
        expect(page.locator("#bad-writer")).to_be_visible()
    collect(page, "十")
    assert stored(client, "page-id") == [("十", 2)]


def test_pasted_words_stay_words(open_page):
    page = collecting(open_page, "page-words", "")
    lists = ("北京\n上海\n", "北京,上海", "北京，上海、北京", "北京 上海", "1. 北京\n2. 上海")
    for text, prompt in [*((words, "北京") for words in lists), ("北京", "北")]:
        page.locator("#prompts").fill(text)
        expect(page.locator("#prompt")).to_have_text(prompt)
        expect(page.locator("#progress-text")).to_have_text("0 / 2")


def test_the_local_key_leaves_the_address_and_is_kept(open_page, server):
    stranger = open_page(server.url + "/#collect")
    set_writer(stranger, "page-key")
    expect(stranger.locator("#notice")).to_contain_text("Open the address that the server printed")
    stranger.goto(server.page_url)
    stranger.wait_for_url(server.url + "/")
    stranger.goto(server.url + "/#collect")
    stranger.reload()
    collect(stranger, "十")
    expect(stranger.locator("#gallery .redo")).to_have_count(1)
