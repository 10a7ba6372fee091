"""Erase what the paper network leaves of printed lines that are as dark as the writing."""

import numpy as np
from scipy import ndimage

from inkmesh.images.components import Darkness, Mask
from inkmesh.images.paper import FAINTEST

# In character sizes:
SHORTEST_RULE = 2.0  # No stroke is so long.
SHORTEST_SIDE = 0.85  # Of a box, between two rules.
REACH = 1.5  # Along it, within which the network's verdict counts.
THICKEST = 0.11
ERASED = 0.4  # A line of which the network erased more than this share is printed.
BOXED = 0.2  # Boxed paper has at least so much of sides, against its rules.
MOST_LEFT = 1 / 3  # A network that left less of the sides tells them from strokes better than their shape does.


def erase_remains(ink: Darkness, dark: Mask, size: float) -> None:
    """In place, on boxed paper of whose sides the network has left much. Where a stroke meets a line, the ink stays."""
    rules, of_rules = _printed(ink, dark, size)
    if not rules.any():
        return
    sides = _from_rule_to_rule(rules, dark, size)
    if np.count_nonzero(sides & dark & (ink > 0.5)) > MOST_LEFT * np.count_nonzero(sides & dark):
        ink[of_rules | sides] = 0
        # The corners are thicker than any line, and would be left as dots.
        marks, _ = ndimage.label(ink > FAINTEST, np.ones((3, 3)))
        is_apart = ~ndimage.maximum_filter(of_rules | sides, 2 * round(THICKEST * size) + 1)
        ink[~np.isin(marks, marks[is_apart])] = 0


def _from_rule_to_rule(rules: Mask, dark: Mask, size: float) -> Mask:
    """The bare upright lines that join two rules, if there are as many as on boxed paper."""
    width = max(round(THICKEST * size), 2) + 1
    band = ndimage.maximum_filter(rules, (3, 2 * round(size) + 1))
    upright = _opened(ndimage.maximum_filter1d(dark, 2, axis=1), round(SHORTEST_SIDE * size), axis=0)
    runs, _ = ndimage.label(upright & ~band, [[0, 1, 0]] * 3)
    sides = np.isin(runs, np.intersect1d(runs[1:][band[:-1]], runs[:-1][band[1:]])) & (runs > 0)
    if np.count_nonzero(sides & dark) < BOXED * np.count_nonzero(rules):
        return np.zeros_like(sides)
    return ndimage.maximum_filter(sides, (5, 3)) & ~_opened(dark, width, axis=1)


def _printed(ink: Darkness, dark: Mask, size: float) -> tuple[Mask, Mask]:
    """The level printed lines, and the pixels that belong to nothing else."""
    thick = _opened(dark, max(round(THICKEST * size), 2) + 1, axis=0)
    near = ndimage.maximum_filter1d(dark, 2, axis=0)  # A line may step aside by a pixel.
    line = _opened(near, round(SHORTEST_RULE * size), axis=1) & dark & ~thick
    window = 3, round(REACH * size) | 1
    erased, total = (ndimage.uniform_filter(part.astype(np.float32), window) for part in (line & (ink < 0.5), line))
    printed = line & (erased > ERASED * total)
    return printed, ndimage.maximum_filter1d(printed, 3, axis=0) & ~thick


def _opened(mask: Mask, length: int, axis: int) -> Mask:
    """The pixels in a run of at least that length."""
    cores = ndimage.minimum_filter1d(mask, length, axis=axis, mode="constant")
    return ndimage.maximum_filter1d(cores, length, axis=axis, origin=length % 2 - 1)
