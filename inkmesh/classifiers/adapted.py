"""The character classifier with its class means moved, and a writer's prototypes as further classes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.arrays import Classes, Floats
from inkmesh.classifiers.characters import CharacterClassifier, Projections
from inkmesh.classifiers.shortlist import cheapest

PROPOSED = 4  # Prototypes that join a shortlist.


class Space(NamedTuple):
    """One scorer's share of a profile. Shifts are bytes, which keeps a profile to a few megabytes."""

    shifts: NDArray[np.int8]  # A row for each full class, in units of `step`.
    step: np.float32
    drift: Floats  # (d,) their mean.
    prototypes: Floats  # (P, d)

    @classmethod
    def of(cls, shifts: Floats, prototypes: Floats) -> "Space":
        step = np.float32(np.abs(shifts).max() / 127 + 1e-9)
        return cls(np.round(shifts / step).astype(np.int8), step, shifts.mean(0), prototypes)


class AdaptedClassifier(CharacterClassifier):
    """Prototype p is class C + p, and varies as class `likes[p]` does. It shares the base's models."""

    def __init__(self, base: CharacterClassifier, spaces: list[Space], likes: Classes) -> None:
        vars(self).update(vars(base.painstaking()))
        self.glances = False  # The shifts and prototypes are of all scorers together.
        self._spaces = spaces
        self._known = len(base.alphabet)
        self._likes = np.concatenate([np.arange(self._known), likes, [-1]], dtype=np.int32)
        self.unfamiliar = np.concatenate([base.unfamiliar[:-1], np.ones(len(likes), np.bool_), [False]])

    def shortlist(self, scorer: int, projected: Floats, costs: Floats, count: int, thorough: bool) -> Classes:
        space = self._spaces[scorer]
        classes = super().shortlist(scorer, projected - space.drift, costs[: self._known], count + count // 2, thorough)
        if not len(space.prototypes):
            return classes
        ranks = np.square(space.prototypes).sum(1) + costs[self._known :] - 2 * projected @ space.prototypes.T
        numbers = np.arange(self._known, len(costs), dtype=np.int32)
        return np.hstack([classes, cheapest(np.tile(numbers, (len(projected), 1)), ranks, PROPOSED)])

    def measure(self, scorer: int, projections: Projections, classes: Classes, quadratic: bool) -> Floats:
        """Moving a sample back is the same as moving a mean towards it."""
        space = self._spaces[scorer]
        discriminant = self.discriminants[scorer]
        rows, columns = np.nonzero(classes >= 0)
        chosen = classes[rows, columns]
        likes = self._likes[chosen]
        own = chosen >= self._known
        shifts = space.shifts[discriminant.rows[likes]] * space.step
        shifts[own] = space.prototypes[chosen[own] - self._known] - discriminant.means[likes[own]]
        found = np.full(classes.shape, np.inf, np.float32)
        moved = {scorer: projections[scorer][rows] - shifts}
        found[rows, columns] = super().measure(scorer, moved, likes.reshape(-1, 1), quadratic).ravel()
        return found
