"""Rasters as real pens and cameras leave them: thick, blurred, faint in places and broken."""

from typing import NamedTuple

import numpy as np

from inkmesh.base.arrays import Floats
from inkmesh.base.compiled import compiled
from inkmesh.features.raster import SIDE, draw_segment

WORN = 0.6  # Share of pictures. The others are clean, as scans and screenshots are.


class Wear(NamedTuple):
    """A tuple, so that compiled loops can take it."""

    levels: tuple[float, float]  # Of the darkest ink, between which a blurred stroke's edge lies. A low one swells it.
    swing: float  # The most by which that level wanders over a character, as a share of itself.
    softest: float  # The least steepness of an edge: at 1 it stays as blurred as it is.


HEAVY_WEAR = Wear((0.25, 0.55), 0.45, 1.5)
LIGHT_WEAR = Wear((0.33, 0.58), 0.33, 1.0)  # For pens that are broad and uneven already.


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
def with_bits_of_rules(rasters: Floats, seed: int, share: float) -> Floats:
    """Draw on a share of these rasters a stretch of a rule or of a box's side, near an edge. Returns them all.

    The paper network often leaves such a stretch where it touches a character.
    """
    np.random.seed(seed)
    for raster in rasters:
        if np.random.random() > share:
            continue
        level = np.random.uniform(0.3, 0.5) * (1 if np.random.random() < 0.6 else -1)
        begin = np.random.uniform(-0.5, 0.2)
        end = min(begin + np.random.uniform(0.2, 1.0), 0.5)
        end_level = level + 0.03 * np.random.randn()
        pen = np.random.uniform(1.0, 2.5)
        if np.random.random() < 0.5:
            draw_segment(raster, begin, level, end, end_level, pen)
        else:
            draw_segment(raster, level, begin, end_level, end, pen)
    return rasters


@compiled
def wear(rasters: Floats, seed: int, how: Wear = HEAVY_WEAR) -> Floats:
    """Wear a share of these (n, SIDE, SIDE) rasters in place, and return them all."""
    np.random.seed(seed)
    steps = np.arange(SIDE).astype(np.float32)
    for raster in rasters:
        if np.random.random() > WORN:
            continue
        if np.random.random() < 0.1:  # A stub of a neighbour.
            x = np.random.uniform(0.38, 0.5) * (1 if np.random.random() < 0.5 else -1)
            y = np.random.uniform(-0.4, 0.4)
            draw_segment(raster, x, y, 0.5 * np.sign(x), y + 0.06 * np.random.randn(), 2.5)
        _blur(raster, np.random.randint(1, 4))
        # A threshold that wanders over the blurred strokes makes them swell, run together, taper and break.
        level = np.random.uniform(*how.levels) * raster.max()
        swing = np.random.uniform(0.0, how.swing)
        gain = np.random.uniform(how.softest, how.softest + 2.5) / max(raster.max(), 1e-3)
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
