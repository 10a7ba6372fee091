"""The boxes and rough shapes of an ink's strokes, and the size of the writing around each."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from inkmesh.base.arrays import Doubles, Flags, Indices, Points
from inkmesh.base.compiled import compiled
from inkmesh.base.rows import BOTTOM, LEFT, RIGHT, TOP
from inkmesh.ink.ink import Ink

# A stroke's length is measured in steps, which hides jitter. They are short enough to follow a joined-up word.
STEP, SHORTEST_STEP, LONGEST_STEP = 0.25, 0.025, 0.1  # Of its box's shorter side, and the bounds in spans.
JOINED = 1.8  # The least length of joined-up writing, in its spans.
USUAL = 0.7  # The quantile of spans, and of the heights of a few strokes together, that stands for the writing.
TOGETHER = 4  # Strokes, in writing order, that are about as high as their row.
NEIGHBOURS = 10  # On each side in writing order, over which the size of the writing is smoothed.
SAME_LEVEL = 0.8  # In heights. Writing that lies further up or down may have another size.
LEAST_SIZE = 0.5  # In usual spans. Dots and bars on their own say nothing of the size of a character.


@dataclass(frozen=True, eq=False)
class Strokes:
    """All strokes of an ink, turned back by `angle` degrees so that its rows run rightwards.

    starts: (n + 1,) each stroke's first point.
    spans: (n,) the diagonal of each box.
    lengths: (n,) of each path, without jitter.
    chords: (n,) from each first point to the last.
    """

    points: Points
    angle: float
    starts: Indices
    boxes: Doubles
    spans: Doubles
    lengths: Doubles
    chords: Doubles

    @classmethod
    def of(cls, ink: Ink, angle: float = 0.0) -> Self:
        points = np.ascontiguousarray(ink.turned(-angle).points if angle else ink.points)
        return cls(points, angle, *_measure(points, np.ascontiguousarray(ink.down)))

    def __len__(self) -> int:
        return len(self.boxes)

    @cached_property
    def usual_span(self) -> float:
        """That of the longer strokes of the writing, which is a little less than a character's height at any angle."""
        return quantile(self.spans, USUAL)

    @cached_property
    def long_span(self) -> float:
        """Nearer to a character's height in a neat hand, whose strokes are mostly short."""
        return min(max(self.usual_span, 0.85 * quantile(self.spans, 0.9)), 1.5 * self.usual_span)

    @cached_property
    def widths(self) -> Doubles:
        return self.boxes[:, RIGHT] - self.boxes[:, LEFT]

    @cached_property
    def heights(self) -> Doubles:
        return self.boxes[:, BOTTOM] - self.boxes[:, TOP]

    def path(self, stroke: int) -> Points:
        return self.points[self.starts[stroke] : self.starts[stroke + 1]]

    def points_of(self, strokes: Indices) -> Indices:
        """The indices of the points of these strokes, in that order."""
        counts = self.starts[strokes + 1] - self.starts[strokes]
        return np.arange(counts.sum()) + (self.starts[strokes] - counts.cumsum() + counts).repeat(counts)

    def box(self, strokes: Indices | Flags) -> tuple[float, float, float, float]:
        """Around these strokes."""
        boxes = self.boxes[strokes]
        (left, top, _, _), (_, _, right, bottom) = boxes.min(axis=0).tolist(), boxes.max(axis=0).tolist()
        return left, top, right, bottom

    def gaps(self, box: Doubles | tuple[float, float, float, float]) -> Doubles:
        """From a box to each stroke's, along the axis on which they are further apart. It is negative if they meet."""
        left, top, right, bottom = self.boxes.T
        across = np.maximum(left - box[RIGHT], box[LEFT] - right)
        return np.maximum(across, np.maximum(top - box[BOTTOM], box[TOP] - bottom))

    def sizes(self, writing: Indices) -> Doubles:
        """The height of a character near each of these strokes, judged from them alone."""
        # A joined-up word is one long stroke, whose span says nothing of its height.
        spans = np.where(self.lengths > JOINED * self.spans, np.minimum(self.spans, 1.6 * self.heights), self.spans)
        least = max(LEAST_SIZE * quantile(spans, USUAL), 1e-100)
        return _sizes(self.boxes[writing], spans[writing], least)


