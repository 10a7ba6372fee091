"""Pair a character's strokes with those of its standard form.

The form is bent towards the ink and the strokes are paired again, in turn, as in iterative closest point matching.
The order of writing has no say, so that a wrong order is found rather than explained away.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from inkmesh.base.arrays import Doubles, Indices, Points

# Lengths are in sizes of the character.
POINTS = 16  # A stroke is compared by so many, at equal steps.
ROUNDS = 4
FLAT = 0.3  # A side that is shorter than this is not stretched to the ink's.
SHAPE_WEIGHT = 1.0  # Of the distance between two strokes once they are laid on each other, against that where they lie.
TURN_WEIGHT = 0.06  # Of the mean turn between their directions, which is 1 at a right angle.
UNPAIRED = 0.6  # A pair that costs more than this is one stroke missing and another extra.
# What holds the whole form back, in strokes' worth of evidence. A row is for x or y, and has what x, y and 1 add to it.
STIFFNESS = np.array([[0.03, 0.6, 0.003], [0.6, 0.03, 0.003]])
REACH, LOCAL_STIFFNESS = 0.25, 1.0  # How far a stroke drags its neighbours along, and what holds them back.


class Matching(NamedTuple):
    """`costs` and `backward_costs` are (written, standard): as a stroke was drawn, and from its other end."""

    written: Indices  # The paired strokes, in writing order...
    standard: Indices  # ...and the standard stroke of each.
    costs: Doubles
    backward_costs: Doubles
    ink: Doubles  # (written, POINTS, 2) less `centre`, and divided by `size`.
    form: Doubles  # (standard, POINTS, 2) laid over that.
    centre: Doubles
    size: float


def match(strokes: Sequence[Points], form: Sequence[Points]) -> Matching:
    from scipy.optimize import linear_sum_assignment  # It is slow to import.

    everything = np.concatenate(strokes)
    centre = (everything.min(axis=0) + everything.max(axis=0)) / 2
    size = float(np.ptp(everything, axis=0).max()) or 1.0
    ink = np.stack([resampled((stroke - centre) / size) for stroke in strokes])
    standard = _in_box_of(ink, np.stack([resampled(stroke) for stroke in form]))
    bent = standard
    for done in range(ROUNDS + 1):
        costs, backward_costs = _costs(ink, bent), _costs(ink[:, ::-1], bent)
        least = np.minimum(costs, backward_costs)
        written, paired = linear_sum_assignment(np.minimum(least, UNPAIRED))
        is_near = least[written, paired] < UNPAIRED
        written, paired = written[is_near], paired[is_near]
        if done < ROUNDS and len(written):
            is_backward = (backward_costs < costs)[written, paired]
            targets = np.where(is_backward[:, None, None], ink[written, ::-1], ink[written])
            bent = _bent(standard, paired, targets)
    return Matching(written, paired, costs, backward_costs, ink, bent, centre, size)


def resampled(stroke: Points) -> Points:
    along = np.append(0, np.cumsum(np.hypot(*np.diff(stroke, axis=0).T)))
    steps = np.linspace(0, along[-1], POINTS)
    return np.column_stack([np.interp(steps, along, stroke[:, axis]) for axis in range(2)])


def _in_box_of(ink: Doubles, form: Doubles) -> Doubles:
    low, high = form.min(axis=(0, 1)), form.max(axis=(0, 1))
    size = (high - low).max()
    scale = np.maximum(np.ptp(ink, axis=(0, 1)), FLAT) / np.maximum(high - low, FLAT * size)
    return (form - (low + high) / 2) * scale


def _costs(ink: Doubles, form: Doubles) -> Doubles:
    """(written, standard) by place, shape and direction."""
    offsets = ink[:, None] - form[None]
    apart = np.linalg.norm(offsets, axis=3).mean(axis=2)
    unlike = np.linalg.norm(offsets - offsets.mean(axis=2, keepdims=True), axis=3).mean(axis=2)
    cosines = np.einsum("ipx,jpx->ij", _directions(ink), _directions(form)) / (POINTS - 1)
    return apart + SHAPE_WEIGHT * unlike + TURN_WEIGHT * (1 - cosines)


def _directions(strokes: Doubles) -> Doubles:
    steps = np.diff(strokes, axis=1)
    return steps / (np.linalg.norm(steps, axis=2, keepdims=True) + 1e-9)


def _bent(form: Doubles, paired: Indices, targets: Doubles) -> Doubles:
    """The form, moved towards the targets of its paired strokes: as a whole, and then part by part.

    A stroke is moved only by its neighbours, or it would follow its target into any wrong place.
    """
    homogeneous = np.concatenate([form, np.ones((*form.shape[:2], 1))], axis=2)
    sources = homogeneous[paired].reshape(-1, 3)
    pulls = (targets - form[paired]).reshape(-1, 2)
    normal = sources.T @ sources
    affine = [
        np.linalg.solve(normal + POINTS * np.diag(STIFFNESS[axis]), sources.T @ pulls[:, axis]) for axis in (0, 1)
    ]
    moved = form + homogeneous @ np.transpose(affine)
    points = moved.reshape(-1, 2)
    anchors = moved[paired].reshape(-1, 2)
    weights = np.exp(-np.square(points[:, None] - anchors).sum(axis=2) / (2 * REACH**2)) / POINTS
    weights *= np.repeat(np.repeat(np.arange(len(form))[:, None] != paired, POINTS, axis=0), POINTS, axis=1)
    drag = weights @ (targets.reshape(-1, 2) - anchors) / (weights.sum(axis=1, keepdims=True) + LOCAL_STIFFNESS)
    return moved + drag.reshape(form.shape)
