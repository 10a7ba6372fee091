"""Ink that says nothing."""

import numpy as np
from scipy import ndimage

from inkmesh.ink.ink import Ink
from inkmesh_training.synthesis.layout import Line
from inkmesh_training.synthesis.texts import Rng, pick

SCRIBBLE = "\ufffd"  # The text of such a line.
STEPS = 5  # Points between two turns.


def scribble(rng: Rng) -> Line:
    """A pen that goes from one random place to the next, in sharp turns or in loops."""
    turns = int(rng.integers(10, 60))
    places = rng.random((turns, 2))
    places[:, 0] += np.linspace(0, pick((0, 0, 1, 3), rng), turns)
    times = np.arange((turns - 1) * STEPS) / STEPS
    path = np.column_stack([np.interp(times, np.arange(turns), axis) for axis in places.T])
    path = ndimage.gaussian_filter1d(path, rng.uniform(0.1, 2.5), axis=0)
    down = (rng.random(turns) > pick((0.0, 0.0, 0.15, 0.4), rng))[times.astype(np.int64)]
    down[-2:] = True
    no = np.zeros(len(path), np.bool_)
    return Line(SCRIBBLE, no[:1], "row", Ink.from_path(path, down), no.astype(np.int64), no)
