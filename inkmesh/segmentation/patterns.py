"""The unary class-independent geometric model: is this run of primitives one whole character?"""

from typing import NamedTuple

import numpy as np

from inkmesh.base.arrays import Doubles, Flags, Indices
from inkmesh.base.compiled import compiled
from inkmesh.base.rows import BOTTOM, LEFT, RIGHT, TOP, Track, bounds
from inkmesh.segmentation.perceptron import Features

MOST_WIDTH = 2.4  # Of a character, in row heights.
MOST_CUTS = 32  # Inside a character.
HOPELESS = -16.0  # The log probability that none of them is real, below which there is no pattern.
SURE = 12.0  # The log odds of the cuts at a row's ends.
FEATURES = 26


class CandidatePatterns(NamedTuple):
    """Runs of primitive segments that may be characters, ordered by their end.

    Node 0 is the row's start and node i its i-th cut.
    """

    nodes: Indices  # (m, 2)
    boxes: Doubles  # (m, 4) on the track
    cut_log_p: Doubles  # (m,) that the pattern's end is a cut and nothing inside it is
    features: Features


def describe_patterns(track: Track, primitives: Indices, cut_odds: Doubles, narrow: bool) -> CandidatePatterns:
    """`primitives` is each node's first primitive, and `cut_odds` its log odds; both include the row's two ends."""
    flags = float(track.vertical), float(narrow)
    return CandidatePatterns(*_describe(track.boxes, track.joined, track.mass, primitives, cut_odds, *flags))


@compiled
def _describe(
    boxes: Doubles, joined: Flags, mass: Doubles, primitives: Indices, odds: Doubles, vertical: float, narrow: float
) -> tuple[Indices, Doubles, Doubles, Features]:
    last = len(primitives) - 1
    parts = np.zeros((last, 4))
    lifts = np.zeros(last + 1)
    expected = 0.0
    for node in range(last):
        box = bounds(boxes, primitives[node], primitives[node + 1])
        for side in range(4):
            parts[node, side] = box[side]
        lifts[node + 1] = lifts[node]
        for i in range(primitives[node], primitives[node + 1]):
            lifts[node + 1] += not joined[i]
        expected += 1 / (1 + np.exp(-odds[node + 1]))
    length = bounds(parts, 0, last)[RIGHT]
    most = last * (MOST_CUTS + 1) + 1
    nodes = np.zeros((most, 2), np.int64)
    outlines = np.zeros((most, 4))
    cut_log_p = np.zeros(most)
    features = np.zeros((most, FEATURES), np.float32)
    count = 0
    for end in range(1, last + 1):
        inside = 0.0
        likeliest = -SURE
        for begin in range(end - 1, -1 if end == last else max(-1, end - MOST_CUTS - 2), -1):
            if begin < end - 1:
                inside -= np.log1p(np.exp(odds[begin + 1]))
                likeliest = max(likeliest, odds[begin + 1])
            whole = begin == 0 and end == last
            if (end - begin > MOST_CUTS + 1 or inside < HOPELESS) and not whole:
                continue
            left, top, right, bottom = bounds(parts, begin, end)
            width, height = right - left, bottom - top
            if width > MOST_WIDTH and begin < end - 1 and not whole:
                continue
            first = primitives[begin]
            final = primitives[end] - 1
            out = features[count]
            out[0], out[1], out[2], out[3], out[4] = vertical, narrow, width, top, bottom
            out[5], out[6] = np.log((width + 0.1) / (height + 0.1)), width * expected / (length + 0.1)
            out[7] = np.log(mass[final + 1] - mass[first + 1] + 0.1)
            out[8] = np.log(lifts[end] - lifts[begin] + 1)
            out[9], out[10], out[11], out[12] = odds[begin] / 4, odds[end] / 4, likeliest / 4, inside / 4
            out[13], out[14], out[15] = begin == 0, end == last, np.log(length + 0.1)
            out[16] = left - bounds(parts, max(0, begin - 3), begin)[RIGHT] if begin else 0.0
            out[17] = bounds(parts, end, min(last, end + 3))[LEFT] - right if end < last else 0.0
            out[18], out[19] = boxes[first, LEFT] - left, boxes[first, TOP] - top
            out[20], out[21] = right - boxes[final, RIGHT], bottom - boxes[final, BOTTOM]
            out[22], out[23] = joined[first], end < last and joined[final + 1]
            out[24], out[25] = min(left, 2.0), min(length - right, 2.0)
            for index in range(FEATURES):
                out[index] = max(-4.0, min(4.0, out[index]))
            nodes[count, 0], nodes[count, 1] = begin, end
            outlines[count, LEFT], outlines[count, TOP] = left, top
            outlines[count, RIGHT], outlines[count, BOTTOM] = right, bottom
            cut_log_p[count] = inside - np.log1p(np.exp(-odds[end]))
            count += 1
    return nodes[:count], outlines[:count], cut_log_p[:count], features[:count]
