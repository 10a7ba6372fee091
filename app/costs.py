"""What a request is expected to cost, judged by its bytes. The unit is one character's recognition.

In a flood most requests are only costed and refused, so the JSON is only skimmed.
A wrong estimate changes when a request is served, never its answer.
"""

import math
import re
from typing import NamedTuple

from inkmesh.ink.skimming import Skimmed, skim

SLOW_OPTIONS = ("writer", "lexicon", "hints", "pattern")  # Looking these up cannot be stopped and begun again.

_QUICK_COST = 8.0  # A word or a name.
_COST_A_STROKE = 1 / 32  # Low, so that no complex character counts as a line.
_USUAL_STROKES_A_CHARACTER = 8
_MOST_STROKES_A_CHARACTER = 48
_POINTS_A_CHARACTER = 1000
_ENTRIES_A_CHARACTER = 500  # Of a lexicon, which has to be compiled.
_BYTES_A_CHARACTER = 2000

_SLOW_OPTION = re.compile(rb'"(?:%b)"\s*:\s*+[^n]' % "|".join(SLOW_OPTIONS).encode())


class Cost(NamedTuple):
    """`quick` work belongs in the quick lane, where it may be stopped and begun again in another."""

    characters: float
    quick: bool = False


def cost_of_request(body: bytes) -> Cost:
    """Of the JSON of one ink and its options."""
    ink = skim(body)
    characters = _characters(ink, is_one=True)
    if _SLOW_OPTION.search(body):
        return Cost(characters + ink.entries / _ENTRIES_A_CHARACTER)
    return Cost(characters, characters <= _QUICK_COST)


def cost_of_google_request(body: bytes) -> Cost:
    is_one = body.count(b'"ink"') < 2
    characters = _characters(skim(body, by_axis=True), is_one)
    return Cost(characters, is_one and characters <= _QUICK_COST)


def cost_of_batch(body: bytes) -> Cost:
    inks = skim(body)
    return Cost(max(_characters(inks, is_one=False), body.count(b'"strokes"')) + inks.entries / _ENTRIES_A_CHARACTER)


def cost_of_bytes(size: int) -> Cost:
    """Of an upload, a large body, or a body whose ink is not read."""
    return Cost(1.0 + size / _BYTES_A_CHARACTER)


def _characters(ink: Skimmed, is_one: bool) -> float:
    """About how many characters there are, by the strokes and points and, if the ink `is_one`, by its shape."""
    has_shape = is_one and ink.strokes <= _MOST_STROKES_A_CHARACTER and not math.isnan(ink.row_length)
    characters = ink.row_length if has_shape else ink.strokes / _USUAL_STROKES_A_CHARACTER
    return max(1.0, characters, ink.points / _POINTS_A_CHARACTER) + ink.strokes * _COST_A_STROKE
