"""How much ink a request holds, from one pass over its JSON. It checks nothing, and takes a few microseconds."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.arrays import Doubles
from inkmesh.base.compiled import compiled_holding_gil

TALL_DISCOUNT = 0.7  # Single characters are often far taller than wide, and seldom far wider.
DEEPEST = 15  # Of the lists and objects that are told apart.

QUOTE, BACKSLASH, COMMA, MINUS, POINT, ZERO, NINE, X = b'"\\,-.09x'
OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT = b"[]{}"
IN_LIST, OTHER_KEY = -1, 2  # In place of an object's key, which is otherwise an axis.


class Skimmed(NamedTuple):
    strokes: int
    points: int
    entries: int  # Strings in lists, as those of a lexicon are.
    row_length: float  # The ink's length over its breadth at any angle, or NaN if it has no extent.


def skim(body: bytes, by_axis: bool = False) -> Skimmed:
    """With `by_axis`, a stroke is a list of its x, a list of its y and so on, and not a list of points."""
    return Skimmed(*_skim(np.frombuffer(body, np.uint8), by_axis))


@compiled_holding_gil
def _skim(text: NDArray[np.uint8], by_axis: bool) -> tuple[int, int, int, float]:
    places = np.zeros(DEEPEST + 1, np.int64)  # By depth, how many commas have passed...
    keys = np.full(DEEPEST + 1, IN_LIST)  # ...and the last key.
    coordinates = np.empty((2, len(text) // 2 + 1))
    counts = np.zeros(2, np.int64)
    strokes = entries = at = 0
    depth = 1
    while at < len(text):
        byte = text[at]
        at += 1
        if byte in (OPEN_LIST, OPEN_OBJECT):
            depth = min(depth + 1, DEEPEST)
            places[depth], keys[depth] = 0, IN_LIST if byte == OPEN_LIST else OTHER_KEY
        elif byte in (CLOSE_LIST, CLOSE_OBJECT):
            depth = max(depth - 1, 1)
        elif byte == COMMA:
            places[depth] += 1
        elif byte == QUOTE:
            first, at = at, _end_of_string(text, at)
            if keys[depth] == IN_LIST:
                entries += 1
            else:
                keys[depth] = text[first] - X if at == first + 2 and X <= text[first] <= X + 1 else OTHER_KEY
        elif byte == MINUS or ZERO <= byte <= NINE:
            value, at = _number(text, at - 1)
            if keys[depth] != IN_LIST:  # {"x": 1, "y": 2}, which may be in another object
                axis, place = keys[depth], places[depth - 1 if keys[depth - 1] == IN_LIST else depth - 2]
            elif keys[depth - 1] != IN_LIST:  # {"x": [1, 1], "y": [2, 2]}
                axis, place = keys[depth - 1], places[depth]
            elif by_axis:
                axis, place = places[depth - 1], places[depth]
            else:
                axis, place = places[depth], places[depth - 1]
            if axis < 2 and counts[axis] < coordinates.shape[1]:
                coordinates[axis, counts[axis]] = value
                counts[axis] += 1
                strokes += axis == 0 and place == 0
    paired = min(counts[0], counts[1])
    return strokes, counts[0], entries, _row_length(coordinates[0, :paired], coordinates[1, :paired], strokes)


@compiled_holding_gil
def _end_of_string(text: NDArray[np.uint8], at: int) -> int:
    """The place after its closing quote."""
    while at < len(text) and text[at] != QUOTE:
        at += 2 if text[at] == BACKSLASH else 1
    return at + 1


@compiled_holding_gil
def _number(text: NDArray[np.uint8], at: int) -> tuple[float, int]:
    """Its value, roughly, and the place after it. An exponent is passed over."""
    sign = -1.0 if text[at] == MINUS else 1.0
    value, unit, fall = 0.0, 1.0, 1.0
    in_exponent = False
    while at < len(text) and text[at] not in (COMMA, CLOSE_LIST, CLOSE_OBJECT):
        in_exponent |= text[at] > NINE
        if text[at] == POINT:
            fall = 0.1
        elif text[at] >= ZERO and not in_exponent:
            value = 10 * value + (text[at] - ZERO)
            unit *= fall
        at += 1
    return sign * value * unit, at


@compiled_holding_gil
def _row_length(xs: Doubles, ys: Doubles, strokes: int) -> float:
    """A few straight strokes, as in 一, do not make a row."""
    if not len(xs):
        return math.nan
    middle_x, middle_y = xs.mean(), ys.mean()
    xx = yy = xy = farthest = path = 0.0
    for at in range(len(xs)):
        x, y = xs[at] - middle_x, ys[at] - middle_y
        xx, yy, xy = xx + x * x, yy + y * y, xy + x * y
        farthest = max(farthest, x * x + y * y)
        if at:
            path += math.sqrt((xs[at] - xs[at - 1]) ** 2 + (ys[at] - ys[at - 1]) ** 2)
    spread = xx + yy  # The sum of the variances along and across, times the count...
    excess = math.hypot(xx - yy, 2 * xy)  # ...and their difference.
    if not 0 < spread < math.inf:
        return math.nan
    elongation = math.sqrt((spread + excess) / max(spread - excess, spread * 1e-6))
    if yy > xx:
        elongation *= TALL_DISCOUNT
    return min(elongation, strokes * max(1.0, path / (2 * math.sqrt(farthest))))
