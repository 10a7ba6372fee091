"""Fuse the scorers' distances into calibrated probabilities."""

from typing import NamedTuple

import numpy as np

from inkmesh.classifiers.coarse import Classes, Floats
from inkmesh.compiled import compiled

DIRECTIONS, SHAPE, NETWORK = range(3)


class Fusion(NamedTuple):
    """How one combination of scorers is weighed; each tuple is in the order directions, shape, network.

    A class's log odds fall by `weights` for each unit of log distance. The logarithm gives heavy
    tails: ink that is far from every class gets flat probabilities.
    The log odds that the ink is a character at all are `fit_bias` less `fit_weights` times the
    best class's log distances.
    """

    weights: tuple[float, float, float]
    fit_weights: tuple[float, float, float]
    fit_bias: float


class Scores(NamedTuple):
    """For n pieces of ink, k classes each, in no order."""

    classes: Classes  # (n, k); -1 pads.
    log_p: Floats  # (n, k) log probability given the shape alone, normalised over the row.
    fit: Floats  # (n,) log odds that the piece is one whole, upright character.


@compiled
def fuse(
    log_distances: Floats, classes: Classes, weights: Floats, fit_weights: Floats
) -> tuple[Floats, Floats]:
    """From (3, n, k) log distances, `log_p` and `fit` without its bias."""
    log_p = np.full(classes.shape, -np.inf, np.float32)
    fit = np.full(len(classes), -1e3, np.float32)
    for n in range(len(classes)):
        best = -1
        for k in range(classes.shape[1]):
            if classes[n, k] >= 0:
                log_p[n, k] = 0.0
                for scorer in range(3):
                    log_p[n, k] -= weights[scorer] * log_distances[scorer, n, k]
                best = k if best < 0 or log_p[n, k] > log_p[n, best] else best
        if best < 0:
            continue
        top, total, fit[n] = log_p[n, best], 0.0, 0.0
        for k in range(classes.shape[1]):
            total += np.exp(log_p[n, k] - top)
        for k in range(classes.shape[1]):
            log_p[n, k] -= top + np.log(total)
        for scorer in range(3):
            fit[n] -= fit_weights[scorer] * log_distances[scorer, n, best]
    return log_p, fit
