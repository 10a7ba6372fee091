"""What the ink says of spaces. The language model says where one can stand at all."""

import numpy as np

from inkmesh.base.arrays import Doubles, Indices
from inkmesh.base.compiled import compiled
from inkmesh.base.rows import LEFT, RIGHT
from inkmesh.lattice.candidates import Lattice
from inkmesh.segmentation.patterns import SURE

# Gaps are in row heights.
WIDEST_USUAL_GAP = 0.3  # Between the letters of a word.
SPACE_GAP = 0.3  # How much wider than the usual gap a space begins.
GAP_SPREAD = 0.06  # What changes the log odds by 1.


def space_odds(lattice: Lattice, context: str) -> Doubles:
    """(m,) the log odds that a space comes before each pattern.

    A new row parts words as a space does. Before the first row, only the context can tell of one.
    """
    begins, ends = lattice.nodes.T
    row_before = np.zeros(ends[-1] + 1, np.int64)
    row_before[ends] = lattice.rows
    odds = np.where(row_before[begins] == lattice.rows, lattice.space_odds, SURE)
    odds[begins == 0] = SURE if context[-1:].isspace() else 0.0
    return odds


@compiled
def odds_by_gap(nodes: Indices, boxes: Doubles) -> Doubles:
    """(m,) the log odds that a space comes before each pattern of one row, from the width of the gap there."""
    count = nodes[-1, 1] + 1 if len(nodes) else 0
    reach = np.full(count, -np.inf)
    start = np.full(count, np.inf)
    for pattern in range(len(nodes)):
        reach[nodes[pattern, 1]] = max(reach[nodes[pattern, 1]], boxes[pattern, RIGHT])
        start[nodes[pattern, 0]] = min(start[nodes[pattern, 0]], boxes[pattern, LEFT])
    total = 0.0
    gaps = 0
    for node in range(count):
        if 0 < start[node] - reach[node] < np.inf:
            total += min(start[node] - reach[node], WIDEST_USUAL_GAP)
            gaps += 1
    threshold = total / max(gaps, 1) + SPACE_GAP
    odds = np.empty(len(nodes))
    for pattern in range(len(nodes)):
        gap = boxes[pattern, LEFT] - reach[nodes[pattern, 0]]
        odds[pattern] = min(max((gap - threshold) / GAP_SPREAD, -SURE), SURE)
    return odds
