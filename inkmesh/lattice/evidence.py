"""The character candidate lattice: each pattern's classes, and the path score's terms that need no history."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.arrays import Classes, Doubles, Flags, Floats, Indices
from inkmesh.base.compiled import compiled, int64
from inkmesh.base.rows import LEFT, RIGHT, TOP, Row
from inkmesh.classifiers.confidence import Scores, joined
from inkmesh.lattice.candidates import Lattice
from inkmesh.lattice.placement import measure, placement_log_p
from inkmesh.lattice.settings import DecoderSettings, Weights
from inkmesh.lattice.signs import SignTable
from inkmesh.segmentation.stroke_model import OTHER

BATCH = 128  # Patterns classified at once, which bounds memory and the wait for a deadline.
NARROWEST, WIDEST = 0.2, 2.5  # The range of widths that weigh a character, in row heights.
LEAST_SIGN_SHAPE = -7.0  # The classifier, which is made for Han characters, counts against a sign by at most this.
LEAST_KIND = -4.5  # The stroke model counts against a Han character by at most this: 了 may look just like 3.
LEAST_UNSEEN = -6.0  # The greatest log p of a class that the classifier did not offer.
SIGN_DOUBT = 1.0  # Nats. A sign is weaker evidence of a layout than a Han character, as fragments look like signs.


class Evidence(NamedTuple):
    """What the classifier says of each pattern of a lattice."""

    lattice: Lattice
    signs: SignTable
    classes: Classes  # (m, k); -1 pads
    log_p: NDArray[np.float32]  # (m, k) after the classifier's confidence transformation
    non_character: Doubles  # (m,) the non-character score: log p(it is one whole, upright character)
    narrowness: float = 1.0  # The writer's usual pitch, as a share of a square cell's.

    def measures(self, row: Row) -> Doubles:
        """For the class-dependent geometric models."""
        return measure(self.lattice.boxes, row.vertical, row.overlaid, self.narrowness)

    def wholeness(self, patterns: Indices, classes: Classes) -> Doubles:
        """The log probability that each pattern is one well-formed character, if it is read as its class.

        That is the non-character score, but for a sign the stroke model is the better judge.
        """
        lattice = self.lattice
        return _wholeness(patterns, self.signs.kinds(classes), self.non_character, lattice.whole_log_p, lattice.kinds)

    def are_signs(self, classes: Classes) -> Flags:
        return self.signs.kinds(classes) != OTHER

    def shapes(self, patterns: Indices, classes: Classes) -> Doubles:
        """The log probability of each pattern's class from its ink alone, by the model that knows it best."""
        return _shapes(patterns, classes, self.signs.kinds(classes), self.classes, self.log_p, self.lattice.kinds)


class Places(NamedTuple):
    """What the class-dependent geometric models need."""

    measures: Doubles  # (m, 5) as `placement.measure` gives them
    scaled: Flags  # (m,) whether the row's height says how large the character should be
    table: Doubles


def in_batches(score: Callable[[slice], Scores], count: int) -> Scores:
    return joined([score(slice(at, at + BATCH)) for at in range(0, count, BATCH)])


@compiled
def width_of(boxes: Doubles, pattern: int) -> float:
    return min(max(boxes[pattern, RIGHT] - boxes[pattern, LEFT], NARROWEST), WIDEST)


def geometric_scores(lattice: Lattice, weights: Weights) -> Doubles:
    return weights.cut * lattice.cut_log_p + weights.whole * lattice.whole_log_p


def class_scores(
    evidence: Evidence, places: Places, settings: DecoderSettings, flat_cost: float | None
) -> tuple[Doubles, Doubles]:
    """The score (m, k) of each class on each pattern, and that of a class which the classifier did not offer (m,).

    With a language model, its prior takes the place of the classifiers' own: `flat_cost` is the character
    classifier's, and a sign's rarity the stroke model's.
    """
    lattice = evidence.lattice
    signs = evidence.signs
    candidates = np.ascontiguousarray(evidence.classes), np.ascontiguousarray(evidence.log_p), evidence.non_character
    geometry = lattice.boxes, lattice.cut_log_p, lattice.whole_log_p
    kinds = lattice.kinds, signs.kind_of, signs.rarity
    linguistic = flat_cost is not None
    return _score(
        *candidates,
        *geometry,
        *kinds,
        places.measures,
        places.scaled,
        places.table,
        settings.weights,
        settings.sign_fit,
        linguistic,
        flat_cost or 0.0,
    )


