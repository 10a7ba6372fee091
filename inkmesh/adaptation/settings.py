"""The constants of writer adaptation."""

from dataclasses import dataclass


@dataclass(frozen=True)
class AdaptationSettings:
    """Variances are in units of one sample's noise about the writer's own mean for its class."""

    style: float = 1.0  # Variance of what a writer does alike in characters that look alike.
    reach: float = 0.5  # Of that likeness, as a share of the mean squared distance between classes.
    habit: float = 1.0  # Variance of what a writer does in one character only.
    doubt: float = 14.0  # Log odds against its label past which a sample no longer counts as that class.
    most_characters: int = 5000  # A profile rests on this many of the newest.
    most_prototypes: int = 1000
