"""The two-level coarse classifier: a few dimensions keep hundreds of classes, then all keep a few."""

import numpy as np

from inkmesh.base.arrays import Classes, Floats
from inkmesh.base.compiled import compiled, float32
from inkmesh.classifiers.means import Shorts, squared_distance
from inkmesh.classifiers.shortlist import offer

LARGEST = 3e38  # Below infinity, so that no closed class passes.


@compiled
def _threshold(values: Floats, wide: int) -> float:
    """A finite bound below which lie about `wide` values: the mean of the minima of some more groups."""
    minima = np.full(32 * (1 + 3 * wide // 64), LARGEST, np.float32)
    for start in range(0, len(values), len(minima)):
        block = values[start : start + len(minima)]
        for place in range(len(block)):
            minima[place] = block[place] if block[place] < minima[place] else minima[place]
    return minima.astype(np.float64).mean()


@compiled
def nearest_classes(
    products: Classes,
    scale: float,
    biases: Floats,
    classes: Classes,
    projected: Floats,
    means: Shorts,
    step: float,
    costs: Floats,
    wide: int,
    count: int,
) -> Classes:
    """(n, count) classes, nearest first, padded with -1.

    Level one ranks `classes[c]` by `biases[c] + costs[c] - scale * products[n, c]` and keeps about `wide`.
    Level two ranks those by their squared distance plus `costs[c]`, which is infinite for closed classes.
    """
    nearest = np.full((len(projected), count), -1, np.int32)
    rough = np.empty(len(classes), np.float32)
    kept = np.empty(len(classes) + 1, np.int32)
    factor = float32(scale)
    for n in range(len(projected)):
        row, point = products[n], projected[n]
        for c in range(len(rough)):
            rough[c] = biases[c] + costs[c] - factor * float32(row[c])
        bound = float32(_threshold(rough, wide))
        passed = 0
        for first in range(0, len(rough), 32):  # Most blocks hold none, which one vector comparison shows.
            block = rough[first : first + 32]
            hits = 0
            for place in range(len(block)):
                hits += block[place] <= bound
            for place in range(len(block) if hits else 0):
                kept[passed] = first + place
                passed += block[place] <= bound
        best = np.full(count, np.inf, np.float32)
        for c in kept[:passed]:
            distance = costs[c] + squared_distance(point, means[classes[c]], step)
            if distance < best[-1]:
                offer(nearest[n], best, classes[c], distance)
    return nearest
