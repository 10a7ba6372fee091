"""Fuse the scorers' distances into calibrated probabilities."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkmesh.classifiers.calibration import Triple
from inkmesh.classifiers.coarse import Classes, Floats
from inkmesh.compiled import compiled


class Scores(NamedTuple):
    """For n pieces of ink, k classes each, in no order."""

    classes: Classes  # (n, k); -1 pads.
    log_p: Floats  # (n, k) log probability given the shape alone, normalised over the row.
    fit: Floats  # (n,) log odds that the piece is one whole, upright character.


@compiled
def fuse(
    log_distances: Floats, classes: Classes, weights: Triple, fit_weights: Triple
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


@compiled
def posterior(classes: Classes, log_p: Floats, prior: Floats, temperature: float) -> NDArray[np.float64]:
    """(k,) probabilities of one row. Every open class keeps a little, so that its logarithm is finite."""
    chances, top, total = np.full(len(classes), -np.inf), -1e30, 1e-300
    for k in range(len(classes)):
        if 0 <= classes[k] < len(prior):
            chances[k] = log_p[k] / temperature + prior[classes[k]]
            top = max(top, chances[k])
    for k in range(len(classes)):
        chances[k] = np.exp(max(chances[k] - top, -300.0)) if chances[k] > -np.inf else 0.0
        total += chances[k]
    for k in range(len(classes)):
        chances[k] /= total
    return chances