def quantile(values: Doubles, share: float) -> float:
    """One of the values, with no interpolation. It is ten times as fast as NumPy's on a few."""
    place = int(share * len(values))
    return float(np.partition(values, place)[place])


@compiled
def gap_between(boxes: Doubles, stroke: int, box: tuple[float, float, float, float]) -> float:
    """As `Strokes.gaps`, for one stroke."""
    across = max(boxes[stroke, LEFT] - box[RIGHT], box[LEFT] - boxes[stroke, RIGHT])
    return max(across, boxes[stroke, TOP] - box[BOTTOM], box[TOP] - boxes[stroke, BOTTOM])


@compiled
def _measure(points: Points, down: Flags) -> tuple[Indices, Doubles, Doubles, Doubles, Doubles]:
    starts = np.empty(len(points) + 1, np.int64)
    count = 0
    for i in range(len(points)):
        starts[count] = i
        count += i == 0 or not down[i]
    starts[count] = len(points)
    boxes = np.empty((count, 4))
    spans, lengths, chords = np.empty(count), np.empty(count), np.empty(count)
    for stroke in range(count):
        first, last = starts[stroke], starts[stroke + 1] - 1
        left = top = np.inf
        right = bottom = -np.inf
        for i in range(first, last + 1):
            left, right = min(left, points[i, 0]), max(right, points[i, 0])
            top, bottom = min(top, points[i, 1]), max(bottom, points[i, 1])
        boxes[stroke, LEFT], boxes[stroke, TOP], boxes[stroke, RIGHT], boxes[stroke, BOTTOM] = left, top, right, bottom
        spans[stroke] = np.hypot(right - left, bottom - top)
        chords[stroke] = np.hypot(points[last, 0] - points[first, 0], points[last, 1] - points[first, 1])
        step = min(
            max(STEP * min(right - left, bottom - top), SHORTEST_STEP * spans[stroke]), LONGEST_STEP * spans[stroke]
        )
        length = 0.0
        for i in range(first + 1, last + 1):
            square = (points[i, 0] - points[first, 0]) ** 2 + (points[i, 1] - points[first, 1]) ** 2
            if square > step * step or i == last:
                length += np.sqrt(square)
                first = i
        lengths[stroke] = length
    return starts[: count + 1], boxes, spans, lengths, chords


@compiled
def _sizes(boxes: Doubles, spans: Doubles, least: float) -> Doubles:
    """The height of each few strokes that follow each other closely, and then a quantile of those on each level."""
    count = len(boxes)
    heights, levels = np.empty(count), np.empty(count)
    for stroke in range(count):
        first = max(min(stroke, count - TOGETHER), 0)
        left, top, right, bottom = boxes[stroke, LEFT], boxes[stroke, TOP], boxes[stroke, RIGHT], boxes[stroke, BOTTOM]
        longest = spans[stroke]
        for other in range(first, min(first + TOGETHER, count)):
            reach = max(longest, spans[other])
            is_level = max(boxes[other, TOP] - bottom, top - boxes[other, BOTTOM]) < min(
                0.2 * reach, 0.4 * spans[other], 0.4 * longest
            )
            if is_level and gap_between(boxes, other, (left, top, right, bottom)) < 0.7 * reach:
                longest = max(longest, spans[other])
                left, right = min(left, boxes[other, LEFT]), max(right, boxes[other, RIGHT])
                top, bottom = min(top, boxes[other, TOP]), max(bottom, boxes[other, BOTTOM])
        heights[stroke], levels[stroke] = bottom - top, (top + bottom) / 2
    sizes = np.empty(count)
    near = np.empty(2 * NEIGHBOURS + 1)  # In rising order.
    for stroke in range(count):
        begin = max(min(stroke - NEIGHBOURS, count - 2 * NEIGHBOURS - 1), 0)
        found = 0
        for other in range(begin, min(begin + len(near), count)):
            if abs(levels[other] - levels[stroke]) <= SAME_LEVEL * max(heights[other], heights[stroke]):
                place = found
                while place and near[place - 1] > heights[other]:
                    near[place] = near[place - 1]
                    place -= 1
                near[place] = heights[other]
                found += 1
        sizes[stroke] = max(near[int(USUAL * found)], least)
    return sizes
