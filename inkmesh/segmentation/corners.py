"""Over-segmentation of ink. A stroke is reduced to its corners, and a cut may fall between any two."""

import math
from dataclasses import dataclass

import numpy as np

from inkmesh.base.arrays import Doubles, Flags, Indices
from inkmesh.base.compiled import compiled
from inkmesh.base.errors import LimitError
from inkmesh.base.rows import Row
from inkmesh.ink.ink import Ink
from inkmesh.ink.reach import mean_reach

TOLERANCE = 0.02  # How far a stroke may stray from the lines between its corners, in character sizes.
JUMP = 0.3  # Both ends of a longer step are corners, in character sizes: the pen may have left a character.
LONGEST_RUN = 1024  # Points simplified at once, which keeps the time linear.
# The work between two looks at the deadline grows with the corners, and faster where they lie on each other.
MOST_CORNERS = 30_000  # That are read at once: about a thousand characters.
CORNERS_A_CELL = 100  # More than any one character has...
MOST_PILED = 3_000  # ...and how many more are allowed, in all cells together: about eighty overlaid characters.


@dataclass(frozen=True, slots=True, eq=False)
class Corners:
    """points: (n, 2). down: (n,) as in `Ink`. at: (n,) each corner's index among the ink's points."""

    points: Doubles
    down: Flags
    at: Indices

    def take(self, indices: Indices) -> "Corners":
        """The chosen corners, with the pen lifted wherever they were not neighbours."""
        down = self.down[indices]
        down[1:] &= indices[1:] == indices[:-1] + 1
        down[:1] = False
        return Corners(self.points[indices], down, self.at[indices])

    def upright(self, angle: float) -> "Corners":
        """With a clockwise turn of `angle` degrees undone."""
        if angle == 0:
            return self
        cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
        return Corners(self.points @ np.array([[cos, -sin], [sin, cos]]), self.down, self.at)

    def row(self, vertical: bool) -> Row:
        return Row(np.concatenate((self.points, self.points), axis=1), self.down, vertical)


def find_corners(ink: Ink) -> Corners:
    """Douglas-Peucker simplification, which also makes the cuts independent of the sampling rate.

    Raises `LimitError` for ink that is more intricate than any writing.
    """
    points = np.ascontiguousarray(ink.points)
    down = np.ascontiguousarray(ink.down)
    size = _character_size(points, down)
    at = np.flatnonzero(_douglas_peucker(points, down, size))
    if len(at) > MOST_PILED:
        _refuse_tangles(points[at], size)
    return Corners(points[at], down[at], at)


def _refuse_tangles(corners: Doubles, size: float) -> None:
    if len(corners) > MOST_CORNERS:
        raise LimitError(f"strokes: more than {MOST_CORNERS:,} bends that must be read as one text; send it in parts")
    cells = np.floor((corners - corners.min(axis=0)) / max(size, 1e-200))
    _, counts = np.unique(cells[:, 0] + 1j * cells[:, 1], return_counts=True)
    if np.maximum(counts - CORNERS_A_CELL, 0).sum() > MOST_PILED:
        raise LimitError("strokes: too much ink lies in one place to be writing; send overlaid text in parts")


@compiled
def _character_size(points: Doubles, down: Flags) -> float:
    """A rough size that needs no angle: the reach of a stroke, or the row's thickness if strokes run on."""
    total = 1e-300
    x = 0.0
    y = 0.0
    xx = 0.0
    xy = 0.0
    yy = 0.0
    for i in range(1, len(points)):
        if not down[i]:
            continue
        weight = np.hypot(points[i, 0] - points[i - 1, 0], points[i, 1] - points[i - 1, 1])
        for end in (i - 1, i):
            u = points[end, 0] - points[0, 0]
            v = points[end, 1] - points[0, 1]
            total = total + weight
            x = x + weight * u
            y = y + weight * v
            xx, xy, yy = xx + weight * u * u, xy + weight * u * v, yy + weight * v * v
    xx, xy, yy = (xx - x * x / total) / total, (xy - x * y / total) / total, (yy - y * y / total) / total
    thickness = 4 * np.sqrt(max(0.0, (xx + yy) / 2 - np.hypot((xx - yy) / 2, xy)))
    size = 2 * mean_reach(points, down)[0]
    return max(min(size, thickness), 0.03 * size)


@compiled
def _douglas_peucker(points: Doubles, down: Flags, size: float) -> Flags:
    n = len(points)
    kept = np.zeros(n, np.bool_)
    kept[0] = kept[n - 1] = True
    for i in range(1, n):
        if not down[i] or np.hypot(points[i, 0] - points[i - 1, 0], points[i, 1] - points[i - 1, 1]) > JUMP * size:
            kept[i - 1] = kept[i] = True
    begin = 0
    while begin < n - 1:
        end = begin + 1
        while not kept[end] and end - begin < LONGEST_RUN:
            end += 1
        kept[end] = True
        dx, dy = points[end, 0] - points[begin, 0], points[end, 1] - points[begin, 1]
        furthest = begin
        distance = (TOLERANCE * size) ** 2
        for i in range(begin + 1, end):
            u = points[i, 0] - points[begin, 0]
            v = points[i, 1] - points[begin, 1]
            along = max(0.0, min(1.0, (u * dx + v * dy) / (dx * dx + dy * dy + 1e-300)))
            away = (u - along * dx) ** 2 + (v - along * dy) ** 2
            if away > distance:
                furthest = i
                distance = away
        if furthest > begin:
            kept[furthest] = True
        else:
            begin = end
    return kept
