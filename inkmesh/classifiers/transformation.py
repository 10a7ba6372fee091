"""Confidence transformation in its Dempster-Shafer form (Wang, Yin and Liu, 2012).

A class j has the sigmoid confidence sigmoid(z_j), where z_j falls linearly with the class's distance.
Dempster's rule combines these one-against-all beliefs into

    P(j) = exp(z_j) / (1 + sum of exp(z_i)),    P(no character) = 1 / (1 + sum of exp(z_i)).

P(j) is returned as its two factors, which the path score weighs separately: the soft-max of z, and
the chance that the pattern is a character at all.
"""

from typing import NamedTuple

import numpy as np

from inkmesh.base.arrays import Doubles, Floats
from inkmesh.base.settings import numbers_of, read_setting
from inkmesh.classifiers.calibration import COMPONENT
from inkmesh.classifiers.confidence import Scores
from inkmesh_model_store import Bundle


class Transformation(NamedTuple):
    """z is `slope` times the character odds plus `bias` for the nearest class, and less for the others.

    The character odds fall linearly with the nearest class's log distances, and `log_p` with each class's own.
    """

    sharpness: float  # What z loses for each nat of `log_p` by which a class is behind the nearest.
    slope: float
    bias: float

    @classmethod
    def load(cls, bundle: Bundle) -> "Transformation":
        return read_setting(bundle, COMPONENT, "transformation", numbers_of(cls))

    def apply(self, scores: Scores) -> tuple[Floats, Doubles]:
        """The (n, k) log probabilities of the classes given a character, and the (n,) non-character scores."""
        behind = np.float32(self.sharpness) * (scores.log_p - scores.log_p.max(axis=1, keepdims=True, initial=-1e30))
        log_total = np.log(np.exp(behind).sum(axis=1) + np.float32(1e-30))
        nearest = self.slope * scores.character_odds.astype(np.float64) + self.bias
        return behind - log_total[:, None], -np.logaddexp(0.0, -(nearest + log_total))
