"""Find the rows of writing that runs rightwards.

Time gives runs: strokes that follow each other along one row. Position alone then joins the runs, so they may have
been written in any order. A row ends at a wide gap, such as that between two cells of a table.
"""

import numpy as np

from inkmesh.base.arrays import Doubles, Indices
from inkmesh.base.compiled import compiled
from inkmesh.base.rows import BOTTOM, LEFT, RIGHT, TOP, bounds

# Lengths are in character heights.
AHEAD, BEHIND, ASIDE = 1.0, 1.2, 0.55  # How far a stroke may lie from its run.
TALLEST = 1.6  # A run, over a short stretch.
STRETCH = 1.3  # Over which the top and bottom of a run are measured.
WIDE_GAP = 1.5  # It parts two rows on one level.
SAME_LEVEL = 0.5  # Between the centre lines of two runs of one row...
NEXT_LEVEL = 0.65  # ...or if one was written straight after the other...
SMALL_LEVEL = 0.85  # ...or if one is only a dot, a comma or an index.
SMALL_HEIGHT, SMALL_WIDTH = 0.6, 1.2  # Of such a run.
ACCENT, ACCENT_INK = 0.6, 0.7  # A run this near to a row, with so little ink, is its dots and tone marks.
TOUCH = 0.15  # A narrow run that comes this near to the run before or after it is the rest of a tall character.


def find_rows(boxes: Doubles, sizes: Doubles) -> list[list[Indices]]:
    """The runs of each row, and the strokes of each run, all in writing order."""
    starts = find_runs(boxes, sizes, AHEAD)
    ink = np.add.reduceat((boxes[:, 2:] - boxes[:, :2]).sum(axis=1), starts[:-1])
    owners = _join_runs(boxes, sizes, starts, ink, np.argsort(-ink, kind="stable"))
    rows: dict[int, list[Indices]] = {}
    for owner, begin, end in zip(owners.tolist(), starts.tolist(), starts[1:].tolist(), strict=False):
        rows.setdefault(owner, []).append(np.arange(begin, end))
    return list(rows.values())


@compiled
def find_runs(boxes: Doubles, sizes: Doubles, ahead: float) -> Indices:
    """The first stroke of each run, and then the number of strokes. A gap of `ahead` ends a run."""
    starts = np.zeros(len(boxes) + 1, np.int64)
    count = 1
    front = boxes[0, RIGHT]
    for stroke in range(1, len(boxes)):
        size = sizes[stroke]
        left, top, right, bottom = bounds(boxes, stroke, stroke + 1)
        upper, lower = _band(boxes, max(starts[count - 1], stroke - 40), stroke, left, STRETCH * size)
        is_along = left - front < ahead * size and front - right < BEHIND * size
        is_beside = max(top - lower, upper - bottom) < max(ASIDE * size, size - (lower - upper) - (bottom - top))
        fits = max(lower, bottom) - min(upper, top) < max(TALLEST * size, 1.1 * (lower - upper))
        if is_along and is_beside and fits:
            front = max(front, right)
        else:
            starts[count] = stroke
            count += 1
            front = right
    starts[count] = len(boxes)
    return starts[: count + 1]


@compiled
def _band(boxes: Doubles, begin: int, end: int, x: float, reach: float) -> tuple[float, float]:
    """The top and bottom of those of some strokes that are nearest to `x`."""
    nearest = np.inf
    for stroke in range(begin, end):
        nearest = min(nearest, max(0.0, boxes[stroke, LEFT] - x, x - boxes[stroke, RIGHT]))
    top, bottom = np.inf, -np.inf
    for stroke in range(begin, end):
        if max(boxes[stroke, LEFT] - x, x - boxes[stroke, RIGHT]) <= nearest + reach:
            top, bottom = min(top, boxes[stroke, TOP]), max(bottom, boxes[stroke, BOTTOM])
    return top, bottom


