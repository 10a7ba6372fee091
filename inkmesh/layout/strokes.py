"""Page layout of ink that runs rightwards: its rows, and the strokes that were added late."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from inkmesh.base.arrays import Doubles, Flags, Indices
from inkmesh.base.compiled import compiled
from inkmesh.base.rows import BOTTOM, LEFT, RIGHT, TOP, bounds, flat_size, lower_median
from inkmesh.segmentation.corners import Corners

# Distances are in character sizes.
JUMP_ALONG, JUMP_ACROSS = 1.5, 1.15  # A longer jump starts a run, which may belong to another row.
SAME_ROW, MARK_ON_ROW = 0.7, 1.2  # How far a run, or a small mark, may lie from its row's centre line.
LATE = 1.35  # A stroke this far behind the front of its row was added after the writer moved on.


@dataclass(frozen=True, slots=True, eq=False)
class Strokes:
    """boxes: (s, 4). starts: (s + 1,) each stroke's first corner. size: of a typical character."""

    boxes: Doubles
    starts: Indices
    size: float

    @classmethod
    def of(cls, corners: Corners) -> Self:
        return cls(*_outline(corners.row(vertical=False).boxes, corners.down))

    def corners(self, strokes: Indices) -> Indices:
        """The corners of the given strokes, in that order."""
        return _corners_of(self.starts, strokes)

    def elongation(self, strokes: Indices) -> float:
        """The length of a row, in character sizes."""
        boxes = self.boxes[strokes]
        return float(boxes[:, RIGHT].max() - boxes[:, LEFT].min()) / self.size

    def rows(self) -> list[Indices]:
        """The strokes of each row, from top to bottom."""
        owners, levels = _assign_rows(self.boxes, self.size)
        order = np.argsort(owners, kind="stable")
        rows = np.split(order, np.flatnonzero(np.diff(owners[order])) + 1)
        return [rows[row] for row in np.argsort(levels)]

    def are_rows(self, rows: list[Indices]) -> bool:
        """Whether these are rows of whole characters, rather than the layers of one row."""
        boxes = np.array([bounds(self.boxes[row], 0, len(row)) for row in rows])
        heights = boxes[:, BOTTOM] - boxes[:, TOP]
        return bool(boxes[:, BOTTOM].max() - boxes[:, TOP].min() > 1.4 * heights.max())

    def in_place(self, row: Indices) -> Indices:
        """A row's strokes, with the late ones moved to where they belong."""
        return row[_put_in_place(self.boxes[row], self.size)]


@compiled
def _corners_of(starts: Indices, strokes: Indices) -> Indices:
    corners = np.empty(starts[-1], np.int64)
    count = 0
    for stroke in strokes:
        for corner in range(starts[stroke], starts[stroke + 1]):
            corners[count] = corner
            count += 1
    return corners[:count]


@compiled
def _outline(points: Doubles, down: Flags) -> tuple[Doubles, Indices, float]:
    """The fields of `Strokes`. The size comes from the height of each five strokes in a row."""
    starts = np.empty(len(down) + 1, np.int64)
    count = 0
    for corner in range(len(down)):
        starts[count] = corner
        count += not down[corner]
    starts[count] = len(down)
    boxes = np.zeros((count, 4))
    spreads = np.zeros(max(1, count - 4))
    for stroke in range(count):
        box = bounds(points, starts[stroke], starts[stroke + 1])
        for side in range(4):
            boxes[stroke, side] = box[side]
    for stroke in range(len(spreads)):
        box = bounds(boxes, stroke, min(count, stroke + 5))
        spreads[stroke] = box[BOTTOM] - box[TOP]
    return boxes, starts[: count + 1], max(1.1 * lower_median(spreads), flat_size(points, down), 1e-12)


