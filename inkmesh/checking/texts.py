"""Compare what was read under an expected text with that text."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from inkmesh.base.results import Candidate, Segment
from inkmesh.checking.verdicts import LEAST_MATCH, Box, Difference, Kind
from inkmesh.language.class_tables import folded

RIVAL = 0.1  # Another text explains the doubt about the expected one if it has this much of that one's confidence.


class Pair(NamedTuple):
    """A character of the expected text at `place`, and the ink for it. Either may be lacking."""

    place: int
    expected: str
    segment: Segment | None


class Comparison(NamedTuple):
    confidence: float
    pairs: list[Pair]
    differences: list[Difference]


def compare(expected: str, candidates: Sequence[Candidate], has_strokes: bool) -> Comparison:
    """The differences are those of the likeliest other text, and there are none if the expected one is likely."""
    wanted = folded(expected)
    own = [candidate for candidate in candidates if folded(candidate.text) == wanted]
    other = next((candidate for candidate in candidates if folded(candidate.text) != wanted), None)
    confidence = sum(candidate.confidence for candidate in own)
    if confidence >= LEAST_MATCH:
        return Comparison(confidence, _pairs(expected, own[0].segments), [])
    if own and not (other and other.confidence > RIVAL * confidence):
        # No other text fits either, so some of the ink is no character at all.
        pairs = _pairs(expected, own[0].segments)
        worst = min(range(len(pairs)), key=lambda at: getattr(pairs[at].segment, "confidence", None) or 0.0)
        return Comparison(confidence, pairs, [_difference(pairs, worst, has_strokes, is_legible=False)])
    pairs = _pairs(expected, other.segments if other else ())
    wrong = [at for at, (_, text, segment) in enumerate(pairs) if not segment or folded(segment.text) != folded(text)]
    return Comparison(confidence, pairs, [_difference(pairs, at, has_strokes) for at in wrong])


def _pairs(expected: str, segments: Sequence[Segment]) -> list[Pair]:
    """The alignment with the fewest edits."""
    places = [at for at, character in enumerate(expected) if not character.isspace()]
    unequal = np.array(list(folded(expected)))[:, None] != np.array([folded(s.text) for s in segments], str)
    steps = np.arange(len(segments) + 1, dtype=np.int32)
    edits = [steps]
    for row in unequal:
        without_extra = np.append(edits[-1][0] + 1, np.minimum(edits[-1][1:] + 1, edits[-1][:-1] + row))
        edits.append(np.minimum.accumulate(without_extra - steps) + steps)
    pairs = []
    i, j = unequal.shape
    while i or j:
        if i and j and edits[i][j] == edits[i - 1][j - 1] + unequal[i - 1, j - 1]:
            i, j = i - 1, j - 1
            pairs.append(Pair(places[i], expected[places[i]], segments[j]))
        elif i and edits[i][j] == edits[i - 1][j] + 1:
            i -= 1
            pairs.append(Pair(places[i], expected[places[i]], None))
        else:
            j -= 1
            pairs.append(Pair(places[i] if i < len(places) else len(expected), "", segments[j]))
    return pairs[::-1]


def _difference(pairs: Sequence[Pair], at: int, has_strokes: bool, is_legible: bool = True) -> Difference:
    index, expected, segment = pairs[at]
    if segment is None:
        return Difference("missing", index, expected, "", _gap(pairs, at), () if has_strokes else None)
    kind: Kind = "different" if expected else "extra"
    strokes = tuple(sorted({span.stroke for span in segment.spans or ()})) if has_strokes else None
    return Difference(kind, index, expected, segment.text if is_legible else "", segment.box, strokes)


def _gap(pairs: Sequence[Pair], at: int) -> Box | None:
    """A box without width, after the character before a missing one or else before the next."""
    if before := next((pair.segment for pair in reversed(pairs[:at]) if pair.segment), None):
        _, top, right, bottom = before.box
        return right, top, right, bottom
    if after := next((pair.segment for pair in pairs if pair.segment), None):
        left, top, _, bottom = after.box
        return left, top, left, bottom
    return None
