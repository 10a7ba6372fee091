"""Lists of candidate classes, one row a pattern. -1 pads."""

import numpy as np

from inkmesh.base.arrays import Classes, Floats
from inkmesh.base.compiled import compiled


@compiled
def merged(first: Classes, second: Classes) -> Classes:
    """Each row of `first`, then what `second` adds to it."""
    given = np.hstack((first, second))
    both = np.full(given.shape, -1, np.int32)
    met = np.zeros(given.max() + 1 if given.size else 0, np.bool_)
    widest = 1
    for n in range(len(given)):
        count = 0
        for c in given[n]:
            if c >= 0 and not met[c]:
                both[n, count] = c
                met[c] = True
                count += 1
        met[both[n, :count]] = False
        widest = max(widest, count)
    return both[:, :widest].copy()


@compiled
def offer(row: Classes, costs: Floats, c: int, cost: float) -> None:
    """Put a class into its place in a row that is sorted by `costs`, unless it costs too much or is there already."""
    if not cost < costs[-1] or c in row:
        return
    at = len(row) - 1
    while at and costs[at - 1] > cost:
        costs[at] = costs[at - 1]
        row[at] = row[at - 1]
        at -= 1
    costs[at] = cost
    row[at] = c


@compiled
def cheapest(classes: Classes, costs: Floats, count: int) -> Classes:
    """The `count` classes of least cost in each row, cheapest first."""
    chosen = np.full((len(classes), count), -1, np.int32)
    for n in range(len(classes)):
        best = np.full(count, np.inf, np.float32)
        for k in range(classes.shape[1]):
            if classes[n, k] >= 0:
                offer(chosen[n], best, classes[n, k], costs[n, k])
    return chosen
