"""How the character reader weighs its evidence."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CharacterSettings:
    """Odds and margins are natural logarithms."""

    upright_odds: float  # Of upright against any one proposed angle, before the ink is seen.
    simple_odds: float  # Added to those for simple ink, which is some character or sign at every angle.
    intricate: float  # The length of ink, in its own sizes, at which that addition has fallen to nothing.
    fit_weight: float  # Of the classifier's character odds against the angle model's log density.
    opinion: float  # The weight of an OCR model's log probability.
    temperature: float  # Divides the log probabilities of the classes.
    fit_shift: float  # Added to the character odds before they become the chance that the ink is a character.
    frequent: float  # Characters with a higher log prior are written more carelessly than the rest...
    frequent_gain: float  # ...so each nat above it counts this much more.
    # Bounds on the work.
    sure_fit: float  # Ink with these character odds at its likeliest angle is tried at no other.
    proposals: int  # Angles that get a rough score, beside upright.
    proposal_margin: float  # Below the likeliest angle.
    finalists: int  # Angles that get the full score.
    finalist_margin: float  # Below the best rough angle.
