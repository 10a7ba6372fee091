"""The strokes that are found in PDF, SVG and note apps' own files."""

import base64
import io
import json
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pikepdf
import pytest
from PIL import Image

from inkmesh import DeadlineError, InkmeshError, LimitError, Limits, UnreadableError, read_ink
from inkmesh.base import isolation
from inkmesh.documents.drawing import resampled
from inkmesh.formats.contents import read_pages
from inkmesh.formats.pages import ScannedPage
from tests.formats import notes
from tests.formats.notes import WRITERS, operators, outline, pdf
from tests.formats.test_ink_files import zipped
from tests.handwriting import saved
from tests.support import need_shared

TURNS = np.linspace(0, 7, 60)
LOOP = np.column_stack([200 + 20 * np.cos(TURNS) + 3 * TURNS, 120 + 20 * np.sin(TURNS)]).round(2)  # It crosses itself.
STROKES = [np.array([[100, 120], [120, 118], [141, 121]]), np.array([[121, 100], [120, 140], [112, 134]]), LOOP]
BAR = np.array([[90, 121], [160, 119], [240, 122]])


def assert_strokes(data, expected=STROKES, within=0.1):
    """The same paths, in the same order and direction."""
    (page,) = read_ink(data)
    assert len(page.strokes) == len(expected)
    for found, stroke in zip(page.ink.strokes(), expected, strict=True):
        assert np.abs(resampled(found, 20) - resampled(np.asarray(stroke, float), 20)).max() <= within


@pytest.mark.parametrize("name", WRITERS)
def test_every_app_gives_the_pens_own_strokes(name):
    assert_strokes(WRITERS[name](STROKES), within=2 if name == "outlined PDF" else 0.1)


def test_an_outline_may_begin_part_of_the_way_along():
    assert_strokes(pdf(operators([np.roll(outline(s), -8, axis=0) for s in STROKES], "h f")), within=2.5)


def test_a_stroke_saved_in_pieces_of_varying_width_is_one():
    pieces = (f"{1 + i % 3 / 4} w {operators([s[i : i + 2]])}" for s in STROKES for i in range(len(s) - 1))
    assert_strokes(pdf(" ".join(pieces)))


DOTS = [[(x, y), (x + 0.01, y + 0.01)] for x in range(20, 600, 20) for y in range(20, 300, 20)]
NOT_WRITING = {
    "paper": "1 0.98 0.9 rg 0 0 600 800 re f",
    "ruling": "0.6 G " + operators([[(0, y), (600, y)] for y in range(30, 800, 30)]),
    "ruling in the pen's style": "2 w " + operators([[(0, y), (600, y)] for y in range(200, 800, 30)]),
    "margin": "1 0 0 RG " + operators([[(70, 0), (70, 800)]]),
    "dots": "1 J 0.5 G " + operators(DOTS),
    "translucent highlighter": "/Half gs 1 0.5 0 RG 14 w " + operators([BAR]),
    "opaque highlighter": "1 1 0 RG 14 w " + operators([BAR]),
    "outlined highlighter": "/Half gs 0 1 0 rg " + operators([outline(BAR, 14)], "f"),
    "clipped stroke": "0 0 50 50 re W n " + operators([BAR + 200]),
    "covered stroke": operators([BAR + 200]) + " 1 g 250 400 300 200 re f",
    "stroke off the page": operators([BAR + 900]),
    "typed text": "BT /F 12 Tf 100 100 Td (typed) Tj ET",
}


@pytest.mark.parametrize("name", NOT_WRITING)
def test_what_no_pen_wrote_is_left_out_of_a_pdf(name):
    assert_strokes(pdf(f"q {NOT_WRITING[name]} Q 2 w {operators(STROKES)}"))


@pytest.mark.parametrize(
    "data",
    [
        notes.annotated(notes.ink_annotation(STROKES), notes.ink_annotation([BAR], CA=0.4, BS={"/W": 14})),
        notes.svg(STROKES, '<path d="M90 121 240 119" stroke="yellow" stroke-width="14" opacity="0.4"/>'),
        notes.svg(STROKES, '<mask><path d="M9 9 50 60" stroke="red"/></mask><path d="M9 9 5 60" display="none"/>'),
        notes.xournal(STROKES, more=notes.xournal_stroke(BAR, "highlighter", width="14")),
        notes.xournal(
            STROKES, more=notes.xournal_stroke(BAR + 200) + notes.xournal_stroke(BAR + 200, "eraser", width=9)
        ),
        notes.excalidraw(STROKES, notes.freedraw(BAR, opacity=30), notes.freedraw(BAR, isDeleted=True)),
        notes.remarkable_5([*STROKES, BAR], {3: 18}),
        notes.remarkable_6([*STROKES, BAR], {3: 23}),
    ],
    ids=lambda data: "",
)
def test_highlights_and_what_was_erased_are_left_out(data):
    assert_strokes(data)


