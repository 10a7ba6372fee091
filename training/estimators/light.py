"""Light classes as training holds them. `inkmesh.classifiers.light` says what they are."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from inkmesh.base.arrays import Flags, Floats, Indices

NEIGHBOURS = 4
BLOCK = 1024  # Classes whose neighbours are looked for at once.


@dataclass(frozen=True, eq=False)
class Light:
    """`mask` (C,) tells which classes are light. `means` and `neighbours` have a row for each of those."""

    mask: Flags
    means: Floats
    neighbours: Indices

    @classmethod
    def among(cls, means: Floats, mask: Flags) -> Self:
        """From the means of all classes, with the nearest full classes as neighbours."""
        full = np.flatnonzero(~mask)
        own, others = means[mask], means[full]
        halves = np.square(others).sum(1) / 2
        neighbours = np.empty((len(own), min(NEIGHBOURS, len(full))), np.int64)
        for first in range(0, len(own), BLOCK):
            nearness = own[first : first + BLOCK] @ others.T - halves
            for k in range(neighbours.shape[1]):
                best = nearness.argmax(1)
                neighbours[first : first + BLOCK, k] = full[best]
                nearness[np.arange(len(best)), best] = -np.inf
        return cls(mask, own, neighbours)

    @classmethod
    def none(cls, means: Floats) -> Self:
        """For classes with these means, all of which are full."""
        return cls(np.zeros(len(means), np.bool_), means[:0], np.empty((0, NEIGHBOURS), np.int64))

    def all_means(self, full_means: Floats) -> Floats:
        """(C, d), given those of the full classes."""
        means = np.empty((len(self.mask), full_means.shape[1]), np.float32)
        means[self.mask] = self.means
        means[~self.mask] = full_means
        return means

    def rows(self) -> Indices:
        """(C,) each class's number among the full ones, or that of its first neighbour."""
        rows = np.cumsum(~self.mask) - 1
        rows[self.mask] = rows[self.neighbours[:, 0]]
        return rows
