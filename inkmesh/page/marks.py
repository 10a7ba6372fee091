"""Tell writing from what is drawn on it or beside it: underlines, rings, boxes, brackets, rules and long lines.

A stroke is judged by its size against the writing near it, by its shape, by what lies above or inside it, and by
whether it was made in its turn among the strokes of a character.
"""

from collections.abc import Callable

import numpy as np

from inkmesh.base.arrays import Doubles, Flags, Indices
from inkmesh.base.rows import BOTTOM, LEFT, RIGHT, TOP, bounds
from inkmesh.page.diagrams import find_boxes, find_diagrams, has_head, small_parts
from inkmesh.page.shapes import FLAT, ROUND, are_closed, inside, is_flat, is_hollow, is_simple
from inkmesh.page.strokes import Strokes, quantile

BIG = 2.6  # In usual spans. A longer stroke says nothing of the size of the writing, unless that is large too.
# Other lengths are in character heights.
TALL, LONG = 1.9, 2.6  # A simple stroke that is taller or longer is a mark...
FLOURISH = 3.3  # ...but up to this it may be a flourish of the character in whose turn it comes.
LONGEST_WORD = 6.0  # A flat stroke that is not simple may be a joined-up word, up to this length.
LOOSE = 1.5  # A simple stroke of this span that is clear of all writing is a line of a diagram.
UNDERLINE, LATE_UNDERLINE = 1.6, 0.7  # The shortest: any, and one that the pen came back for.
RING, WIDE_RING = 1.1, 1.6  # A ring round a character is higher than the first. One wider than the second holds a word.
CLEAR = 0.35  # A stroke this far from all others touches none.
FEWEST_INSIDE = 3  # Strokes inside a ring round a character. ① has fewer.
DASH, DASH_GAP = 0.25, 1.3  # The most that a dash or a dot of an underline is high, and that two are apart.


def modest_strokes(strokes: Strokes, check_deadline: Callable[[], None]) -> Flags:
    """Those strokes that show how large the writing is: all but the big ones, unless they are large writing."""
    modest = strokes.spans <= BIG * strokes.usual_span
    for stroke in np.flatnonzero(~modest).tolist():
        check_deadline()
        span = strokes.spans[stroke]
        gaps = strokes.gaps(strokes.boxes[stroke])
        gaps[max(stroke - 4, 0) : stroke + 5] /= 3  # The next strokes in time count from further off.
        spans = strokes.spans[gaps < 0.2 * span]
        alike = np.count_nonzero((spans > 0.3 * span) & (spans < 2 * span))
        modest[stroke] = alike >= 4 and 3 * alike >= 2 * len(spans)
    return modest


def may_be_marked(strokes: Strokes) -> bool:
    """A quick test for compact ink: whether its last stroke goes round the rest, or under all of a word."""
    if len(strokes) <= FEWEST_INSIDE:
        return False
    left, top, right, bottom = bounds(strokes.boxes, 0, len(strokes) - 1)
    begin, head, end, foot = strokes.boxes[-1].tolist()
    width, height = right - left, bottom - top
    is_under = width > UNDERLINE * height and head > bottom - 0.2 * height
    is_round = head < top + 0.1 * height and foot > bottom - 0.1 * height
    return begin < left + 0.15 * width and end > right - 0.15 * width and (is_under or is_round)


def may_have_marks(strokes: Strokes, size: float) -> bool:
    """A quick test for one row that was written in order. `size` is its height."""
    for stroke in np.flatnonzero((strokes.widths > UNDERLINE * size) | (strokes.heights > TALL * size)).tolist():
        if is_simple(strokes, stroke) or is_flat(strokes, stroke, size) or is_hollow(strokes, stroke):
            return True
    rings = np.flatnonzero(are_closed(strokes) & (strokes.heights > 0.9 * size)).tolist()
    return any(inside(strokes, ring)[:ring].sum() >= FEWEST_INSIDE and is_hollow(strokes, ring) for ring in rings)


def find_marks(strokes: Strokes, among: Flags, modest: Flags, check_deadline: Callable[[], None]) -> Flags:
    """Which of the strokes `among` are not writing."""
    marks = np.zeros(len(strokes), np.bool_)
    writing = np.flatnonzero(modest)
    if not len(writing):
        return marks
    sizes = np.zeros(len(strokes))
    sizes[writing] = strokes.sizes(writing)
    usual = quantile(sizes[writing], 0.5)
    sizes = np.maximum(sizes, 0.8 * usual)  # Among small letters, a Han character is still no mark.
    judge = _Judge(strokes, modest, sizes, usual)
    for stroke in np.flatnonzero(among & judge.suspects()).tolist():
        check_deadline()
        marks[stroke] = judge.is_mark(stroke)
    for dashes in judge.dashed_lines():
        marks[dashes] |= judge.is_under_writing(dashes)
    for sides in find_boxes(strokes, sizes):
        check_deadline()
        marks[sides] |= judge.holds_writing(sides, float(sizes[sides].min()))
    closed = are_closed(strokes)
    marks |= find_diagrams(strokes, marks, usual, check_deadline)
    for stroke in np.flatnonzero(marks).tolist():
        check_deadline()
        if not closed[stroke]:
            marks[small_parts(strokes, stroke, min(sizes[stroke], 1.2 * usual), marks)] = True
    return marks & among


