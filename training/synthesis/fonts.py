"""Thinned font glyphs, distorted as a hand would."""

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.arrays import Flags, Points
from inkmesh.base.compiled import compiled
from inkmesh.features.directions import upright
from inkmesh.features.raster import SIDE, draw_segment
from inkmesh_training.synthesis.motion import distort, ripple
from inkmesh_training.synthesis.style import Style


@compiled
def _distorted(segments: NDArray[np.float32], style: Style) -> Points:
    """The ends of (n, 2, 2) `segments`, in pairs."""
    points = segments.reshape(-1, 2).astype(np.float64)
    ripple(points, 0.5 * style.warp, 7.0)  # A glyph has no known parts to move.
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
