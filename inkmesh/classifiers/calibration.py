"""The tuned numbers of the character classifier and of writers' profiles. Odds are natural logarithms."""

from dataclasses import dataclass

COMPONENT = "confidence"
SPACES = "pen", "gradient", "network"
PEN, GRADIENT, NETWORK = range(3)
Triple = tuple[float, float, float]  # One number for each space.
TAUGHT_LOG_PRIOR = -7.0  # A writer's own shape counts as a fairly common character.


@dataclass(frozen=True)
class Fusion:
    """How the spaces are weighed. Logarithms of distances give heavy tails: strange ink gets flat probabilities."""

    plain: Triple  # What a class's odds lose for each unit of log distance from its mean...
    quadratic: Triple  # ...and, among close rivals, for each unit of log MQDF distance.
    fit: Triple  # What the character odds lose for each unit of the best class's plain log distance...
    fit_bias: float  # ...from this value.
    light_cost: float  # Of a light class, because so many of them crowd round each common character.


@dataclass(frozen=True)
class Calibration:
    ink: Fusion
    thorough_ink: Fusion  # With the gradients, which earn their time on signs, beginnings and a known writer.
    picture: Fusion
    first_pass: Fusion | None  # For the sequence network alone. Without it, all ink is scored in every space.
    floors: Triple  # Added to a distance before its logarithm is taken.
    # Ink this far from its best class's mean, as a dense scribble is, lies outside all that the networks have met.
    # Its character odds are at most 0 there, and fall by the second number for each unit of log distance.
    far: tuple[float, float]
    unfamiliar_share: float  # Of the pen's or the gradients' distance: the least that a new class has in the network's.
    prior_gain: float  # Squared distance that one unit of log prior is worth in a shortlist.
    rival_margin: float  # Classes within these odds of the best are scored by MQDF.
    sure: tuple[float, float]  # The best class's lead and the character odds at which the first pass is enough.


@dataclass(frozen=True)
class Adaptation:
    """Variances are in units of one sample's noise about its writer's own mean for the class."""

    doubt: float  # Odds against its label past which a sample is a shape of the writer's own, or a slip.
    common: float  # The variance of what is done alike in all characters...
    linear: Triple  # ...in proportion to their features...
    local: Triple  # ...in characters that look alike...
    habit: float  # ...and in one character only.
    reach: float  # Of looking alike, as a share of the mean squared distance between classes.
