"""The faults of one character's strokes, as a teacher would mark them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from inkmesh.base.arrays import Doubles, Indices, Points
from inkmesh.checking.matching import Matching, match
from inkmesh.checking.shapes import stray
from inkmesh.checking.verdicts import Kind

# Past either of these, a stroke is out of shape. About one neat character in a hundred has such a stroke.
MOST_COST, MOST_STRAY = 0.33, 0.2
SOFTNESS = 0.02  # Of a cost: what changes the odds of a fault by one nat.
CERTAIN = 10.0  # The log odds of a fault that counting the strokes shows.


class Fault(NamedTuple):
    kind: Kind
    written: int | None  # Which of the strokes.
    standard: int | None  # Which of the form's.


class Marking(NamedTuple):
    faults: list[Fault]
    confidence: float  # That there is none.
    form: Doubles  # (standard, points, 2) laid over the ink.


def mark(strokes: Sequence[Points], form: Sequence[Points]) -> Marking:
    matching = match(strokes, form)
    written, standard = matching.written, matching.standard
    forward, backward = matching.costs[written, standard], matching.backward_costs[written, standard]
    drawn = np.where((backward < forward)[:, None, None], matching.ink[written, ::-1], matching.ink[written])
    strays = stray(drawn, matching.form[standard])
    odds: dict[Kind, Doubles] = {
        "stroke-order": _order_odds(matching),
        "stroke-direction": (forward - backward) / SOFTNESS,
        "stroke-shape": np.maximum(np.minimum(forward, backward) - MOST_COST, strays - MOST_STRAY) / SOFTNESS,
    }
    faults = [Fault("stroke-missing", None, at) for at in range(len(form)) if at not in standard]
    faults += [Fault("stroke-extra", at, None) for at in sorted(set(range(len(strokes))) - set(written.tolist()))]
    worst = CERTAIN if faults else min(float(np.max(list(odds.values()))), CERTAIN)
    for at, pair in enumerate(zip(written.tolist(), standard.tolist(), strict=True)):
        faults += [Fault(kind, *pair) for kind, own in odds.items() if own[at] > 0]
    return Marking(faults, float(1 / (1 + np.exp(worst))), matching.form * matching.size + matching.centre)


def _order_odds(matching: Matching) -> Doubles:
    """For each pair, the log odds that its stroke came out of turn: by how much better it fits so than in turn."""
    written, standard = matching.written, matching.standard
    costs = np.minimum(matching.costs, matching.backward_costs)
    gain = costs[written, np.sort(standard)].sum() - costs[written, standard].sum()
    return np.where(_in_turn(standard), -np.inf, max(gain / SOFTNESS, 1e-3))


def _in_turn(order: Indices) -> list[bool]:
    """The longest rising subsequence. Of two strokes that changed places, it leaves out the one that came early."""
    runs: list[list[int]] = []
    for number in order.tolist():
        runs.append([*max((run for run in reversed(runs) if run[-1] < number), key=len, default=[]), number])
    longest = max(reversed(runs), key=len, default=[])
    return [number in longest for number in order.tolist()]
