"""Fuse the scorers' distances into calibrated probabilities."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.arrays import Classes, Flags, Floats, Indices
from inkmesh.base.compiled import compiled
from inkmesh.classifiers.calibration import Triple

# Ink this far from its best class, as a dense scribble is, lies outside all that the network has met.
# Whatever the network says, its odds of being a character are at most even there, and fall with the log distance.
FAR, FAR_SLOPE = 320.0, 16.0


class Scores(NamedTuple):
    """For n candidate patterns, k classes each, in no order."""

    classes: Classes  # (n, k); -1 pads.
    log_p: Floats  # (n, k) log probability given the shape alone, normalised over the row.
    character_odds: Floats  # (n,) log odds that the pattern is one whole, upright character.


def joined(parts: Sequence[Scores]) -> Scores:
    """The scores of several batches, padded to one width."""
    if len(parts) == 1:
        return parts[0]
    starts = np.cumsum([0, *(len(part.classes) for part in parts)]).tolist()
    count = starts.pop()
    width = max(part.classes.shape[1] for part in parts)
    classes = np.full((count, width), -1, np.int32)
    log_p = np.full((count, width), -np.inf, np.float32)
    for at, part in zip(starts, parts, strict=True):
        place = np.s_[at : at + len(part.classes), : part.classes.shape[1]]
        classes[place] = part.classes
        log_p[place] = part.log_p
    return Scores(classes, log_p, np.concatenate([part.character_odds for part in parts]))


@compiled
def _weighed(distances: Floats, n: int, k: int, floors: Triple, weights: Triple) -> float:
    total = 0.0
    for scorer in range(3):
        if weights[scorer]:
            total -= weights[scorer] * np.log(distances[scorer, n, k] + np.float32(floors[scorer]))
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
def fuse(
    distances: Floats, classes: Classes, floors: Triple, weights: Triple, fit_weights: Triple, fit_bias: float
) -> tuple[Floats, Floats]:
    """From (3, n, k) distances, `log_p` and `character_odds`."""
    log_p = np.full(classes.shape, -np.inf, np.float32)
    odds = np.full(len(classes), -1e3, np.float32)
    for n in range(len(classes)):
        best = -np.inf
        for k in range(classes.shape[1]):
            if classes[n, k] >= 0:
                log_p[n, k] = _weighed(distances, n, k, floors, weights)
                if log_p[n, k] > best:
                    best = log_p[n, k]
                    odds[n] = fit_bias + _weighed(distances, n, k, floors, fit_weights)
                    farthest = max(distances[0, n, k], distances[1, n, k], 1.0)
                    odds[n] = min(odds[n], FAR_SLOPE * np.log(FAR / farthest))
        total = _log_total(log_p[n], classes[n])
        for k in range(classes.shape[1]):
            log_p[n, k] -= total
    return log_p, odds


@compiled
def discount(log_p: Floats, classes: Classes, chosen: Flags, cost: float) -> None:
    """In place: take `cost` off the `chosen` classes, and normalise each row again."""
    for n in range(len(classes)):
        changed = False
        for k in range(classes.shape[1]):
            if 0 <= classes[n, k] < len(chosen) and chosen[classes[n, k]]:
                log_p[n, k] -= cost
                changed = True
        total = _log_total(log_p[n], classes[n]) if changed else 0.0
        for k in range(classes.shape[1]):
            log_p[n, k] -= total


@compiled
def doubtful_rows(
    classes: Classes, log_p: Floats, character_odds: Floats, prior: Floats, margin: float, least_odds: float
) -> Indices:
    """Those whose best class has a rival within `margin`, or that have less than `least_odds` of being a character."""
    doubtful = character_odds < least_odds
    for n in range(len(classes)):
        best = second = -np.inf
        for k in range(classes.shape[1]):
            odds = log_p[n, k] + prior[classes[n, k]] if classes[n, k] >= 0 else -np.inf
            best, second = max(best, odds), max(second, min(best, odds))
        doubtful[n] |= second > best - margin
    return np.flatnonzero(doubtful)


def with_rows(scores: Scores, rows: Indices, better: Scores) -> Scores:
    """`scores` with the `better` ones in place of some `rows`, which ascend."""
    if len(rows) == len(scores.classes):
        return better
    return Scores(*_with_rows(*scores, rows, *better))


@compiled
def _with_rows(
    classes: Classes, log_p: Floats, odds: Floats, rows: Indices, new: Classes, new_log_p: Floats, new_odds: Floats
) -> tuple[Classes, Floats, Floats]:
    shape = len(classes), max(classes.shape[1], new.shape[1])
    all_classes, all_log_p, all_odds = np.full(shape, -1, np.int32), np.full(shape, -np.inf, np.float32), odds.copy()
    at = 0
    for n in range(len(classes)):
        is_new = at < len(rows) and rows[at] == n
        for k in range(new.shape[1] if is_new else classes.shape[1]):
            all_classes[n, k] = new[at, k] if is_new else classes[n, k]
            all_log_p[n, k] = new_log_p[at, k] if is_new else log_p[n, k]
        all_odds[n] = new_odds[at] if is_new else odds[n]
        at += is_new
    return all_classes, all_log_p, all_odds


@compiled
def close_rivals(classes: Classes, log_p: Floats, prior: Floats, margin: float, most: int) -> tuple[Classes, bool]:
    """`classes` with -1 for all but the `most` nearest to a row's best, if it has any rival; and whether any has."""
    rivals = np.full(classes.shape, -1, np.int32)
    contested = False
    odds = np.empty(classes.shape[1])
    for n in range(len(classes)):
        best = second = -np.inf
        for k in range(len(odds)):
            odds[k] = log_p[n, k] + prior[classes[n, k]] if classes[n, k] >= 0 else -np.inf
            best, second = max(best, odds[k]), max(second, min(best, odds[k]))
        for k in range(len(odds) if second > best - margin else 0):
            ahead = 0
            for other in odds:
                ahead += other > odds[k]
            if odds[k] > best - margin and ahead < most:
                rivals[n, k] = classes[n, k]
                contested = True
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
def posterior(classes: Classes, log_p: Floats, prior: Floats, temperature: float) -> NDArray[np.float64]:
    """(k,) probabilities of one row. Every open class keeps a little, so that its logarithm is finite."""
    chances = np.full(len(classes), -np.inf)
    top = -1e30
    total = 1e-300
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
