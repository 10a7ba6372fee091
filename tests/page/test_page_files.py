"""The views for files and for practice."""

import pypdfium2
import pytest

from inkmesh.base.results import Candidate, Line, Result, Segment
from inkmesh_app.corrections import with_corrections
from inkmesh_app.problems import Problem
from tests.formats.notes import WRITERS
from tests.handwriting import drawn, saved, written
from tests.page.pads import expect, first, neat, strokes, write

ROWS = ["大山", "工人"]
INK = written("\n".join(ROWS))


def upload(page, name, content):
    page.locator("#file").set_input_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})


def rows(page):
    return page.locator("#rows textarea")


def test_a_photo_is_shown_beside_its_rows_which_can_be_corrected_copied_and_saved(open_page):
    page = open_page(permissions=["clipboard-read", "clipboard-write"])
    uploads = []
    page.on("request", lambda request: request.url.endswith("/file") and uploads.append(request))
    upload(page, "<b>.png", saved(drawn(INK)))
    expect(rows(page)).to_have_text(ROWS)
    expect(page.locator("#file-name")).to_have_text("<b>.png")

    rows(page).last.focus()
    picture, chosen = (page.locator(f"#picture {part}").bounding_box() for part in ("image", ".chosen"))
    assert picture["y"] + picture["height"] / 2 < chosen["y"] < picture["y"] + picture["height"]
    page.locator("#zoom-in").click()
    assert page.locator("#picture image").bounding_box()["width"] == pytest.approx(1.5 * picture["width"], abs=3)
    page.locator("#picture rect").first.click()
    expect(rows(page).first).to_be_focused()

    rows(page).first.fill("大雪山")
    page.locator("#copy-file").click()
    expect(page.locator("#notice")).to_have_text("Copied.")
    assert page.evaluate("navigator.clipboard.readText()") == "大雪山\n工人"
    with page.expect_download() as download:
        page.locator("#save-pdf").click()
    assert pypdfium2.PdfDocument(download.value.path())[0].get_textpage().get_text_range().split() == ["大雪山", "工人"]

    page.locator("#lexicon").press_sequentially("abc")
    expect(page.locator("#read-again")).to_be_visible()
    assert len(uploads) == 2


def test_pages_and_ink_files_are_read_and_a_bad_file_spoils_nothing(open_page):
    page = open_page(locale="zh-CN")
    write(page, "十")
    pages = [drawn(written(row)) for row in ROWS]
    upload(page, "two.tif", saved(pages[0], "tiff", save_all=True, append_images=pages[1:]))
    expect(rows(page)).to_have_text(ROWS[:1])
    page.locator("#page-after").click()
    expect(rows(page)).to_have_text(ROWS[1:])
    upload(page, "note.pdf", WRITERS["stroked PDF"](INK))
    expect(rows(page)).to_have_text(ROWS)
    upload(page, "a.png", b"notes")
    expect(page.locator("#file-status")).to_have_text("无法识别“a.png”。 不支持这种文件格式。")
    expect(rows(page)).to_have_text(ROWS)
    page.locator("#tab-write").click()
    expect(first(page)).to_have_text("十")


@pytest.mark.parametrize(
    ("text", "lefts"),
    [
        ("大小人", [0, 10, 20]),
        ("大 人", [0, 20]),
        ("大山水人", [0, 10, 15, 20]),
        ("很大山人", [0, 5, 10, 20]),
        ("", []),
    ],
)
def test_a_correction_keeps_the_other_characters_in_their_places(text, lefts):
    segments = tuple(Segment(label, (10 * at, 0, 10 * at + 10, 10)) for at, label in enumerate("大山人"))
    best = Candidate("大山人", 1, 0, segments, lines=(Line("大山人", (0, 0, 30, 10), 1, 0, 3),))
    [result] = with_corrections([Result("default", (best,))], f'[{{"page": 0, "line": 0, "text": "{text}"}}]')
    assert result.candidates[0].text == text
    assert [segment.box[0] for segment in result.candidates[0].segments] == lefts


@pytest.mark.parametrize("corrections", ["", "{}", '[{"page": 0}]', '[{"page": 0, "line": 0, "text": ""}]'])
def test_a_correction_that_fits_no_line_is_refused(corrections):
    with pytest.raises(Problem, match=r"^corrections: "):
        with_corrections([Result("default", ())], corrections)


def test_practice_marks_the_strokes_that_were_wrong(open_page):
    page = open_page()
    page.locator("#tab-practise").click()
    page.locator("#exercises").fill("家 山")
    ink = neat("家")

    def check(attempt):
        page.locator("#practise-pad .clear").click(force=True)
        write(page, attempt, pad="#practise-pad")
        expect(page.locator("#verdict")).to_be_hidden()
        page.keyboard.press("Enter")

    check([*ink[:-1], ink[-1][::-1]])
    expect(page.locator("#faults")).to_have_text("家: your stroke 10 runs backwards.")
    expect(page.locator("#marked .wrong")).to_have_count(1)
    check(ink[1:])
    expect(page.locator("#faults")).to_have_text("家: its stroke 1 is missing.")
    expect(page.locator("#marked .standard")).to_have_count(1)
    check(ink)
    expect(page.locator("#verdict-title")).to_have_text("Right")
    page.keyboard.press("Enter")
    expect(page.locator("#exercise")).to_have_text("山")
    expect(strokes(page, "#practise-pad")).to_have_count(0)
