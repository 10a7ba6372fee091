"""Light classes: rare characters that have only a mean, in bytes, and no place in the coarse scan.

Each names its hosts, the full classes nearest to it. It is looked at when ink is near one of its hosts,
and it varies as the first of them does.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.arrays import Classes, Floats, Indices
from inkmesh.base.compiled import compiled
from inkmesh.classifiers.means import Means, Shorts, squared_distance

FILE = "light.npz"
FEW = 400  # If no more light classes are open, all of them are looked at.
BLOCK = 1024  # Classes that are counted at once.


class LightClasses:
    """`classes` (L,) are their numbers in the alphabet, ascending. `hosts` (L, k) are such numbers too."""

    def __init__(self, arrays: Mapping[str, NDArray[Any]], full_count: int) -> None:
        """Raises ValueError or IndexError for arrays that do not fit together."""
        self.classes: Classes = arrays["classes"].astype(np.int32)
        self.hosts: Classes = arrays["hosts"].astype(np.int32).reshape(len(self.classes), -1)
        count = full_count + len(self.classes)
        self.mask = np.zeros(count, np.bool_)
        self.mask[self.classes] = True
        ordered = np.array_equal(np.flatnonzero(self.mask), self.classes)
        if not ordered or self.hosts.min() < 0 or self.mask[self.hosts].any():
            raise ValueError("the light classes or their hosts are out of place")
        hosts = self.hosts.ravel()
        self._guests: Classes = self.classes.repeat(self.hosts.shape[1])[np.argsort(hosts, kind="stable")]
        self._starts: Indices = np.append(0, np.bincount(hosts, minlength=count).cumsum())

    def join(
        self, nearest: Classes, hosts: Classes, opened: int, projected: Floats, means: Means, costs: Floats
    ) -> None:
        """In place: let the guests of each row's `hosts` into `nearest`, where they are nearer than its classes.

        `opened` is the number of open light classes. `means` and `costs` are of all classes.
        """
        space = projected, means.steps, means.step, costs
        _join(nearest, hosts, self._starts, self._guests, self.classes, opened <= FEW, *space)


@compiled
def _count_open(costs: Floats, most: int) -> int:
    """How many classes are open, or some number above `most`."""
    opened = np.int32(0)
    for first in range(0, len(costs), BLOCK):
        block = costs[first : first + BLOCK]
        for place in range(len(block)):
            opened += np.int32(block[place] < np.inf)
        if opened > most:
            break
    return int(opened)


@compiled
def split_costs(costs: Floats, full: Classes) -> tuple[Floats, int, int]:
    """The costs of the `full` classes, how many of them are open, and how many others, if no more than `FEW`."""
    own = np.empty(len(full), np.float32)
    for row in range(len(full)):
        own[row] = costs[np.uint32(full[row])]
    open_full = _count_open(own, len(own))
    return own, open_full, _count_open(costs, open_full + FEW) - open_full


@compiled
def _offer(row: Classes, totals: Floats, c: int, total: float) -> None:
    """Put a class into its place in a row that is sorted by `totals`, unless it is too far or there already."""
    if not total < totals[-1]:
        return
    for other in row:
        if other == c:
            return
    at = len(row) - 1
    while at and totals[at - 1] > total:
        totals[at] = totals[at - 1]
        row[at] = row[at - 1]
        at -= 1
    totals[at] = total
    row[at] = c


@compiled
def _join(
    nearest: Classes,
    hosts: Classes,
    starts: Indices,
    guests: Classes,
    light: Classes,
    few: bool,
    projected: Floats,
    means: Shorts,
    step: float,
    costs: Floats,
) -> None:
    totals = np.empty(nearest.shape[1], np.float32)
    for n in range(len(nearest)):
        row = nearest[n]
        point = projected[n]
        for k in range(len(row)):
            totals[k] = costs[row[k]] + squared_distance(point, means[row[k]], step) if row[k] >= 0 else np.inf
        for host in hosts[n]:
            for c in guests[starts[host] : starts[host + 1]] if host >= 0 else guests[:0]:
                if costs[c] < totals[-1]:
                    _offer(row, totals, c, costs[c] + squared_distance(point, means[c], step))
        if few or row[-1] < 0:
            for c in light:
                if costs[c] < totals[-1]:
                    _offer(row, totals, c, costs[c] + squared_distance(point, means[c], step))
