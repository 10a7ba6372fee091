"""Phone photos of pages are read, and pictures without writing are not."""

import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFilter, ImageFont, ImageOps
from rapidfuzz.distance import LCSseq

from inkmesh import DeadlineError, LimitError, Limits, Recognizer
from inkmesh.images.loading import load_picture
from inkmesh.images.paper import TILE, PaperNetwork
from inkmesh.images.writing import writing_by_part
from tests.handwriting import drawn, sketch, texts
from tests.pictures.scenes import ROWS, in_a_shadow, on_a_desk, page, photographed, place, with_show_through
from tests.support import need_shared

BLUE, RED, GREY = (120, 150, 210), (210, 70, 70), (110, 110, 110)
SCENES = {
    "curved rules through the characters": lambda text: page(text, rules=BLUE, curve=35),
    "boxes": lambda text: page(text, rules=GREY, grid=GREY),
    "red ink on red rules": lambda text: page(text, pen=(200, 30, 40), rules=RED),
    "pencil in a shadow": lambda text: in_a_shadow(page(text, pen=(150, 150, 150), rules=(190, 205, 230))),
    "show-through": lambda text: with_show_through(page(text, rules=BLUE)),
    "a desk": lambda text: on_a_desk(page(text, rules=BLUE)),
    "chalk": lambda text: ImageOps.invert(page(text)),
    "on its side": lambda text: page(text, rules=BLUE).rotate(90, expand=True),
}


@pytest.mark.parametrize("scene", SCENES)
def test_the_rows_of_a_page_are_read_in_order(recognizer, scene):
    assert texts(recognizer.recognize_image(photographed(SCENES[scene](ROWS))))[0] == ROWS


@pytest.mark.parametrize("scene", ["boxes", "pencil in a shadow", "a desk"])
def test_the_same_page_without_writing_has_no_candidates(recognizer, scene):
    assert recognizer.recognize_image(photographed(SCENES[scene](""))).candidates == ()


def test_columns_are_read_from_the_right(recognizer):
    text = "明天万人入山\n十万女子入山"
    image = page(text, vertical=True).transform(
        (900, 700), Image.Transform.AFFINE, (1, 0, 0, 0, 1, 0), fillcolor="ivory"
    )
    assert texts(recognizer.recognize_image(image))[0] == text


def test_a_box_on_a_curved_row_is_where_its_character_lies(recognizer):
    segments = recognizer.recognize_image(page(curve=35)).candidates[0].segments
    centres = [np.reshape(segment.box, (2, 2)).mean(axis=0) for segment in segments[:6]]
    assert centres == pytest.approx(place([(45 + 115 * at, 45) for at in range(6)], 35), abs=6)


def test_a_small_printed_heading_is_left_out_with_a_warning(recognizer):
    image = page()
    ImageDraw.Draw(image).text((240, 90), "Memo Number and Date", "black", ImageFont.load_default(24))
    result = recognizer.recognize_image(image)
    assert texts(result)[0] == ROWS
    assert "small print" in result.warnings[0]


@pytest.mark.parametrize("label", ["一", "十", "好", "翰"])
def test_one_character_that_fills_a_canvas(recognizer, label):
    image = drawn([(5 * np.array(stroke)).tolist() for stroke in sketch(label)], pen=10, margin=60)
    assert label in texts(recognizer.recognize_image(image))[:3]


def noise(kind):
    values = np.random.default_rng(0).integers(0, 256, (300, 300), np.uint8)
    return {
        "specks": Image.fromarray(values > 10).resize((900, 900)),
        "static": Image.fromarray(values).resize((600, 600), Image.Resampling.NEAREST),
        "blotches": ImageOps.autocontrast(Image.fromarray(values).filter(ImageFilter.GaussianBlur(3))),
    }[kind]


@pytest.mark.parametrize("kind", ["specks", "static", "blotches"])
def test_noise_has_no_candidates(recognizer, kind):
    assert recognizer.recognize_image(noise(kind)).candidates == ()


def test_specks_are_no_writing_to_a_bundle_without_the_network():
    old = Recognizer(Path(__file__).parents[1] / "model_store" / "format-1")
    assert old.recognize_image(noise("specks")).candidates == ()


@pytest.fixture
def network(recognizer):
    return PaperNetwork(recognizer._reader.paper)


def test_too_many_characters_are_refused_before_any_is_read(network):
    with pytest.raises(LimitError, match="more than 8 characters"):
        next(writing_by_part(load_picture(page(), Limits()), network, Limits(strokes=16), lambda: None))


def test_tiles_leave_no_seam_and_each_checks_the_deadline(network):
    row = np.asarray(page().crop((208, 160, 528, 448)))
    checks = []
    ink = network.look(Image.fromarray(np.tile(row, (1, 5, 1))), 1.0, False, lambda: checks.append(1)).ink
    assert len(checks) == 3
    assert np.abs(ink[:, 320:TILE] - ink[:, TILE : TILE + 320]).mean() < 0.002


def test_a_passed_deadline_stops_the_work(recognizer):
    with pytest.raises(DeadlineError):
        recognizer.recognize_image(page(), deadline=time.monotonic() + 0.001)


def test_real_pages_are_mostly_read(recognizer):
    folder = need_shared("data/pages")
    for line in (folder / "labels.tsv").read_text("utf-8").splitlines():
        name, label = line.split("\t")
        label = "".join(filter(str.isalpha, label))
        assert LCSseq.similarity(label, texts(recognizer.recognize_image(folder / name))[0]) > 0.7 * len(label), name


def test_the_ends_of_rules_are_no_dashes(recognizer):
    image = page()
    for level in (244, 332, 420):
        ImageDraw.Draw(image).line([(205, level), (600, level)], GREY, 2)
    assert texts(recognizer.recognize_image(photographed(image)))[0] == ROWS


def test_scattered_scratches_are_no_writing(recognizer):
    image, rng = Image.new("L", (750, 750), 255), np.random.default_rng(0)
    for start in rng.uniform(0, 750, (1500, 2)):
        ImageDraw.Draw(image).line([*start, *(start + rng.normal(0, 12, 2))], 0, 2)
    assert recognizer.recognize_image(image).candidates == ()
