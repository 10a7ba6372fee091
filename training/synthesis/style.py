"""How much, and in which ways, synthetic writers differ."""

from typing import NamedTuple


class Style(NamedTuple):
    """Lengths are in character sizes, times in samples; a bare size is a standard deviation.

    Each sample draws a haste between 0 (copybook) and 1 (running hand), which scales the settings
    marked *. A tuple, so that compiled loops can take it.
    """

    careful: float = 0.12  # Share of samples written with almost no haste.
    forms: float = 1.0  # * Scales the chance of each cursive form.
    # The order of strokes.
    misorder: float = 0.03  # Chance that a stroke moves one or two places.
    swap_parts: float = 0.02  # Chance that the character's second part is written first.
    reverse: float = 0.005  # Chance that a stroke runs backwards.
    omit: float = 0.03  # * Chance that a short stroke of a crowded character is left out.
    retrace: float = 0.003  # Chance that a stroke is drawn twice.
    # The layout of parts.
    part_scale: float = 0.13  # Log scale, along each axis.
    part_shift: float = 0.03
    part_turn: float = 0.06  # Radians.
    part_slope: float = 0.08  # Mean rise of horizontals within each part.
    crowding: float = 0.06  # Mean log scale: parts grow into each other.
    # Single strokes.
    stroke_scale: float = 0.14  # Log scale.
    stroke_shift: float = 0.018
    stroke_turn: float = 0.08  # Radians.
    point_shift: float = 0.012
    drift: float = 0.012  # * Error that each stroke hands on to the next.
    shorten: float = 0.15  # * Mean log shrinking of horizontals.
    lose_hook: float = 0.25  # Chance.
    tail: float = 0.2  # Mean length added to a sweeping or final stroke.
    # The pen's motion.
    join: float = 2.6  # Log odds of joining two touching strokes in full haste.
    join_reach: float = 3.5  # Fall in those log odds with each unit of distance.
    bend: float = 0.04  # Bulge of a movement, as a share of its length.
    join_bend: float = 0.1  # The same, between strokes.
    tempo: float = 0.45  # A movement's time grows as this power of its length.
    unsteady: float = 0.3  # Log time of a movement.
    air_time: float = 0.8  # Time of a move between strokes, against a drawn one.
    smoothing: float = 1.3  # * Overlap of successive movements; one of length 1 takes 10.
    loop: float = 0.3  # * Lag of one axis behind the other, which opens cusps into loops.
    # The whole character.
    slope: float = 0.08  # Mean rise of horizontals.
    slope_spread: float = 0.11
    slant: float = 0.03  # Mean lean to the right.
    slant_spread: float = 0.12
    aspect: float = 0.22  # Log width over height.
    warp: float = 0.025


# Letters, digits and signs are seldom joined, have no parts, and vary more as wholes.
SIGN_STYLE = Style(
    misorder=0.12,
    reverse=0.04,
    omit=0.0,
    part_scale=0.0,
    part_shift=0.0,
    part_turn=0.0,
    part_slope=0.0,
    crowding=0.0,
    stroke_shift=0.025,
    point_shift=0.022,
    shorten=0.0,
    lose_hook=0.0,
    tail=0.02,
    join=-1.5,
    smoothing=0.8,
    loop=0.15,
    slope=0.02,
    slope_spread=0.08,
    slant=0.08,
    slant_spread=0.18,
    warp=0.04,
)
