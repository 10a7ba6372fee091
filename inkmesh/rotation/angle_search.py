"""The angles at which a character is worth reading."""

from typing import NamedTuple

import numpy as np

from inkmesh.base.arrays import Doubles, Flags, Floats, Points
from inkmesh.base.compiled import compiled
from inkmesh.base.query import Query
from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.classifiers.observations import Observations
from inkmesh.classifiers.scorer import Scorer
from inkmesh.features.directions import upright
from inkmesh.ink.ink import Ink
from inkmesh.rotation.angles import AngleModel, peaks
from inkmesh.rotation.character_settings import CharacterSettings

SPACING = 2  # Bins between two proposed angles.
AS_GOOD_AS_UPRIGHT = 7.5  # Degrees: a proposal this near to upright adds nothing to it.
ROUGH_CLASSES = 4


class Turns(NamedTuple):
    """The ink at n angles."""

    angles: Doubles
    log_odds: Doubles  # Of each angle, before the classifier has its say.
    seen: Observations


class AngleSearch:
    """The angle model proposes, and rough scores prune. Upright is favoured."""

    def __init__(self, model: AngleModel, classifier: CharacterClassifier, settings: CharacterSettings) -> None:
        self._model = model
        self._classifier = classifier
        self._settings = settings

    def turns(self, ink: Ink, prior: Floats, query: Query, scorer: Scorer) -> Turns:
        """The few angles that remain, best first. Frequency has no say, or every 1 would be a turned 一."""
        settings = self._settings
        angles, log_odds = self._proposals(ink) if query.rotation == "auto" else (np.zeros(1), np.zeros(1))
        first = self._classifier.observe(ink, None, angles[:1])
        if len(angles) == 1 or (odds := rough_odds(scorer, first, prior))[0] > settings.sure_fit:
            return Turns(angles[:1], log_odds[:1], first)
        others = self._classifier.observe(ink, [(0, len(ink))] * (len(angles) - 1), angles[1:])
        evidence = log_odds + settings.fit_weight * np.append(odds, rough_odds(scorer, others, prior))
        kept = np.argsort(-evidence)[: settings.finalists]
        kept = kept[evidence[kept] >= evidence[kept[0]] - settings.finalist_margin]
        return Turns(angles[kept], log_odds[kept], Observations.joined([first, others]).take(kept))

    def _proposals(self, ink: Ink) -> tuple[Doubles, Doubles]:
        """Upright and the likeliest other angles, with their log odds, best first."""
        settings = self._settings
        densities = self._model.log_densities(ink)
        angles, log_odds = peaks(densities, settings.proposals, SPACING, settings.proposal_margin)
        unturned = float(densities[0]) + settings.upright_odds
        length = _length(np.ascontiguousarray(ink.points), np.ascontiguousarray(ink.down))
        unturned += settings.simple_odds * max(1 - length / settings.intricate, 0.0)
        found = [
            (odds, a) for odds, a in zip(log_odds.tolist(), angles.tolist(), strict=True) if abs(a) > AS_GOOD_AS_UPRIGHT
        ]
        found = sorted([(unturned, 0.0), *found], reverse=True)
        kept = [(a, odds) for odds, a in found if a == 0 or odds > found[0][0] - settings.proposal_margin]
        return np.array([a for a, _ in kept]), np.array([odds for _, odds in kept])


@compiled
def _length(points: Points, down: Flags) -> float:
    """Of all the strokes, in sizes of the ink."""
    path = upright(points, 0.0)
    length = 0.0
    for at in range(1, len(path)):
        length += down[at] * np.hypot(path[at, 0] - path[at - 1, 0], path[at, 1] - path[at - 1, 1])
    return length


def rough_odds(scorer: Scorer, seen: Observations, prior: Floats) -> Floats:
    """For each observation, the log odds that it is a character."""
    return scorer.score(seen, prior, ROUGH_CLASSES, rough=True).character_odds
