"""The pen's path, as flat arrays."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from inkmesh.base.results import Segment, Span


@dataclass(frozen=True, slots=True, eq=False)
class Ink:
    """All points in writing order, y down. Any run of points is an ink too.

    points: (n, 2) coordinates.
    down: (n,) whether the pen drew its way to the point; false at a stroke's first point.
    source: (n, 2) the caller's stroke and point index that each point stands for.
    """

    points: NDArray[np.float64]
    down: NDArray[np.bool_]
    source: NDArray[np.int32]

    @classmethod
    def from_strokes(cls, strokes: Iterable[ArrayLike]) -> Self:
        """Join trusted (n, 2) arrays. An empty stroke adds no point but keeps its number."""
        arrays = [np.asarray(stroke, np.float64).reshape(-1, 2) for stroke in strokes]
        counts = np.array([len(array) for array in arrays], np.int64)
        within = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
        source = np.empty((len(within), 2), np.int32)
        source[:, 0], source[:, 1] = np.repeat(np.arange(len(arrays)), counts), within
        return cls(np.concatenate(arrays) if arrays else np.empty((0, 2)), within > 0, source)

    @classmethod
    def from_path(cls, points: ArrayLike, down: ArrayLike) -> Self:
        """Number the strokes and points of a path that is flat already."""
        drawn = np.array(down, np.bool_)
        drawn[:1] = False
        stroke = np.cumsum(~drawn) - 1
        within = np.arange(len(drawn)) - np.flatnonzero(~drawn)[stroke]
        source = np.column_stack([stroke, within]).astype(np.int32)
        return cls(np.ascontiguousarray(points, np.float64), drawn, source)

    def __len__(self) -> int:
        return len(self.points)

    def strokes(self) -> list[NDArray[np.float64]]:
        """One (n, 2) array a stroke."""
        return np.split(self.points, np.flatnonzero(~self.down)[1:]) if len(self) else []

    def take(self, indices: NDArray[np.integer]) -> Self:
        """The chosen points, with the pen lifted wherever they were not neighbours."""
        down = self.down[indices]
        down[1:] &= np.diff(indices) == 1
        down[:1] = False
        return type(self)(self.points[indices], down, self.source[indices])

    def parts(self, groups: Iterable[Iterable[Span]]) -> list[Self]:
        """The ink of each group of spans, which name points as `source` does.

        >>> ink = Ink.from_strokes([[[0, 0], [1, 1], [2, 2]], [[5, 5]]]).take(np.array([3, 0, 2]))
        >>> [part.points[:, 0].tolist() for part in ink.parts([[Span(0, 1, 3), Span(1, 0, 1)], [Span(0, 0, 3)]])]
        [[2.0, 5.0], [0.0, 2.0]]
        """
        keys = self.source.astype(np.int64) @ (1 << 32, 1)
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
        parts = []
        for spans in groups:
            limits = keys.searchsorted([(s.stroke << 32 | s.begin, s.stroke << 32 | s.end) for s in spans])
            parts.append(self.take(np.concatenate([order[begin:end] for begin, end in limits])))
        return parts

    def turned(self, degrees: float) -> Self:
        """Turned clockwise on screen about the origin."""
        cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        return replace(self, points=self.points @ np.array([[cos, sin], [-sin, cos]]))

    def mirrored(self) -> Self:
        """With y negated, which turns ink whose y points up into ink whose y points down."""
        return replace(self, points=self.points * (1.0, -1.0) + 0.0)  # Adding 0 avoids -0.0.

    def segment(self, text: str) -> Segment:
        """This ink as one character of a result."""
        xs, ys = self.points.T.tolist()
        firsts = np.flatnonzero(~self.down)
        lasts = [*self.source[firsts[1:] - 1, 1].tolist(), int(self.source[-1, 1])]
        pairs = zip(self.source[firsts].tolist(), lasts, strict=True)
        spans = [Span(stroke, begin, last + 1) for (stroke, begin), last in pairs]
        return Segment(text, (min(xs), min(ys), max(xs), max(ys)), tuple(spans))
