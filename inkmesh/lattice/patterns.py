"""The candidate patterns of a row that the row network has read."""

import numpy as np

from inkmesh.base.arrays import Doubles, Floats, Indices, Ranges
from inkmesh.base.compiled import compiled
from inkmesh.base.rows import LEFT, RIGHT, Row, bounds
from inkmesh.lattice.candidates import SURE, Lattice
from inkmesh.rows.network import RowNetwork

MOST_NODES = 5000  # In one row. Only a scribble has more.
MOST_BEGINNINGS = 8  # Of the patterns that end at one cut.
MOST_WIDTH = 2.4  # Row heights. No model has learnt to refuse patterns that are far wider than any character...
OVERWIDTH_COST = 6.0  # ...so each further height costs this.


def row_lattice(network: RowNetwork, row: Row, margin: float) -> Lattice:
    """The patterns of one row that go against the cuts' log odds by at most `margin`, and the row as a whole."""
    reading = row.reading
    assert reading
    least = -margin
    if len(reading.cut_odds) > MOST_NODES:
        least = max(least, float(np.sort(reading.cut_odds)[-MOST_NODES]))
    nodes, ranges, boxes, cut_log_p = _patterns(reading.track.boxes, reading.cut_odds, least, margin)
    whole_log_p, vectors, forms = network.judge(reading, ranges)
    space_odds = np.minimum(np.maximum(reading.space_odds[ranges[:, 0]], -SURE, dtype=np.float64), SURE)
    whole_log_p -= OVERWIDTH_COST * np.maximum(boxes[:, RIGHT] - boxes[:, LEFT] - MOST_WIDTH, 0)
    alone = nodes[:, 1] - nodes[:, 0] == nodes[-1, 1]
    rows = np.zeros(len(nodes), np.int64)
    return Lattice(nodes, ranges, rows, boxes, cut_log_p, whole_log_p, alone, space_odds, vectors, forms)


@compiled
def _patterns(
    primitives: Doubles, cut_odds: Floats, least: float, margin: float
) -> tuple[Indices, Ranges, Doubles, Doubles]:
    """Each pattern's nodes, primitives and box, and the log probability that its end is its only cut."""
    places = np.zeros(len(primitives) + 1, np.int64)
    odds = np.full(len(primitives) + 1, SURE)
    last = 1
    for primitive in range(1, len(primitives)):
        if cut_odds[primitive] > least:
            places[last] = primitive
            odds[last] = min(cut_odds[primitive], SURE)
            last += 1
    places[last] = len(primitives)
    most = last * MOST_BEGINNINGS + 1
    nodes = np.empty((most, 2), np.int64)
    ranges = np.empty((most, 2), np.int64)
    boxes = np.empty((most, 4))
    cut_log_p = np.empty(most)
    count = 0
    for end in range(1, last + 1):
        inside = 0.0
        limit = _limit(odds, end, margin)
        against = max(-odds[end], 0.0)
        first = count
        for begin in range(end - 1, -1, -1):
            is_whole_row = begin == 0 and end == last
            if is_whole_row or (against + max(-odds[begin], 0.0) <= limit and count - first < MOST_BEGINNINGS):
                nodes[count, 0], nodes[count, 1] = begin, end
                ranges[count, 0], ranges[count, 1] = places[begin], places[end]
                box = bounds(primitives, places[begin], places[end])
                for side in range(4):
                    boxes[count, side] = box[side]
                cut_log_p[count] = inside - np.log1p(np.exp(-odds[end]))
                count += 1
            inside -= np.log1p(np.exp(odds[begin]))
            against += max(odds[begin], 0.0)
            if against > limit and end < last:
                break
    return nodes[:count], ranges[:count], boxes[:count], cut_log_p[:count]


@compiled
def _limit(odds: Doubles, end: int, margin: float) -> float:
    """The most that a pattern which ends at a node may go against the odds, to be among the best that do."""
    costs = np.full(MOST_BEGINNINGS, margin)  # The least so far, in rising order.
    against = max(-odds[end], 0.0)
    begin = end - 1
    while begin >= 0 and against <= costs[-1]:
        cost = against + max(-odds[begin], 0.0)
        for place in range(MOST_BEGINNINGS):
            cost, costs[place] = max(cost, costs[place]), min(cost, costs[place])
        against += max(odds[begin], 0.0)
        begin -= 1
    return costs[-1]