def opinion_spans(rows: Sequence[Row], lattice: Lattice) -> list[tuple[Row, Indices, Doubles]]:
    """For each row, its patterns and their stretches along it. The stretches of any path tile the row."""
    found = []
    first = 0
    for number, row in enumerate(rows):
        axis = TOP if row.vertical else LEFT
        reach = np.maximum.accumulate(row.boxes[:, axis + 2])
        start = np.minimum.accumulate(row.boxes[::-1, axis])[::-1]
        margin = (row.boxes[:, 3 - axis].max() - row.boxes[:, 1 - axis].min()) / 2
        places = np.concatenate(([start[0] - margin], (reach[:-1] + start[1:]) / 2, [reach[-1] + margin]))
        patterns = np.flatnonzero(lattice.rows == number)
        found.append((row, patterns, places[lattice.ranges[patterns] - first]))
        first += len(row.boxes)
    return found


@compiled
def _wholeness(
    patterns: Indices, kinds: Indices, non_character: Doubles, whole_log_p: Doubles, kinds_log_p: Floats
) -> Doubles:
    found = np.empty(len(patterns))
    for at, pattern in enumerate(patterns):
        of_sign = whole_log_p[pattern] + kinds_log_p[pattern, kinds[at]] / 2 - SIGN_DOUBT
        found[at] = non_character[pattern] if kinds[at] == OTHER else of_sign
    return found


@compiled
def _shapes(
    patterns: Indices, labels: Classes, kinds: Indices, classes: Classes, log_p: Floats, kinds_log_p: Floats
) -> Doubles:
    found = np.full(len(patterns), 2 * LEAST_UNSEEN)
    for at, pattern in enumerate(patterns):
        for rank in range(classes.shape[1]):
            if classes[pattern, rank] == labels[at]:
                found[at] = max(found[at], log_p[pattern, rank])
        if kinds[at] != OTHER:
            found[at] = kinds_log_p[pattern, kinds[at]]
    return found


@compiled
def _score(
    classes: Classes,
    log_p: Floats,
    non_character: Doubles,
    boxes: Doubles,
    cut_log_p: Doubles,
    whole_log_p: Doubles,
    kinds: Floats,
    kind_of: Indices,
    rarity: Doubles,
    measures: Doubles,
    scaled: Flags,
    placements: Doubles,
    weights: Weights,
    sign_fit: float,
    linguistic: bool,
    flat_cost: float,
) -> tuple[Doubles, Doubles]:
    scores = np.full(classes.shape, -np.inf)
    floors = np.zeros(len(classes))
    other_bias = linguistic * (weights.insertion + (weights.trigram + weights.words) * flat_cost)
    for pattern in range(len(classes)):
        width = width_of(boxes, pattern)
        shared = weights.cut * cut_log_p[pattern] + weights.whole * whole_log_p[pattern]
        as_other = other_bias + (weights.fit + weights.fit_by_width * width) * non_character[pattern]
        as_other += weights.kind * max(kinds[pattern, OTHER], LEAST_KIND)
        gain = weights.shape + weights.shape_by_width * width
        least = LEAST_UNSEEN
        for rank in range(classes.shape[1]):
            label = int64(classes[pattern, rank])
            if label < 0:
                continue
            kind = kind_of[min(label, len(kind_of) - 1)]
            shape = log_p[pattern, rank]
            if kind != OTHER:
                score = weights.sign_bias + linguistic * (weights.sign_insertion + weights.sign_rarity * rarity[kind])
                score += weights.sign * kinds[pattern, kind] + weights.sign_shape * max(shape, LEAST_SIGN_SHAPE)
                score += sign_fit * width * non_character[pattern]
            elif shape > -np.inf:
                score = as_other + gain * shape
                least = min(least, shape)
            else:
                continue
            place = placement_log_p(placements, measures, pattern, label, scaled[pattern])
            scores[pattern, rank] = shared + score + weights.placement * place
        floors[pattern] = shared + as_other + gain * least
    return scores, floors
