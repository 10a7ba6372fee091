"""Gaussian process regression of how real samples lie off their class means.

Characters that look alike are written alike, so a few hundred classes tell of all the others.
"""

import numpy as np

from inkmesh.base.arrays import Classes, Doubles, Floats
from inkmesh.classifiers.means import Means

# Variances, in units of one sample's noise about its writer's own mean for the class.
COMMON = 0.15  # Of what is done alike in all characters...
# ...and, by scorer, in proportion to their features and in characters that look alike. The network has
# already learnt to overlook most of what is local.
LINEAR, LOCAL = (0.45, 0.45, 1.2), (2.0, 2.0, 0.1)
HABIT = 0.5  # Of what is done in one character only.
REACH = 0.6  # Of the likeness, as a share of the mean squared distance between classes.
BLOCK = 1024  # Classes that are predicted at once.


class Shifts:
    """Predicts the shift of any class when asked, so it holds only one vector for each class that has samples.

    `seen` ascends, and `residuals` are the mean offsets of `counts` samples of each. The regression rests on the
    `most` best sampled classes, its anchors.
    """

    def __init__(self, scorer: int, means: Means, seen: Classes, residuals: Floats, counts: Doubles, most: int) -> None:
        self._scorer = scorer
        self._means = means
        self._seen = seen
        self._anchors = np.argsort(-counts, kind="stable")[:most]
        points = means[seen[self._anchors]]
        noise = HABIT + 1 / counts
        weights = np.zeros_like(residuals)
        covariance = self._kernel(points, points) + np.diag(noise[self._anchors])
        weights[self._anchors] = np.linalg.solve(covariance, residuals[self._anchors])
        others = np.setdiff1d(np.arange(len(seen)), self._anchors)
        left = residuals[others] - self._shared(seen[others], weights[self._anchors])
        weights[others] = left / noise[others, None]
        self._weights = Means.of(weights)
        self.nbytes = self._weights.steps.nbytes + seen.nbytes + self._anchors.nbytes

    def of(self, classes: Classes) -> Floats:
        """(n, d) for distinct classes."""
        shifts = self._shared(classes, self._weights[self._anchors])
        _, asked, seen = np.intersect1d(classes, self._seen, assume_unique=True, return_indices=True)
        shifts[asked] += HABIT * self._weights[seen]
        return shifts

    def _shared(self, classes: Classes, weights: Floats) -> Floats:
        points = self._means[self._seen[self._anchors]]
        blocks = np.split(classes, range(BLOCK, len(classes), BLOCK))
        return np.concatenate([self._kernel(self._means[block], points) @ weights for block in blocks])

    def _kernel(self, first: Floats, second: Floats) -> Floats:
        unit = np.float32(1 / self._means.mean_square)
        products = first @ second.T * unit
        lengths = [np.einsum("nd,nd->n", points, points) * unit for points in (first, second)]
        near = np.exp((2 * products - lengths[0][:, None] - lengths[1]) / np.float32(2 * REACH))
        return COMMON + LINEAR[self._scorer] * products + LOCAL[self._scorer] * near
