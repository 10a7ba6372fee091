"""A discriminant whose class means have moved, with a writer's prototypes as further classes."""

import numpy as np

from inkmesh.classifiers.coarse import Classes, Floats
from inkmesh.classifiers.discriminant import Discriminant
from inkmesh.classifiers.shortlist import cheapest

WIDER = 3  # Times as many classes are drawn from the unmoved means as are wanted of the moved ones.


class AdaptedScorer:
    """Stands in for a `Discriminant`. Class c has the mean `means[c]` and the axes of class `shapes[c]`."""

    def __init__(self, base: Discriminant, means: Floats, shapes: Classes, always: Classes) -> None:
        self._base, self.means, self._shapes, self._always = (
            base,
            means,
            np.append(shapes, np.int32(-1)),
            always,
        )
        self._drift = (means[: len(base.means)] - base.means).mean(0)
        self.project = base.project

    def shortlist(self, projected: Floats, costs: Floats, count: int) -> Classes:
        near = self._base.shortlist(projected - self._drift, costs[: len(self._base.means)], WIDER * count)
        if len(self._always):
            means = self.means[self._always]
            ranks = np.square(means).sum(1) + costs[self._always] - 2 * projected @ means.T
            near = np.hstack([near, cheapest(np.tile(self._always, (len(near), 1)), ranks, count)])
        return cheapest(near, self.squared_distances(projected, near) + costs[near], count)

    def squared_distances(self, projected: Floats, classes: Classes) -> Floats:
        offsets = projected[:, None] - self.means[classes]
        return np.where(classes < 0, np.float32(np.inf), np.einsum("nkd,nkd->nk", offsets, offsets))

    def distances(self, projected: Floats, classes: Classes) -> Floats:
        return self._base.distances(
            projected, self._shapes[classes], projected[:, None] - self.means[classes]
        )
