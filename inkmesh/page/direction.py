"""Which way the writing runs. A trail is strokes that follow each other closely, in any direction."""

from typing import NamedTuple

import numpy as np

from inkmesh.base.angles import wrapped
from inkmesh.base.arrays import Doubles, Indices
from inkmesh.base.compiled import compiled
from inkmesh.base.rows import BOTTOM, LEFT, RIGHT, TOP, bounds
from inkmesh.page.strokes import Strokes, gap_between

# Lengths are in long spans of a stroke.
SHORTEST = 3.5  # A shorter trail has no direction of its own.
BROADEST = 1.7  # The centres of its strokes spread no further across it.
AGREEMENT = 20.0  # Degrees within which trails run the same way.
LEVEL = 4.0  # Degrees within which a page is taken as it lies.


class Spacing(NamedTuple):
    gap: float  # A stroke this far from the few before it begins a trail.
    breadth: float
    majority: float  # The share of a page's strokes that must run one way.


TIGHT = Spacing(0.45, BROADEST, 0.6)
LOOSE = Spacing(1.0, 1.2, 0.8)  # More is asked of such trails, since a table that is filled in by column has them too.
SKEWED = Spacing(1.0, BROADEST, 0.3)  # Less is asked of a page that is only a little askew...
MOST_SKEW = 40.0  # ...by up to so many degrees.
STEEP = Spacing(0.45, 1.2, 0.0)  # For a row or column that runs across the rest of its page.


class Trail(NamedTuple):
    strokes: Indices
    angle: float  # Degrees clockwise from rightwards.


def find_trails(strokes: Strokes, writing: Indices, spacing: Spacing) -> list[Trail]:
    """The trails among these strokes that are long and straight."""
    size = strokes.long_span
    found = _trails(strokes.boxes[writing], strokes.spans[writing], size, spacing.gap, spacing.breadth)
    return [Trail(writing[int(begin) : int(end)], angle) for begin, end, angle in found.tolist()]


def page_angle(strokes: Strokes, writing: Indices) -> float:
    """The direction in which most of the writing runs, or 0 if there is none."""
    for spacing in (TIGHT, LOOSE, SKEWED):
        angle, count = _commonest(find_trails(strokes, writing, spacing))
        if count > spacing.majority * len(writing) and (spacing != SKEWED or abs(angle) < MOST_SKEW):
            return angle if abs(angle) > LEVEL else 0.0
    return 0.0


def _commonest(trails: list[Trail]) -> tuple[float, int]:
    """The direction that the most strokes have, and their number."""
    if not trails:
        return 0.0, 0
    angles = np.array([trail.angle for trail in trails])
    weights = np.array([len(trail.strokes) for trail in trails])
    offsets = wrapped(angles - angles[:, None])
    agree = np.abs(offsets) < AGREEMENT
    best = int((agree @ weights).argmax())
    votes = weights * agree[best]
    angle = float(wrapped(angles[best] + votes @ offsets[best] / votes.sum()))
    return angle, int(votes.sum())


@compiled
def heading(boxes: Doubles, spans: Doubles) -> tuple[float, float, float]:
    """The axis of some strokes' centres, in degrees and pointing the way that they were written.

    Also how far the centres spread along it and across it, as the sides of an evenly filled box.
    """
    total = 1e-300
    x = y = 0.0
    for stroke in range(len(boxes)):
        total += spans[stroke]
        x += spans[stroke] * (boxes[stroke, LEFT] + boxes[stroke, RIGHT]) / 2
        y += spans[stroke] * (boxes[stroke, TOP] + boxes[stroke, BOTTOM]) / 2
    xx = xy = yy = onward_x = onward_y = 0.0
    for stroke in range(len(boxes)):
        weight = spans[stroke] / total
        u = (boxes[stroke, LEFT] + boxes[stroke, RIGHT]) / 2 - x / total
        v = (boxes[stroke, TOP] + boxes[stroke, BOTTOM]) / 2 - y / total
        xx, xy, yy = xx + weight * u * u, xy + weight * u * v, yy + weight * v * v
        if stroke:  # Each step has one vote, so that a jump back does not outweigh the steps before it.
            dx = boxes[stroke, LEFT] + boxes[stroke, RIGHT] - boxes[stroke - 1, LEFT] - boxes[stroke - 1, RIGHT]
            dy = boxes[stroke, TOP] + boxes[stroke, BOTTOM] - boxes[stroke - 1, TOP] - boxes[stroke - 1, BOTTOM]
            step = max(np.hypot(dx, dy), 4 * total / len(boxes))
            onward_x, onward_y = onward_x + dx / step, onward_y + dy / step
    angle = np.arctan2(2 * xy, xx - yy) / 2
    if np.cos(angle) * onward_x + np.sin(angle) * onward_y < 0:
        angle += np.pi if angle <= 0 else -np.pi
    spread = np.hypot((xx - yy) / 2, xy)
    return np.degrees(angle), np.sqrt(12 * ((xx + yy) / 2 + spread)), np.sqrt(12 * max((xx + yy) / 2 - spread, 0.0))


@compiled
def _trails(boxes: Doubles, spans: Doubles, size: float, gap: float, broadest: float) -> Doubles:
    """Rows of first stroke, end stroke and angle."""
    found = np.empty((len(boxes), 3))
    count = begin = 0
    for end in range(1, len(boxes) + 1):
        if end < len(boxes) and gap_between(boxes, end, bounds(boxes, max(begin, end - 4), end)) < gap * size:
            continue
        angle, length, breadth = heading(boxes[begin:end], spans[begin:end])
        found[count, 0], found[count, 1], found[count, 2] = begin, end, angle
        count += end - begin > 4 and length > SHORTEST * size and breadth < broadest * size
        begin = end
    return found[:count]
