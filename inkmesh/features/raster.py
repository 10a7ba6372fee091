"""Bring ink and pictures of characters to one small square raster: ink 1 on paper 0."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from inkmesh.base.arrays import Flags, Floats, Points, Ranges
from inkmesh.base.compiled import compiled
from inkmesh.features.directions import checked_runs, even_path
from inkmesh.ink.ink import Ink

SIDE = 58  # Pixels, of which the outermost stay blank for the gradient.
SPAN = 50  # Pixels that the character's longer side fills.
PEN = 2.0  # Pixels.


@compiled
def draw_segment(raster: Floats, x0: float, y0: float, x1: float, y1: float, pen: float) -> None:
    """Draw a smooth-edged line between points of a box of size 1 that is centred on 0."""
    x, y = np.float32(x0 * SPAN + (SIDE - 1) / 2), np.float32(y0 * SPAN + (SIDE - 1) / 2)
    dx = np.float32((x1 - x0) * SPAN)
    dy = np.float32((y1 - y0) * SPAN)
    reach = np.float32(pen / 2 + 0.5)
    inverse = np.float32(1 / (dx * dx + dy * dy + 1e-6))
    zero = np.float32(0)
    one = np.float32(1)
    left, right = max(int(min(x, x + dx) - reach) + 1, 1), min(int(max(x, x + dx) + reach) + 1, SIDE - 1)
    for row in range(max(int(min(y, y + dy) - reach) + 1, 1), min(int(max(y, y + dy) + reach) + 1, SIDE - 1)):
        for column in range(left, right):
            u = np.float32(column) - x
            v = np.float32(row) - y
            along = min(max((u * dx + v * dy) * inverse, zero), one)
            u = u - along * dx
            v = v - along * dy
            raster[row, column] = max(raster[row, column], min(reach - np.sqrt(u * u + v * v), one))


@compiled
def _draw(points: Points, down: Flags, ranges: Ranges, angles: Points, pens: Points) -> Floats:
    rasters = np.zeros((len(ranges), SIDE, SIDE), np.float32)
    for n in range(len(ranges)):
        begin, end = ranges[n, 0], ranges[n, 1]
        path, drawn = even_path(points[begin:end], down[begin:end], angles[n], 0.05)
        for i in range(1, len(path)):
            if drawn[i]:
                draw_segment(rasters[n], path[i - 1, 0], path[i - 1, 1], path[i, 0], path[i, 1], pens[n])
    return rasters


def draw_ink(ink: Ink, ranges: ArrayLike | None, angles: ArrayLike | None = None, pens: ArrayLike = PEN) -> Floats:
    """(n, SIDE, SIDE) rasters of n runs of points, each first turned back by its angle."""
    runs, turns = checked_runs(ink, ranges, angles)
    widths = np.full(len(runs), pens, np.float64)
    return _draw(np.ascontiguousarray(ink.points), np.ascontiguousarray(ink.down), runs, turns, widths)


@compiled
def _fit(picture: Floats, raster: Floats) -> None:
    top, bottom, left, right = picture.shape[0], 0, picture.shape[1], 0
    for y in range(picture.shape[0]):
        for x in range(picture.shape[1]):
            if picture[y, x] > 0.25:
                top, bottom, left, right = min(top, y), max(bottom, y + 1), min(left, x), max(right, x + 1)
    if bottom <= top:
        return
    scale = (SPAN + PEN) / max(bottom - top, right - left)
    rows = _resampled(picture, (top + bottom - 1) / 2, scale)
    raster[:] = _resampled(np.ascontiguousarray(rows.T), (left + right - 1) / 2, scale).T
    gain = 1.15 / max(raster.max(), 1e-6)  # Thin strokes fade as they shrink; bring them back to full ink.
    for row in range(SIDE):
        for column in range(SIDE):
            raster[row, column] = min(gain * raster[row, column], 1.0)


@compiled
def _resampled(picture: Floats, middle: float, scale: float) -> Floats:
    """SIDE rows about the row `middle`. A tent filter interpolates small pictures and averages large ones."""
    rows = np.zeros((SIDE, picture.shape[1]), np.float32)
    radius = max(1.0, 1 / scale)
    for row in range(1, SIDE - 1):
        at = (row - (SIDE - 1) / 2) / scale + middle
        for y in range(max(int(np.ceil(at - radius)), 0), min(int(np.ceil(at + radius)), len(picture))):
            weight = np.float32((radius - abs(y - at)) / radius**2)
            for x in range(picture.shape[1]):
                rows[row, x] += weight * picture[y, x]
    return rows


def fit_pictures(pictures: Sequence[NDArray[np.floating]]) -> Floats:
    """(n, SIDE, SIDE) rasters of 2-D pictures of any size, each cropped to its ink."""
    rasters = np.zeros((len(pictures), SIDE, SIDE), np.float32)
    for picture, raster in zip(pictures, rasters, strict=True):
        _fit(np.ascontiguousarray(picture, np.float32), raster)
    return rasters
