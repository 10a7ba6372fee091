"""What a request is expected to cost, before it is checked or read. The unit is one character's recognition.

In a flood most requests are only costed and refused. So nothing here calls NumPy or looks at every point.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from operator import mul, sub
from typing import Any, Generic

from inkmesh_app.lanes import Value

QUICK_COST = 2.5
USUAL_COST = 1.5  # Few single characters cost more.
_COST_A_STROKE = 1 / 32  # Low, so that no complex character counts as a line.
_TALL_DISCOUNT = 0.7  # Single characters are often far taller than wide, and seldom far wider.
_USUAL_STROKES_A_CHARACTER = 8
_MOST_STROKES_A_CHARACTER = 48
_POINTS_A_CHARACTER = 1000
_ENTRIES_A_CHARACTER = 500  # Of a lexicon, which has to be compiled.
_BYTES_A_CHARACTER = 2000
_OUTLINE_POINTS = 24  # Besides the ends of the strokes.

Columns = tuple[list[Any], list[Any]]  # A stroke as its xs and its ys.


@dataclass(frozen=True, slots=True)
class Work(Generic[Value]):
    """A request's work. `repeatable` work does no I/O, changes nothing, and stops at its call's deadline."""

    run: Callable[[], Value]
    cost: float = 1.0
    repeatable: bool = False

    @property
    def quick(self) -> bool:
        """Whether it belongs in the quick lane, where it may be stopped and begun again in another."""
        return self.repeatable and self.cost <= QUICK_COST


def cost_of_ink(strokes: Any, *, by_shape: bool = True) -> float:
    """About how many characters a request's `strokes` hold, judged by their number, their points and their shape.

    Strokes that are not well formed cost 1, since they will be refused.
    """
    try:
        drawn = [_points_of(stroke) for stroke in strokes]
        points = sum(len(stroke[0] if type(stroke) is tuple else stroke) for stroke in drawn)
        if by_shape and len(drawn) <= _MOST_STROKES_A_CHARACTER:
            characters = _row_length([_outline(stroke, 1 + points // _OUTLINE_POINTS) for stroke in drawn])
        else:
            characters = len(drawn) / _USUAL_STROKES_A_CHARACTER
    except (TypeError, LookupError, ValueError, ArithmeticError):
        return 1.0
    return max(1.0, characters, points / _POINTS_A_CHARACTER) + len(drawn) * _COST_A_STROKE


def _points_of(stroke: Any) -> list[Any] | Columns:
    if type(stroke) is not dict:
        return stroke
    stroke = stroke.get("drawnPath") or stroke.get("stroke") or stroke
    return next((stroke[name] for name in ("points", "segments") if name in stroke), None) or _columns(stroke)


def _columns(stroke: Any) -> Columns:
    return (stroke["x"], stroke["y"]) if "x" in stroke else ([], [])


def _outline(stroke: list[Any] | Columns, step: int) -> list[complex]:
    """Every `step`th point, and the last."""
    if type(stroke) is tuple:
        xs, ys = stroke
        return list(map(complex, xs[:-1:step] + xs[-1:], ys[:-1:step] + ys[-1:]))
    points: list[Any] = [*stroke[:-1:step], *stroke[-1:]]
    if points and type(points[0]) is dict:
        named = (point["point"] if "point" in point else point for point in points)  # noqa: SIM401
        return [complex(point["x"], point["y"]) for point in named]
    return [complex(point[0], point[1]) for point in points]


def _row_length(strokes: list[list[complex]]) -> float:
    """The ink's length over its breadth, at any angle. A few straight strokes, as in 一, do not make a row."""
    points = [point for stroke in strokes for point in stroke]
    centre = sum(points) / max(len(points), 1)
    points = [point - centre for point in points]
    radii = list(map(abs, points))
    spread = sum(map(mul, radii, radii))  # The sum of the variances along and across, times the count.
    moment = sum(map(mul, points, points))  # Its real part is negative for ink that is taller than wide.
    excess = abs(moment)  # The difference of the two variances.
    if not 0 < spread < math.inf:
        return 1.0
    elongation = math.sqrt((spread + excess) / max(spread - excess, spread * 1e-6))
    if moment.real < 0:
        elongation *= _TALL_DISCOUNT
    if elongation <= len(strokes):
        return elongation
    drawn = sum(sum(map(abs, map(sub, stroke[1:], stroke))) for stroke in strokes)
    return min(elongation, len(strokes) * max(1.0, drawn / (2 * max(radii))))


def cost_of_lists(options: dict[str, Any]) -> float:
    """What a request's `lexicon` and `hints` add."""
    lists = (options.get("lexicon"), options.get("hints"))
    return sum(len(entries) for entries in lists if isinstance(entries, list)) / _ENTRIES_A_CHARACTER


def least_cost_of_json(body: bytes) -> float:
    """By its points alone, which are counted without parsing."""
    return body.count(b"[") / _POINTS_A_CHARACTER


def cost_of_bytes(size: int) -> float:
    """For an upload or a large body, which is not looked at until its turn comes."""
    return 1.0 + size / _BYTES_A_CHARACTER
