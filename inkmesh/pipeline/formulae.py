"""Keep formulae from becoming Chinese words. Among 30,000 classes, some character fits any fraction or f(t).

Han characters that are doubtful, and stand among the signs of an equation, are read again as letters, digits and signs.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from inkmesh.base.alphabet import is_han
from inkmesh.base.query import Query
from inkmesh.base.results import Candidate, Segment
from inkmesh.ink.ink import Ink
from inkmesh.pipeline.mirroring import Read

SIGN_SETS = frozenset({"letters", "digits", "symbols"})
CLOSERS = frozenset("])）=")
JOINING_WORDS = frozenset("当则故或且令设解求为有若得时的是和与在例记即又但而由因及个元米年月日")  # That formulae hold.
LONGEST = 3  # More Han characters in a row are words.
SURE = 0.8  # The mean confidence at which they are kept.
SURE_OF_JOINING = 0.3  # That of one joining word.

_EQUATION = re.compile(r"[=\[⇒≠≤≥<>∈∫]")
_LETTER = re.compile(r"[A-Za-z]")
_OPENER = re.compile(r"[A-Za-z\[]")


def may_hold_formulae(query: Query) -> bool:
    """Whether the caller left the characters open."""
    return query.sets is None and not query.is_constrained and not query.partial


def is_formula(text: str) -> bool:
    """Whether a text has a relation, an integral or a square bracket, and letters for it to be about."""
    return bool(_EQUATION.search(text) and _LETTER.search(text))


def as_signs(query: Query) -> Query:
    """No language model is asked, since it would make English words instead."""
    return replace(query, sets=SIGN_SETS, language_model=False, hints=None, context="", mode="line", rotation="off")


def is_stray(segments: Sequence[Segment]) -> bool:
    """Whether a short row among those of a formula is more likely a sign or a part of a fraction than a word."""
    han = [segment for segment in segments if is_han(segment.text)]
    return (
        all(map(_may_be_signs, han))
        and 0 < len(han) <= LONGEST
        and (all(s.text in "一二十" for s in han) or _is_doubtful(han))
    )


def with_formulae(read: Read, ink: Ink, query: Query, found: list[Candidate]) -> list[Candidate]:
    """The candidates `found` for one upright row, after a reading in which its formulae have no Han characters."""
    if not found or not is_formula(found[0].text) or not may_hold_formulae(query) or abs(found[0].angle) > 10:
        return found
    best = found[0]
    stretches = _stretches(best.segments)
    if not stretches or "".join(best.text.split()) != "".join(segment.text for segment in best.segments):
        return found
    segments = list(best.segments)
    texts = _with_white_space(best)
    chance = 1.0
    spans = ([span for segment in segments[begin:end] for span in segment.spans or ()] for begin, end in stretches)
    for (begin, end), part in reversed(list(zip(stretches, ink.parts(spans), strict=True))):
        signs = read(part, replace(as_signs(query), top_k=1, warnings=[]))
        if signs:
            space = texts[begin].removesuffix(segments[begin].text)
            texts[begin:end] = [space + signs[0].text.replace("\n", " ")]
            segments[begin:end] = signs[0].segments
            chance *= signs[0].confidence
    # The new reading shares with the old ones what confidence is left.
    older = [replace(candidate, confidence=candidate.confidence * chance / 2) for candidate in found]
    mended = replace(older[0], text="".join(texts), segments=tuple(segments))
    return [mended, *(candidate for candidate in older if candidate.text != mended.text)][: query.top_k]


def _stretches(segments: Sequence[Segment]) -> list[tuple[int, int]]:
    """The runs of segments to read again: each suspect, with the sign on each side to show the size."""
    stretches: list[tuple[int, int]] = []
    for begin, end in _suspects(segments):
        begin -= begin > 0 and not is_han(segments[begin - 1].text)
        end += end < len(segments) and not is_han(segments[end].text)
        gap = segments[stretches[-1][1] : begin] if stretches else ()
        if stretches and len(gap) <= 1 and not any(is_han(segment.text) for segment in gap):
            begin = stretches.pop()[0]
        stretches.append((begin, end))
    return stretches


def _suspects(segments: Sequence[Segment]) -> Iterator[tuple[int, int]]:
    """Of each short run of Han characters, what lies between the joining words at its ends."""
    last = 0
    for _, run in groupby(segments, key=lambda segment: is_han(segment.text)):
        first, last = last, last + len(list(run))
        others = [at for at in range(first, last) if _may_be_signs(segments[at])]
        if not others or last - first > LONGEST:
            continue
        begin, end = others[0], others[-1] + 1
        before = "".join(segment.text for segment in segments[max(begin - 1, 0) : begin])
        after = "".join(segment.text for segment in segments[end : end + 1])
        is_argument = len(others) == 1 and _OPENER.match(before) and after in CLOSERS
        if is_argument or _is_doubtful(segments[begin:end]):
            yield begin, end


def _may_be_signs(segment: Segment) -> bool:
    is_joining = segment.text in JOINING_WORDS and (segment.confidence or 0.0) >= SURE_OF_JOINING
    return is_han(segment.text) and not is_joining


def _is_doubtful(han: Sequence[Segment]) -> bool:
    return math.fsum(segment.confidence or 0.0 for segment in han) < SURE * len(han)


def _with_white_space(candidate: Candidate) -> list[str]:
    """The text of each segment, after the white space that comes before it."""
    texts = []
    end = 0
    for segment in candidate.segments:
        begin, end = end, candidate.text.index(segment.text, end) + len(segment.text)
        texts.append(candidate.text[begin:end])
    return texts
