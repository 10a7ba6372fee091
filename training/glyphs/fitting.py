"""Bend a template onto a font's glyph, which gives running-hand proportions a stroke order.

This is coherent point drift (Myronenko and Song, 2010), with two changes: points match only where
their lines run alike, and each stroke may also move on its own.
"""

import numpy as np
from numpy.typing import NDArray

from training.glyphs.template import Stroke, Strokes, resampled

# Lengths are in ems.
SPACING = 0.055  # Between the points that are matched.
REACHES = np.geomspace(0.11, 0.03, 10)  # How far a point looks for its match, round by round.
FIELD, FIELD_REACH = 0.06, 0.3  # The deviation of the warp that all strokes share, and its smoothness.
OWN, OWN_REACH = 0.035, 0.3  # The same for each stroke's own.
ALIGNMENT = 2.5  # Log odds that a match loses when its lines cross at right angles.
UNMATCHED = 0.03  # The likelihood of having no match.
STIFFNESS = 2.5


def _font_points(segments: NDArray[np.float32]) -> tuple[Stroke, Stroke]:
    """Evenly spaced points of a skeleton, and their unit tangents."""
    steps = (segments[:, 1] - segments[:, 0]).astype(np.float64)
    lengths = np.hypot(*steps.T) + 1e-9
    ends = lengths.cumsum()
    along = np.arange(min(SPACING, ends[-1]) / 2, ends[-1], SPACING)
    at = np.searchsorted(ends, along)
    return segments[at, 1] - steps[at] * ((ends[at] - along) / lengths[at])[:, None], steps[at] / lengths[
        at, None
    ]


def _squared(first: Stroke, second: Stroke) -> Stroke:
    return np.square(first).sum(1)[:, None] + np.square(second).sum(1) - 2 * first @ second.T


def bent_onto(strokes: Strokes, segments: NDArray[np.float32]) -> Strokes:
    """The strokes, point for point, moved towards (n, 2, 2) line segments."""
    lines = [resampled(s, max(2, round(np.hypot(*np.diff(s, axis=0).T).sum() / SPACING))) for s in strokes]
    points, owners = np.concatenate(lines), np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    goals, goal_tangents = _font_points(segments)
    goals = (goals - goals.mean(0)) * (points.std(0) + 0.02) / (goals.std(0) + 0.02) + points.mean(0)

    def kernel(places: Stroke, strokes_of: NDArray[np.int64]) -> Stroke:
        squared = _squared(places, points)
        own = OWN**2 * np.exp(-squared / (2 * OWN_REACH**2)) * (strokes_of[:, None] == owners)
        return FIELD**2 * np.exp(-squared / (2 * FIELD_REACH**2)) + own

    prior, moved, numbers = kernel(points, owners), points, np.arange(len(points))
    before = numbers - (np.diff(owners, prepend=-1) == 0)
    after = numbers + (np.diff(owners, append=-1) == 0)
    for reach in REACHES:
        tangents = moved[after] - moved[before]
        cosines = tangents @ goal_tangents.T / (np.hypot(*tangents.T)[:, None] + 1e-9)
        likeness = np.exp(-_squared(moved, goals) / (2 * reach**2) - ALIGNMENT * (1 - cosines**2))
        # Every point of the glyph looks for a stroke, and every point of a stroke for the glyph.
        matches = likeness / (likeness.sum(0) + UNMATCHED) + likeness / (likeness.sum(1)[:, None] + UNMATCHED)
        weights = matches.sum(1) + 1e-9
        pulls = np.linalg.solve(
            prior + np.diag(STIFFNESS * reach**2 / weights), matches @ goals / weights[:, None] - points
        )
        moved = points + prior @ pulls
    counts = [len(stroke) for stroke in strokes]
    originals = np.concatenate(strokes)
    bent = originals + kernel(originals, np.repeat(np.arange(len(strokes)), counts)) @ pulls
    return tuple(np.split(bent, np.cumsum(counts)[:-1]))
