"""The character candidate lattice: each pattern's classes, and the path score's terms that need no history."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from inkmesh.base.arrays import Classes, Doubles, Flags, Floats, Indices
from inkmesh.base.compiled import compiled, int64
from inkmesh.base.rows import LEFT, RIGHT, TOP, Row
from inkmesh.lattice.candidates import Lattice
from inkmesh.lattice.placement import measure, narrowness_of, placement_log_p
from inkmesh.lattice.settings import Weights

NARROWEST, WIDEST = 0.2, 2.5  # The range of widths that weigh a character, in row heights.
LEAST_UNSEEN = -6.0  # The greatest log p of a class that was not offered.


class Evidence(NamedTuple):
    """What the row network and the classifier say of m patterns, with k classes each."""

    lattice: Lattice
    log_totals: Doubles  # (m,) which turn the row network's logits into log probabilities
    nearness: Doubles  # (m,) at most 0: how far the row network finds the pattern from any class
    non_character: Doubles  # (m,) the classifier's log p(one whole character), or 0 where it was not asked
    classes: Classes  # (m, k); -1 pads
    log_p: Floats  # (m, k) by the row network...
    second_log_p: Floats  # ...and by the classifier, or the same where that was not asked

    def measures(self, row: Row) -> Doubles:
        """For the class-dependent geometric models."""
        lattice = self.lattice
        narrowness = narrowness_of(lattice.boxes, lattice.cut_log_p + lattice.whole_log_p)
        return measure(lattice.boxes, row.vertical, row.overlaid, narrowness)

    def wholeness(self, weights: Weights) -> Doubles:
        """(m,) how much each pattern looks like one well-formed character, as a log probability."""
        return self.lattice.whole_log_p + weights.nearness * self.nearness

    def take(self, patterns: Indices) -> "Evidence":
        return Evidence._make([self.lattice.take(patterns), *(values.take(patterns, axis=0) for values in self[1:])])

    def shapes(self, patterns: Indices, labels: Classes) -> Doubles:
        """The log probability of each pattern's label from its ink alone."""
        both = (self.log_p[patterns] + self.second_log_p[patterns]) / 2
        return np.where(self.classes[patterns] == labels[:, None], both, 2 * LEAST_UNSEEN).max(axis=1).astype(float)


class ClassTerms(NamedTuple):
    """Tables by class. The last entry of each stands for any class after the others."""

    signs: Flags
    log_shares: Floats
    placements: Doubles


@compiled
def width_of(boxes: Doubles, pattern: int) -> float:
    return min(max(boxes[pattern, RIGHT] - boxes[pattern, LEFT], NARROWEST), WIDEST)


def geometric_scores(lattice: Lattice, weights: Weights) -> Doubles:
    return weights.cut * lattice.cut_log_p + weights.whole * lattice.whole_log_p


def class_scores(
    evidence: Evidence, measures: Doubles, scaled: Flags, terms: ClassTerms, weights: Weights
) -> tuple[Doubles, Doubles]:
    """The score (m, k) of each class on each pattern, and that of a class which was not offered (m,).

    `scaled` (m,) says whether the row's height tells how large the character should be.
    """
    shared = geometric_scores(evidence.lattice, weights) + weights.nearness * evidence.nearness
    shapes = evidence.classes, evidence.log_p, evidence.second_log_p, evidence.non_character
    return _score(shared, *shapes, evidence.lattice.boxes, measures, scaled, terms, weights)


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
def _score(
    shared: Doubles,
    classes: Classes,
    log_p: Floats,
    second_log_p: Floats,
    non_character: Doubles,
    boxes: Doubles,
    measures: Doubles,
    scaled: Flags,
    terms: ClassTerms,
    weights: Weights,
) -> tuple[Doubles, Doubles]:
    scores = np.full(classes.shape, -np.inf)
    floors = np.zeros(len(classes))
    for pattern in range(len(classes)):
        gain = weights.shape + weights.shape_by_width * width_of(boxes, pattern)
        as_han = weights.insertion + weights.non_character * non_character[pattern]
        least = (gain + weights.second) * LEAST_UNSEEN
        for rank in range(classes.shape[1]):
            label = min(int64(classes[pattern, rank]), len(terms.signs) - 1)
            if label < 0 or log_p[pattern, rank] == -np.inf:
                continue
            shape = gain * log_p[pattern, rank] + weights.second * second_log_p[pattern, rank]
            least = min(least, shape)
            bias = weights.sign + weights.sign_insertion if terms.signs[label] else as_han
            place = weights.placement * placement_log_p(terms.placements, measures, pattern, label, scaled[pattern])
            scores[pattern, rank] = shared[pattern] + shape + bias + place - weights.rarity * terms.log_shares[label]
        floors[pattern] = shared[pattern] + least + as_han - weights.rarity * terms.log_shares[-1]
    return scores, floors
