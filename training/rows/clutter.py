"""What a row of a picture holds besides its text. Lengths are in ems."""

import numpy as np

from inkmesh.base.arrays import Points
from inkmesh_training.paper.drawing import Trace
from inkmesh_training.synthesis.texts import Rng, pick


def crossing_out(points: Points, vertical: bool, rng: Rng) -> Trace:
    """A few lines through these points, slashes, a cross, or a scribble along or across them."""
    axes = [1, 0] if vertical else [0, 1]
    size = np.maximum(np.ptp(points[:, axes], axis=0) + 0.1, (0.3, 0.5))
    corner = (points.min(axis=0) + points.max(axis=0))[axes] / 2 - size / 2
    kind = rng.random()
    if kind < 0.4:
        count = pick((1, 2, 2, 3), rng) if size[0] > 1.4 else pick((2, 3), rng)
        levels = 0.5 + (np.arange(count) - (count - 1) / 2) * rng.uniform(0.08, 0.25)
        paths = [np.array([(-0.03, level), (1.03, level)]) + rng.normal(0, 0.035, (2, 2)) for level in levels]
    elif kind < 0.46:
        paths = [np.array(ends) + rng.normal(0, 0.06, (2, 2)) for ends in ([(0, 0), (1, 1)], [(1, 0), (0, 1)])]
    elif kind < 0.52:
        paths = [np.array([(0.8, 0), (0.2, 1)]) + rng.normal(0, 0.04, (2, 2)) + (shift, 0) for shift in (-0.2, 0, 0.2)]
    else:
        along = rng.random() < 0.5
        turns = int(rng.uniform(4, 15) if along else size[0] * rng.uniform(6, 20)) + 2
        zigzag = np.column_stack([np.arange(turns) % 2, np.linspace(0, 1, turns)])
        zigzag = (zigzag if along else zigzag[:, ::-1]) + rng.normal(0, rng.uniform(0.01, 0.08), zigzag.shape)
        zigzag[:, 1] = 0.5 + (zigzag[:, 1] - 0.5) * rng.uniform(0.6, 1.05)
        paths = [zigzag - np.outer(zigzag[:, 1] - 0.5, (rng.uniform(0, 0.35) / size[0], 0))]
    return Trace.joined([Trace.through((corner + path * size)[:, axes]) for path in paths])


def remnants(points: Points, rng: Rng) -> list[Trace]:
    """What the paper network leaves around a row: specks, stubs of rules and boxes, and bits of a reader's marks."""
    left, right = points[:, 0].min(), points[:, 0].max()
    top, bottom = np.quantile(points[:, 1], (0.02, 0.98))
    stubs = _stub_of_rule, _stub_of_rule, _stub_of_box, _stub_of_box, _piece_of_side
    kind = pick((_speck, _speck, *stubs, _end_of_neighbour, _mark, _crossed_rule), rng)
    count = 1 if kind in (_mark, _crossed_rule) else 1 + rng.poisson((right - left) * rng.uniform(0.05, 0.6))
    paths = (kind(rng) * (1, bottom - top) + (rng.uniform(left, right), top) for _ in range(count))
    traces = [Trace.through(path) for path in paths]
    return [trace._replace(pressure=trace.pressure * rng.uniform(0.5, 1.0)) for trace in traces]


# Each of these lies at x = 0, in a row that reaches from y = 0 to 1.


def _speck(rng: Rng) -> Points:
    return rng.normal(0, 0.015, (2, 2)) + np.array([0, rng.uniform(-0.1, 1.1)])


def _stub_of_rule(rng: Rng) -> Points:
    level = rng.normal(1.03, 0.07) if rng.random() < 0.8 else rng.normal(-0.08, 0.05)
    return np.array([(0, level), (rng.exponential(0.3), level + rng.normal(0, 0.01))])


def _stub_of_box(rng: Rng) -> Points:
    foot = rng.normal(1.08, 0.06)
    return np.array([(0, foot - rng.exponential(0.2)), (0, foot), (rng.normal(0, 0.12), foot)])


def _piece_of_side(rng: Rng) -> Points:
    top = rng.uniform(-0.1, 0.9)
    return np.array([(0, top), (0, min(top + rng.exponential(0.15), 1.1))])


def _crossed_rule(rng: Rng) -> Points:
    """Writing that hangs over its rule hides that from the paper network."""
    ends = np.array([-0.5, 0.5])
    return np.column_stack([rng.uniform(1, 4) * ends, rng.uniform(0.75, 1.0) + rng.normal(0, 0.04) * ends])


def _end_of_neighbour(rng: Rng) -> Points:
    level = pick((-0.15, 1.15), rng)
    return np.cumsum(rng.normal(0, 0.07, (3, 2)), axis=0) + np.array([0, level])


def _mark(rng: Rng) -> Points:
    """An underline, a wave, or a part of a ring."""
    times = np.linspace(0, 1, 40)
    width = rng.uniform(0.8, 4)
    if rng.random() < 0.6:
        wave = rng.uniform(0.02, 0.06) * np.sin(times * width * rng.uniform(8, 20)) * (rng.random() < 0.4)
        return np.column_stack([width * (times - 0.5), rng.uniform(0.98, 1.15) + wave + rng.normal(0, 0.04) * times])
    turn = rng.uniform(2, 6.5) * times + rng.uniform(0, 7)
    return np.column_stack([width / 2 * np.cos(turn), 0.5 + rng.uniform(0.55, 0.7) * np.sin(turn)])
