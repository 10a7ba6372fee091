"""What stays the same through one writer's line: sizes, slants, gaps and joins."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from inkmesh_training.synthesis.texts import Rng, pick


@dataclass(frozen=True)
class Habits:
    """Lengths are in ems, in which a Han character is about 1 high. A spread is a standard deviation."""

    # Han characters.
    gap: float
    gap_spread: float
    size_spread: float  # Log scale.
    contrast: float  # Size grows as this power of a character's ink.
    stretch: float  # Log width over height.
    slant: float
    slope: float
    looseness: float  # Most daylight that is added between a character's left and right parts.
    breadth: float  # Log widening of a character that has such parts.
    join: float  # Chance that the pen stays down between two characters.
    mending: float  # Chance that a character gets its last stroke only after the next character.
    # Letters and digits.
    cap_height: float
    x_height: float  # As a share of the capitals' height.
    descent: float  # Likewise.
    baseline: float  # From the middle of the Han characters, downwards.
    letter_width: float  # Against the width that goes with the height.
    letter_slant: float
    letter_gap: float  # As a share of the capitals' height, as is the next.
    word_gap: float
    sign_gap: float  # The usual extra daylight between a Han character and a sign.
    letter_spread: float  # Of a letter's log size, and half of it of its level.
    letter_join: float
    late_marks: float  # Chance that a dot or a bar waits until the word's end.
    # Punctuation.
    mark_size: float
    mark_gap: float
    mark_rise: float
    # The line.
    level_spread: float
    bend: float  # Change of slope from one character to the next.
    ligature_points: int  # Samples on the way; a fast pen leaves none.
    # Marks among letters.
    bracket_size: float = 1.0
    mark_room: tuple[float, float] = (0.02, 0.12)  # The least daylight beside one, and the most that is added.

    def jotted(self, rng: Rng) -> Self:
        """As in mathematical notes: narrow and close, with small brackets, so that f(x) is no wider than 拟."""
        cap_height = rng.triangular(0.45, 0.65, 0.95)
        return replace(
            self,
            gap=rng.uniform(0.0, 0.32),
            join=0.0,
            cap_height=cap_height,
            x_height=rng.uniform(0.5, 0.8),
            baseline=_baseline(cap_height, rng),
            letter_width=self.letter_width * rng.uniform(0.75, 1.0),
            letter_gap=rng.uniform(-0.02, 0.22),
            letter_join=self.letter_join / 3,
            mark_gap=rng.uniform(-0.15, 0.2),
            bracket_size=rng.uniform(0.45, 1.0),
            mark_room=(-0.03, rng.uniform(0, 0.14)),
        )

    @classmethod
    def random(cls, rng: Rng) -> Self:
        """From overlapping to widely spaced, and from printed to written in one stroke."""
        gaps = pick(((-0.03, 0.36),) * 6 + ((-0.05, 0.15), (-0.05, 0.15), (-0.17, 0.04), (0.2, 0.7)), rng)
        letter_gaps = pick(((0.02, 0.3), (0.02, 0.3), (0.0, 0.15), (-0.08, 0.08), (0.2, 0.55)), rng)
        letter_gap = rng.uniform(*letter_gaps)
        cap_height = rng.triangular(0.38, 0.6, 1.15)
        letter_join = pick((0.0, 0.0, 0.0, 0.0, 0.0, 0.15, 0.4, 0.85), rng)
        return cls(
            gap=rng.uniform(*gaps),
            gap_spread=rng.uniform(0.03, 0.12),
            size_spread=rng.uniform(0.02, 0.13),
            contrast=rng.uniform(-0.05, 0.5),
            stretch=max(rng.normal(0.0, 0.23), -0.55),
            slant=rng.normal(0.02, 0.08),
            slope=rng.normal(0.0, 0.07),
            looseness=pick((0.0, 0.08, 0.16, 0.24, 0.36), rng),
            breadth=rng.uniform(0, 0.3),
            join=pick((0.0,) * 13 + (0.2, 0.2, 1.0), rng),
            mending=pick((0.0, 0.0, 0.0, 0.012), rng),
            cap_height=cap_height,
            x_height=rng.uniform(0.42, 0.78),
            descent=rng.uniform(0.15, 0.55),
            baseline=_baseline(cap_height, rng),
            letter_width=np.exp(rng.normal(-0.05, 0.2)),
            letter_slant=rng.normal(0.02, 0.16),
            letter_gap=letter_gap,
            word_gap=max(letter_gap, 0.05) * rng.uniform(1.0, 1.6) + rng.uniform(0.35, 0.95),
            sign_gap=pick((0.0, 0.03, 0.07, 0.12), rng),
            letter_spread=rng.uniform(0.03, 0.16),
            letter_join=letter_join,
            late_marks=pick((0.0, 0.0, 0.0, 0.0, 0.0, 0.5, 1.0), rng) if letter_join < 0.3 else rng.random(),
            mark_size=np.exp(rng.normal(0.0, 0.25)),
            mark_gap=pick((rng.uniform(-0.05, 0.12), rng.uniform(0.05, 0.35)), rng),
            mark_rise=rng.normal(0.04, 0.07),
            level_spread=rng.uniform(0.015, 0.075),
            bend=rng.uniform(0, 0.014),
            ligature_points=pick((0, 6), rng),
        )


def _baseline(cap_height: float, rng: Rng) -> float:
    """Letters stand anywhere from level with the Han characters' middles to on their feet."""
    return rng.uniform(0.5 * cap_height - 0.08, max(0.44, 0.5 * cap_height))
