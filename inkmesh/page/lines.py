"""The `lines` of a reply, for ink and pictures alike."""

import math
from collections.abc import Sequence

from inkmesh.base.results import Candidate, Line, Segment


def with_lines(candidates: Sequence[Candidate]) -> list[Candidate]:
    """The candidates, of which the first has its `lines`."""
    if not candidates or candidates[0].lines or not candidates[0].segments:
        return list(candidates)
    best = candidates[0]
    lined = Candidate(best.text, best.confidence, best.angle, best.segments, best.erased, best.drawn, _lines_of(best))
    return [lined, *candidates[1:]]


def box_around(segments: Sequence[Segment]) -> tuple[float, float, float, float]:
    lefts, tops, rights, bottoms = zip(*[segment.box for segment in segments], strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)


def _lines_of(candidate: Candidate) -> tuple[Line, ...]:
    """White space has no segments, so each row takes segments until they spell as many characters as it has."""
    segments = candidate.segments
    if "\n" not in candidate.text:
        return (Line(candidate.text, box_around(segments), candidate.confidence, 0, len(segments)),)
    lines = []
    end = 0
    for text in candidate.text.split("\n"):
        begin = end
        unspelt = _visible_length(text)
        while unspelt > 0 and end < len(segments):
            unspelt -= _visible_length(segments[end].text)
            end += 1
        own = segments[begin:end]
        # A row is at least as likely to be right as the whole text is.
        confidence = max(math.prod(segment.confidence or 0.0 for segment in own), candidate.confidence)
        lines.append(Line(text, box_around(own or segments), confidence, begin, end))
    return tuple(lines)


def _visible_length(text: str) -> int:
    return len("".join(text.split()))
