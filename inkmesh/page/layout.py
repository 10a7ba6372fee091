"""From all the ink of a request to its rows, in reading order. Plain ink takes a quick way out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from inkmesh.base.angles import wrapped
from inkmesh.base.arrays import Doubles, Flags, Indices, Points
from inkmesh.base.rows import BOTTOM, LEFT, RIGHT, TOP, bounds
from inkmesh.ink.ink import Ink
from inkmesh.page.carets import Insertion, find_insertions
from inkmesh.page.direction import AGREEMENT, BROADEST, STEEP, find_trails, heading, page_angle
from inkmesh.page.marks import TALL, find_marks, may_be_marked, may_have_marks, modest_strokes
from inkmesh.page.order import reading_order, writing_order
from inkmesh.page.rows import find_rows, find_runs
from inkmesh.page.strokes import Strokes, quantile

COMPACT = 2.4  # In usual spans of a stroke. Ink that is no larger is a character or two, or a pile of them.
FURTHEST_BACK = 3.0  # In the same unit: how far behind its front a stroke of a column or a turned row may begin.
SLOPE_STEP = 6.0  # Degrees. A row is turned by a multiple, so that it keeps its place in the cache as the page grows.
FEWEST_IN_LAYER = 3  # Strokes.
LONG_ROW = 3.5  # In character heights. Such a row shows its slope, and is no part of a character.


@dataclass(frozen=True, eq=False)
class PageRow:
    """Writing with no wide gap in it. `box` is in the page's frame, in which rows run rightwards.

    index: the ink's points, in the order in which they are read.
    points: where each is put for reading: turned back by `angle`, and moved to make room for any insertion.
    angle: None if the row is left as it lies, since it may be turned far or be a column.
    time: the number of a stroke from its middle.
    """

    index: Indices
    points: Points
    angle: float | None
    box: tuple[float, float, float, float]
    size: float
    time: float
    strokes: int
    has_insertions: bool = False

    @property
    def length(self) -> float:
        """In character heights."""
        return max(self.box[RIGHT] - self.box[LEFT], self.box[BOTTOM] - self.box[TOP]) / self.size


class Page(NamedTuple):
    """Each line has the rows that lie on one level. Strokes that are in no row are not writing."""

    lines: list[list[PageRow]]
    angle: float
    has_marks: bool

    @property
    def rows(self) -> list[PageRow]:
        return [row for line in self.lines for row in line]


def is_plain(ink: Ink, strokes: Strokes) -> bool:
    """Whether the ink is compact, or is one row or column that was written in order, with no mark on it."""
    left, top, right, bottom = bounds(strokes.boxes, 0, len(strokes))
    if max(right - left, bottom - top) <= COMPACT * strokes.usual_span:
        return not may_be_marked(strokes)
    angle, _, breadth = heading(strokes.boxes, strokes.spans)
    along = Strokes.of(ink, angle) if abs(angle) > SLOPE_STEP else strokes
    if abs(angle) > AGREEMENT:
        return _is_one_trail(along, breadth)
    size = quantile(along.sizes(np.arange(len(along))), 0.5)
    return len(find_runs(along.boxes, np.full(len(along), size), np.inf)) == 2 and not may_have_marks(along, size)


def find_page(ink: Ink, strokes: Strokes, check_deadline: Callable[[], None]) -> Page:
    """`strokes` are those of the ink as it lies."""
    modest = modest_strokes(strokes, check_deadline)
    angle = page_angle(strokes, np.flatnonzero(modest))
    trails = find_trails(strokes, np.flatnonzero(modest), STEEP)
    strokes = Strokes.of(ink, angle) if angle else strokes
    rows = []
    level = np.ones(len(strokes), np.bool_)
    for trail in trails:
        if abs(wrapped(trail.angle - angle)) > AGREEMENT and (row := _steep_row(ink, strokes, *trail)):
            rows.append(row)
            level[trail.strokes] = False
    marks = find_marks(strokes, level, modest & level, check_deadline)
    if (writing := np.flatnonzero(level & ~marks)).size:
        rows += _level_rows(ink, strokes, writing, marks, check_deadline)
    return Page(reading_order(rows, check_deadline), angle, sum(len(row.index) for row in rows) < len(ink))


def _is_one_trail(along: Strokes, breadth: float) -> bool:
    """Whether strokes keep to a narrow band and never go far back along it. That holds for columns too."""
    backs = np.maximum.accumulate(along.boxes[:-1, RIGHT]) - along.boxes[1:, LEFT]
    return bool(breadth < BROADEST * along.long_span and backs.max() < FURTHEST_BACK * along.long_span)


def _steep_row(ink: Ink, strokes: Strokes, own: Indices, angle: float) -> PageRow | None:
    """A trail that does not run the way of the page, if it is one row or column in its own direction."""
    index = strokes.points_of(own)
    turned = Strokes.of(ink.take(index), angle)
    if not _is_one_trail(turned, 0.0):
        return None
    size = quantile(turned.sizes(np.arange(len(own))), 0.5)
    return PageRow(index, ink.points[index], None, strokes.box(own), size, float(own[len(own) // 2]), len(own))


def _level_rows(
    ink: Ink, strokes: Strokes, writing: Indices, marks: Flags, check_deadline: Callable[[], None]
) -> list[PageRow]:
    sizes = np.zeros(len(strokes))
    sizes[writing] = strokes.sizes(writing)
    rules = strokes.boxes[marks & (strokes.heights > 4 * strokes.widths)]
    orders = []
    additions = []
    for runs in find_rows(strokes.boxes[writing], sizes[writing]):
        check_deadline()
        size = float(sizes[writing[max(runs, key=len)]].mean())
        order = writing_order([writing[run] for run in runs], strokes.boxes, size)
        additions += _additions([writing[run] for run in runs], strokes.boxes, size)
        orders += [cell for layer in _layers(strokes, order) for cell in _cells(strokes, layer, rules, size)]
    row_sizes = [quantile(sizes[order], 0.5) for order in orders]
    insertions = find_insertions(strokes, orders, row_sizes, additions, check_deadline)
    is_left = np.ones(len(strokes), np.bool_)
    for insertion in insertions:
        is_left[insertion.caret] = is_left[insertion.words] = False
    rows = []
    for number, (order, size) in enumerate(zip(orders, row_sizes, strict=True)):
        check_deadline()
        if is_left[order].any():
            own = [insertion for insertion in insertions if insertion.host == number]
            rows.append(_row(ink, strokes, order[is_left[order]], size, own))
    return rows


def _additions(runs: Sequence[Indices], boxes: Doubles, size: float) -> list[Indices]:
    """Each stretch of a row's strokes for which the pen went back along it."""
    found: list[Indices] = []
    front = boxes[runs[0], RIGHT].max()
    for run in runs[1:]:
        right = boxes[run, RIGHT].max()
        if found and run[0] == found[-1][-1] + 1 and abs(boxes[run[0], LEFT] - boxes[found[-1][-1], LEFT]) < 2 * size:
            found[-1] = np.append(found[-1], run)
        elif right < front - 0.3 * size:
            found.append(run)
        front = max(front, right)
    return found