@compiled
def _run_end(boxes: Doubles, begin: int, size: float) -> int:
    """Where the strokes from `begin` stop following one another along one row."""
    front = boxes[begin, RIGHT]
    start = boxes[begin, LEFT]
    for stroke in range(begin + 1, len(boxes)):
        _, top, _, bottom = bounds(boxes, max(begin, stroke - 8), stroke)
        across = abs(boxes[stroke, TOP] + boxes[stroke, BOTTOM] - top - bottom) / 2
        along = abs(boxes[stroke, LEFT] - front)
        if along > JUMP_ALONG * size or (across > JUMP_ACROSS * size and front - start > size):
            return stroke
        front = max(front, boxes[stroke, RIGHT])
        start = min(start, boxes[stroke, LEFT])
    return len(boxes)


@compiled
def _level(boxes: Doubles, begin: int, end: int, x: float, reach: float) -> float:
    """The centre line of a run of strokes near `x`."""
    nearest = np.inf
    for stroke in range(begin, end):
        nearest = min(nearest, max(0.0, boxes[stroke, LEFT] - x, x - boxes[stroke, RIGHT]))
    top, bottom = np.inf, -np.inf
    for stroke in range(begin, end):
        if max(boxes[stroke, LEFT] - x, x - boxes[stroke, RIGHT]) <= nearest + reach:
            top, bottom = min(top, boxes[stroke, TOP]), max(bottom, boxes[stroke, BOTTOM])
    return (top + bottom) / 2


@compiled
def _assign_rows(boxes: Doubles, size: float) -> tuple[Indices, Doubles]:
    """Each stroke's row and each row's level. A run joins the row that it lies on, or starts one."""
    owners = np.zeros(len(boxes), np.int64)
    levels = np.zeros(len(boxes))
    longest = np.zeros((len(boxes), 2), np.int64)  # The run that stands for each row.
    extents = np.zeros((len(boxes), 2))  # Its top and bottom.
    rows = 0
    begin = 0
    while begin < len(boxes):
        end = _run_end(boxes, begin, size)
        left, top, right, bottom = bounds(boxes, begin, end)
        level = _level(boxes, begin, end, left, 1.5 * size)
        small = max(right - left, bottom - top) < 0.6 * size
        owner = rows
        least = (MARK_ON_ROW if small else SAME_ROW) * size
        for row in range(rows):
            if extents[row, 0] - least < level < extents[row, 1] + least:
                distance = abs(level - _level(boxes, longest[row, 0], longest[row, 1], left, 1.5 * size))
                if distance < least:
                    owner = row
                    least = distance
        rows += owner == rows
        if end - begin > longest[owner, 1] - longest[owner, 0]:
            longest[owner, 0] = begin
            longest[owner, 1] = end
            levels[owner] = level
            extents[owner, 0], extents[owner, 1] = top, bottom
        for stroke in range(begin, end):
            owners[stroke] = owner
        begin = end
    return owners, levels[:rows]


@compiled
def _put_in_place(boxes: Doubles, size: float) -> Indices:
    """A late stroke goes where the least ink lies on the wrong side of it."""
    order = np.zeros(len(boxes), np.int64)
    front = -np.inf
    for stroke in range(len(boxes)):
        middle = (boxes[stroke, LEFT] + boxes[stroke, RIGHT]) / 2
        place = stroke
        if front - max(middle, boxes[stroke, RIGHT] - 0.5 * size) > LATE * size:
            gain = 0.0
            best = 0.0
            for at in range(stroke - 1, -1, -1):
                other = boxes[order[at]]
                ink = other[RIGHT] - other[LEFT] + other[BOTTOM] - other[TOP] + 0.1 * size
                gain += ink if other[LEFT] > middle + 0.12 * size else -ink if other[RIGHT] < middle else -0.2 * ink
                if gain > best:
                    best = gain
                    place = at
                if gain < best - 8 * size:
                    break
        for at in range(stroke, place, -1):
            order[at] = order[at - 1]
        order[place] = stroke
        front = max(front, boxes[stroke, RIGHT])
    return order
