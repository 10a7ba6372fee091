"""Seals, a teacher's marks, crossings-out and boxes are not read, and the writing among them is."""

import numpy as np
import pytest
from PIL import Image, ImageChops, ImageDraw

from tests.handwriting import moved, texts, written
from tests.lettering import lettered
from tests.pictures.scenes import page, photographed, place

ROW = "天山火山人"
RED, DARK = (215, 40, 45), (30, 30, 40)
PAPER = (244, 240, 228)


def marked(image, paths, colour):
    """`paths` are in the units of `written`, in which a character is 115 from the next."""
    marks = Image.new("RGB", image.size, "white")
    for path in paths:
        ImageDraw.Draw(marks).line(place(path, 0).ravel().tolist(), colour, 3, "curve")
    return ImageChops.darker(image, marks)


def ring(x, radius):
    turn = np.linspace(0, 2 * np.pi, 60)
    return np.column_stack([x + radius * np.cos(turn), 45 + radius * np.sin(turn)])


SEAL = [ring(275, 190), *moved(written("工好"), 170, -100), *moved(written("翰"), 230)]
RED_MARKS = {"seal": SEAL, "ring": [ring(160, 62)], "tick": [[(240, 50), (300, 130), (480, -40)]]}
CROSSINGS = {
    "two lines": [[(225, 35), (450, 38)], [(225, 60), (450, 56)]],
    "zigzag": [[(228 + 9 * at, 90 * (at % 2)) for at in range(25)]],
    "to and fro": [[(228 + 215 * (at % 2), 5 + 9 * at) for at in range(10)]],
}


def read(recognizer, image):
    return texts(recognizer.recognize_image(photographed(image)))[0]


@pytest.mark.parametrize("mark", RED_MARKS)
def test_a_red_mark_spoils_nothing(recognizer, mark):
    assert read(recognizer, marked(page(ROW), RED_MARKS[mark], RED)) == ROW


def test_a_page_in_red_is_read(recognizer):
    assert read(recognizer, page(ROW, pen=RED)) == ROW


def test_red_words_beside_black_ones_are_read(recognizer):
    red = moved(written("女子"), 575)
    assert read(recognizer, marked(page(ROW), red, RED)) == ROW + "女子"


@pytest.mark.parametrize("crossing", CROSSINGS)
def test_what_is_crossed_out_is_not_read(recognizer, crossing):
    assert read(recognizer, marked(page("天山好明火山人"), CROSSINGS[crossing], DARK)) == ROW


def test_boxes_as_dark_as_the_writing_are_not_read(recognizer):
    sides = [[(x, -12), (x, 104)] for x in range(-127, 800, 115)]
    boxes = [*sides, [(-127, -12), (793, -12)], [(-127, 104), (793, 104)]]
    assert read(recognizer, marked(page(ROW), boxes, DARK)) == ROW


def test_rules_as_dark_as_the_writing_are_not_read(recognizer):
    rules = [[(-127, y), (793, y)] for y in (-12, 104)]
    assert read(recognizer, marked(page(ROW), rules, DARK)) == ROW


def test_one_character_on_a_red_practice_grid(recognizer):
    frame = [(-30, -30), (120, -30), (120, 120), (-30, 120), (-30, -30), (120, 120), (120, -30), (-30, 120)]
    image = marked(page("火"), [frame, [(45, -30), (45, 120)], [(-30, 45), (120, 45)]], RED)
    assert read(recognizer, image.crop((205, 165, 305, 265)).resize((500, 500))) == "火"


@pytest.mark.parametrize("on_paper", [False, True])
@pytest.mark.parametrize(
    ("text", "strokes"),
    [
        ("一", [[(0, 50), (100, 48)]]),
        ("二", [[(20, 25), (80, 23)], [(0, 75), (100, 73)]]),
        ("1", lettered("1")),
        ("11", lettered("11")),
    ],
)
def test_a_lone_straight_sign_is_read_as_it_stands(recognizer, text, strokes, on_paper):
    image = Image.new("RGB", (400, 400), PAPER if on_paper else "white")
    for stroke in strokes:
        ImageDraw.Draw(image).line((2 * np.array(stroke) + 100).ravel().tolist(), DARK, 7)
    assert texts(recognizer.recognize_image(photographed(image) if on_paper else image))[0] == text
