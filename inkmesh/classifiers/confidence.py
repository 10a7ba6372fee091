"""Fuse the distances in each space into calibrated probabilities."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from inkmesh.base.arrays import Classes, Doubles, Flags, Floats, Indices
from inkmesh.base.compiled import compiled
from inkmesh.classifiers.calibration import GRADIENT, PEN, Triple

Weights = tuple[Triple, Triple, float, float, Triple, tuple[float, float]]  # Of a `Calibration`, for `fuse`.


class Scores(NamedTuple):
    """For n candidate patterns, k classes each, in no order."""

    classes: Classes  # (n, k); -1 pads.
    log_p: Floats  # (n, k) log probability given the shape alone, normalised over the row.
    character_odds: Floats  # (n,) log odds that the pattern is one whole, upright character.


def joined(parts: Sequence[Scores]) -> Scores:
    """The scores of several batches, padded to one width."""
    if len(parts) == 1:
        return parts[0]
    odds = np.concatenate([part.character_odds for part in parts])
    shape = len(odds), max(part.classes.shape[1] for part in parts)
    whole = Scores(np.full(shape, -1, np.int32), np.full(shape, -np.inf, np.float32), odds)
    first = 0
    for classes, log_p, _ in parts:
        place = np.s_[first : first + len(classes), : classes.shape[1]]
        whole.classes[place], whole.log_p[place] = classes, log_p
        first += len(classes)
    return whole


def with_rows(scores: Scores, rows: Indices, better: Scores) -> Scores:
    """`scores` with the `better` ones in place of some `rows`, which ascend."""
    if len(rows) == len(scores.classes):
        return better
    order = np.arange(len(scores.classes))
    order[rows] = len(order) + np.arange(len(rows))
    return Scores._make(values[order] for values in joined([scores, better]))


@compiled
def _weighed(distances: Floats, floors: Triple, weights: Triple) -> float:
    total = 0.0
    for space in range(3):
        if weights[space]:
            total -= weights[space] * np.log(distances[space] + np.float32(floors[space]))
    return total


@compiled
def _log_total(log_p: Floats, classes: Classes) -> float:
    """Over the places of one row that hold a class."""
    top = -1e30
    total = 1e-30
    for k in range(len(classes)):
        top = max(top, log_p[k]) if classes[k] >= 0 else top
    for k in range(len(classes)):
        total += np.exp(log_p[k] - top) if classes[k] >= 0 else 0.0
    return top + np.log(total)


@compiled
def fuse(distances: Floats, classes: Classes, light: Flags, settings: Weights) -> tuple[Floats, Floats]:
    """From (3, n, k) distances, `log_p` and `character_odds`."""
    weights, fit, fit_bias, light_cost, floors, (far, far_slope) = settings
    log_p = np.full(classes.shape, -np.inf, np.float32)
    odds = np.full(len(classes), -1e3, np.float32)
    for n in range(len(classes)):
        best = -np.inf
        for k in range(classes.shape[1]):
            own = distances[:, n, k]
            score = _weighed(own, floors, weights) if classes[n, k] >= 0 else -np.inf
            log_p[n, k] = score - light_cost * light[min(classes[n, k], len(light) - 1)]
            if score > best:
                best = score
                most = far_slope * np.log(far / max(own[PEN], own[GRADIENT], 1.0))
                odds[n] = min(fit_bias + _weighed(own, floors, fit), most)
        log_p[n] -= _log_total(log_p[n], classes[n])
    return log_p, odds


@compiled
def close_rivals(classes: Classes, log_p: Floats, prior: Floats, margin: float, most: int) -> tuple[Classes, Flags]:
    """`classes` with -1 for all but the `most` nearest to a row's best, if it has a rival; and which rows have one."""
    rivals = np.full(classes.shape, -1, np.int32)
    contested = np.zeros(len(classes), np.bool_)
    odds = np.empty(classes.shape[1])
    for n in range(len(classes)):
        best = second = -np.inf
        for k in range(len(odds)):
            odds[k] = log_p[n, k] + prior[classes[n, k]] if 0 <= classes[n, k] < len(prior) else -np.inf
            best, second = max(best, odds[k]), max(second, min(best, odds[k]))
        contested[n] = second > best - margin
        for k in range(len(odds) if contested[n] and most else 0):
            if odds[k] > best - margin and np.sum(odds > odds[k]) < most:
                rivals[n, k] = classes[n, k]
    return rivals, contested


@compiled
def share_out(log_p: Floats, rivals: Classes, among_them: Floats) -> None:
    """In place: the rivals keep their total probability, and divide it as `among_them` does."""
    for n in range(len(rivals)):
        total = _log_total(log_p[n], rivals[n])
        for k in range(rivals.shape[1]):
            if rivals[n, k] >= 0:
                log_p[n, k] = total + among_them[n, k]


@compiled
def posterior(classes: Classes, log_p: Floats, prior: Floats, temperature: float) -> Doubles:
    """(k,) probabilities of one row. Every open class keeps a little, so that its logarithm is finite."""
    chances = np.full(len(classes), -np.inf)
    top = -1e30
    for k in range(len(classes)):
        if 0 <= classes[k] < len(prior):
            chances[k] = log_p[k] / temperature + prior[classes[k]]
            top = max(top, chances[k])
    for k in range(len(classes)):
        chances[k] = np.exp(max(chances[k] - top, -300.0)) if chances[k] > -np.inf else 0.0
    return chances / (chances.sum() + 1e-300)
