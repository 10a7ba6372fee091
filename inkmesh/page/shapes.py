"""The shapes that marks have: lines, flat strokes and rings."""

import numpy as np

from inkmesh.base.arrays import Flags, Indices, Points
from inkmesh.page.strokes import Strokes

SIMPLE = 1.45  # The length of a line, an arc or a corner against its span. Joined-up writing has more.
ROUND, CLOSED = 1.7, 0.45  # A ring's least length, and the most that its ends are apart, against its span.
WAVY = 2.1  # The most that a wavy line is long, against its width.
FLAT = 0.45  # The most that a line, even a wavy one, is thick, in character heights.
MOST_POINTS = 64  # Of a path, that distances are measured from.


def is_simple(strokes: Strokes, stroke: int) -> bool:
    return bool(strokes.lengths[stroke] < SIMPLE * strokes.spans[stroke])


def are_closed(strokes: Strokes) -> Flags:
    return (strokes.lengths > ROUND * strokes.spans) & (strokes.chords < CLOSED * strokes.spans)


def is_flat(strokes: Strokes, stroke: int, size: float) -> bool:
    """Whether a stroke keeps close to a line that is nearly level. `size` is the height of a character."""
    width, height = strokes.widths[stroke], strokes.heights[stroke]
    if height > FLAT * size + 0.2 * width or width < 2.5 * height or strokes.lengths[stroke] > WAVY * width:
        return False
    if height < FLAT * size:
        return True
    x, y = (strokes.path(stroke) - strokes.path(stroke).mean(axis=0)).T
    return bool(np.ptp(y - x * (x @ y) / (x @ x + 1e-300)) < FLAT * size)


def is_hollow(strokes: Strokes, stroke: int) -> bool:
    """Whether a stroke keeps out of the middle of its box, as a ring does and joined-up writing does not."""
    box = strokes.boxes[stroke]
    halves = (box[2:] - box[:2]) / 2 + 1e-300
    offsets = np.abs(outline(strokes, stroke) - box[:2] - halves) / halves
    return bool((offsets.max(axis=1) < 0.45).sum() <= 1)


def inside(strokes: Strokes, ring: int | Indices) -> Flags:
    """The other strokes that lie in the box of a stroke, or of several, give or take a little."""
    left, top, right, bottom = strokes.box(np.atleast_1d(ring))
    slack = 0.1 * min(right - left, bottom - top)
    lefts, tops, rights, bottoms = strokes.boxes.T
    found = (lefts > left - slack) & (tops > top - slack) & (rights < right + slack) & (bottoms < bottom + slack)
    found[ring] = False
    return found


def outline(strokes: Strokes, stroke: int) -> Points:
    """Evenly spaced points along a stroke, however its device sampled it."""
    path = strokes.path(stroke) @ (1, 1j)
    along = np.append(0.0, np.abs(np.diff(path)).cumsum())
    even = np.interp(np.arange(MOST_POINTS) * (along[-1] / (MOST_POINTS - 1)), along, path)
    return even.view(np.float64).reshape(-1, 2)


def ends(strokes: Strokes, stroke: int) -> Points:
    return strokes.path(stroke)[[0, -1]]


def distance(first: Points, second: Points) -> float:
    """Between the nearest two points."""
    return float(np.abs((first @ (1, 1j))[:, None] - second @ (1, 1j)).min())