def _layers(strokes: Strokes, order: Indices) -> list[Indices]:
    """A row, cut where white runs along all of it between two rows of words, as it does under pinyin."""
    boxes = strokes.boxes[order]
    height = boxes[:, BOTTOM].max() - boxes[:, TOP].min()
    if height < 1.7 * strokes.long_span or len(order) < 2 * FEWEST_IN_LAYER:
        return [order]
    downwards = boxes[boxes[:, TOP].argsort()]
    gaps = downwards[1:, TOP] - np.maximum.accumulate(downwards[:-1, BOTTOM])
    gaps[: FEWEST_IN_LAYER - 1] = gaps[1 - FEWEST_IN_LAYER :] = 0
    if gaps.max() < 0.1 * strokes.long_span:
        return [order]
    is_upper = boxes[:, TOP] <= downwards[gaps.argmax(), TOP]
    layers = order[is_upper], order[~is_upper]
    are_words = all(right - left > 1.5 * (bottom - top) for left, top, right, bottom in map(strokes.box, layers))
    return list(layers) if are_words else [order]


def _cells(strokes: Strokes, order: Indices, rules: Doubles, size: float) -> list[Indices]:
    """A row, cut wherever the rule of a table passes through it. The side of a box round a word is shorter."""
    if not len(rules):
        return [order]
    _, top, _, bottom = strokes.box(order)
    level = (top + bottom) / 2
    passes = (rules[:, TOP] < level) & (rules[:, BOTTOM] > level) & (rules[:, BOTTOM] - rules[:, TOP] > TALL * size)
    if not passes.any():
        return [order]
    places = rules[passes][:, [LEFT, RIGHT]].mean(axis=1)
    cells = np.searchsorted(np.sort(places), strokes.boxes[order][:, [LEFT, RIGHT]].mean(axis=1))
    return [order[cells == cell] for cell in np.unique(cells)]


