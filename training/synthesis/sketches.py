"""Characters in straight lines, as a mouse, a learner or a very careful finger draws them."""

from collections.abc import Sequence

import numpy as np
from skimage.measure import approximate_polygon

from inkmesh.base.arrays import Flags, Points
from inkmesh_training.synthesis.texts import Rng

LEVEL = 0.3  # A line with a smaller slope to an axis is drawn along it.


def sketched(strokes: Sequence[Points], rng: Rng) -> tuple[Points, Flags]:
    """From a template's strokes. The character fills more of the em box than a brush would give it."""
    tolerance = rng.uniform(0.02, 0.07)
    corners = [approximate_polygon(stroke, tolerance) if len(stroke) > 2 else stroke for stroke in strokes]
    down = np.concatenate([np.arange(len(stroke)) > 0 for stroke in corners])
    points = np.concatenate(corners)
    levelling = min(rng.uniform(0.3, 2), 1.0)
    for at in np.flatnonzero(down).tolist():
        line = points[at - 1 : at + 1]
        step = np.abs(line[1] - line[0])
        if step.min() < LEVEL * step.max():
            across = line[:, step.argmin()]
            across += levelling * (across.mean() - across)
    size = np.ptp(points, axis=0)
    growth = (0.88 / np.maximum(size, 0.55 * size.max() + 1e-6)) ** rng.random()
    points = 0.5 + (points - points.min(axis=0) - size / 2) * growth
    shifts = rng.normal(0, rng.uniform(0, 0.025), (len(corners), 2))[np.cumsum(~down) - 1]
    return points + shifts + rng.normal(0, rng.uniform(0, 0.015), points.shape), down
