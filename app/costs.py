"""What a request is expected to cost, judged by its bytes. The unit is one character's recognition.

In a flood most requests are only costed and refused, so nothing here parses JSON or looks at every point.
A wrong estimate changes when a request is served, never its answer.
"""

import math
import re
from functools import cache
from operator import mul, sub
from typing import NamedTuple

SLOW_OPTIONS = ("writer", "lexicon", "hints", "pattern")  # Looking these up cannot be stopped and begun again.
USUAL_COST = 1.4  # Of a single character.

_QUICK_COST = 2.5
_COST_A_STROKE = 1 / 32  # Low, so that no complex character counts as a line.
_TALL_DISCOUNT = 0.7  # Single characters are often far taller than wide, and seldom far wider.
_USUAL_STROKES_A_CHARACTER = 8
_MOST_STROKES_A_CHARACTER = 48
_POINTS_A_CHARACTER = 1000
_ENTRIES_A_CHARACTER = 500  # Of a lexicon, which has to be compiled.
_BYTES_A_CHARACTER = 2000
_OUTLINE_POINTS = 40  # The shape is judged by half to all of this many.

_SLOW_OPTION = re.compile(rb'"(?:%b)":[^n]' % "|".join(SLOW_OPTIONS).encode())
_NUMBER = rb"(-?[0-9][0-9.]{0,24}+)"
_LIST = rb"\[([-0-9.,]*+)\]"
_GOOGLE_STROKE = re.compile(rb"\[%b,%b" % (_LIST, _LIST))
_COLUMN_STROKE = re.compile(rb'"x":%b,"y":%b' % (_LIST, _LIST))


class Cost(NamedTuple):
    """`quick` work belongs in the quick lane, where it may be stopped and begun again in another."""

    characters: float
    quick: bool = False


class _Sketch(NamedTuple):
    """How many strokes and points a body has, and the coordinates of a few of the points."""

    strokes: int
    points: int
    xs: "list[bytes] | tuple[bytes, ...]"
    ys: "list[bytes] | tuple[bytes, ...]"


def cost_of_request(body: bytes) -> Cost:
    """Of the JSON of one ink and its options."""
    body = body.translate(None, b" \t\r\n")
    characters = _characters(_sketch(body))
    if _SLOW_OPTION.search(body):
        return Cost(characters + body.count(b'","') / _ENTRIES_A_CHARACTER)
    return Cost(characters, characters <= _QUICK_COST)


def cost_of_google_request(body: bytes) -> Cost:
    body = body.translate(None, b" \t\r\n")
    sketch = _sketch_of_columns(_GOOGLE_STROKE.findall(body))
    if body.count(b'"ink"') > 1:
        return Cost(_characters(sketch._replace(xs=(), ys=())))
    characters = _characters(sketch)
    return Cost(characters, characters <= _QUICK_COST)


def cost_of_batch(body: bytes) -> Cost:
    """Of many inks, whose shape together says nothing."""
    body = body.translate(None, b" \t\r\n")
    inks = max(_characters(_sketch(body)._replace(xs=(), ys=())), body.count(b'"strokes"'))
    return Cost(inks + body.count(b'","') / _ENTRIES_A_CHARACTER)


def cost_of_bytes(size: int) -> Cost:
    """Of an upload, a large body, or a body whose ink is not read."""
    return Cost(1.0 + size / _BYTES_A_CHARACTER)


def _sketch(body: bytes) -> _Sketch:
    if b'"x":[' in body:
        return _sketch_of_columns(_COLUMN_STROKE.findall(body))
    is_named = b'"x":' in body
    found = _points_apart(is_named, (len(body) // _OUTLINE_POINTS).bit_length()).findall(body)
    xs, ys = zip(*found, strict=True) if found else ((), ())
    strokes, points = (b"}]", b'"x":') if is_named else (b"]]", b"[")
    return _Sketch(body.count(strokes), body.count(points), xs, ys)


@cache
def _points_apart(is_named: bool, bits: int) -> re.Pattern[bytes]:
    """Finds a point about every 2**`bits` bytes, and every point of a short body."""
    point = rb'"x":%b,"y":%b' if is_named else rb"\[%b,%b"
    return re.compile(point % (_NUMBER, _NUMBER) + rb".{0,%d}+" % max(2**bits - 16, 0), re.DOTALL)


def _sketch_of_columns(strokes: list[tuple[bytes, bytes]]) -> _Sketch:
    xs, ys = (b",".join(stroke[axis] for stroke in strokes).split(b",") for axis in (0, 1))
    step = 1 + len(xs) // _OUTLINE_POINTS
    return _Sketch(len(strokes), len(xs), xs[::step], ys[::step])


def _characters(sketch: _Sketch) -> float:
    """About how many characters the ink holds, judged by its strokes, its points and its shape."""
    row = _row_length(sketch) if sketch.strokes <= _MOST_STROKES_A_CHARACTER else None
    characters = sketch.strokes / _USUAL_STROKES_A_CHARACTER if row is None else row
    return max(1.0, characters, sketch.points / _POINTS_A_CHARACTER) + sketch.strokes * _COST_A_STROKE


def _row_length(sketch: _Sketch) -> float | None:
    """The ink's length over its breadth, at any angle. A few straight strokes, as in 一, do not make a row."""
    try:
        points = list(map(complex, map(float, sketch.xs), map(float, sketch.ys)))
        centre = sum(points) / len(points)
    except (ValueError, ZeroDivisionError):
        return None
    points = [point - centre for point in points]
    radii = list(map(abs, points))
    spread = sum(map(mul, radii, radii))  # The sum of the variances along and across, times the count.
    moment = sum(map(mul, points, points))  # Its real part is negative for ink that is taller than wide.
    excess = abs(moment)  # The difference of the two variances.
    if not 0 < spread < math.inf:
        return None
    elongation = math.sqrt((spread + excess) / max(spread - excess, spread * 1e-6))
    if moment.real < 0:
        elongation *= _TALL_DISCOUNT
    if elongation <= sketch.strokes:
        return elongation
    path = sum(map(abs, map(sub, points[1:], points)))
    return min(elongation, sketch.strokes * max(1.0, path / (2 * max(radii))))
