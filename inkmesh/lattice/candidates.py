"""The segmentation candidate lattice: every way worth trying to group primitives into characters."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.arrays import Doubles, Flags, Indices, Ranges
from inkmesh.base.compiled import compiled

SURE = 12.0  # The log odds of what is certain, such as the cuts at a row's ends.


class Lattice(NamedTuple):
    """One entry for each candidate pattern, ordered by end. Rows follow one another."""

    nodes: Indices  # (m, 2) the cuts at its ends, numbered from 0
    ranges: Ranges  # (m, 2) its primitives, numbered through all rows
    rows: Indices  # (m,)
    boxes: Doubles  # (m, 4) on its row's track
    cut_log_p: Doubles  # (m,) that its end is its only cut
    whole_log_p: Doubles  # (m,) that it is one whole character
    alone: Flags  # (m,) whether it is the whole input
    space_odds: Doubles  # (m,) the log odds that a space comes before it
    vectors: NDArray[Any]  # (m, d) what the model that judged it says of its class
    forms: Indices  # (m,) plain, raised, lowered or ticked

    @classmethod
    def end_to_end(cls, rows: Sequence["Lattice"]) -> "Lattice":
        """One lattice from those of single rows."""
        if len(rows) == 1:
            return rows[0]
        parts = []
        first_node = 0
        first_primitive = 0
        for number, row in enumerate(rows):
            moved = row._replace(nodes=row.nodes + first_node, ranges=row.ranges + first_primitive)
            parts.append(moved._replace(rows=row.rows + number, alone=np.zeros_like(row.alone)))
            first_node = moved.nodes[-1, 1]
            first_primitive = moved.ranges[-1, 1]
        return cls._make(map(np.concatenate, zip(*parts, strict=True)))

    def take(self, patterns: Indices) -> "Lattice":
        return Lattice._make([values.take(patterns, axis=0) for values in self])

    def shortfalls(self, scores: Doubles) -> tuple[Doubles, float]:
        """How far the best path through each pattern falls short of the best of all, and that one's score."""
        return _forward_backward(self.nodes, scores)


@compiled
def _forward_backward(nodes: Indices, scores: Doubles) -> tuple[Doubles, float]:
    last = nodes[-1, 1] if len(nodes) else 0
    forward, backward = np.full(last + 1, -np.inf), np.full(last + 1, -np.inf)
    forward[0] = backward[last] = 0.0
    for pattern in range(len(nodes)):
        begin, end = nodes[pattern, 0], nodes[pattern, 1]
        forward[end] = max(forward[end], forward[begin] + scores[pattern])
    shortfalls = np.zeros(len(nodes))
    for pattern in range(len(nodes) - 1, -1, -1):
        begin, end = nodes[pattern, 0], nodes[pattern, 1]
        backward[begin] = max(backward[begin], backward[end] + scores[pattern])
        shortfalls[pattern] = forward[last] - (forward[begin] + scores[pattern] + backward[end])
    return shortfalls, forward[last]
