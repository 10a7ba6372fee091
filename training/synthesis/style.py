"""How much, and in which ways, synthetic writers differ."""

from typing import NamedTuple


class Style(NamedTuple):
    """Lengths are in character sizes, times in samples; a bare size is a standard deviation.

    Each sample draws a haste between 0 (copybook) and 1 (running hand), which scales the settings
    marked *. A tuple, so that compiled loops can take it.
    """

    careful: float = 0.12  # Share of samples written with almost no haste.
    forms: float = 0.43  # * Scales the chance of each cursive form.
    habit: float = 1.3  # * Scales the moves that all running hands share.
    habit_spread: float = 0.45  # Of that scale, from stroke to stroke.
    # The order of strokes.
    misorder: float = 0.042  # Chance that a stroke moves one or two places.
    swap_parts: float = 0.02  # Chance that the character's second part is written first.
    reverse: float = 0.005  # Chance that a stroke runs backwards.
    leftwards: float = 0.02  # Share of samples whose horizontals run leftwards, as a left hand draws them.
    tapping: float = 0.02  # Share of samples whose dots are single points.
    omit: float = 0.029  # * Chance that a short stroke of a crowded character is left out.
    retrace: float = 0.003  # Chance that a stroke is drawn twice.
    stray: float = 0.004  # Chance of a stray dot nearby.
    # The layout of parts.
    part_scale: float = 0.078  # Log scale, along each axis.
    part_shift: float = 0.019
    part_turn: float = 0.08  # Radians.
    part_slope: float = 0.023  # Mean rise of horizontals within each part.
    crowding: float = -0.11  # Mean log scale: parts grow into each other.
    # Single strokes.
    stroke_scale: float = 0.17  # Log scale.
    stroke_shift: float = 0.02
    stroke_turn: float = 0.071  # Radians.
    point_shift: float = 0.012
    wild: float = 0.0  # Chance that a stroke strays far more than those say.
    drift: float = 0.011  # * Error that each stroke hands on to the next.
    shorten: float = 0.05  # Mean log shrinking of a horizontal half the character wide.
    contrast: float = -0.1  # Long strokes grow and short ones shrink, as this power of their length.
    contrast_spread: float = 0.05
    lengthen: float = 0.18  # * Mean log growth of uprights.
    lose_hook: float = 0.23  # Chance.
    tail: float = 0.19  # Mean length added to a sweeping or final stroke.
    flick: float = 0.07  # Mean length of the flick with which the pen may leave the character.
    flourish: float = 0.0  # * Chance that the last stroke runs on far, in a curve.
    twitch: float = 0.0  # * Chance that a stroke ends in a small move in any direction.
    # The pen's motion.
    pull: float = 0.085  # * Share of the way by which a stroke's ends lean towards its neighbours'.
    skip: float = 0.008  # * Mean size of the corners that are cut off altogether.
    join: float = 3.1  # Log odds of joining two touching strokes in full haste.
    join_reach: float = 3.0  # Fall in those log odds with each unit of distance.
    join_spread: float = 1.0  # Of those log odds, from sample to sample.
    join_rise: float = 0.7  # What a unit of distance counts for besides, if it is upwards.
    join_parts: float = 1.0  # Fall in those log odds between a character's two main parts.
    swing: float = 0.15  # A join sets out in the direction of the stroke before it, by this share of its length.
    swoop: float = 0.1  # It arrives in the direction of the next, likewise.
    bend: float = 0.028  # Bulge of a movement, as a share of its length.
    join_bend: float = 0.15  # The same, between strokes.
    tempo: float = 0.31  # A movement's time grows as this power of its length.
    unsteady: float = 0.32  # Log time of a movement.
    air_time: float = 0.88  # Time of a move between strokes, against a drawn one.
    smoothing: float = 0.75  # * Overlap of successive movements; one of length 1 takes 10.
    loop: float = 0.28  # * Lag of one axis behind the other, which opens cusps into loops.
    # The whole character.
    slope: float = 0.09  # Mean rise of horizontals.
    slope_spread: float = 0.14
    slant: float = 0.0  # Mean lean to the right.
    slant_spread: float = 0.14
    height: float = 0.12  # Mean log height over width.
    aspect: float = 0.24  # Log width over height.
    warp: float = 0.033
    ripple: float = 0.0  # Of waves about a character long, which move its parts against each other.
    lead_in: float = 0.25  # * Chance that the pen is down before it reaches the first stroke.


# Printed, with a mouse or by a learner: level, square, and with daylight between a character's parts.
PRINTED_STYLE = Style(
    careful=0.8,
    crowding=-0.2,
    join=1.0,
    tail=0.05,
    slope=0.02,
    height=0.0,
    aspect=0.18,
    contrast_spread=0.22,
    leftwards=0.1,
    tapping=0.2,
)

# Scrawled: corners are cut off, and most components take a running form.
SCRAWLED_STYLE = Style(careful=0.0, forms=0.8, omit=0.06, skip=0.06, smoothing=0.9, pull=0.12, join=4.2)

# Cursive: nearly every component takes a running form, and the pen seldom lifts.
CURSIVE_STYLE = Style(careful=0.0, forms=0.95, omit=0.1, skip=0.1, smoothing=1.2, pull=0.14, join=4.6, habit=1.6)

# Strays so far from `Style()` that the models misread it about as often as they do real fast writing.
STRANGER_STYLE = Style(
    careful=0.0, forms=0.9, misorder=0.08, omit=0.08, stroke_shift=0.032, point_shift=0.028, smoothing=1.25, warp=0.055
)

# Added to any style for the networks' last steps: real hands are less cursive, but stray in more ways.
VARIETY = {
    "wild": 0.1,
    "flourish": 0.3,
    "twitch": 0.25,
    "ripple": 0.028,
    "loop": 0.12,
    "forms": -0.12,
    "join": -0.5,
    "join_bend": -0.05,
    "smoothing": -0.15,
}

# Letters, digits and signs are seldom joined, have no parts, and vary more as wholes.
SIGN_STYLE = Style(
    habit=0.0,
    lead_in=0.0,
    leftwards=0.0,
    tapping=0.0,
    join_parts=0.0,
    swing=0.0,
    skip=0.0,
    join_spread=0.7,
    join_reach=2.2,
    swoop=0.0,
    misorder=0.12,
    reverse=0.04,
    omit=0.0,
    stray=0.0,
    part_scale=0.0,
    part_shift=0.0,
    part_turn=0.0,
    part_slope=0.0,
    crowding=0.0,
    stroke_shift=0.025,
    point_shift=0.022,
    shorten=0.0,
    contrast=0.0,
    contrast_spread=0.0,
    lengthen=0.0,
    flick=0.03,
    pull=0.02,
    lose_hook=0.0,
    tail=0.02,
    join=-1.5,
    smoothing=0.8,
    loop=0.15,
    height=0.0,
    slope=0.02,
    slope_spread=0.08,
    slant=0.08,
    slant_spread=0.18,
    warp=0.04,
)
