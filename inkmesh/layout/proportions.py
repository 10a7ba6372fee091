"""Measures of all the ink as one shape, which are cheap enough to take before any model runs."""

from typing import NamedTuple

import numpy as np

from inkmesh.base.arrays import Doubles, Flags, Points
from inkmesh.base.compiled import compiled
from inkmesh.segmentation.corners import Corners


class Proportions(NamedTuple):
    aspect: float  # The box's width over its height.
    correlation: float  # Of x and y. It is far from 0 in a slanted row.
    gap: float  # The widest between some first strokes and all later ones on their right, as a share of the width.
    gap_below: float  # The same for later strokes below, as a share of the height.
    length: float  # Of all the strokes, in lengths of the box's longer side.
    heading: float  # Of all the strokes added up, in degrees clockwise from rightwards.


def proportions_of(corners: Corners) -> Proportions:
    return Proportions(*_measure(corners.points, corners.down))


@compiled
def _measure(points: Points, down: Flags) -> tuple[float, float, float, float, float, float]:
    left = top = np.inf
    right = bottom = -np.inf
    mean_x = mean_y = 0.0
    for x, y in points:
        left, right = min(left, x), max(right, x)
        top, bottom = min(top, y), max(bottom, y)
        mean_x += x / len(points)
        mean_y += y / len(points)
    size = max(right - left, bottom - top, 1e-300)
    xx = xy = yy = length = across = along = 0.0
    for at in range(len(points)):
        dx, dy = (points[at, 0] - mean_x) / size, (points[at, 1] - mean_y) / size
        xx += dx * dx
        xy += dx * dy
        yy += dy * dy
        if down[at]:
            step_x, step_y = points[at, 0] - points[at - 1, 0], points[at, 1] - points[at - 1, 1]
            length += np.hypot(step_x, step_y) / size
            across += step_x
            along += step_y
    aspect = ((right - left) / size + 1e-12) / ((bottom - top) / size + 1e-12)
    gap = _widest_gap(points[:, 0], down) / max(right - left, 1e-300)
    gap_below = _widest_gap(points[:, 1], down) / max(bottom - top, 1e-300)
    return aspect, xy / np.sqrt(xx * yy + 1e-12), gap, gap_below, length, np.degrees(np.arctan2(along, across))


@compiled
def _widest_gap(places: Doubles, down: Flags) -> float:
    """`places` are those of the points along one axis."""
    least = places.copy()  # Of each point and all after it.
    for at in range(len(places) - 2, -1, -1):
        least[at] = min(least[at], least[at + 1])
    reach = places[0]
    gap = 0.0
    for at in range(1, len(places)):
        if not down[at]:
            gap = max(gap, least[at] - reach)
        reach = max(reach, places[at])
    return gap
