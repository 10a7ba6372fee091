"""Ink whose y axis points up: boxes in the caller's coordinates, and a warning when nobody named the axis."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from inkmesh.base.query import Query
from inkmesh.base.results import Candidate, Segment
from inkmesh.ink.ink import Ink

CONVINCING = 0.85  # A confidence per character at which ink is not read again, mirrored.
FAR_BETTER = 4.0  # How many times the odds per character must grow when the ink is mirrored.
LEAST_RISE = 0.15  # Of the pen, against its movement to the right. A bar often slopes up a little.
SKEW = 25.0  # Degrees within which a text counts as level.
MOST_STROKES = 60  # Of a long text, only so many are read again.

Read = Callable[[Ink, Query], list[Candidate]]


def with_y_up(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Candidates of mirrored ink, with their boxes mirrored back. The lesser y still comes first."""
    return [replace(c, segments=tuple(map(_mirrored, c.segments))) for c in candidates]


def better_mirrored(read: Read, ink: Ink, query: Query, found: Sequence[Candidate]) -> str | None:
    """What the ink says when mirrored top to bottom, if that is far more convincing than what was `found`."""
    doubtful = _confidence_per_character(found)
    if doubtful > CONVINCING or not _rises(ink) or (found and _runs_obliquely(found[0])):
        return None
    starts = np.flatnonzero(~ink.down)
    if len(starts) > MOST_STROKES:
        ink = ink.take(np.arange(starts[MOST_STROKES]))
    mirrored = read(ink.mirrored(), replace(query, rotation="off", top_k=1, warnings=[]))
    if not mirrored or (found and mirrored[0].text == found[0].text):
        return None
    better = _confidence_per_character(mirrored)
    is_far_better = better > 0.5 and better * (1 - doubtful) > FAR_BETTER * doubtful * (1 - better)
    return mirrored[0].text if is_far_better else None


def _mirrored(segment: Segment) -> Segment:
    left, top, right, bottom = segment.box
    return replace(segment, box=(left, 0.0 - bottom, right, 0.0 - top))


def _confidence_per_character(candidates: Sequence[Candidate]) -> float:
    if not candidates:
        return 0.0
    return float(candidates[0].confidence ** (1 / max(len(candidates[0].segments), 1)))


def _runs_obliquely(best: Candidate) -> bool:
    """Mirrored, a row still runs to the right and a column runs up. Text in any other direction is only turned."""
    return len(best.segments) > 1 and min(abs(best.angle), abs(best.angle + 90)) > SKEW


def _rises(ink: Ink) -> bool:
    """Strokes run down and to the right on the whole, so those of mirrored ink run up and to the right."""
    right, down = ink.down[1:] @ (ink.points[1:] - ink.points[:-1])
    return bool(-down > LEAST_RISE * right and right > down)
