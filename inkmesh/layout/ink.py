"""The layout hypotheses of ink: rows or columns, upright or turned."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from statistics import median

import numpy as np

from inkmesh.base.angles import wrapped
from inkmesh.base.arrays import Doubles, Indices
from inkmesh.base.rows import bounds
from inkmesh.ink.ink import Ink
from inkmesh.layout.direction import centre_line, page_direction, row_direction
from inkmesh.layout.hypothesis import LayoutCosts, LayoutHypothesis
from inkmesh.layout.late_strokes import timely_order
from inkmesh.layout.proportions import proportions_of
from inkmesh.layout.strokes import Strokes
from inkmesh.rows.network import RowNetwork
from inkmesh.segmentation.corners import find_corners
from inkmesh.segmentation.ink import InkPrimitives
from inkmesh.segmentation.primitives import Run

# Lengths are in character sizes.
LONGEST_CHARACTER = 3.0  # Along the direction in which it was written.
COMPACT = 1.8  # Ink no longer than this may be one character, whose direction means nothing.
SURELY_ROWS = 3.5  # Ink that splits into rows this long is not tried as one row.
SQUAT = 1.7  # One character is seldom longer than this many times its breadth...
FEW_CORNERS = 14  # ...unless it is a thin sign, of no more corners than this.
MANY_CORNERS = 60  # More may be a slanted line or a page, whose box is square too.
DIAGONAL = 0.55  # Ink whose x and y are more correlated than this is a slanted row, although its box is square.
TALLEST_PILE = 2.8  # Hardly any character, or pile of overlaid ones, is taller than this many times its width.
WIDEST_PILE = 1.25  # A pile is no wider than this many times its height.
PILED = 0.35  # Overlaid characters lie nearer to each other than this.
SLACK = 36.0  # Degrees by which the direction of ink one character long may be off; longer ink errs less.
FORWARDS = (-25.0, 115.0)  # Degrees. Upright strokes run to the right and down on the whole, as between these.

InkHypothesis = LayoutHypothesis[InkPrimitives]


@dataclass(frozen=True, slots=True, eq=False)
class LayoutPlan:
    """A hypothesis before its strokes are put in order, which most never need. `rows` has the strokes of each.

    It is `backwards` if its characters would have been written against the usual direction of the pen.
    """

    angle: float
    rows: list[Indices]
    vertical: bool
    cost: float
    backwards: bool

    @property
    def is_upright_row(self) -> bool:
        return self.angle == 0 and len(self.rows) == 1 and not self.vertical


class InkLayouts:
    """Proposes the layout hypotheses of one ink. `turning` allows angles, and `paged` several rows."""

    def __init__(self, ink: Ink, costs: LayoutCosts, turning: bool, paged: bool) -> None:
        self._ink = ink
        self.corners = find_corners(ink)
        self.proportions = proportions_of(self.corners)
        self._costs = costs
        self._turning = turning
        self._paged = paged
        self._strokes: dict[float, Strokes] = {}

    @cached_property
    def length(self) -> float:
        """In character sizes, along the direction of writing."""
        return max(1.0, self._along(self._direction).elongation(self._all))

    @cached_property
    def is_squat(self) -> bool:
        """Whether the ink's box is that of one upright character: nearly square, or a few tall strokes."""
        corners = len(self.corners.at)
        aspect = self.proportions.aspect
        is_diagonal = abs(self.proportions.correlation) > DIAGONAL
        if aspect > SQUAT or (corners > FEW_CORNERS and (aspect < 1 / SQUAT or is_diagonal)):
            return False
        if corners <= MANY_CORNERS:
            return True
        return self.length < SURELY_ROWS and all(length < SURELY_ROWS for _, _, length in self._pages)

    @property
    def may_be_one_character(self) -> bool:
        """At some angle."""
        return len(self.corners.at) <= 3 * MANY_CORNERS and (self.is_squat or self.length < LONGEST_CHARACTER)

    @property
    def may_be_upright_character(self) -> bool:
        """Squat, taller than that, or as simple as 一."""
        is_slim = self.proportions.aspect < 1 or len(self.corners.at) <= FEW_CORNERS
        return self.is_squat or (is_slim and self.may_be_one_character)

    @cached_property
    def upright(self) -> InkHypothesis:
        """One row, in the order of writing. In a square, there is no room for intricate characters side by side."""
        is_square = self.is_squat and self.proportions.aspect < WIDEST_PILE
        return self._as_written(0.0, overlaid=is_square and len(self.corners.at) > MANY_CORNERS)

    @property
    def overlaid(self) -> InkHypothesis:
        """Upright characters on top of each other."""
        return self._as_written(0.0, overlaid=True)

    def hypotheses(self, singles: bool) -> Iterator[InkHypothesis]:
        """The likeliest first. With `singles`, a square box suggests one upright character, or several in a pile.

        The row network reads a pile as it does a row, as long as its strokes stay in the order of writing.
        """
        is_first = self.is_squat and singles
        if is_first:
            yield self.upright
        plans = self._in_their_direction
        may_be_upright = self.is_squat or self.length < COMPACT or 1 / TALLEST_PILE < self.proportions.aspect < 1
        if not plans or (may_be_upright and not any(plan.is_upright_row for plan in plans)):
            plans = [*plans, self._plan(0.0, [self._all], False, 0.0)]
        for plan in plans:
            if not (plan.is_upright_row and may_be_upright):
                yield self._in_order(plan)
            elif not is_first:
                yield self.upright

    def character_at(self, angle: float) -> InkHypothesis:
        """All the ink as one character."""
        return self._as_written(angle, single=True)

    def row_at(self, angle: float) -> InkHypothesis:
        """All the ink as one row."""
        return self._in_order(self._plan(angle, [self._all], False, 0.0))

    def read(self, hypothesis: InkHypothesis, network: RowNetwork, narrow: bool) -> InkHypothesis:
        """The same layout once the row network has read its rows, and has put late strokes in place."""
        primitives = hypothesis.primitives
        rows = primitives.rows = [row if row.reading else network.read(row, narrow) for row in primitives.rows]
        orders = [row.reading and timely_order(row.reading) for row in rows]
        if all(order is None for order in orders):
            return hypothesis
        parts = zip((0, *primitives.ends), rows, orders, strict=False)
        moved = [first + (np.arange(len(row.boxes)) if order is None else order) for first, row, order in parts]
        hypothesis = self._reordered(hypothesis, np.concatenate(moved))
        pairs = zip(rows, hypothesis.primitives.rows, orders, strict=True)
        hypothesis.primitives.rows = [old if order is None else network.read(new, narrow) for old, new, order in pairs]
        return hypothesis

    @cached_property
    def _in_their_direction(self) -> list[LayoutPlan]:
        """The plans that the direction of writing suggests, the likeliest first."""
        found: list[LayoutPlan] = []
        for direction, rows, length in self._pages if self._paged else ():
            found += self._turns(direction, rows, length, self._costs.rows * (length < SURELY_ROWS))
            if length >= SURELY_ROWS and found:
                return _likeliest_first(found)
        return _likeliest_first([*found, *self._turns(self._direction, [self._all], self.length, 0.0)])

    @cached_property
    def _direction(self) -> float:
        return row_direction(self.corners)

    @cached_property
    def _all(self) -> Indices:
        return np.arange(np.count_nonzero(~self.corners.down))

    def _as_written(self, angle: float, single: bool = False, overlaid: bool = False) -> InkHypothesis:
        primitives = InkPrimitives(self._ink, self.corners, (len(self.corners.at),), angle, False, overlaid)
        return LayoutHypothesis(primitives, angle, False, self._costs.of_turn(angle), single)

    def _reordered(self, hypothesis: InkHypothesis, order: Indices) -> InkHypothesis:
        old = hypothesis.primitives
        corners = old.corners.take(order)
        new = InkPrimitives(self._ink, corners, old.ends, hypothesis.angle, hypothesis.vertical, old.rows[0].overlaid)
        return replace(hypothesis, primitives=new)

    def _along(self, direction: float) -> Strokes:
        if direction not in self._strokes:
            self._strokes[direction] = Strokes.of(self.corners.upright(direction))
        return self._strokes[direction]

    @cached_property
    def _pages(self) -> list[tuple[float, list[Indices], float]]:
        """The direction, the rows and the length of the longest, for a way to see several rows."""
        guess = page_direction(self.corners)
        if guess is None:
            return []
        square = 90.0 * round(guess / 90)
        for direction in (square, guess) if 3 < abs(guess - square) < 20 else (guess,):
            strokes = self._along(direction)
            rows = strokes.rows()
            if len(rows) > 1:
                parts = [self.corners.take(strokes.corners(row)) for row in rows]
                direction = row_direction(*parts)
                length = max(map(self._along(direction).elongation, rows))
                if length >= COMPACT and self._along(direction).are_rows(rows):
                    return [(direction, self._along(direction).rows() if length >= SURELY_ROWS else rows, length)]
        return []

    def _turns(self, direction: float, rows: list[Indices], length: float, cost: float) -> Iterator[LayoutPlan]:
        """Writing that goes in a direction is a row turned that far, or a column turned 90° less."""
        slack = SLACK / length
        for vertical in (False, True):
            angle = wrapped(direction - 90 * vertical)
            if abs(angle) < (1.5 * slack if self._turning else 45):
                yield self._plan(0.0, rows, vertical, cost)
            if self._turning and abs(angle) > min(0.5 * slack, 12):
                yield self._plan(angle, rows, vertical, cost)

    def _plan(self, angle: float, rows: list[Indices], vertical: bool, cost: float) -> LayoutPlan:
        cost += self._costs.column * vertical + self._costs.of_turn(angle)
        heading = wrapped(self.proportions.heading - angle)
        is_backwards = len(self.corners.at) > FEW_CORNERS and not FORWARDS[0] < heading < FORWARDS[1]
        return LayoutPlan(angle, rows, vertical, cost, is_backwards)

    def _in_order(self, plan: LayoutPlan) -> InkHypothesis:
        rows = plan.rows
        strokes = self._along(plan.angle + 90 * plan.vertical)
        if plan.vertical and rows[0][0] > rows[-1][0]:  # Columns follow one another either way.
            rows = rows[::-1]
        orders = [strokes.corners(strokes.in_place(row)) for row in rows]
        ends = tuple(accumulate(map(len, orders)))
        corners = self.corners.take(np.concatenate(orders))
        primitives = InkPrimitives(self._ink, corners, ends, plan.angle, plan.vertical)
        return LayoutHypothesis(primitives, plan.angle, plan.vertical, plan.cost)


