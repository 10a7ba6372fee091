"""From the scores of one character's views to the probability of each class.

`classes` and `log_p` are (n, k), one row a view, as the classifier gives them.
"""

import numpy as np
from numpy.typing import NDArray

from inkmesh.classifiers.coarse import Classes, Floats
from inkmesh.compiled import compiled
from inkmesh.features.directions import Points

Indices = NDArray[np.int64]
TIE_BREAK = 0.01  # Log odds between signs of one shape: enough to keep their order.


@compiled
def _posterior(classes: Classes, log_p: Floats, prior: Floats, temperature: float) -> Points:
    """(k,) probabilities of one row. Every open class keeps a little, so that its logarithm is finite."""
    chances, top, total = np.full(len(classes), -np.inf), -1e30, 1e-300
    for k in range(len(classes)):
        if 0 <= classes[k] < len(prior):
            chances[k] = log_p[k] / temperature + prior[classes[k]]
            top = max(top, chances[k])
    for k in range(len(classes)):
        chances[k] = np.exp(max(chances[k] - top, -300.0)) if chances[k] > -np.inf else 0.0
        total += chances[k]
    for k in range(len(classes)):
        chances[k] /= total
    return chances


@compiled
def _shape(shape_of: Indices, c: int) -> int:
    return shape_of[c] if 0 <= c < len(shape_of) else -1


@compiled
def share_of_signs(classes: Classes, log_p: Floats, prior: Floats, shape_of: Indices) -> tuple[float, float]:
    """The greatest probability that a row gives to one class, and to all signs together."""
    best = most = 0.0
    for n in range(len(classes)):
        chances, signs = _posterior(classes[n], log_p[n], prior, 1.0), 0.0
        for k in range(len(chances)):
            best = max(best, chances[k])
            signs += chances[k] if _shape(shape_of, classes[n, k]) >= 0 else 0.0
        most = max(most, signs)
    return best, most


@compiled
def with_sign_scores(
    classes: Classes, log_p: Floats, shapes: Floats, shape_of: Indices, rank_of: Indices, share: float
) -> Floats:
    """Rescore the signs with the specialist's (n, shapes) scores. The best sign's score stays the best's."""
    rescored = log_p.copy()
    for n in range(len(classes)):
        own = np.full(shapes.shape[1], -np.inf)
        for k in range(classes.shape[1]):
            if (shape := _shape(shape_of, classes[n, k])) >= 0:
                own[shape] = max(own[shape], log_p[n, k])
        before = after = -np.inf
        for shape in range(len(own)):
            if own[shape] > -np.inf:
                before = max(before, own[shape])
                own[shape] = (1 - share) * own[shape] + share * shapes[n, shape]
                after = max(after, own[shape])
        for k in range(classes.shape[1]):
            if (shape := _shape(shape_of, classes[n, k])) >= 0:
                rescored[n, k] = own[shape] + before - after - TIE_BREAK * rank_of[classes[n, k]]
    return rescored


@compiled
def pooled(
    classes: Classes, log_p: Floats, prior: Floats, evidence: Points, temperature: float
) -> tuple[Classes, Points, Indices]:
    """Sum over the views, weighted by their (n,) log `evidence`.

    Returns the open classes, best first, their log probabilities, and the view that gave each the most.
    """
    found, rows = np.empty(classes.size, np.int32), np.zeros(classes.size, np.int64)
    sums, largest = np.zeros(classes.size), np.zeros(classes.size)
    count, total, top = 0, 0.0, evidence.max()
    for n in range(len(classes)):
        weight = np.exp(max(evidence[n] - top, -300.0))
        chances = _posterior(classes[n], log_p[n], prior, temperature)
        for k in range(len(chances)):
            chance, at = weight * chances[k], 0
            if not chance > 0:
                continue
            while at < count and found[at] != classes[n, k]:
                at += 1
            count, total, found[at] = max(count, at + 1), total + chance, classes[n, k]
            sums[at] += chance
            if chance > largest[at]:
                largest[at], rows[at] = chance, n
            while at and sums[at] > sums[at - 1]:  # Keep the list in order.
                found[at - 1], found[at], rows[at - 1], rows[at] = (
                    found[at],
                    found[at - 1],
                    rows[at],
                    rows[at - 1],
                )
                sums[at - 1], sums[at] = sums[at], sums[at - 1]
                largest[at - 1], largest[at] = largest[at], largest[at - 1]
                at -= 1
    for at in range(count):
        sums[at] = np.log(sums[at] / total)
    return found[:count], sums[:count], rows[:count]
