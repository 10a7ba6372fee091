"""Ink as a pen leaves it on paper: a line that swells, and thins out where the hand is fast."""

import numpy as np

from inkmesh.base.arrays import Flags, Floats, Points, Ranges
from inkmesh.base.compiled import compiled
from inkmesh.features.raster import PEN, SIDE, SPAN, draw_segment

FINEST, BROADEST = 0.024, 0.078  # Pens, in em.
FINE_BIAS = 1.6  # Above 1, fine pens are commoner. A broad one turns a running hand into a blot.
BROADEST_LINE = 12.0  # Raster pixels. A small mark is enlarged, and its line with it.
EVEN = 0.4  # Share of the pens whose line has one width.


@compiled
def draw_with_pens(points: Points, down: Flags, ranges: Ranges, seed: int) -> Floats:
    """(n, SIDE, SIDE) rasters of runs of points that lie in the em box, equally far apart in time."""
    np.random.seed(seed)
    rasters = np.zeros((len(ranges), SIDE, SIDE), np.float32)
    for n in range(len(ranges)):
        begin, end = ranges[n, 0], ranges[n, 1]
        _draw(rasters[n], points[begin:end], down[begin:end])
    return rasters


@compiled
def _draw(raster: Floats, points: Points, down: Flags) -> None:
    left, right, top, bottom = points[:, 0].min(), points[:, 0].max(), points[:, 1].min(), points[:, 1].max()
    size = max(right - left, bottom - top, 1e-3)
    breadth = np.random.random() ** FINE_BIAS
    pen = min(FINEST * (BROADEST / FINEST) ** breadth * SPAN / size, BROADEST_LINE)
    scale = (SPAN + PEN - pen) / SPAN / size
    xs, ys = (points[:, 0] - (left + right) / 2) * scale, (points[:, 1] - (top + bottom) / 2) * scale
    steps = np.zeros(len(points))
    for i in range(1, len(points)):
        steps[i] = np.hypot(xs[i] - xs[i - 1], ys[i] - ys[i - 1]) * down[i]
    usual_step = steps.sum() / max(down.sum(), 1) + 1e-9
    unevenness = 0.0 if np.random.random() < EVEN else np.random.random()
    pressure = 0.0
    for i in range(len(points)):
        pressure = 0.8 * pressure + 0.15 * np.random.randn()
        before = i - 1 if i and down[i] else i
        rise = (ys[before] - ys[i]) / (steps[i] + 1e-9)  # The hand presses on its way down, and glides back up.
        haste = min(steps[i] / usual_step, 3.0) - 1
        width = pen * np.exp(unevenness * (pressure - 0.2 * haste - 0.35 * rise))
        draw_segment(raster, xs[before], ys[before], xs[i], ys[i], width)