@pytest.mark.parametrize("turn", [0, 90, 180, 270])
def test_coordinates_are_those_of_the_page_as_it_shows(turn):
    def change(document):
        page = document.pages[0]
        form = document.make_stream(f"2 w {operators([2 * s for s in STROKES])}".encode(), Subtype=pikepdf.Name.Form)
        form.BBox, form.Matrix = [0, 0, 600, 800], [0.5, 0, 0, 0.5, 0, 0]
        page.Resources.XObject, page.CropBox, page.Rotate = {"/X": form}, [50, 100, 550, 750], turn

    x, y = (np.vstack(STROKES) - 50).T
    shown = {0: (x, y), 90: (650 - y, x), 180: (500 - x, 650 - y), 270: (y, 500 - x)}[turn]
    assert_strokes(pdf("1 0 0 1 0 400 cm /X Do", change=change), np.split(np.column_stack(shown), [3, 6]))


def test_a_stamp_annotations_strokes_are_read():
    def change(document):
        look = document.make_stream(
            f"2 w {operators(STROKES)}".encode(), Subtype=pikepdf.Name.Form, BBox=[0, 0, 600, 800]
        )
        stamp = pikepdf.Dictionary(Subtype=pikepdf.Name.Stamp, Rect=[10, 0, 610, 800], AP={"/N": look}, F=4)
        document.pages[0].Annots = [document.make_indirect(stamp)]

    assert_strokes(pdf("", change=change), [np.add(stroke, (10, 0)) for stroke in STROKES])


def test_transforms_and_groups_move_strokes():
    path = '<use href="#a" transform="translate(10 20) scale(2)" fill="none" stroke="red"/>'
    curve = f'<defs><path id="a" d="M10 10q10 0 20 0l5 20"/></defs>{path}'
    assert_strokes(notes.svg([], curve), [[(30, 40), (70, 40), (80, 80)]])
    turned = notes.freedraw([(0, 0), (20, 0)], angle=np.pi / 2)
    assert_strokes(notes.excalidraw([], turned), [[(10, -10), (10, 10)]])
    assert_strokes(notes.remarkable_6(STROKES, anchor_x=-30), [stroke - (30, 0) for stroke in STROKES])
    assert_strokes(notes.remarkable_6(STROKES, visible=False), [])


def test_each_page_is_a_sample_in_its_order():
    pages = [STROKES[:1], [], STROKES]
    index = {"cPages": {"pages": [{"id": name, "idx": {"value": f"b{i}"}} for i, name in enumerate("zya")]}}
    members = {f"n/{name}.rm": notes.remarkable_6(strokes) for name, strokes in zip("zya", pages, strict=True)}
    notebook = zipped(**members | {"n.content": json.dumps(index), "n.thumbnails/a.png": saved(Image.new("L", (9, 9)))})
    for data in (pdf(*map(operators, pages)), notes.xournal(*pages), notebook):
        assert [len(page.strokes) for page in read_pages(data)] == [1, 0, 3]
    assert [page.place for page in read_pages(notes.xournal(*pages))] == ["page 1", "page 2", "page 3"]


def test_a_page_without_pen_paths_is_a_picture():
    picture = Image.new("L", (90, 40), 200)
    link = f'<image width="90" height="40" href="data:image/png;base64,{base64.b64encode(saved(picture)).decode()}"/>'
    merged = pdf("100 100 m 160 100 l 160 160 l 130 170 l 100 160 l h 104 104 m 104 156 l 156 156 l 156 104 l h f")
    for data in (saved(picture, "pdf"), notes.svg([], link), merged):
        assert [type(page) for page in read_pages(data)] == [ScannedPage]
    with pytest.raises(UnreadableError, match="page 1: has no pen paths"):
        list(read_ink(saved(picture, "pdf")))


