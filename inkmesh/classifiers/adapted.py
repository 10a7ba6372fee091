"""A space whose class means have moved towards one writer's, with the writer's prototypes as further classes."""

import numpy as np

from inkmesh.base.arrays import Classes, Floats
from inkmesh.classifiers.discriminant import Discriminant
from inkmesh.classifiers.shifts import Shifts
from inkmesh.classifiers.shortlist import cheapest

PROPOSED = 4  # Prototypes that join a shortlist.
DRIFT_CLASSES = 256  # Whose mean shift stands for that of all.


class AdaptedDiscriminant(Discriminant):
    """Prototype p is class C + p, and varies as class `likes[p]` does. It shares the base's models."""

    def __init__(self, base: Discriminant, shifts: Shifts, prototypes: Floats, likes: Classes) -> None:
        vars(self).update(vars(base))
        self._shifts = shifts
        self._prototypes = prototypes
        self._likes = likes
        self._drift = shifts.of(self.light.full[:: 1 + len(self.light.full) // DRIFT_CLASSES]).mean(0)
        self.nbytes = shifts.nbytes + prototypes.nbytes

    def shortlist(self, projected: Floats, costs: Floats, count: int, thorough: bool = True) -> Classes:
        known = len(self.means)
        classes = super().shortlist(projected - self._drift, costs[:known], count + count // 2, thorough)
        ranks = np.square(self._prototypes).sum(1) + costs[known:] - 2 * projected @ self._prototypes.T
        numbers = np.tile(np.arange(known, len(costs), dtype=np.int32), (len(projected), 1))
        return np.hstack([classes, cheapest(numbers, ranks, PROPOSED)])

    def distances(self, projected: Floats, classes: Classes, quadratic: bool = True) -> Floats:
        """Moving a sample back is the same as moving a mean towards it."""
        rows, columns = np.nonzero(classes >= 0)
        distinct, places = np.unique(classes[rows, columns], return_inverse=True)
        known, own = distinct[distinct < len(self.means)], distinct[distinct >= len(self.means)] - len(self.means)
        likes = np.append(known, self._likes[own])
        shifts = np.concatenate([self._shifts.of(known), self._prototypes[own] - self.means[self._likes[own]]])
        found = np.full(classes.shape, np.inf, np.float32)
        moved = projected[rows] - shifts[places]
        found[rows, columns] = super().distances(moved, likes[places].reshape(-1, 1), quadratic).ravel()
        return found
