"""How the scorers are weighed against each other. These scalars travel in the bundle."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self

from inkmesh.base.settings import read_setting
from inkmesh_model_store import Bundle, Component

DIRECTIONS, SHAPE, NETWORK = range(3)
Triple = tuple[float, ...]  # One number for each scorer.


def _triple(values: Any) -> Triple:
    numbers = tuple(map(float, values))
    if len(numbers) != 3 or not all(map(math.isfinite, numbers)):
        raise ValueError("three finite numbers are needed")
    return numbers


@dataclass(frozen=True)
class Fusion:
    """How the scorers are weighed for one kind of input.

    A class's log odds fall by `plain` for each unit of log distance from its mean, and among close
    rivals by `quadratic` for each unit of log MQDF distance. The logarithm gives heavy tails: ink that
    is far from every class gets flat probabilities. The log odds that the ink is a character at all are
    `fit_bias` less `fit` times the best class's plain log distances. A light class loses `light_cost`,
    because so many of them crowd round each common character.
    """

    plain: Triple
    quadratic: Triple
    fit: Triple
    fit_bias: float
    light_cost: float = 0.0

    def weighs(self, scorer: int) -> bool:
        return bool(self.plain[scorer] or self.quadratic[scorer] or self.fit[scorer])

    @classmethod
    def read(cls, stored: Mapping[str, Any]) -> Self:
        plain, quadratic, fit = (_triple(stored[name]) for name in ("plain", "quadratic", "fit"))
        return cls(plain, quadratic, fit, float(stored["fit_bias"]), float(stored.get("light_cost", 0)))


@dataclass(frozen=True)
class Calibration:
    ink: Fusion
    image: Fusion
    floors: Triple  # Added to a distance before its logarithm is taken.
    prior_gain: float  # Squared distance that one unit of log prior is worth in a shortlist.
    rival_margin: float  # Classes within these log odds of the best are scored by MQDF.
    sign_share: float  # Of the specialist in the scores of letters, digits and symbols.
    glance: Fusion | None = None  # For ink that the sequence network scores alone.
    painstaking: Fusion | None = None  # In place of `ink`, for the requests that gain by more scorers.

    @classmethod
    def load(cls, bundle: Bundle) -> Self:
        return read_setting(bundle, "calibration", "scorers", cls._parse)

    def component(self) -> Component:
        return Component("calibration", settings={"scorers": asdict(self)})

    @classmethod
    def _parse(cls, stored: Mapping[str, Any]) -> Self:
        ink, image = Fusion.read(stored["ink"]), Fusion.read(stored["image"])
        glance, slower = (Fusion.read(own) if own else None for own in map(stored.get, ("glance", "painstaking")))
        gain, margin, share = _triple(stored[name] for name in ("prior_gain", "rival_margin", "sign_share"))
        return cls(ink, image, _triple(stored["floors"]), gain, margin, share, glance, slower)
