"""Lay characters out as words, lines and columns, and remember where each one is."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from inkmesh.ink.ink import Ink

Points = NDArray[np.float64]


@dataclass(frozen=True)
class Spacing:
    """One writer's habits in one line. Lengths are in ems, and a spread is a standard deviation."""

    gap: float = 0.15
    gap_spread: float = 0.05
    size_spread: float = 0.06  # Log scale.
    stretch: float = 0.0  # Log width over height.
    level_spread: float = 0.04
    bend: float = 0.0  # Change of slope from one character to the next.
    join: float = 0.0  # Chance that the pen stays down between two characters.
    ligature_points: int = 0  # Samples on the way; a fast pen leaves none.
    vertical: bool = False

    @classmethod
    def random(cls, rng: np.random.Generator, vertical: bool = False) -> Self:
        """From overlapping to widely spaced, and from separate to written in one line."""
        return cls(
            gap=rng.uniform(-0.08, 0.25) if rng.random() < 0.8 else rng.uniform(0.2, 0.8),
            gap_spread=rng.uniform(0.03, 0.12),
            size_spread=rng.uniform(0.04, 0.16),
            stretch=rng.normal(0, 0.1),
            level_spread=rng.uniform(0.02, 0.08),
            bend=rng.uniform(0, 0.012),
            join=(0.0, 0.3, 1.0)[rng.choice(3, p=(0.7, 0.15, 0.15))],
            ligature_points=int(rng.choice((0, 8))),
            vertical=vertical,
        )


@dataclass(frozen=True, eq=False)
class Line:
    """`ranges` (n, 2) is each character's run of points. A ligature's points lie between two runs."""

    text: str
    ink: Ink
    ranges: NDArray[np.int64]
    vertical: bool


def lay_out(text: str, characters: Sequence[Ink], spacing: Spacing, rng: np.random.Generator) -> Line:
    """Place one ink a character, each given in the em box."""
    along, across = (1, 0) if spacing.vertical else (0, 1)
    points: list[Points] = []
    down: list[NDArray[np.bool_]] = []
    ranges, count, cursor, level, slope = [], 0, 0.0, 0.0, 0.0
    for at, character in enumerate(characters):
        scale = np.exp(rng.normal(0, spacing.size_spread) + np.array([0.5, -0.5]) * spacing.stretch)
        placed = (character.points - 0.5) * scale
        gap = rng.normal(spacing.gap, spacing.gap_spread)
        if at and min(text[at - 1 : at + 1]) < "\u2e80":  # Letters and digits sit closer, but seldom overlap.
            gap = 0.6 * abs(gap) if max(text[at - 1 : at + 1]) < "\u2e80" else abs(gap)
        elif not text[at].isalnum() or (at and not text[at - 1].isalnum()):
            gap = abs(gap) + rng.uniform(0, 0.3)
        placed[:, along] += cursor + gap - placed[:, along].min()
        slope += rng.normal(0, spacing.bend) - 0.2 * slope
        level += slope
        placed[:, across] += level + rng.normal(0, spacing.level_spread)
        drawn = character.down.copy()
        if at and text[at - 1 : at + 1].isalnum() and rng.random() < spacing.join:
            points.append(_ligature(points[-1][-1], placed[0], spacing.ligature_points, rng))
            down.append(np.ones(spacing.ligature_points, np.bool_))
            count += spacing.ligature_points
            drawn[0] = True
        points.append(placed)
        down.append(drawn)
        ranges.append((count, count + len(placed)))
        count += len(placed)
        cursor = placed[:, along].max()
    return Line(text, Ink.from_path(np.concatenate(points), np.concatenate(down)), np.array(ranges), spacing.vertical)


def _ligature(start: Points, end: Points, count: int, rng: np.random.Generator) -> Points:
    """The inner points of a gently bowed line."""
    times = np.linspace(0, 1, count + 2)[1:-1, None]
    step = end - start
    return start + times * step + 4 * times * (1 - times) * rng.normal(0, 0.06) * np.array([-step[1], step[0]])