@compiled
def _misfit(boxes: Doubles, starts: Indices, ink: Doubles, extents: Doubles, run: int, host: int, size: float) -> float:
    """How far a run lies off the centre line of a heavier one, as a share of what one row allows."""
    left, right = max(extents[run, LEFT], extents[host, LEFT]), min(extents[run, RIGHT], extents[host, RIGHT])
    top, bottom = _band(boxes, starts[run], starts[run + 1], (left + right) / 2, STRETCH * size)
    upper, lower = _band(boxes, starts[host], starts[host + 1], (left + right) / 2, STRETCH * size)
    height = min(max(lower - upper, bottom - top, 0.8 * size), TALLEST * size)
    allowed = SAME_LEVEL
    if bottom - top < SMALL_HEIGHT * size and extents[run, RIGHT] - extents[run, LEFT] < SMALL_WIDTH * size:
        allowed = SMALL_LEVEL
    elif abs(run - host) == 1 and right - left < 0.5 * size:
        allowed = NEXT_LEVEL
    misfit = abs(top + bottom - upper - lower) / 2 / (allowed * height)
    gap = max(top - lower, upper - bottom) / size
    is_narrow = extents[run, RIGHT] - extents[run, LEFT] < SMALL_WIDTH * size
    is_rest = abs(run - host) == 1 and is_narrow and gap < TOUCH
    is_accent = ink[run] < ACCENT_INK * size and gap < ACCENT
    # A run that begins with the foot of a character is off the centre line there, but still within the row's band.
    shared = min(extents[run, BOTTOM], extents[host, BOTTOM]) - max(extents[run, TOP], extents[host, TOP])
    height = max(extents[run, BOTTOM] - extents[run, TOP], extents[host, BOTTOM] - extents[host, TOP])
    is_beside = abs(run - host) == 1 and right - left < 1.5 * size and shared > 0.7 * height and height < 3 * size
    return min(misfit, 0.99) if is_beside or (right >= left and (is_rest or is_accent)) else misfit


@compiled
def _join_runs(boxes: Doubles, sizes: Doubles, starts: Indices, ink: Doubles, heaviest_first: Indices) -> Indices:
    """Each run's row. A run joins the heavier run that it fits best, and may bridge to one on its other side."""
    count = len(heaviest_first)
    extents = np.empty((count, 4))
    owners = np.arange(count)
    is_anchor = np.zeros(count, np.bool_)
    for place in range(count):
        run = heaviest_first[place]
        left, top, right, bottom = bounds(boxes, starts[run], starts[run + 1])
        extents[run, LEFT], extents[run, TOP], extents[run, RIGHT], extents[run, BOTTOM] = left, top, right, bottom
        hosts = np.full(3, -1)  # The best of those that it lies on, on its left and on its right.
        costs = np.full(3, np.inf)
        for earlier in range(place):
            host = heaviest_first[earlier]
            size = sizes[(starts[host] + starts[host + 1]) // 2]
            if not is_anchor[host] or max(top - extents[host, BOTTOM], extents[host, TOP] - bottom) > size:
                continue
            gap = max(left - extents[host, RIGHT], extents[host, LEFT] - right)
            misfit = _misfit(boxes, starts, ink, extents, run, host, size) if gap < WIDE_GAP * size else np.inf
            is_within = extents[host, LEFT] < (left + right) / 2 < extents[host, RIGHT]
            side = 0 if is_within else 1 if extents[host, LEFT] < left else 2
            cost = misfit + 0.4 * max(gap, 0.0) / size - 0.15 * (run == host + 1)
            if misfit < 1 and cost < costs[side]:
                hosts[side], costs[side] = host, cost
        best = hosts[costs.argmin()]
        is_anchor[run] = True
        if best < 0:
            continue
        owners[run] = owners[best]
        size = sizes[(starts[best] + starts[best + 1]) // 2]
        # Bits that hang on a row lead nowhere, or rows would grow into each other through them.
        is_anchor[run] = (
            right - left > SMALL_WIDTH * size or _misfit(boxes, starts, ink, extents, run, best, size) < 0.6
        )
        for host in hosts:
            if host < 0 or owners[host] == owners[run]:
                continue
            apart = max(extents[host, LEFT] - extents[best, RIGHT], extents[best, LEFT] - extents[host, RIGHT])
            is_long = right - left > 2 * size
            if apart > -size and (is_long or _misfit(boxes, starts, ink, extents, host, best, size) < 1):
                old = owners[host]
                for other in range(count):
                    owners[other] = owners[run] if owners[other] == old else owners[other]
    return owners
