"""Reading order: of the strokes of a row, and of the rows of a page."""

import math
from bisect import bisect, insort
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Protocol, TypeVar

import numpy as np

from inkmesh.base.arrays import Doubles, Indices
from inkmesh.base.rows import BOTTOM, LEFT, RIGHT, TOP

# Lengths are in character heights.
GUTTER = 1.0  # The narrowest, between two columns of text.
PROSE = 6.0  # The rows of a column of text are longer than this. The cells of a table are shorter.
FEWEST_LINES = 2  # Of a column.
MOST_GUTTERS = 8  # That are followed down a page, with its margins.


class Placed(Protocol):
    @property
    def box(self) -> tuple[float, float, float, float]: ...
    @property
    def size(self) -> float: ...
    @property
    def time(self) -> float: ...


Row = TypeVar("Row", bound=Placed)


def writing_order(runs: Sequence[Indices], boxes: Doubles, size: float) -> Indices:
    """The strokes of a row's runs, as if the row had been written from left to right in one go."""
    order = runs[0]
    for run in runs[1:]:
        is_ahead = boxes[run, LEFT].min() > boxes[order, RIGHT].max() - size
        if is_ahead and boxes[run[0], RIGHT] > boxes[order[-3:], LEFT].min():
            order = np.concatenate([order, run])
            continue
        for part in _parts(run, boxes):
            place = _best_place(boxes[order], boxes[part], size)
            order = np.concatenate([order[:place], part, order[place:]])
    return order


def _parts(run: Indices, boxes: Doubles) -> list[Indices]:
    """A run, cut wherever all the later strokes lie to the right of all the earlier."""
    fronts = np.maximum.accumulate(boxes[run, RIGHT])[:-1]
    backs = np.minimum.accumulate(boxes[run[::-1], LEFT])[::-1][1:]
    return np.split(run, np.flatnonzero(backs > fronts) + 1)


def _best_place(row: Doubles, part: Doubles, size: float) -> int:
    """Where the least of the row's ink is on the wrong side of a part. It follows the ink that it lies on."""
    middle = (part[:, LEFT].min() + part[:, RIGHT].max()) / 2
    ink = (row[:, 2:] - row[:, :2]).sum(axis=1) + 0.1 * size
    gains = np.where(row[:, LEFT] > middle + 0.12 * size, -ink, np.where(row[:, RIGHT] < middle, ink, 0.2 * ink))
    return int(np.append(0.0, gains.cumsum()).argmax())


def reading_order(rows: Sequence[Row], check_deadline: Callable[[], None]) -> list[list[Row]]:
    """The lines of a page, each of the rows that lie on one level. A column of text comes whole before the next."""
    lines = _lines(rows)
    ordered: list[list[Row]] = []
    begin = 0
    while begin < len(lines):
        check_deadline()
        end, gutter = _columns_from(lines, begin)
        if gutter is None:
            ordered.append(lines[begin])
        else:
            block = [row for line in lines[begin:end] for row in line]
            ordered += reading_order([row for row in block if row.box[LEFT] < gutter], check_deadline)
            ordered += reading_order([row for row in block if row.box[LEFT] >= gutter], check_deadline)
        begin = end
    return ordered


def _left(row: Placed) -> float:
    return row.box[LEFT]


def _level(row: Placed) -> float:
    return (row.box[TOP] + row.box[BOTTOM]) / 2


def _lines(rows: Sequence[Row]) -> list[list[Row]]:
    lines: list[list[Row]] = []
    for row in sorted(rows, key=_level):
        fitting = [line for line in lines[-3:] if _continues(line, row)]
        if fitting:
            insort(fitting[-1], row, key=_left)
        else:
            lines.append([row])
    return lines


def _continues(line: Sequence[Placed], row: Placed) -> bool:
    """Whether a row lies beside those of a line, and level with the nearest."""
    place = bisect(line, _left(row), key=_left)
    beside = line[max(place - 1, 0) : place + 1]
    gaps = [max(row.box[LEFT] - other.box[RIGHT], other.box[LEFT] - row.box[RIGHT]) for other in beside]
    nearest = beside[gaps.index(min(gaps))]
    return min(gaps) > 0 and abs(_level(row) - _level(nearest)) < 0.55 * max(row.size, nearest.size)


def _columns_from(lines: Sequence[Sequence[Placed]], begin: int) -> tuple[int, float | None]:
    """The end of the two columns that start at a line, and their gutter. Without columns, the next line and None."""
    best: tuple[int, float | None] = begin + 1, None
    if not any(map(_is_long, lines[begin])):
        return best
    least = GUTTER * lines[begin][0].size
    gaps = _gaps(lines[begin])
    for end in range(begin + 1, len(lines) + 1):
        later = _gaps(lines[end]) if end < len(lines) else []
        narrowed = [(max(a, c), min(b, d)) for a, b in gaps for c, d in later if min(b, d) - max(a, c) > least]
        for left, right in gaps:
            is_closed = not any(left <= a and b <= right for a, b in narrowed)
            if is_closed and math.isfinite(left + right) and _are_columns(lines[begin:end], (left + right) / 2):
                best = end, (left + right) / 2
        gaps = sorted(narrowed, key=lambda gap: gap[0] - gap[1])[:MOST_GUTTERS]
        if end - begin > FEWEST_LINES and not any(math.isfinite(left + right) for left, right in gaps):
            break
    return best


def _is_long(row: Placed) -> bool:
    return row.box[RIGHT] - row.box[LEFT] > PROSE * row.size


def _gaps(line: Sequence[Placed]) -> list[tuple[float, float]]:
    """The widest stretches without ink, with the two margins."""
    edges = [-np.inf, *(side for row in line for side in (row.box[LEFT], row.box[RIGHT])), np.inf]
    return sorted(zip(edges[::2], edges[1::2], strict=True), key=lambda gap: gap[0] - gap[1])[:MOST_GUTTERS]


def _are_columns(lines: Sequence[Sequence[Placed]], gutter: float) -> bool:
    """Whether both sides hold long rows, and the writer did not go from side to side as in a table."""
    rows = [row for line in lines for row in line]
    for is_left in (True, False):
        side = [row for row in rows if (row.box[LEFT] < gutter) == is_left]
        long = sum(map(_is_long, side))
        if long < FEWEST_LINES or 2 * long < len(side):
            return False
    sides = [row.box[LEFT] < gutter for row in sorted(rows, key=lambda row: row.time)]
    crossings = sum(first != second for first, second in pairwise(sides))
    return crossings < 1.5 * min(sum(sides), len(sides) - sum(sides))
