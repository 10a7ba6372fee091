"""Thinned font glyphs, distorted as a hand would."""

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.arrays import Flags, Points
from inkmesh.base.compiled import compiled
from inkmesh.features.directions import upright
from inkmesh.features.raster import SIDE, draw_segment
from inkmesh_training.synthesis.motion import distort
from inkmesh_training.synthesis.style import Style

RIPPLES = 4


@compiled
def _distorted(segments: NDArray[np.float32], style: Style) -> Points:
    """The ends of (n, 2, 2) `segments`, in pairs."""
    points = segments.reshape(-1, 2).astype(np.float64)
    for _ in range(RIPPLES):  # A glyph has no known parts to move, so waves move them.
        fx, fy, phase = 7 * np.random.randn(), 7 * np.random.randn(), 6.3 * np.random.random()
        dx, dy = 0.5 * style.warp * np.random.randn(), 0.5 * style.warp * np.random.randn()
        for i in range(len(points)):
            wave = np.sin(fx * points[i, 0] + fy * points[i, 1] + phase)
            points[i, 0] += wave * dx
            points[i, 1] += wave * dy
    distort(points, style, 1.1)
    return points


@compiled
def glyph_path(segments: NDArray[np.float32], style: Style, seed: int) -> tuple[Points, Flags]:
    """Each segment as a stroke of its own, about the middle of the em box."""
    np.random.seed(seed)
    points = _distorted(segments, style)
    for axis in range(2):
        points[:, axis] += 0.5 - (points[:, axis].min() + points[:, axis].max()) / 2
    return points, np.arange(len(points)) % 2 == 1


@compiled
def draw_glyph(
    segments: NDArray[np.float32], style: Style, seed: int, pens: NDArray[np.float64]
) -> NDArray[np.float32]:
    """One raster of (n, 2, 2) `segments` for each pen width."""
    np.random.seed(seed)
    rasters = np.zeros((len(pens), SIDE, SIDE), np.float32)
    for n in range(len(pens)):
        points = upright(_distorted(segments, style), 0.0)
        for i in range(0, len(points), 2):
            draw_segment(rasters[n], points[i, 0], points[i, 1], points[i + 1, 0], points[i + 1, 1], pens[n])
    return rasters
