"""Measures of all the ink as one shape, which are cheap enough to take before any model runs."""

from typing import NamedTuple

import numpy as np

from inkmesh.base.arrays import Flags, Points
from inkmesh.base.compiled import compiled
from inkmesh.segmentation.corners import Corners


class Proportions(NamedTuple):
    aspect: float  # The box's width over its height.
    correlation: float  # Of x and y. It is far from 0 in a slanted row.
    heading: float  # Of all the strokes added up, in degrees clockwise from rightwards.


def proportions_of(corners: Corners) -> Proportions:
    return Proportions(*_measure(corners.points, corners.down))


@compiled
def _measure(points: Points, down: Flags) -> tuple[float, float, float]:
    left = top = np.inf
    right = bottom = -np.inf
    mean_x = mean_y = 0.0
    for x, y in points:
        left, right = min(left, x), max(right, x)
        top, bottom = min(top, y), max(bottom, y)
        mean_x += x / len(points)
        mean_y += y / len(points)
    size = max(right - left, bottom - top, 1e-300)
    xx = xy = yy = across = along = 0.0
    for at in range(len(points)):
        dx, dy = (points[at, 0] - mean_x) / size, (points[at, 1] - mean_y) / size
        xx += dx * dx
        xy += dx * dy
        yy += dy * dy
        if down[at]:
            across += points[at, 0] - points[at - 1, 0]
            along += points[at, 1] - points[at - 1, 1]
    aspect = ((right - left) / size + 1e-12) / ((bottom - top) / size + 1e-12)
    return aspect, xy / np.sqrt(xx * yy + 1e-12), np.degrees(np.arctan2(along, across))
