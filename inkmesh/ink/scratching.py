"""Scratching out: a scribble removes the ink that was under it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from inkmesh.base.arrays import Doubles, Flags, Points
from inkmesh.base.compiled import compiled
from inkmesh.ink.ink import Ink
from inkmesh.ink.scribbles import find_scribbles
from inkmesh.ink.sweeps import sweeps_of

# Lengths are in sizes of the scribble.
MARGIN, NEAR = 0.05, 0.25  # Ink within the first is under the scribble, and ink within the second is near it.
UNDER = 0.6  # The share of a stroke that decides where it lies.
JOINED = 2.0  # A stroke with so much ink both under a scribble and away from it is cut.
LEAST_INK, AMPLE_INK = 0.7, 3.5  # Under a scribble.
PILE = 10.0  # More ink than this, for each size of the scribble's length, is several characters deep.
THIN = 0.3  # A scribble's width against the length of its legs.
NEXT_STROKES = 12  # Those that are checked for being written over a scribble.
# The clarity that a scribble needs: always, and at most for each sign that it is writing after all.
DOUBT = 0.02
DOUBT_OVERLAID = 0.08
DOUBT_LITTLE_INK = 0.25
DOUBT_LEFT_OUT = 0.35  # It covers only parts of the strokes that it touches.
DOUBT_WRITTEN_OVER = 0.1
DOUBT_THIN = 0.25  # It may go over a line to thicken it.
DOUBT_PILE = 0.15  # It may be one more character on overlaid ones.
MOST_SCRIBBLES = 64  # That are weighed in one ink, which bounds the work.

_TURNS = np.pi * np.arange(16) / 16
_AXES = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])


class _Area(NamedTuple):
    """A convex area, as its bounds along each of `_AXES`."""

    lows: Doubles
    highs: Doubles

    @classmethod
    def around(cls, points: Points) -> "_Area":
        along = _AXES @ points.T
        return cls(along.min(axis=1), along.max(axis=1))

    @property
    def width(self) -> float:
        return float((self.highs - self.lows).min())

    @property
    def length(self) -> float:
        return float((self.highs - self.lows).max())

    @property
    def size(self) -> float:
        """The width, unless the area is little more than a line."""
        return max(self.width, self.length / 8)

    def grown(self, sizes: float) -> "_Area":
        margin = sizes * self.size
        return _Area(self.lows - margin, self.highs + margin)


def scratch_out(
    ink: Ink, overlaid: bool = False, check_deadline: Callable[[], None] = lambda: None
) -> tuple[Ink, tuple[int, ...]]:
    """What is left of the ink, and the caller's strokes that went: those scratched out and the scratches.

    In writing that is known to be `overlaid`, ink on ink proves little, so only clear scribbles count.
    """
    found = find_scribbles(np.ascontiguousarray(ink.points), np.ascontiguousarray(ink.down))
    if not len(found):
        return ink, ()
    page = _Page(ink)
    for first, end, clarity, height in found[np.sort(np.argsort(-found[:, 2])[:MOST_SCRIBBLES])].tolist():
        check_deadline()
        if overlaid:
            page.weigh(int(first), int(end), clarity - DOUBT - DOUBT_OVERLAID, 0.0)
        else:
            page.weigh(int(first), int(end), clarity - DOUBT, height)
    if page.kept.all():
        return ink, ()
    left = ink.take(np.flatnonzero(page.kept))
    return left, tuple(np.setdiff1d(ink.source[:, 0], left.source[:, 0]).tolist())


def without_scratches(ink: Ink) -> Ink:
    """The ink that a label stands for. If nothing would be left, the scribble is what was labelled."""
    left, _ = scratch_out(ink)
    return left if len(left) else ink


class _Page:
    """An ink, and which of its points are still `kept`."""

    def __init__(self, ink: Ink) -> None:
        self.points = np.ascontiguousarray(ink.points)
        self.down = np.ascontiguousarray(ink.down)
        self.starts = np.append(np.flatnonzero(~ink.down), len(ink))
        self.steps = np.hypot(*np.diff(self.points, axis=0, prepend=self.points[:1]).T) * self.down
        self.lengths = np.add.reduceat(self.steps, self.starts[:-1])
        self.kept = np.ones(len(ink), np.bool_)

    def weigh(self, first: int, end: int, clarity: float, height: float) -> None:
        """Apply the scribble of strokes `first` to `end`, if the ink under it says that it is one."""
        own = slice(self.starts[first], self.starts[end])
        area = _Area.around(self.points[own])
        is_line = area.width < height / 2
        if is_line:
            area = _band(self.points[own], area, height)
        shares = self._shares(area.grown(MARGIN))[:first]
        near = self._shares(area.grown(NEAR))[:first]
        lengths = self.lengths[:first]
        # A stroke that joins several characters loses only its part under the scribble.
        joined = np.minimum(shares, 1 - near) * lengths > JOINED * area.size
        under = (shares > UNDER) & ~joined
        if not is_line and clarity < self._clarity_needed(area, shares, under | joined, end):
            return
        gone = self._with_remnants(under, (near > UNDER) & ~joined)
        points_of = np.diff(self.starts[: first + 1])
        self.kept[: own.start] &= ~gone.repeat(points_of)
        if joined.any():
            inside = self._inside(area.grown(MARGIN))[: own.start] > 0
            self.kept[: own.start] &= ~(inside & joined.repeat(points_of))
        self.kept[own] = False

    def _clarity_needed(self, area: _Area, shares: Doubles, taken: Flags, end: int) -> float:
        """The less the ink around looks scratched out, the clearer a scribble has to be."""
        lengths = self.lengths[: len(shares)]
        ink_under = float((shares * lengths)[taken].sum()) / area.size
        if ink_under < LEAST_INK:
            return np.inf
        left_out = 1 - (shares @ lengths) / lengths[shares > 0].sum()
        next_strokes = slice(end, end + NEXT_STROKES)
        written_over = float(self._shares(area)[next_strokes] @ self.lengths[next_strokes]) / area.size
        reach = sweeps_of(self.points[self.starts[end - 1] : self.starts[end]]).reach
        return float(
            DOUBT_LITTLE_INK * max(1 - ink_under / AMPLE_INK, 0)
            + DOUBT_LEFT_OUT * left_out
            + DOUBT_WRITTEN_OVER * min(written_over, 1)
            + DOUBT_THIN * (area.width < THIN * reach)
            + DOUBT_PILE * (ink_under * area.size / area.length > PILE)
        )

    def _inside(self, area: _Area) -> Doubles:
        return _inside(self.points, self.down, _AXES, area.lows, area.highs)

    def _shares(self, area: _Area) -> Doubles:
        """How much of each stroke lies in an area, from 0 to 1."""
        inside = self._inside(area)
        covered = np.add.reduceat(inside * self.steps, self.starts[:-1])
        return np.where(self.lengths > 0, covered / np.maximum(self.lengths, 1e-300), inside[self.starts[:-1]])

    def _with_remnants(self, under: Flags, near: Flags) -> Flags:
        """Scribbles miss corners. A near stroke goes too if it was written next to those that go, and among them."""
        if not under.any():
            return under
        points_of = np.diff(self.starts[: len(under) + 1])
        points = self.points[: points_of.sum()][under.repeat(points_of)]
        (left, top), (right, bottom) = points.min(axis=0), points.max(axis=0)
        box = _Area.around(np.array([[left, top], [right, top], [right, bottom], [left, bottom]]))
        in_box = self._shares(box.grown(MARGIN))[: len(under)] > UNDER
        order = np.arange(len(under))
        between = (order > np.flatnonzero(under)[0]) & (order < np.flatnonzero(under)[-1])
        remnants = under | (near & (in_box | between))
        runs = np.cumsum(~remnants)
        return remnants & np.isin(runs, runs[under])


def _band(line: Points, area: _Area, height: float) -> _Area:
    """The row of text that a line runs through. `area` is that of the line alone."""
    along = line @ _AXES[(area.highs - area.lows).argmax()]
    ends = line[[along.argmin(), along.argmax()]]
    dx, dy = (ends[1] - ends[0]) / np.ptp(along)
    across = np.array([-dy, dx]) * height / 2
    return _Area.around(np.vstack([ends + across, ends - across]))


@compiled
def _inside(points: Points, down: Flags, axes: Points, lows: Doubles, highs: Doubles) -> Doubles:
    """For each point, the share of the step to it that lies within the bounds along all axes."""
    shares = np.empty(len(points))
    for i in range(len(points)):
        before = i - 1 if down[i] else i
        enters = 0.0
        leaves = 1.0
        for axis in range(len(axes)):
            start = axes[axis, 0] * points[before, 0] + axes[axis, 1] * points[before, 1]
            move = axes[axis, 0] * points[i, 0] + axes[axis, 1] * points[i, 1] - start
            if move != 0:
                at_low, at_high = (lows[axis] - start) / move, (highs[axis] - start) / move
                enters = max(enters, min(at_low, at_high))
                leaves = min(leaves, max(at_low, at_high))
            elif not lows[axis] <= start <= highs[axis]:
                leaves = 0.0
            if leaves <= enters:
                break
        shares[i] = max(leaves - enters, 0.0)
    return shares
