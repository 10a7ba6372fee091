"""The primitive segments of ink, and the way from runs of them back to the caller's points."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.arrays import Flags, Indices, Points, Ranges
from inkmesh.base.compiled import compiled
from inkmesh.base.results import Segment, Span
from inkmesh.base.rows import Opinion, Row
from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.classifiers.observations import Observations
from inkmesh.ink.ink import Ink
from inkmesh.segmentation.corners import Corners
from inkmesh.segmentation.primitives import Run

if TYPE_CHECKING:
    from inkmesh.ocr import OcrModel


class InkPrimitives:
    """A primitive segment is a corner. The line into a character's first corner, a ligature, is not part of it.

    `corners` are in reading order and not turned, and `ends` closes each row. `self.ink` is in reading order too.
    """

    def __init__(
        self, ink: Ink, corners: Corners, ends: tuple[int, ...], angle: float, vertical: bool, overlaid: bool = False
    ) -> None:
        self.corners = corners
        self.ends = ends
        self._angle = angle
        upright = corners.upright(angle).row(vertical)
        parts = map(slice, (0, *ends), ends)
        self.rows = [Row(upright.boxes[part], upright.joined[part], vertical, overlaid=overlaid) for part in parts]
        self.ink = ink
        self._at = corners.at
        if (corners.at[1:] < corners.at[:-1]).any():
            order = _points_in_order(corners.at, len(ink))
            self.ink = ink.take(order)
            self._at = np.argsort(order)[corners.at]
        self._segments: dict[tuple[str, Run], Segment] = {}
        self._places: dict[Run, tuple[tuple[float, float, float, float], tuple[Span, ...]]] = {}

    def points(self, ranges: Ranges) -> Ranges:
        """(m, 2) runs of primitives as runs of the points of `ink`."""
        return self._at[ranges - (0, 1)] + (0, 1)

    def observe(self, classifier: CharacterClassifier, ranges: Ranges) -> Observations:
        """(m, 2) runs of primitive segments, as the classifier takes them."""
        return classifier.observe(self.ink, self.points(ranges), np.full(len(ranges), self._angle))

    def opinions(self, ocr: "OcrModel", check_deadline: Callable[[], None]) -> Iterator[Opinion]:
        """The OCR model's reading of each row."""
        ink = self.ink.turned(-self._angle)
        runs = self.points(np.array([(0, *self.ends[:-1]), self.ends]).T)
        for row, (begin, end) in zip(self.rows, runs.tolist(), strict=True):
            check_deadline()
            yield ocr.opinion(ink.take(np.arange(begin, end)), row.vertical)

    def sample(self) -> tuple[Self, float]:
        """Ink is always judged whole, since its writing order leaves few layouts to try."""
        return self, 1.0

    def segments(self, labels: Sequence[str], runs: Sequence[Run]) -> tuple[Segment, ...]:
        """Each character with its box and its spans of the caller's strokes."""
        return tuple([self._segment(key) for key in zip(labels, runs, strict=True)])

    def _segment(self, key: tuple[str, Run]) -> Segment:
        if key not in self._segments:
            label, run = key
            if run not in self._places:
                self._places[run] = self._place(self._border(run[0]), self._border(run[1]))
            self._segments[key] = Segment(label, *self._places[run])
        return self._segments[key]

    def _border(self, primitive: int) -> int:
        """The point at which a primitive's ink starts. The points of a ligature are shared out."""
        if primitive == len(self._at):
            return len(self.ink)
        if not self.corners.down[primitive]:
            return int(self._at[primitive])
        return (int(self._at[primitive - 1]) + int(self._at[primitive])) // 2 + 1

    def _place(self, begin: int, end: int) -> tuple[tuple[float, float, float, float], tuple[Span, ...]]:
        box, spans = _box_and_spans(*self._arrays, begin, end)
        return box, tuple([Span(*span) for span in spans.tolist()])

    @cached_property
    def _arrays(self) -> tuple[Points, Flags, NDArray[np.int32]]:
        ink = self.ink
        return np.ascontiguousarray(ink.points), np.ascontiguousarray(ink.down), np.ascontiguousarray(ink.source)


@compiled
def _box_and_spans(
    points: Points, down: Flags, source: NDArray[np.int32], begin: int, end: int
) -> tuple[tuple[float, float, float, float], Indices]:
    """Of a run of points. A span is a row of the caller's stroke, its first point and the one after its last."""
    left = top = np.inf
    right = bottom = -np.inf
    spans = np.empty((end - begin, 3), np.int64)
    count = 0
    for at in range(begin, end):
        left, right = min(left, points[at, 0]), max(right, points[at, 0])
        top, bottom = min(top, points[at, 1]), max(bottom, points[at, 1])
        if at == begin or not down[at]:
            spans[count, 0] = source[at, 0]
            spans[count, 1] = source[at, 1]
            count += 1
        spans[count - 1, 2] = source[at, 1] + 1
    if end < len(points) and down[end]:  # Up to the next character, over any repeated points.
        spans[count - 1, 2] = source[end, 1]
    return (left, top, right, bottom), spans[:count]


def _points_in_order(at: Indices, count: int) -> Indices:
    """All `count` points in the order of the corners `at`. A point goes with the corner before it."""
    places = np.argsort(at)
    owners = np.repeat(places, np.diff(at[places], append=count))
    return np.argsort(owners, kind="stable")
