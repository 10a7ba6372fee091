"""Gaussian process regression of how real samples lie off their class means.

Characters that look alike are written alike, so a few hundred classes tell of all the others.
"""

from typing import NamedTuple

import numpy as np

from inkmesh.base.arrays import Classes, Doubles, Floats
from inkmesh.classifiers.calibration import Adaptation
from inkmesh.classifiers.means import Means

BLOCK = 1024  # Classes that are predicted at once.


class Sampled(NamedTuple):
    """Some classes, in ascending order, and the mean of so many samples of each."""

    classes: Classes
    means: Floats
    counts: Doubles


class Shifts:
    """Predicts the shift of any class when asked, so it holds only one vector for each class that has samples.

    The regression rests on its anchors, which are the `most` best sampled classes.
    """

    def __init__(self, settings: Adaptation, space: int, means: Means, sampled: Sampled, most: int) -> None:
        self._settings = settings
        self._space = space
        self._means = means
        self._seen = seen = sampled.classes
        self._anchors, others = np.split(np.argsort(-sampled.counts, kind="stable"), [most])
        noise = settings.habit + 1 / sampled.counts
        weights = (sampled.means - means[seen]).astype(np.float32)
        points = means[seen[self._anchors]]
        covariance = self._kernel(points, points) + np.diag(noise[self._anchors])
        weights[self._anchors] = np.linalg.solve(covariance, weights[self._anchors])
        weights[others] = (weights[others] - self._shared(seen[others], weights[self._anchors])) / noise[others, None]
        self._weights = Means.of(weights)
        self.nbytes = self._weights.steps.nbytes

    def of(self, classes: Classes) -> Floats:
        """(n, d) for distinct classes."""
        shifts = self._shared(classes, self._weights[self._anchors])
        _, asked, seen = np.intersect1d(classes, self._seen, assume_unique=True, return_indices=True)
        shifts[asked] += self._settings.habit * self._weights[seen]
        return shifts

    def _shared(self, classes: Classes, weights: Floats) -> Floats:
        points = self._means[self._seen[self._anchors]]
        blocks = np.split(classes, range(BLOCK, len(classes), BLOCK))
        return np.concatenate([self._kernel(self._means[block], points) @ weights for block in blocks])

    def _kernel(self, first: Floats, second: Floats) -> Floats:
        settings = self._settings
        products = first @ second.T / self._means.mean_square
        lengths = [np.einsum("nd,nd->n", points, points) / self._means.mean_square for points in (first, second)]
        near = np.exp((2 * products - lengths[0][:, None] - lengths[1]) / (2 * settings.reach))
        return settings.common + settings.linear[self._space] * products + settings.local[self._space] * near