def _likeliest_first(plans: Sequence[LayoutPlan]) -> list[LayoutPlan]:
    return sorted(plans, key=lambda plan: (plan.backwards, plan.cost))


def _are_piled(boxes: Doubles) -> bool:
    """Whether most of these characters lie on the one before."""
    if len(boxes) < 2:
        return False
    # There are only a few, for which plain Python is faster than arrays.
    sides = boxes.tolist()
    centres = [((left + right) / 2, (top + bottom) / 2) for left, top, right, bottom in sides]
    steps = [max(abs(x1 - x0), abs(y1 - y0)) for (x0, y0), (x1, y1) in pairwise(centres)]
    sizes = [max(right - left, bottom - top) for left, top, right, bottom in sides]
    return bool(median(steps) < PILED * median(sizes))


def measured_angle(hypothesis: InkHypothesis, runs: Sequence[Run]) -> float:
    """The layout's angle, corrected by the line through the characters of its first row."""
    first_row = hypothesis.primitives.rows[0].boxes
    boxes = np.array([bounds(first_row, begin, end) for begin, end in runs if end <= len(first_row)])
    if hypothesis.primitives.rows[0].overlaid or _are_piled(boxes):
        return hypothesis.angle
    return wrapped(hypothesis.angle + centre_line(boxes, hypothesis.vertical))