def _row(ink: Ink, strokes: Strokes, order: Indices, size: float, insertions: Sequence[Insertion]) -> PageRow:
    box = strokes.box(order)
    time = float(order[len(order) // 2])
    if insertions:
        index, points = _with_insertions(strokes, order, size, insertions)
        return PageRow(index, points, strokes.angle, box, size, time, len(order), has_insertions=True)
    index = strokes.points_of(order)
    if abs(strokes.angle) > AGREEMENT:
        return PageRow(index, ink.points[index], None, box, size, time, len(order))
    angle = strokes.angle
    if box[RIGHT] - box[LEFT] > LONG_ROW * size:
        angle += wrapped(2 * heading(strokes.boxes[order], strokes.spans[order])[0]) / 2
    angle = SLOPE_STEP * int(angle / SLOPE_STEP)
    return PageRow(
        index, ink.take(index).turned(-angle).points if angle else ink.points[index], angle, box, size, time, len(order)
    )


def _with_insertions(
    strokes: Strokes, order: Indices, size: float, insertions: Sequence[Insertion]
) -> tuple[Indices, Points]:
    """The row as if nothing had been left out: each insertion is brought to its size and set into it."""
    boxes = strokes.boxes[order]
    centres = (boxes[:, LEFT] + boxes[:, RIGHT]) / 2
    fronts = np.maximum.accumulate(boxes[:, RIGHT])
    backs = np.minimum.accumulate(boxes[::-1, LEFT])[::-1]
    parts: list[tuple[Indices, Points]] = []
    begin, shift = 0, 0.0
    for insertion in sorted(insertions, key=lambda insertion: insertion.x):
        # A caret is aimed only roughly, so the widest gap near it is taken.
        doubts = np.abs((fronts[:-1] + backs[1:]) / 2 - insertion.x) + fronts[:-1] - backs[1:]
        end = max(int(doubts.argmin()) + 1 if len(doubts) else 1, begin)
        before = strokes.points_of(order[begin:end])
        _, upper, _, lower = strokes.box(order[np.abs(centres - centres[end - 1]) < 2 * size])
        left, top, right, bottom = strokes.box(insertion.words)
        scale = min(max(size / max(bottom - top, 1e-300), 1.0), 1.7)
        words = strokes.points_of(insertion.words)
        corner = fronts[end - 1] + shift + 0.1 * size, (upper + lower - scale * (bottom - top)) / 2
        parts += [
            (before, strokes.points[before] + (shift, 0)),
            (words, (strokes.points[words] - (left, top)) * scale + corner),
        ]
        shift = corner[0] + scale * (right - left) + 0.1 * size - backs[min(end, len(order) - 1)]
        begin = end
    rest = strokes.points_of(order[begin:])
    indices, points = zip(*parts, (rest, strokes.points[rest] + (shift, 0)), strict=True)
    return np.concatenate(indices), np.concatenate(points)
