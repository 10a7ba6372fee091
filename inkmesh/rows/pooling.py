"""What the row network's head sees of a candidate pattern: its states, pooled by their place in it.

Training has the same steps in torch. As a graph they are forty small operations, which cost more than the head itself.
"""

import numpy as np

from inkmesh.base.arrays import Floats, Indices, Ranges
from inkmesh.base.compiled import compiled, float32

SAMPLES = 32  # States that stand for a pattern, evenly spaced.
MOMENTS = 5  # Means of the states: plain, and weighted by x, y, x² and time.
BOX_FEATURES = 8


@compiled
def pooled(states: Floats, places: Floats, gate: Floats, ranges: Ranges) -> Floats:
    """Of (m, 2) runs of states. A state's product with the `gate` is its log weight, which is low in a ligature."""
    width = states.shape[1]
    found = np.zeros((len(ranges), (MOMENTS + 2) * width + BOX_FEATURES), np.float32)
    odds = _products(states, gate)
    picks = np.empty(SAMPLES, np.int64)
    weights = np.empty((MOMENTS, SAMPLES), np.float32)
    for pattern, own in enumerate(found):
        begin, count = ranges[pattern, 0], ranges[pattern, 1] - ranges[pattern, 0]
        for k in range(SAMPLES):
            picks[k] = begin + int(k / (SAMPLES - 1) * (count - 1) + 0.5)
            weights[0, k] = odds[picks[k]]
        _weigh(places, picks, weights, own[-BOX_FEATURES:])
        own[-2] = np.log(min(count, 300))
        own[-1] = own[-2] / 4
        _add_moments(states, picks, weights, own)
        for at in range(width):
            own[MOMENTS * width + at] = states[picks[0], at]
            own[(MOMENTS + 1) * width + at] = states[picks[-1], at]
    return found


@compiled
def _weigh(places: Floats, picks: Indices, weights: Floats, box: Floats) -> None:
    """In place: each sample's `weights`, whose first row comes as log odds, and the `box` features of each axis."""
    shares = weights[0]
    most = shares.max()
    for k in range(SAMPLES):
        shares[k] = np.exp(shares[k] - most)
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
def _products(states: Floats, gate: Floats) -> Floats:
    products = np.empty(len(states), np.float32)
    for state in range(len(states)):
        total = float32(0)
        for at in range(len(gate)):
            total += states[state, at] * gate[at]
        products[state] = total
    return products


@compiled
def _add_moments(states: Floats, picks: Indices, weights: Floats, sums: Floats) -> None:
    """Four samples at a time, so that each sum is fetched and stored less often."""
    width = states.shape[1]
    for moment in range(MOMENTS):
        own = sums[moment * width : (moment + 1) * width]
        for k in range(0, SAMPLES, 4):
            a, b, c, d = picks[k], picks[k + 1], picks[k + 2], picks[k + 3]
            u, v, w, x = weights[moment, k], weights[moment, k + 1], weights[moment, k + 2], weights[moment, k + 3]
            for at in range(width):
                own[at] += u * states[a, at] + v * states[b, at] + w * states[c, at] + x * states[d, at]