class _Judge:
    """`writing` has the strokes that a mark may lie under or around, and `sizes` the height of the writing at each."""

    def __init__(self, strokes: Strokes, writing: Flags, sizes: Doubles, usual: float) -> None:
        self._usual = usual
        self._strokes = strokes
        self._writing = writing
        self._sizes = sizes
        self._centres = (strokes.boxes[:, :2] + strokes.boxes[:, 2:]) / 2
        self._closed = are_closed(strokes)
        boxes = strokes.boxes
        steps = np.maximum(boxes[1:, :2] - boxes[:-1, 2:], boxes[:-1, :2] - boxes[1:, 2:]).max(axis=1)
        self._before, self._after = np.append(np.inf, steps), np.append(steps, np.inf)  # Gaps to the next in time.
        self._late = (self._before > 0.8 * sizes) & (self._after > 0.5 * sizes)

    def suspects(self) -> Flags:
        strokes, sizes = self._strokes, self._sizes
        is_bar = self._late & (strokes.widths > LATE_UNDERLINE * sizes) & (strokes.heights < FLAT * sizes)
        return (
            is_bar
            | (strokes.spans > LOOSE * np.minimum(sizes, self._usual))
            | (self._closed & (strokes.heights > 0.8 * sizes))
        )

    def is_mark(self, stroke: int) -> bool:
        strokes = self._strokes
        gaps = np.where(self._writing, strokes.gaps(strokes.boxes[stroke]), np.inf)
        gaps[stroke] = np.inf
        nearest = gaps.min()
        if nearest == np.inf:
            return False
        size = quantile(self._sizes[gaps <= max(nearest, 0) + 0.5 * self._sizes[stroke]], 0.5)
        if self._writing[stroke] and self._is_in_turn(stroke, self._sizes[stroke], both=True):
            size = max(size, self._sizes[stroke])  # Its own row may be larger than those around it.
        self._sizes[stroke] = size
        span, height = strokes.spans[stroke] / size, strokes.heights[stroke] / size
        if is_flat(strokes, stroke, size):
            longest = LONG if is_simple(strokes, stroke) else LONGEST_WORD
            return self._is_rule(stroke, size) or (span > longest and not self._is_in_turn(stroke, size, both=True))
        if height > FLOURISH or self._is_ring(stroke, size):
            return True
        is_curve = span > LONG and height > RING and is_hollow(strokes, stroke)
        if not (is_simple(strokes, stroke) or is_curve):
            return height > TALL and nearest > 0 and strokes.widths[stroke] < 0.3 * strokes.heights[stroke]  # A brace.
        if strokes.spans[stroke] > LOOSE * self._usual and has_head(strokes, stroke, self._usual):
            return True
        if height > TALL or span > LONG:
            return not self._is_in_turn(stroke, size, both=False)
        is_loose = nearest > CLEAR * size or self._late[stroke]
        return bool(span > LOOSE and is_loose and height < 3 * strokes.widths[stroke] / size)

    def dashed_lines(self) -> list[Indices]:
        """Flat bits that follow each other on one level, as in a dashed, dotted or double underline."""
        strokes, sizes = self._strokes, self._sizes
        is_dash = strokes.heights < DASH * sizes
        gaps = (strokes.boxes[1:, LEFT] - strokes.boxes[:-1, RIGHT]) / sizes[1:]
        goes_on = is_dash[1:] & is_dash[:-1] & (np.abs(np.diff(self._centres[:, 1])) < DASH * sizes[1:])
        widths = strokes.widths + DASH * sizes
        goes_on &= (gaps < DASH_GAP) & (strokes.boxes[1:, RIGHT] > strokes.boxes[:-1, LEFT])
        goes_on &= np.maximum(widths[1:], widths[:-1]) < 1.8 * np.minimum(widths[1:], widths[:-1])
        edges = np.flatnonzero(np.diff(goes_on, prepend=False, append=False))
        lines = [np.arange(first, last + 1) for first, last in edges.reshape(-1, 2).tolist()]
        return [line for line in lines if self._is_dashed_line(line)]

    def is_under_writing(self, line: Indices) -> bool:
        """Whether some strokes run along the foot of writing, and hardly any of that reaches below them."""
        left, top, right, bottom = self._strokes.box(line)
        size = self._sizes[line[0]]
        near, offsets = self._along(line, left - 0.2 * size, right + 0.2 * size, (top + bottom) / 2, size)
        above = near[(offsets > -1.2) & (offsets < 0.2)]
        feet = self._strokes.boxes[above, BOTTOM]
        is_lowest = np.count_nonzero(feet > bottom + 0.1 * size) <= len(above) / 6
        is_close = feet.max(initial=-np.inf) > top - FLAT * size
        return bool(is_lowest and is_close and self._strokes.spans[above].sum() > max(right - left, size))

    def holds_writing(self, ring: Indices, size: float) -> bool:
        """Whether a closed figure goes round a word, or round a character that was there before. 囗 comes first."""
        strokes = self._strokes
        held = np.flatnonzero(inside(strokes, ring) & self._writing)
        left, top, right, bottom = strokes.box(ring)
        if len(held) > 1 and right - left > WIDE_RING * size and bottom - top > 0.9 * size:
            return True
        if len(held) < FEWEST_INSIDE or held.max() > ring[0]:
            return False
        begin, head, end, foot = strokes.box(held)
        return bottom - top > RING * size or max(end - begin, foot - head) > 0.7 * size

    def _is_dashed_line(self, line: Indices) -> bool:
        """It is long, or else the pen came back for it and then left."""
        size = self._sizes[line[0]]
        left, top, right, bottom = self._strokes.box(line)
        is_late = self._before[line[0]] > 0.8 * size and self._after[line[-1]] > 0.5 * size
        least = LATE_UNDERLINE if is_late else UNDERLINE if len(line) > 2 else np.inf
        return bool(right - left > least * size and bottom - top < FLAT * size + 0.1 * (right - left))

    def _along(self, line: Indices, left: float, right: float, level: float, size: float) -> tuple[Indices, Doubles]:
        """The writing between `left` and `right`, and how far each stroke of it lies below a level."""
        is_near = self._writing & (self._centres[:, 0] > left) & (self._centres[:, 0] < right)
        is_near[line] = False
        near = np.flatnonzero(is_near)
        return near, (self._centres[near, 1] - level) / size

    def _is_in_turn(self, stroke: int, size: float, both: bool) -> bool:
        """Whether it is short enough for a flourish, and meets the writing just before it or, or and, just after it."""
        if self._strokes.spans[stroke] > FLOURISH * size:
            return False
        reach = (CLEAR if both else 0.05) * size
        follows = self._before[stroke] < reach and self._writing[stroke - 1]
        leads = self._after[stroke] < reach and self._writing[stroke + 1]
        return bool(follows and leads if both else follows or leads)

    def _is_rule(self, stroke: int, size: float) -> bool:
        """Whether a flat stroke runs along the foot of some writing, or along its head as the top of a box does."""
        strokes = self._strokes
        left, top, right, bottom = strokes.boxes[stroke].tolist()
        line = np.array([stroke])
        if right - left < UNDERLINE * size:
            return bool(self._late[stroke]) and self.is_under_writing(line)
        near, offsets = self._along(line, left, right, (top + bottom) / 2, size)
        above = strokes.spans[near[(offsets < 0) & (offsets > -1.2)]].sum()
        below = strokes.spans[near[(offsets > 0) & (offsets < 1.2)]].sum()
        # A long bar, or the tail of 辶, lies among the other strokes of its character, and the writing goes on from it.
        depths = np.minimum(bottom - strokes.boxes[near, TOP], strokes.boxes[near, BOTTOM] - top) - (bottom - top) / 2
        crossing = np.count_nonzero(depths > 0.15 * size)
        is_clear = crossing <= (0 if self._is_in_turn(stroke, size, both=True) else 1 + len(near) // 4)
        if not is_clear or max(above, below) < 0.8 * (right - left):
            return False
        if self._before[stroke] > CLEAR * size:
            return True
        begin, _, end, _ = strokes.box(near[np.abs(offsets) < 1.2])
        is_bent = is_simple(strokes, stroke) and strokes.lengths[stroke] > 1.06 * strokes.chords[stroke]
        least = 2.0 if is_bent and bottom - top > DASH * size else 0.85 * UNDERLINE
        return min(end, right) - max(begin, left) > least * size

    def _is_ring(self, stroke: int, size: float) -> bool:
        strokes = self._strokes
        is_wide = strokes.widths[stroke] > WIDE_RING * size and not self._is_in_turn(stroke, size, both=True)
        if strokes.lengths[stroke] < ROUND * strokes.spans[stroke] or not (self._closed[stroke] or is_wide):
            return False
        return self.holds_writing(np.array([stroke]), size) and is_hollow(strokes, stroke)
