"""Rows that mix Han characters with printed letters, digits and marks, as a mouse would draw them."""

import numpy as np

from tests.handwriting import moved, sketch

# Each sign's width, top and bottom in a row that is 90 high, and its strokes in the notation of `SKETCHES`.
SIGNS = {
    "1": (6, 20, 85, "50 49"),
    "2": (40, 20, 85, "12 30 60 82 65 09 99"),
    "3": (38, 20, 85, "11 50 81 82 44 85 97 59 08"),
    "5": (40, 20, 85, "20 14 43 85 87 49 08|20 90"),
    "6": (38, 20, 85, "70 32 05 08 39 78 86 54 15"),
    "7": (40, 20, 85, "00 90 39"),
    ".": (4, 81, 85, "33 66"),
    ":": (4, 45, 80, "40 50|49 59"),
    "!": (4, 10, 85, "40 46|48 49"),
    "c": (30, 48, 85, "81 50 12 05 28 59 98"),
    "e": (32, 48, 85, "15 54 82 60 21 05 28 59 98"),
    "h": (32, 18, 85, "10 09 16 44 75 89"),
    "i": (6, 28, 85, "44 49|40 50"),
    "l": (6, 18, 85, "40 49"),
    "n": (32, 48, 85, "00 09 23 50 82 89"),
    "o": (32, 48, 85, "50 21 04 17 49 77 94 81 50"),
    "s": (28, 48, 85, "81 50 11 13 55 87 59 08"),
    "t": (28, 24, 85, "40 47 59 88|03 93"),
}


def sign(label):
    width, top, bottom, strokes = SIGNS[label]
    grids = [np.array([[int(x), int(y)] for x, y in stroke.split()]) for stroke in strokes.split("|")]
    return [(grid / 9 * [width, bottom - top] + [0, top]).tolist() for grid in grids]


def characters(text):
    """The strokes of each character but the spaces."""
    found = []
    cursor = 0
    for label in text:
        if label != " ":
            found.append(moved(sign(label) if label in SIGNS else sketch(label), cursor))
        cursor += SIGNS[label][0] + 12 if label in SIGNS else 45 if label == " " else 108
    return found


def lettered(text):
    return [stroke for character in characters(text) for stroke in character]


def overlaid(text):
    """Each character on top of the last, a little off."""
    return [stroke for at, label in enumerate(text) for stroke in moved(sketch(label), at % 3 * 5, at % 2 * 6)]
