"""The two class-dependent geometric models: each class's usual size, shape and place in a row.

They tell `，` from `’` and `。` from `o`. The unary model compares a character with its row. The
binary one compares it with its neighbour, so it also works where no Han character sets the scale.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.alphabet import is_han
from inkmesh.base.arrays import Doubles
from inkmesh.base.compiled import compiled
from inkmesh.base.rows import BOTTOM, LEFT, RIGHT, TOP

SIZE, LEVEL, ASPECT, ALONG, ACROSS = range(5)
SPREAD = 3  # A table's row holds the three means, then their standard deviations...
HAN = 6  # ...and then whether the class is a Han character.
# Each Han character gets a roughly square cell, so neighbours' centres are seldom nearer than this
# many times their height. That is what tells 明 from 日月.
LEAST_PITCH, PITCH_SPREAD = 0.75, 0.1
PILED = 0.25  # A smaller pitch is that of characters on top of each other.
LIKE_SIZE = 0.35  # The most by which the log sizes of such characters differ.
SQUARE = 0.9  # The usual width of a character that fills a square cell, in row heights.
LIKELY, FEWEST = -0.7, 5  # So many patterns with this log probability show how narrow a hand is.
USUAL_SPREAD = (0.2, 0.1, 0.3)  # A Han character that sits as expected scores about 0.
FURTHEST = 1e12  # A squared error, in variances. It keeps a product of three surprises finite.


def narrowness_of(boxes: Doubles, log_p: Doubles) -> float:
    """The usual width of the likely patterns, as a share of a square cell's, or 1 if too few show it."""
    widths = (boxes[:, RIGHT] - boxes[:, LEFT])[log_p > LIKELY].tolist()
    return min(max(sorted(widths)[len(widths) * 2 // 3] / SQUARE, 0.3), 1.0) if len(widths) >= FEWEST else 1.0


@compiled
def measure(boxes: Doubles, vertical: bool, overlaid: bool, narrowness: float) -> Doubles:
    """Log size, level (down from the centre line) and log aspect of boxes on a track, then centre and height.

    Marks have no fixed level in a column, so there it is NaN. In overlaid writing, only the aspect is known.
    The height is multiplied by `narrowness`, so that a narrow hand is not held to square cells.
    """
    measures = np.full((len(boxes), 5), np.nan)
    for pattern in range(len(boxes)):
        box = boxes[pattern]
        along, across = box[RIGHT] - box[LEFT], box[BOTTOM] - box[TOP]
        width, height = (across, along) if vertical else (along, across)
        size = np.hypot(0.6 * width, height) + 0.08
        measures[pattern, ACROSS] = across * narrowness
        measures[pattern, ASPECT] = np.log((width + 0.15 * size) / (height + 0.15 * size))
        if not overlaid:
            measures[pattern, ALONG] = (box[LEFT] + box[RIGHT]) / 2
            measures[pattern, SIZE] = np.log(size)
        if not (overlaid or vertical):
            measures[pattern, LEVEL] = (box[TOP] + box[BOTTOM]) / 2
    return measures


def placement_table(arrays: Mapping[str, NDArray[Any]], labels: Sequence[str]) -> Doubles:
    """One row a class, and a last one for any class that training did not see."""
    known = {chr(code): row for row, code in enumerate(arrays["codes"].tolist())}
    table = arrays["table"].astype(np.float64)[[*(known.get(label, -1) for label in labels), -1]]
    return np.column_stack([table, [*map(is_han, labels), False]])


@compiled
def _surprise(error: float, variance: float, usual_variance: float) -> float:
    """1 / p² under Student's t with 4 degrees of freedom: writers stray further than a Gaussian allows.

    Callers multiply these and take one logarithm, which is the slow part.
    """
    if np.isnan(error):
        return 1.0
    base = 1 + min(error * error / (4 * variance), FURTHEST)
    return base * (base * base) ** 2 * variance / usual_variance


@compiled
def placement_log_p(table: Doubles, measures: Doubles, pattern: int, label: int, scaled: bool) -> float:
    """The unary model. Size and level count only if the row's height is the scale of its text."""
    row = min(label, len(table) - 1)
    surprise = 1.0
    for kind in range(SIZE if scaled else ASPECT, ASPECT + 1):
        error = measures[pattern, kind] - table[row, kind]
        surprise *= _surprise(error, table[row, SPREAD + kind] ** 2, USUAL_SPREAD[kind] ** 2)
    return -0.5 * np.log(surprise)


@compiled
def neighbours_log_p(
    table: Doubles, measures: Doubles, first: int, first_label: int, pattern: int, label: int
) -> float:
    """The binary model, for two characters that follow one another in a row."""
    a = min(first_label, len(table) - 1)
    b = min(label, len(table) - 1)
    surprise = 1.0
    for kind in (SIZE, LEVEL):
        error = measures[pattern, kind] - table[b, kind] - measures[first, kind] + table[a, kind]
        variance = table[a, SPREAD + kind] ** 2 + table[b, SPREAD + kind] ** 2
        surprise *= _surprise(error, variance, 2 * USUAL_SPREAD[kind] ** 2)
    return -0.5 * np.log(surprise)


@compiled
def pitch_log_p(table: Doubles, measures: Doubles, first: int, first_label: int, pattern: int, label: int) -> float:
    """Against two Han characters that crowd into the cell of one."""
    if not (table[min(first_label, len(table) - 1), HAN] and table[min(label, len(table) - 1), HAN]):
        return 0.0
    pitch = _pitch(measures, first, pattern)
    if not PILED < pitch < LEAST_PITCH:
        return 0.0
    return -0.5 * (np.log(max(pitch, 0.4) / LEAST_PITCH) / PITCH_SPREAD) ** 2


@compiled
def are_piled(measures: Doubles, first: int, pattern: int) -> bool:
    """Whether two patterns are about as large as each other, and one lies on the other. In overlaid rows, all do."""
    is_apart = abs(_pitch(measures, first, pattern)) > PILED
    return not (is_apart or abs(measures[pattern, SIZE] - measures[first, SIZE]) > LIKE_SIZE)


@compiled
def _pitch(measures: Doubles, first: int, pattern: int) -> float:
    height = max(measures[first, ACROSS], measures[pattern, ACROSS], 1e-9)
    return float(measures[pattern, ALONG] - measures[first, ALONG]) / height
