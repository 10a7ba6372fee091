"""Ink whose y axis points up: boxes in the caller's coordinates, and telling it when nobody named the axis."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from inkmesh.base.query import Query
from inkmesh.base.results import Candidate, Line, Segment
from inkmesh.ink.ink import Ink

LEAST_RISE = 0.15  # Of the pen, against its movement to the right. A bar often slopes up a little.
SKEW = 25.0  # Degrees within which a text counts as level.
MOST_STROKES = 60  # Of a long text, only so many are read to decide.

Read = Callable[[Ink, Query], list[Candidate]]
Boxed = TypeVar("Boxed", Segment, Line)


class Hurdle(NamedTuple):
    """What a mirrored reading must do to replace the first one. Confidences are per character."""

    convincing: float  # If the first one has more, the ink is not read again.
    least: float  # That the mirrored one needs.
    odds: float  # How many times greater its odds must be.


UPRIGHT = Hurdle(0.85, 0.5, 4.0)
ONE_STROKE = Hurdle(0.5, 0.5, 4.0)  # Many simple signs mirror each other, as M and W do.
TURNED = Hurdle(0.95, 0.4, 1.5)  # Turned ink is about as rare as mirrored ink, which often passes for it.
OBLIQUE = Hurdle(0.7, 0.4, 1.5)  # Mirrored, a row still runs to the right and a column runs up.


def with_y_up(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Candidates of mirrored ink, with their boxes mirrored back. The lesser y still comes first."""
    return [
        replace(c, segments=tuple(map(_mirrored, c.segments)), lines=tuple(map(_mirrored, c.lines))) for c in candidates
    ]


def better_mirrored(read: Read, ink: Ink, query: Query, found: Sequence[Candidate]) -> list[Candidate]:
    """The readings of the ink mirrored top to bottom, or none unless they are far better than those `found`."""
    doubtful = confidence_per_character(found)
    hurdle = _hurdle(found, ink)
    if doubtful > hurdle.convincing or not _rises(ink):
        return []
    starts = np.flatnonzero(~ink.down)
    sample = ink.take(np.arange(starts[MOST_STROKES])) if len(starts) > MOST_STROKES else ink
    upright = replace(query, rotation="off", warnings=[])
    mirrored = read(sample.mirrored(), upright)
    if not mirrored or (found and mirrored[0].text == found[0].text):
        return []
    better = confidence_per_character(mirrored)
    if better <= hurdle.least or better * (1 - doubtful) <= hurdle.odds * doubtful * (1 - better):
        return []
    return mirrored if sample is ink else read(ink.mirrored(), upright)


def confidence_per_character(candidates: Sequence[Candidate]) -> float:
    """The geometric mean, over the characters of the best candidate."""
    if not candidates:
        return 0.0
    return float(candidates[0].confidence ** (1 / max(len(candidates[0].segments), 1)))


def _mirrored(part: Boxed) -> Boxed:
    left, top, right, bottom = part.box
    return replace(part, box=(left, 0.0 - bottom, right, 0.0 - top))


def _hurdle(found: Sequence[Candidate], ink: Ink) -> Hurdle:
    if not found or abs(found[0].angle) <= SKEW:
        return ONE_STROKE if ink.source[0, 0] == ink.source[-1, 0] else UPRIGHT
    return OBLIQUE if len(found[0].segments) > 1 and abs(found[0].angle + 90) > SKEW else TURNED


def _rises(ink: Ink) -> bool:
    """Strokes run down and to the right on the whole, so those of mirrored ink run up and to the right."""
    right, down = ink.down[1:] @ (ink.points[1:] - ink.points[:-1])
    return bool(-down > LEAST_RISE * right and right > down)
