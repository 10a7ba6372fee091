"""The centre line of a stroke that was saved as a filled outline.

A note app's outline runs down one side of the stroke and back up the other, even where the stroke crosses itself.
So folding it at the first tip and pairing the two sides gives the pen's own path, in the order of writing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkmesh.documents.drawing import Points, lengths_along, resampled

_STEP = 0.5  # Between the points of an outline, in pen widths.
_MOST_POINTS = 1200
_WIDEST_RUNG = 3.0  # Pen widths. Past it, the two sides are not those of one stroke.
_FARTHEST = 1.25  # Pen widths, from the centre line to any part of the outline.


class CentreLine(NamedTuple):
    """Without `is_stroke`, the outline has branches or is a figure, and `path` is only the best that can be had."""

    path: Points
    width: float
    is_stroke: bool = True


def signed_area(outline: Points) -> float:
    x, y = (outline - outline[0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def centre_line(outline: Points) -> CentreLine:
    closed = np.vstack([outline, outline[:1]])
    perimeter, size = lengths_along(closed)[-1], float(np.ptp(outline, axis=0).max())
    width = _width(abs(signed_area(outline)), perimeter)
    if size <= 1.3 * width or not perimeter:
        return CentreLine((outline.min(axis=0) + outline.max(axis=0))[None] / 2, size)
    count = int(np.clip(perimeter / (_STEP * width + 1e-9), 16, _MOST_POINTS))
    ring = resampled(closed, count + 1)[:-1] @ np.array([1, 1j])
    width = max(width, perimeter / count)  # A longer step would part the two sides.
    sides = _paired(ring)
    if np.abs(sides[0] - sides[1]).max() > 2 * width:  # The outline may not begin at a tip.
        sides = min(sides, _paired(np.roll(ring, -_tip(ring))), key=lambda pair: np.abs(pair[0] - pair[1]).mean())
    rungs = np.abs(sides[0] - sides[1])
    if np.quantile(rungs, 0.9) > _WIDEST_RUNG * width:
        return CentreLine(closed, width, is_stroke=False)
    middles = (sides[0] + sides[1]) / 2
    from_tips = np.minimum(np.abs(middles - middles[0]), np.abs(middles - middles[-1]))
    is_cap = (from_tips < width / 2) & (rungs < 0.6 * np.median(rungs))  # The pen's own radius, beyond its path.
    middles, rungs = middles[~is_cap], rungs[~is_cap]
    strays = np.abs(ring[:, None] - middles).min(axis=1).max()  # A branch is cut off by the pairing.
    return CentreLine(_smoothed(middles, np.maximum(rungs, width)), width, is_stroke=bool(strays <= _FARTHEST * width))


def _width(area: float, perimeter: float) -> float:
    """Of the line with round ends that has this area and perimeter."""
    return float(perimeter - np.sqrt(max(perimeter**2 - 4 * np.pi * area, 0))) / np.pi


def _tip(ring: NDArray[np.complex128]) -> int:
    """Where the ring folds best onto itself, at the tip nearer to its start."""
    count = len(ring)
    some = np.linspace(0, count, 32, endpoint=False).astype(np.intp)
    gaps = np.abs(ring[some] - ring[(np.arange(count)[:, None] - some) % count]).mean(axis=1)
    tip = int(gaps.argmin()) // 2
    return tip if tip < count / 4 else tip - count // 2


def _paired(ring: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """The (2, n) ends of the rungs between the two sides, by dynamic time warping from the ring's first point.

    One walker goes forwards and one backwards, one step at a time, until they meet.
    """
    count = len(ring)
    backwards = np.roll(ring[::-1], 1)
    rungs = np.abs(ring[:, None] - backwards)
    sums = rungs.cumsum(axis=1)
    before = sums - rungs
    costs = sums.copy()
    for i in range(1, count):
        costs[i] += np.minimum.accumulate(costs[i - 1] - before[i])
    i = int(np.fliplr(costs).diagonal().argmin())
    j = count - 1 - i
    steps = [(i, j)]
    while i or j:
        i, j = (i - 1, j) if not j or (i and costs[i - 1, j] < costs[i, j - 1]) else (i, j - 1)
        steps.append((i, j))
    forward, backward = np.array(steps[::-1]).T
    return np.array([ring[forward], backwards[backward]])


def _smoothed(middles: NDArray[np.complex128], widths: NDArray[np.float64]) -> Points:
    """Each run of middles that lie close together becomes their mean, which evens out an outline's small loops."""
    starts, anchor = [0], middles[0]
    for index, (middle, width) in enumerate(zip(middles.tolist(), widths.tolist(), strict=True)):
        if abs(middle - anchor) > 0.6 * width:
            starts.append(index)
            anchor = middle
    means = np.add.reduceat(middles, starts) / np.diff([*starts, len(middles)])
    if len(means) == 1:
        means = middles[[0, -1]]
    return np.column_stack([means.real, means.imag])
