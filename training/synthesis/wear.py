"""Rasters as real pens and cameras leave them: thick, blurred, faint in places and broken."""

import numpy as np

from inkmesh.base.arrays import Floats
from inkmesh.base.compiled import compiled
from inkmesh.features.raster import SIDE, draw_segment

WORN = 0.6  # Share of pictures. The others are clean, as scans and screenshots are.


@compiled
def _blur(raster: Floats, passes: int) -> None:
    """Each pass adds a variance of half a pixel squared. The border stays blank."""
    across = np.zeros_like(raster)
    for _ in range(passes):
        for y in range(1, SIDE - 1):
            for x in range(1, SIDE - 1):
                across[y, x] = raster[y, x - 1] + 2 * raster[y, x] + raster[y, x + 1]
        for y in range(1, SIDE - 1):
            for x in range(1, SIDE - 1):
                raster[y, x] = (across[y - 1, x] + 2 * across[y, x] + across[y + 1, x]) / 16


@compiled
def wear(rasters: Floats, seed: int, share: float = WORN, softest: float = 1.5) -> Floats:
    """Wear a share of these (n, SIDE, SIDE) rasters in place, and return them all.

    `softest` is the least steepness of an edge: at 1 it stays as blurred as it is.
    """
    np.random.seed(seed)
    steps = np.arange(SIDE).astype(np.float32)
    for raster in rasters:
        if np.random.random() > share:
            continue
        if np.random.random() < 0.1:  # A stub of a neighbour.
            x = np.random.uniform(0.38, 0.5) * (1 if np.random.random() < 0.5 else -1)
            y = np.random.uniform(-0.4, 0.4)
            draw_segment(raster, x, y, 0.5 * np.sign(x), y + 0.06 * np.random.randn(), 2.5)
        _blur(raster, np.random.randint(1, 4))
        # A threshold that wanders over the blurred strokes makes them swell, run together, taper and break.
        level = np.random.uniform(0.25, 0.55) * raster.max()
        swing = np.random.uniform(0.0, 0.45)
        gain = np.random.uniform(softest, softest + 2.5) / max(raster.max(), 1e-3)
        across = np.sin(np.random.uniform(0.08, 0.5) * steps + 6.3 * np.random.random())
        down = np.sin(np.random.uniform(0.08, 0.5) * steps + 6.3 * np.random.random())
        for row in range(SIDE):
            for column in range(SIDE):
                if raster[row, column] > 0.05:
                    threshold = level * (1 + swing * (across[column] + down[row]))
                    ink = min(0.5 + gain * (raster[row, column] - threshold), 1.0)
                    raster[row, column] = ink if ink > 0.15 else 0.0
                else:
                    raster[row, column] = 0.0
    return rasters
