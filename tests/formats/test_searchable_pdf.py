"""`inkmesh recognize --pdf`, checked with two PDF readers that share no code: PDFium and Poppler."""

import io
import json
import re
import subprocess

import numpy as np
import pikepdf
import pypdfium2 as pdfium
import pytest
from PIL import ExifTags, Image

from inkmesh import Limits
from inkmesh.base.results import Candidate, Line, Result, Segment
from inkmesh.formats.contents import read_pages
from inkmesh.formats.searchable import picture_of, recognize_page, searchable_pdf
from inkmesh_app.cli import main
from tests.formats import notes
from tests.formats.test_data_sets import save
from tests.handwriting import drawn, saved, sketch, written
from tests.support import need_program, need_shared

TYPED = " BT /F 12 Tf 100 100 Td (typed words) Tj ET"


def on_page(text, left=100, top=200):
    """Strokes 40 high, and their box."""
    strokes = [np.asarray(stroke, float)[:, :2] for stroke in written(text)]
    low, size = np.vstack(strokes).min(axis=0), np.ptp(np.vstack(strokes), axis=0)
    strokes = [((stroke - low) * 40 / size[1] + (left, top)).round(2) for stroke in strokes]
    return strokes, (left, top, *np.vstack(strokes).max(axis=0))


STROKES, BOX = on_page("明天")


def found_by_pdfium(data, word, number=0):
    """The box that a search marks, from the top left of the page as it shows."""
    page = pdfium.PdfDocument(data)[number]
    text = page.get_textpage()
    start, count = text.search(word).get_next()
    boxes = np.array([text.get_charbox(index) for index in range(start, start + count)])
    shown = page.render(10 * 72 / max(page.get_size())).get_posconv(page)
    corners = np.array([shown.to_bitmap(*corner) for corner in boxes.reshape(-1, 2)]) * max(page.get_size()) / 720
    return (*corners.min(axis=0), *corners.max(axis=0))


def poppler(program, data, *flags):
    run = subprocess.run([need_program(program), *flags], input=data, capture_output=True, check=True)
    assert not run.stderr
    return run.stdout


def found_by_poppler(data, word, number=0):
    page = poppler("pdftotext", data, "-bbox", "-cropbox", "-", "-").decode().split("<page ")[number + 1]
    return tuple(map(float, re.search(rf'xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">{word}<', page).groups()))


def assert_found(data, word, box, number=0, within=4):
    for find in (found_by_pdfium, found_by_poppler):
        assert find(data, word, number) == pytest.approx(box, abs=within), find.__name__


def looks(data):
    return [page.render().to_pil().tobytes() for page in pdfium.PdfDocument(data)], poppler(
        "pdftoppm", data, "-r", "60"
    )


def convert(recognizer, data):
    return searchable_pdf((page, recognize_page(recognizer, page)) for page in read_pages(data))


@pytest.mark.parametrize("name", ["stroked PDF", "outlined PDF", "annotated PDF", "SVG", "Xournal++"])
def test_a_search_marks_the_handwriting(recognizer, name):
    assert_found(convert(recognizer, notes.WRITERS[name](STROKES)), "明天", BOX)


@pytest.mark.parametrize("name", ["Excalidraw", "reMarkable 6", "JSON"])
def test_the_text_lies_on_the_ink_that_is_drawn_for_it(recognizer, name):
    write = notes.WRITERS.get(name, lambda strokes: json.dumps([stroke.tolist() for stroke in strokes]).encode())
    data = convert(recognizer, write(STROKES))
    ys, xs = np.nonzero(pdfium.PdfDocument(data)[0].render(grayscale=True).to_numpy().squeeze() < 200)
    assert_found(data, "明天", (xs.min(), ys.min(), xs.max(), ys.max()), within=0.08 * np.ptp(xs) + 1)


def test_a_pdf_keeps_its_look_its_text_and_its_outline(recognizer):
    def change(document):
        document.docinfo.Title = "Notes"
        with document.open_outline() as outline:
            outline.root.append(pikepdf.OutlineItem("Second", 1))

    left_behind = " 3 0 0 3 50 50 cm 0 0 9 9 re W n"
    before = notes.pdf(TYPED, notes.operators(STROKES) + TYPED + left_behind, change=change)
    after = convert(recognizer, before)
    assert looks(after) == looks(before)
    assert_found(after, "明天", BOX, number=1)
    with pikepdf.open(io.BytesIO(after)) as document:
        assert (document.docinfo.Title, document.open_outline().root[0].title) == ("Notes", "Second")
        assert not document.check_pdf_syntax()
    for data in (after, convert(recognizer, after)):  # A second run replaces the first one's text.
        texts = [page.get_textpage().get_text_range().split() for page in pdfium.PdfDocument(data)]
        assert texts == [["typed", "words"], ["明天", "typed", "words"]]


def test_text_follows_a_turned_and_cropped_page(recognizer):
    def change(document):
        document.pages[0].Rotate, document.pages[0].CropBox = 90, [0, 50, 600, 800]

    sideways = [np.column_stack([stroke[:, 1], 750 - stroke[:, 0]]) for stroke in STROKES]
    assert_found(convert(recognizer, notes.pdf(notes.operators(sideways), change=change)), "明天", BOX)


PICTURE = drawn(written("明天"))
_ys, _xs = np.nonzero(np.asarray(PICTURE) < 128)
INKED = np.array([_xs.min(), _ys.min(), _xs.max(), _ys.max()])