GOOD = pdf(operators(STROKES * 30))
START = GOOD.index(b"stream\n") + 60
REFUSED = {
    "encrypted": (pdf("", encryption=pikepdf.Encryption(user="u", owner="o")), "encrypted"),
    "cut": (GOOD[:-300], "cut short"),
    "garbage": (b"%PDF-1.7\nnothing\n%%EOF", "damaged"),
    "damaged content": (GOOD[:START] + bytes(40) + GOOD[START + 40 :], "page 1: the page's content is damaged"),
    "cut SVG": (notes.svg(STROKES)[:-9], "not valid XML"),
    "entity": (b'<!DOCTYPE svg [<!ENTITY a "b">]>' + notes.svg(STROKES), "entities"),
    "linked picture": (notes.svg([], '<image href="scan.png" width="9" height="9"/>'), "only links"),
    "cut page": (notes.remarkable_6(STROKES)[:-40], r"offset \d+: .* cut short"),
    "later version": (notes.remarkable_6(STROKES).replace(b"=6", b"=7"), "export the page as PDF"),
    "bad point": (notes.xournal([[(1, 2), (3, np.nan)]]), "page 1: a stroke's point"),
    "bad scene": (b'{"type": "excalidraw", "elements": [3]}', "damaged"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_file_that_cannot_be_read_says_why(name):
    with pytest.raises(InkmeshError, match=REFUSED[name][1]):
        list(read_pages(REFUSED[name][0]))


def test_limits_hold():
    with pytest.raises(LimitError, match="limit of 2 pages"):
        next(read_pages(pdf("", "", ""), max_pages=2))
    with pytest.raises(LimitError, match="limit of 2 strokes"):
        next(read_pages(GOOD, limits=Limits(strokes=2)))
    with pytest.raises(LimitError, match="pixels"):
        next(read_pages(saved(Image.new("L", (90, 40)), "pdf"), limits=Limits(pixels=100)))


def nested_forms(document):
    """A page of 10^12 strokes in 2 KB."""
    page = document.pages[0]
    form = document.make_stream(b"0 0 m 9 9 l S", Subtype=pikepdf.Name.Form, BBox=[0, 0, 9, 9])
    for _ in range(12):
        inner = {"/XObject": {"/X": form}}
        form = document.make_stream(b"/X Do " * 10, Subtype=pikepdf.Name.Form, BBox=[0, 0, 9, 9], Resources=inner)
    page.Resources.XObject = {"/X": form}


def test_a_page_that_unfolds_without_end_costs_only_its_own_process(monkeypatch):
    endless = pdf("/X Do", change=nested_forms)
    with pytest.raises(DeadlineError):
        next(read_pages(endless, deadline=time.monotonic() + 0.2))
    monkeypatch.setattr(isolation, "SECONDS", 1)
    with pytest.raises(LimitError, match="page 1: the page takes more than"):
        next(read_pages(endless))
    monkeypatch.undo()
    assert_strokes(pdf(operators(STROKES)))


@pytest.mark.parametrize(
    ("name", "count"),
    [("filled-blobs.pdf", 523), ("stroked-paths.pdf", 1677), ("filled-outlines.pdf", 1207), ("lines.rm", 10)],
)
def test_real_files_give_their_strokes_without_the_paper(name, count):
    (page,) = read_ink(io.BytesIO(need_shared(f"data/samples/apps/{name}").read_bytes()))
    assert len(page.strokes) == pytest.approx(count, rel=0.01)


def test_a_tail_that_tapers_is_kept():
    tail = [(100, 99), (140, 99), (160, 99.8), (180, 100), (160, 100.2), (140, 101), (100, 101)]
    assert_strokes(pdf(operators([tail], "h f")), [[(100, 100), (180, 100)]], within=2)


def test_an_outline_with_branches_is_no_stroke():
    cross = [
        (0, 20),
        (20, 20),
        (20, 0),
        (22, 0),
        (22, 20),
        (42, 20),
        (42, 22),
        (22, 22),
        (22, 42),
        (20, 42),
        (20, 22),
        (0, 22),
    ]
    assert [type(page) for page in read_pages(pdf(operators([np.add(cross, 100)], "h f")))] == [ScannedPage]


def test_threads_that_read_at_once_each_get_their_own_file():
    files = [pdf(operators(STROKES[:count]), operators(STROKES[:count])) for count in (1, 2, 3)]
    with ThreadPoolExecutor(3) as pool:
        counts = list(pool.map(lambda data: [len(page.strokes) for page in read_pages(data)], files))
    assert counts == [[1, 1], [2, 2], [3, 3]]
