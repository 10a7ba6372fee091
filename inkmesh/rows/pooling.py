"""What the row network's head sees of a candidate pattern: its states, pooled by their place in it.

Training has the same steps in torch. As a graph they are forty small operations, which cost more than the head itself.
"""

import numpy as np

from inkmesh.base.arrays import Floats, Ranges
from inkmesh.base.compiled import compiled, float32

SAMPLES = 32  # States that stand for a pattern, evenly spaced.
MOMENTS = 5  # Means of the states: plain, and weighted by x, y, x² and time.
BOX_FEATURES = 8


@compiled
def pooled(states: Floats, places: Floats, gate: Floats, ranges: Ranges) -> Floats:
    """Of (m, 2) runs of states. One counts for as much as its product with the `gate` says, so a ligature hardly does."""
    width = states.shape[1]
    found = np.zeros((len(ranges), (MOMENTS + 2) * width + BOX_FEATURES), np.float32)
    picks = np.empty(SAMPLES, np.int64)
    shares = np.empty(SAMPLES, np.float32)
    weights = np.empty((MOMENTS, SAMPLES), np.float32)
    for pattern, own in enumerate(found):
        begin, count = ranges[pattern, 0], ranges[pattern, 1] - ranges[pattern, 0]
        for k in range(SAMPLES):
            picks[k] = begin + int(k / (SAMPLES - 1) * (count - 1) + 0.5)
            shares[k] = _product(states[picks[k]], gate)
        _weigh(shares, places, picks, weights, own[-BOX_FEATURES:])
        own[-2] = np.log(min(count, 300))
        own[-1] = own[-2] / 4
        for moment in range(MOMENTS):
            for k in range(SAMPLES):
                _add(own[moment * width : (moment + 1) * width], states[picks[k]], weights[moment, k])
        _add(own[MOMENTS * width : (MOMENTS + 1) * width], states[picks[0]], float32(1))
        _add(own[(MOMENTS + 1) * width : (MOMENTS + 2) * width], states[picks[-1]], float32(1))
    return found


@compiled
def _weigh(odds: Floats, places: Floats, picks: Ranges, weights: Floats, box: Floats) -> None:
    """In place: each sample's `weights`, from its log `odds` and its place, and the `box` features of each axis."""
    shares = weights[0]
    most = odds.max()
    for k in range(SAMPLES):
        shares[k] = np.exp(odds[k] - most)
    shares /= shares.sum()
    for axis in range(2):
        centre = variance = 0.0
        low, high = np.inf, -np.inf
        for k in range(SAMPLES):
            centre += shares[k] * places[picks[k], axis]
            low, high = min(low, places[picks[k], axis]), max(high, places[picks[k], axis])
        for k in range(SAMPLES):
            variance += shares[k] * (places[picks[k], axis] - centre) ** 2
        spread = np.sqrt(variance + 1e-3)
        for k in range(SAMPLES):
            offset = (places[picks[k], axis] - centre) / spread
            weights[1 + axis, k] = offset * shares[k]
            if axis == 0:
                weights[3, k] = min(offset**2 - 1, 3) * shares[k]
                weights[4, k] = (3.4 * k / (SAMPLES - 1) - 1.7) * shares[k]
        box[axis] = min(high - low, 4)
        box[2 + axis] = np.log(box[axis] + 0.05)
        box[4 + axis] = 5 * min(spread, 1)


@compiled
def _product(state: Floats, gate: Floats) -> float:
    total = float32(0)
    for at in range(len(gate)):
        total += state[at] * gate[at]
    return total


@compiled
def _add(sums: Floats, state: Floats, weight: float) -> None:
    for at in range(len(sums)):
        sums[at] += weight * state[at]
