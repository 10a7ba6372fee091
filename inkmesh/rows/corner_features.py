"""What the row network is told about each corner of a row of ink.

It reads the row's track, on which lengths are in row heights and a corner's box is a point.
"""

import numpy as np

from inkmesh.base.arrays import Doubles, Flags, Floats
from inkmesh.base.compiled import compiled
from inkmesh.base.rows import LEFT, TOP, bounds

CORNER_FEATURES = 36
NEAR, FAR = 10, 40  # Corners before and after a corner that it is compared with.


@compiled
def _squashed(length: float) -> float:
    """Fine near 0 and bounded far from it."""
    return max(-2.5, min(2.5, 1.5 * length / np.sqrt(abs(length) + 0.08)))


@compiled
def _put_box(out: Floats, at: int, box: tuple[float, float, float, float], x: float) -> None:
    out[at] = _squashed(box[0] - x)
    out[at + 1] = _squashed(box[2] - x)
    out[at + 2] = max(-3.0, min(3.0, 2.5 * box[1]))
    out[at + 3] = max(-3.0, min(3.0, 2.5 * box[3]))


@compiled
def _put_motion(out: Floats, boxes: Doubles, joined: Flags, i: int, vertical: bool) -> None:
    """The step that leads to a corner, on the paper or through the air, and the turn that follows, as written."""
    x, y = (TOP, LEFT) if vertical else (LEFT, TOP)
    dx = boxes[i, x] - boxes[i - 1, x]
    dy = boxes[i, y] - boxes[i - 1, y]
    length = np.sqrt(dx * dx + dy * dy) + 1e-4
    out[1] = _squashed(dx)
    out[2] = _squashed(dy)
    at = 3 if joined[i] else 6
    out[at] = dx / length
    out[at + 1] = dy / length
    out[at + 2] = _squashed(length)
    if joined[i] and i + 1 < len(boxes) and joined[i + 1]:
        next_dx = boxes[i + 1, x] - boxes[i, x]
        next_dy = boxes[i + 1, y] - boxes[i, y]
        both = length * (np.sqrt(next_dx * next_dx + next_dy * next_dy) + 1e-4)
        out[11] = (dx * next_dx + dy * next_dy) / both
        out[12] = (dx * next_dy - dy * next_dx) / both


@compiled
def describe_corners(boxes: Doubles, joined: Flags, vertical: bool, narrow: bool, overlaid: bool) -> Floats:
    """(n, CORNER_FEATURES). The flags say what the request or the layout hypothesis has settled."""
    n = len(boxes)
    features = np.zeros((n, CORNER_FEATURES), np.float32)
    origin, _, length, _ = bounds(boxes, 0, n)
    front = boxes[0, LEFT]
    start = end = 0
    stroke = bounds(boxes, 0, 1)
    for i in range(n):
        x, y = boxes[i, LEFT], boxes[i, TOP]
        out = features[i]
        if i == end:
            start = i
            end = i + 1
            while end < n and joined[end]:
                end += 1
            stroke = bounds(boxes, start, end)
        out[0] = max(-3.0, min(3.0, 3 * y))
        if i:
            _put_motion(out, boxes, joined, i, vertical)
            _put_box(out, 20, bounds(boxes, max(0, i - NEAR), i), x)
        out[9] = i == start
        out[10] = i == end - 1
        rest = bounds(boxes, i, min(n, i + FAR))[0]
        out[13] = _squashed(x - front)
        out[14] = _squashed(rest - front)
        out[15] = _squashed(x - rest)
        _put_box(out, 16, stroke, x)
        _put_box(out, 24, bounds(boxes, i, min(n, i + NEAR)), x)
        out[28] = min(x - origin, 2.0) - 1
        out[29] = min(length - x, 2.0) - 1
        out[30] = min(np.log(length - origin + 0.2), 2.5) / 2
        out[31] = vertical
        out[32] = narrow
        out[33] = overlaid
        out[34] = np.log(min(end - start, 30)) / 2
        nearest = 1.0
        for earlier in range(max(0, start - FAR), start):
            nearest = min(nearest, (boxes[earlier, LEFT] - x) ** 2 + (boxes[earlier, TOP] - y) ** 2)
        out[35] = _squashed(np.sqrt(nearest))
        front = max(front, x)
    return features
