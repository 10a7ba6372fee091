"""What recognition returns."""

from dataclasses import dataclass

ALTERNATIVES = 9  # The most that a segment has.


@dataclass(frozen=True, slots=True)
class Span:
    """Points `begin` to `end` (exclusive) of one of the caller's strokes."""

    stroke: int
    begin: int
    end: int


@dataclass(frozen=True, slots=True)
class Segment:
    """One character of a candidate. `box` is left, top, right, bottom; images have no `spans`.

    `confidence` is the chance that this character is right, or None where it was not worked out.
    `alternatives` are other texts for the same ink, best first.
    """

    text: str
    box: tuple[float, float, float, float]
    spans: tuple[Span, ...] | None = None
    confidence: float | None = None
    alternatives: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Line:
    """One row of a candidate's text. Its characters are the candidate's `segments[begin:end]`."""

    text: str
    box: tuple[float, float, float, float]
    confidence: float
    begin: int
    end: int


@dataclass(frozen=True, slots=True)
class Candidate:
    """One reading. `angle` is in degrees clockwise from upright, in (-180, 180].

    `erased` has the indices of the strokes that were scratched out, and of the scratches. `drawn` has those of the
    strokes that are not writing, such as underlines, drawings and smudges. Only the first candidate has `lines`.
    """

    text: str
    confidence: float
    angle: float
    segments: tuple[Segment, ...]
    erased: tuple[int, ...] = ()
    drawn: tuple[int, ...] = ()
    lines: tuple[Line, ...] = ()


@dataclass(frozen=True, slots=True)
class Result:
    """Distinct candidates, best first, whose confidences sum to at most 1."""

    model: str
    candidates: tuple[Candidate, ...]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Suggestion:
    """Text that is likely to be written next."""

    text: str
    confidence: float
