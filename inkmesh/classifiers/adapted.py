"""The character classifier with its class means moved, and a writer's prototypes as further classes."""

import numpy as np

from inkmesh.base.arrays import Classes, Floats
from inkmesh.classifiers.characters import CharacterClassifier, Projections
from inkmesh.classifiers.shifts import Shifts
from inkmesh.classifiers.shortlist import cheapest

PROPOSED = 4  # Prototypes that join a shortlist.
DRIFT_CLASSES = 256  # Whose mean shift stands for that of all.


class AdaptedClassifier(CharacterClassifier):
    """Prototype p is class C + p, and varies as class `likes[p]` does. It shares the base's models."""

    def __init__(
        self, base: CharacterClassifier, shifts: list[Shifts], prototypes: list[Floats], likes: Classes
    ) -> None:
        vars(self).update(vars(base.painstaking()))
        self.glances = False  # The shifts and prototypes are of all scorers together.
        self._shifts = shifts
        self._prototypes = prototypes
        self._known = len(base.alphabet)
        self._likes = likes
        full = base.discriminants[0].full
        self._drifts = [own.of(full[:: 1 + len(full) // DRIFT_CLASSES]).mean(0) for own in shifts]

    def shortlist(self, scorer: int, projected: Floats, costs: Floats, count: int, thorough: bool) -> Classes:
        moved = projected - self._drifts[scorer]
        classes = super().shortlist(scorer, moved, costs[: self._known], count + count // 2, thorough)
        prototypes = self._prototypes[scorer]
        if not len(prototypes):
            return classes
        ranks = np.square(prototypes).sum(1) + costs[self._known :] - 2 * projected @ prototypes.T
        numbers = np.arange(self._known, len(costs), dtype=np.int32)
        return np.hstack([classes, cheapest(np.tile(numbers, (len(projected), 1)), ranks, PROPOSED)])

    def measure(self, scorer: int, projections: Projections, classes: Classes, quadratic: bool) -> Floats:
        """Moving a sample back is the same as moving a mean towards it."""
        rows, columns = np.nonzero(classes >= 0)
        distinct, places = np.unique(classes[rows, columns], return_inverse=True)
        known, own = distinct[distinct < self._known], distinct[distinct >= self._known] - self._known
        likes = np.append(known, self._likes[own])
        to_prototypes = self._prototypes[scorer][own] - self.discriminants[scorer].means[self._likes[own]]
        shifts = np.concatenate([self._shifts[scorer].of(known), to_prototypes])
        moved = {scorer: projections[scorer][rows] - shifts[places]}
        found = np.full(classes.shape, np.inf, np.float32)
        found[rows, columns] = super().measure(scorer, moved, likes[places].reshape(-1, 1), quadratic).ravel()
        return found