def test_a_scanned_page_is_read_in_points(recognizer):
    before = saved(PICTURE, "pdf", resolution=144)
    after = convert(recognizer, before)
    assert_found(after, "明天", INKED / 2)
    assert looks(after) == looks(before)


@pytest.mark.parametrize("turn", range(1, 9))
def test_a_photo_is_kept_as_it_is_and_stands_upright(recognizer, turn):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = turn
    undo = {2: 0, 3: 3, 4: 1, 5: 5, 6: 2, 7: 6, 8: 4}
    photo = saved(PICTURE.transpose(undo[turn]) if turn > 1 else PICTURE, "jpeg", exif=exif, dpi=(144, 144))
    data = convert(recognizer, photo)
    shown = pdfium.PdfDocument(data)[0].render(2, grayscale=True).to_pil().resize(PICTURE.size)
    assert np.abs(np.asarray(shown, int) - np.asarray(PICTURE)).mean() < 4
    assert_found(data, "明天", INKED / 2)
    assert photo[photo.index(b"\xff\xda") :] in data
    assert b"Exif" not in data  # It may say where the photo was taken.


STEEP = pytest.param("poppler", 5, marks=pytest.mark.xfail(strict=True, reason="Poppler breaks up sloping text."))


@pytest.mark.parametrize(("reader", "fall"), [("pdfium", 3), ("poppler", 3), ("pdfium", 5), STEEP])
def test_rows_columns_spaces_and_rare_characters_can_be_searched(reader, fall):
    rows = {"𠮷野 an egg": (20, 0), "直排文字": (0, 20), "斜着写的一行": (20, fall)}
    segments, lines = [], []
    for number, (text, (dx, dy)) in enumerate(rows.items()):
        corners = [(100 + dx * i, 100 + 200 * number + dy * i) for i in range(len(text))]
        cells = [Segment(c, (x, y, x + 18, y + 18)) for c, (x, y) in zip(text, corners, strict=True) if c != " "]
        lines.append(Line(text, (0, 0, 0, 0), 1, len(segments), len(segments) + len(cells)))
        segments += cells
    reading = Candidate("\n".join(rows), 1, 0, tuple(segments), lines=tuple(lines))
    data = searchable_pdf([(next(read_pages(notes.pdf(""))), Result("", (reading,)))])
    text = pdfium.PdfDocument(data)[0].get_textpage().get_text_range()
    text = poppler("pdftotext", data, "-", "-").decode() if reader == "poppler" else text
    assert [row for row in rows if row not in text] == []
    assert_found(data, "直排文字", (100, 300, 118, 378))


def test_a_real_page_looks_the_same(recognizer):
    before = need_shared("data/samples/apps/filled-blobs.pdf").read_bytes()
    after = convert(recognizer, before)
    assert looks(after) == looks(before)
    assert found_by_pdfium(after, "克莱姆法则") == pytest.approx((105, 628, 232, 658), abs=8)


@pytest.mark.parametrize("data", [notes.xournal(STROKES), notes.svg(STROKES), saved(PICTURE)], ids=len)
def test_a_pages_picture_spans_its_results_coordinates(recognizer, data):
    (page,) = read_pages(data)
    picture, (_, _, width, _) = picture_of(page, 800, Limits())
    ys, xs = np.nonzero(np.asarray(picture.convert("RGB")).sum(axis=2) < 250)
    box = np.array([xs.min(), ys.min(), xs.max(), ys.max()]) * width / picture.width
    assert recognize_page(recognizer, page).candidates[0].lines[0].box == pytest.approx(box, abs=5)


def run(*arguments):
    return main(["recognize", *map(str, arguments)])


def test_the_command_joins_every_page_of_its_files_and_shows_progress(tmp_path, capsys):
    tiff = saved(PICTURE, "tiff", save_all=True, append_images=[drawn(sketch("好")).convert("1")])
    files = save(tmp_path, "a.pdf", notes.pdf("", notes.operators(STROKES))), save(tmp_path, "b.tif", tiff)
    assert run(*files, "--pdf", tmp_path / "out.pdf", "--no-segments") == 0
    assert "a.pdf, page 2 of 2" in capsys.readouterr().err
    pages = pdfium.PdfDocument((tmp_path / "out.pdf").read_bytes())
    assert [page.get_textpage().get_text_range() for page in pages] == ["", "明天", "明天", "好"]
    assert run(files[0], "--pdf", tmp_path / "out.pdf") == 0


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        (("a.pdf", "a.pdf"), "one of the inputs"),
        ((".", "a.pdf"), "one of the inputs"),
        (("a.pdf", "link.pdf"), "one of the inputs"),
        (("a.pdf", "typed.xopp"), "did not write"),
        (("a.pdf", "cut.pdf", "out.pdf"), "cut short; no PDF was written"),
        (("a.pdf", "cut.pdf", "old"), "no PDF was written"),
        (("typed.xopp", "out.pdf"), "has typed text"),
        (("a.pdf", "nowhere/out.pdf"), "not a folder"),
    ],
)
def test_a_failed_run_changes_no_file(tmp_path, capsys, names, cause):
    good = notes.pdf(notes.operators(STROKES))
    typed = notes.xournal(STROKES, more="<text>Title</text>")
    for name, data in {"a.pdf": good, "cut.pdf": good[:-99], "typed.xopp": typed, "old": b"old"}.items():
        save(tmp_path, name, data)
    (tmp_path / "link.pdf").symlink_to("a.pdf")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    assert run(*(tmp_path / name for name in names[:-1]), "--pdf", tmp_path / names[-1]) == 1
    assert cause in capsys.readouterr().err
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before
