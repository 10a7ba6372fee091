"""Gaussian process regression of how real samples lie off their class means."""

import numpy as np
from numpy.typing import NDArray

from inkmesh.classifiers.coarse import Floats

# Variances, in units of one sample's noise about its writer's own mean for the class.
COMMON = 0.1  # Of what is done alike in all characters...
LINEAR = 0.5  # ...in proportion to their features...
LOCAL = 0.3  # ...and in characters that look alike.
HABIT = 0.5  # Of what is done in one character only.
REACH = 0.5  # Of the likeness, as a share of the mean squared distance between classes.
MOST_CLASSES = 2000  # That the regression rests on.


def likeness(first: Floats, second: Floats, spread: float) -> Floats:
    """The kernel. `spread` is the mean squared length of a class mean."""
    products = first @ second.T / np.float32(spread)
    lengths = [np.einsum("nd,nd->n", points, points) / np.float32(spread) for points in (first, second)]
    near = np.exp((2 * products - lengths[0][:, None] - lengths[1]) / np.float32(2 * REACH))
    return COMMON + LINEAR * products + LOCAL * near


def expected_shifts(
    means: Floats, seen: NDArray[np.intp], residuals: Floats, counts: NDArray[np.float64]
) -> Floats:
    """For every class, from the mean residuals of `counts` samples of each of the `seen` classes."""
    chosen = np.argsort(-counts, kind="stable")[:MOST_CLASSES]
    anchors, spread = means[seen[chosen]], float(np.square(means).sum(1).mean())
    noisy = likeness(anchors, anchors, spread) + np.diag(HABIT + 1 / counts[chosen])
    return likeness(means, anchors, spread) @ np.linalg.solve(noisy, residuals[chosen]).astype(np.float32)
