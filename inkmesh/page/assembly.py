"""Join the readings of a page's rows into candidates for all of it."""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from inkmesh.base.angles import wrapped
from inkmesh.base.results import Candidate, Line, Segment, Span
from inkmesh.ink.ink import Ink
from inkmesh.page.layout import PageRow
from inkmesh.page.lines import box_around

LEAST = 1e-300  # Stands for a confidence of 0 in a logarithm.


class ReadRow(NamedTuple):
    """`ink` is the row's part of the request. The candidates number its strokes and points from 0."""

    row: PageRow
    ink: Ink
    candidates: list[Candidate]


def placed(candidate: Candidate, ink: Ink) -> Candidate:
    """A reading of `Ink.from_path` of this ink's points, however moved, with the ink's own boxes and spans."""
    spans = np.array([(s.stroke, s.begin, s.end) for segment in candidate.segments for s in segment.spans or ()])
    starts = np.flatnonzero(~ink.down)[spans[:, 0]]
    begins, ends = starts + spans[:, 1], starts + spans[:, 2]
    edges = np.column_stack([begins, ends]).ravel()
    padded = np.vstack([ink.points, ink.points[-1:]])
    counts = np.array([len(segment.spans or ()) for segment in candidate.segments])
    firsts = counts.cumsum() - counts
    lows = np.minimum.reduceat(np.minimum.reduceat(padded, edges)[::2], firsts)
    highs = np.maximum.reduceat(np.maximum.reduceat(padded, edges)[::2], firsts)
    own = list(map(Span, *ink.source[begins].T.tolist(), (ink.source[ends - 1, 1] + 1).tolist()))
    places = zip(candidate.segments, np.hstack([lows, highs]).tolist(), firsts.tolist(), counts.tolist(), strict=True)
    segments = [
        Segment(segment.text, tuple(box), tuple(own[first : first + count]), segment.confidence, segment.alternatives)
        for segment, box, first, count in places
    ]
    return replace(candidate, segments=tuple(segments))


def joined(lines: Sequence[Sequence[ReadRow]], angle: float, top_k: int) -> list[Candidate]:
    """The `top_k` best ways to take one candidate from each row. The rows of a line are parted by spaces."""
    rows = [row for line in lines for row in line]
    known: dict[tuple[int, int], Candidate] = {}
    found: dict[str, Candidate] = {}
    for ranks in _best_choices(rows, top_k):
        for key in enumerate(ranks):
            if key not in known:
                known[key] = placed(rows[key[0]].candidates[key[1]], rows[key[0]].ink)
        chosen = iter([known[key] for key in enumerate(ranks)])
        parts = [[next(chosen) for _ in line] for line in lines]
        texts = [" ".join(part.text.replace("\n", " ") for part in line) for line in parts]
        segments = tuple([segment for line in parts for part in line for segment in part.segments])
        confidence = math.prod(part.confidence for line in parts for part in line)
        text = "\n".join(texts)
        own_lines = () if found else tuple(_lines(texts, parts))
        found.setdefault(text, Candidate(text, confidence, wrapped(angle), segments, lines=own_lines))
    return list(found.values())


def _lines(texts: Sequence[str], parts: Sequence[Sequence[Candidate]]) -> Iterator[Line]:
    end = 0
    for text, line in zip(texts, parts, strict=True):
        segments = [segment for part in line for segment in part.segments]
        end += len(segments)
        yield Line(text, box_around(segments), math.prod(part.confidence for part in line), end - len(segments), end)


def _best_choices(rows: Sequence[ReadRow], count: int) -> Iterator[list[int]]:
    """The rank of each row's candidate, for the `count` choices with the greatest product of confidences."""
    best: list[tuple[float, tuple[tuple[int, int], ...]]] = [(0.0, ())]  # A cost, and the rows that are not at 0.
    for number, row in enumerate(rows):
        first, *others = (math.log(max(candidate.confidence, LEAST)) for candidate in row.candidates)
        worst = best[-1][0] if len(best) == count else math.inf
        changes = [(first - log_p, (number, rank)) for rank, log_p in enumerate(others, 1) if first - log_p < worst]
        more = [
            (cost + extra, (*changed, change))
            for extra, change in changes
            for cost, changed in best
            if cost + extra < worst
        ]
        best = heapq.nsmallest(count, best + more)
    for _, changed in best:
        ranks = [0] * len(rows)
        for number, rank in changed:
            ranks[number] = rank
        yield ranks
