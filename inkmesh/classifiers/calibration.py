"""How the scorers are weighed against each other. These scalars travel in the bundle."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self

from inkmesh.settings import read_setting
from model_store import Bundle, Component

DIRECTIONS, SHAPE, NETWORK = range(3)
FUSIONS = ("ink", "ink-rough", "image", "image-rough")
Triple = tuple[float, ...]  # One number for each scorer.


def _triple(values: Any) -> Triple:
    numbers = tuple(map(float, values))
    if len(numbers) != 3 or not all(map(math.isfinite, numbers)):
        raise ValueError("three finite numbers are needed")
    return numbers


@dataclass(frozen=True)
class Fusion:
    """How one combination of scorers is weighed.

    A class's log odds fall by `weights` for each unit of log distance. The logarithm gives heavy
    tails: ink that is far from every class gets flat probabilities.
    The log odds that the ink is a character at all are `fit_bias` less `fit_weights` times the
    best class's log distances.
    """

    weights: Triple
    fit_weights: Triple
    fit_bias: float


@dataclass(frozen=True)
class Calibration:
    fusions: dict[str, Fusion]  # By the names in `FUSIONS`.
    floors: Triple  # Added to a distance before its logarithm is taken.
    prior_gains: Triple  # Squared distance that one unit of log prior is worth in a shortlist.
    sign_share: float  # Of the specialist in the scores of letters, digits and symbols.

    @classmethod
    def load(cls, bundle: Bundle) -> Self:
        return read_setting(bundle, "calibration", "scorers", cls._parse)

    def component(self) -> Component:
        return Component("calibration", settings={"scorers": asdict(self)})

    @classmethod
    def _parse(cls, stored: Mapping[str, Any]) -> Self:
        fusions = {
            name: Fusion(
                _triple(fusion["weights"]), _triple(fusion["fit_weights"]), float(fusion["fit_bias"])
            )
            for name in FUSIONS
            for fusion in [stored["fusions"][name]]
        }
        return cls(
            fusions, _triple(stored["floors"]), _triple(stored["prior_gains"]), float(stored["sign_share"])
        )
