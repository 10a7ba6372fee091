"""Give each character of a line the size, slant and level that its writer would.

A character comes in the em box, and leaves with y measured from the middle of the line.
"""

import unicodedata

import numpy as np

from inkmesh.base.alphabet import is_han
from inkmesh.base.arrays import Flags, Points
from inkmesh.rows.forms import LOWERED, PLAIN, RAISED, SPELLINGS
from inkmesh_training.synthesis.line_habits import Habits
from inkmesh_training.synthesis.texts import Rng

# Where the tables of pen forms put the tops of capitals and of small letters, the baseline and descenders.
CAP_LINE, X_LINE, BASELINE, DESCENDER_LINE = 0.15, 0.45, 0.85, 1.10
LOW_MARKS = ",.，。、"
SMALL_MARKS = LOW_MARKS + ":;：；·'\"‘’“”`°"
USUAL_INK = 4.8  # The length of an ordinary Han character's strokes, in ems.
NARROWEST_PART = 0.17  # Ems. The side of a 口 is no part, or a 1 beside a character would be taken for one.
_FORMS = {
    **{written: key for key, written in SPELLINGS.items()},
    **{written: (base, RAISED) for written, base in zip("ⁿᵀˣᵏ⁻⁺", "nTxk-+", strict=True)},
    **{written: (base, LOWERED) for written, base in zip("ᵢⱼₙₖ", "ijnk", strict=True)},
}


def base_and_form(label: str) -> tuple[str, int]:
    """The class of a character that may be raised, lowered or ticked, and which of those it is."""
    return _FORMS.get(label, (label, PLAIN))


def is_letter(label: str) -> bool:
    """Whether this is a Latin or Greek letter, or a digit."""
    return label < "\u0400" and unicodedata.category(label) in ("Ll", "Lu", "Nd")


def is_square(label: str) -> bool:
    """Whether this fills a cell as a Han character does."""
    return is_han(label) or (label.isalpha() and not is_letter(label) and label not in _FORMS)


def lettered(label: str, points: Points, down: Flags, habits: Habits, among_letters: bool, rng: Rng) -> Points:
    """`among_letters` says that a sign belongs to a Latin word or a number, and takes its size from that."""
    label, form = base_and_form(label)
    if is_square(label):
        return _square(points, down, habits, rng)
    is_script = form in (RAISED, LOWERED)
    if is_letter(label):
        placed = _letter(label, points, habits, rng)
    else:
        placed = _sign(label, points, habits, among_letters or is_script, rng)
    return _as_script(placed, form, habits, rng) if is_script else placed


def _as_script(points: Points, form: int, habits: Habits, rng: Rng) -> Points:
    """Smaller, and up at the top of the capitals or down on the baseline."""
    middle = habits.baseline - habits.cap_height / 2
    shift = -rng.uniform(0.35, 0.85) if form == RAISED else rng.uniform(0.3, 0.65)
    return (points - (0, middle)) * rng.uniform(0.35, 0.68) + (0, middle + shift * habits.cap_height)


def _square(points: Points, down: Flags, habits: Habits, rng: Rng) -> Points:
    ink = np.hypot(*np.diff(points, axis=0).T) @ down[1:]
    size = np.exp(rng.normal(0, habits.size_spread)) * np.clip(ink / USUAL_INK, 0.25, 2) ** habits.contrast
    widening = np.exp(habits.stretch / 2)
    shear = np.array([[widening, -habits.slope], [-habits.slant, 1 / widening]])
    placed = (points - 0.5) @ (1.08 * size * shear)
    if (right := _right_part(placed, down)) < len(placed):
        placed[:, 0] *= np.exp(habits.breadth * rng.uniform(0.3, 1.3))
        placed[right:, 0] += habits.looseness * rng.random()
    placed[:, 1] += rng.normal(0, habits.level_spread)
    return placed


def _right_part(points: Points, down: Flags) -> int:
    """The first point of a character's right part, or the number of points if it has none."""
    starts = np.flatnonzero(~down)[1:]
    if len(starts) < 2:
        return len(points)
    reach = np.maximum.accumulate(points[:, 0])[starts - 1]
    rest = np.minimum.accumulate(points[::-1, 0])[::-1][starts]
    is_part = np.minimum(reach - points[:, 0].min(), points[:, 0].max() - rest) > NARROWEST_PART
    gaps = np.where(is_part, rest - reach, -np.inf)
    return int(starts[gaps.argmax()]) if gaps.max() > -0.15 else len(points)


def _letter(label: str, points: Points, habits: Habits, rng: Rng) -> Points:
    size = habits.cap_height * np.exp(rng.normal(0, habits.letter_spread))
    lines = (CAP_LINE - 1, CAP_LINE, X_LINE, BASELINE, DESCENDER_LINE, DESCENDER_LINE + 1)
    x_height = habits.x_height if label.islower() else (BASELINE - X_LINE) / (BASELINE - CAP_LINE)
    heights = np.interp(points[:, 1], lines, (2.4, 1, x_height, 0, -habits.descent, -habits.descent - 1.4))
    if label in "gjpqy" and rng.random() < 0.2:  # Writers of Chinese often stand these on the line.
        heights += habits.descent * rng.uniform(0.4, 1)
    if label == "f" and rng.random() < 0.4:
        heights = heights * (1 + habits.descent) - habits.descent
    width = habits.letter_width * (0.5 + 0.9 * x_height) / (BASELINE - CAP_LINE)
    xs = (points[:, 0] - 0.5) * width + habits.letter_slant * heights
    level = habits.baseline + size * rng.normal(0, habits.letter_spread / 2)
    return np.column_stack([size * xs, level - size * heights])


def _sign(label: str, points: Points, habits: Habits, among_letters: bool, rng: Rng) -> Points:
    """A sign's place and its size vary apart."""
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    scale = habits.cap_height / (BASELINE - CAP_LINE) if among_letters else rng.uniform(0.7, 1.2)
    baseline = habits.baseline if among_letters else 0.37
    level = baseline + (centre[1] - BASELINE) * scale + rng.normal(0, 0.05)
    size = scale * np.exp(rng.normal(-0.05, 0.16))
    if label in SMALL_MARKS:
        size *= habits.mark_size * np.exp(rng.normal(0, 0.15))
    if label in "()[]":
        size *= habits.bracket_size
    if label in LOW_MARKS and not among_letters:
        level -= habits.mark_rise + rng.normal(0, 0.06)
    return (points - centre) * size + (0, level)
