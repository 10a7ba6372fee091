"""Smudges: the specks that a resting hand leaves away from the writing, at any time while it is written."""

import numpy as np

from inkmesh.base.arrays import Doubles, Flags
from inkmesh.base.compiled import compiled
from inkmesh.base.rows import BOTTOM, TOP, bounds
from inkmesh.page.strokes import Strokes, gap_between, quantile

# Lengths are in spans of the writing's long strokes.
LONG = 0.85  # The quantile of spans that is taken. It is high because specks may outnumber the strokes.
FEW = 12  # Among so few strokes, the longest counts.
SPECK, USUAL_SPECK = 0.55, 0.33  # The longest speck of a smudge, and the longest of its shorter half.
BLOT, MOST_STROKES = 0.95, 60  # In ink of at most so many strokes, a speck this long counts if it interrupts them.
NEAR = 0.8  # A speck this near to a longer stroke is part of the writing, and specks this near form one smudge.
WIDEST = 1.8  # Specks that spread further are small writing.
ON_ROW = 3.0  # Level with the writing, specks up to this far from it are punctuation.
SIGN = 3  # In ink of so few strokes, a lone speck may be the dot of a sign such as ; or ÷.
MOST_SPECKS = 200  # More lone specks are a stippled drawing, which the later stages judge.


def find_smudges(strokes: Strokes) -> Flags:
    """Which strokes are smudges."""
    size = quantile(strokes.spans, LONG if len(strokes) > FEW else 0.99)
    smudges = np.zeros(len(strokes), np.bool_)
    lone, count = _lone_specks(strokes.boxes, strokes.spans, size, BLOT if len(strokes) <= MOST_STROKES else SPECK)
    if not (len(strokes) <= SIGN) < count <= MOST_SPECKS:
        return smudges
    waiting = lone.copy()
    while waiting.any():
        own = np.arange(len(strokes)) == waiting.argmax()
        while (more := waiting & ~own & (strokes.gaps(strokes.box(own)) < NEAR * size)).any():
            own |= more
        waiting &= ~own
        box = left, top, right, bottom = strokes.box(own)
        is_level = (strokes.boxes[:, TOP] < bottom) & (strokes.boxes[:, BOTTOM] > top)
        is_apart = (strokes.gaps(box) > np.where(is_level, ON_ROW, NEAR) * size)[~lone].all()
        is_fine = quantile(strokes.spans[own], 0.49) < USUAL_SPECK * size and strokes.spans[own].max() < SPECK * size
        is_small = max(right - left, bottom - top) < WIDEST * size
        smudges[own] = is_apart and is_small and (is_fine or _interrupts(strokes, own, lone, size))
    return smudges


def _interrupts(strokes: Strokes, own: Flags, lone: Flags, size: float) -> bool:
    """Whether one of these strokes came between two of a character. A writer does not leave one half done."""
    writing = np.flatnonzero(~lone)
    places = np.searchsorted(writing, np.flatnonzero(own))
    places = places[(places > 0) & (places < len(writing))]
    before, after = strokes.boxes[writing[places - 1]], strokes.boxes[writing[places]]
    gaps = np.maximum(before[:, :2] - after[:, 2:], after[:, :2] - before[:, 2:]).max(axis=1)
    return bool((gaps < 0.3 * size).any())


@compiled
def _lone_specks(boxes: Doubles, spans: Doubles, size: float, longest: float) -> tuple[Flags, int]:
    """The search goes outwards in writing order, so it nearly always ends at once."""
    lone = np.zeros(len(boxes), np.bool_)
    count = 0
    for speck in range(len(boxes)):
        lone[speck] = spans[speck] < longest * size
        box = bounds(boxes, speck, speck + 1)
        step = 1
        while lone[speck] and step <= 2 * len(boxes):
            other = (speck + (step // 2 if step % 2 else -step // 2)) % len(boxes)
            lone[speck] = spans[other] < longest * size or gap_between(boxes, other, box) > NEAR * size
            step += 1
        count += lone[speck]
    return lone, count
