"""Check every character of a text, stroke by stroke, against its standard form."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from inkmesh.base.alphabet import is_han
from inkmesh.base.arrays import Indices, Points
from inkmesh.base.query import Query
from inkmesh.base.results import Segment
from inkmesh.checking.faults import Fault, Marking, mark
from inkmesh.checking.standards import Standards
from inkmesh.checking.texts import Comparison, Pair
from inkmesh.checking.verdicts import Difference
from inkmesh.ink.ink import Ink

UNLIKE = 0.4  # If more than this share of a form's strokes are unpaired or out of shape, it is another character...
FEWEST_UNLIKE = 2  # ...but never by a single stroke.
MOST_NAMED = 40  # Characters that a warning names.


class Stroke(NamedTuple):
    number: int  # The caller's.
    points: Points


def with_strokes_checked(
    comparison: Comparison, ink: Ink, erased: Collection[int], standards: Standards, query: Query
) -> Comparison:
    """A character's stroke faults take the place of its being `different`, unless it is another one altogether."""
    wanted = [pair for pair in comparison.pairs if pair.expected]
    forms = {pair.expected: standards.strokes_of(pair.expected, query.language) for pair in wanted}
    _warn([character for character, form in forms.items() if form is None], query)
    whole = [Stroke(*own) for own in zip(ink.source[~ink.down, 0].tolist(), ink.strokes(), strict=True)]
    places = (ink.source[:, 0].astype(np.int64) << 32) + ink.source[:, 1]
    flip = np.array([1.0, -1.0 if query.y_axis == "up" else 1.0])
    confidence = comparison.confidence
    differences = list(comparison.differences)
    for pair in wanted:
        query.check_deadline()
        # A faulty character may be read as two, so a lone one gets all the ink.
        if len(wanted) == 1:
            strokes = [stroke for stroke in whole if stroke.number not in erased]
        else:
            strokes = _strokes_of(pair.segment, ink.points, places)
        form = forms[pair.expected]
        if not strokes or form is None:
            continue
        marking = mark([stroke.points * flip for stroke in strokes], form)
        marking = marking._replace(form=marking.form * flip)
        confidence = min(confidence, marking.confidence)
        misread = [own for own in differences if len(wanted) == 1 or (own.index == pair.place and own.expected)]
        if marking.faults and not (misread and _is_another_character(marking)):
            differences = [own for own in differences if own not in misread]
            differences += [_difference(fault, pair, strokes, marking) for fault in marking.faults]
    return comparison._replace(confidence=confidence, differences=sorted(differences, key=lambda own: own.index))


def _strokes_of(segment: Segment | None, points: Points, places: Indices) -> list[Stroke]:
    """In writing order. `places` ascend: each has a point's stroke in its high half, and its index in the low one."""
    strokes = []
    for span in sorted(segment.spans or (), key=lambda span: (span.stroke, span.begin)) if segment else ():
        begin, end = places.searchsorted((span.stroke << 32) + np.array([span.begin, span.end]))
        strokes.append(Stroke(span.stroke, points[begin:end]))
    return strokes


def _is_another_character(marking: Marking) -> bool:
    unlike = sum(fault.kind in ("stroke-missing", "stroke-extra", "stroke-shape") for fault in marking.faults)
    return unlike >= FEWEST_UNLIKE and unlike > UNLIKE * len(marking.form)


def _difference(fault: Fault, pair: Pair, strokes: Sequence[Stroke], marking: Marking) -> Difference:
    standard = None if fault.standard is None else marking.form[fault.standard]
    own = [] if fault.written is None else [strokes[fault.written]]
    points = np.concatenate([stroke.points for stroke in own]) if own or standard is None else standard
    (left, top), (right, bottom) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    return Difference(
        fault.kind,
        pair.place,
        pair.expected,
        pair.segment.text if pair.segment else "",
        (left, top, right, bottom),
        tuple(stroke.number for stroke in own),
        fault.standard,
        None if standard is None else tuple((x, y) for x, y in standard.tolist()),
    )


def _warn(without_form: Sequence[str], query: Query) -> None:
    """Punctuation has no standard strokes anywhere, so it needs no word."""
    if named := [character for character in without_form if character.isalnum() or is_han(character)]:
        listed = "".join(named[:MOST_NAMED]) + "…" * (len(named) > MOST_NAMED)
        query.warnings.append(f"check: there is no standard form of {listed}, so only the text was checked there")
    if query.language in ("zh-Hant", "zh-HK"):
        query.warnings.append("check: there are no forms of Taiwan or Hong Kong, so mainland China's were used")
