"""The angles at which a character is worth reading."""

from typing import NamedTuple

import numpy as np

from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.classifiers.coarse import Floats
from inkmesh.classifiers.confidence import Scores
from inkmesh.classifiers.observations import Observations
from inkmesh.features.directions import Points
from inkmesh.ink.ink import Ink
from inkmesh.query import Query
from inkmesh.reading.character_settings import CharacterSettings
from inkmesh.rotation.angles import AngleModel, peaks

SPACING = 2  # Bins between two proposed angles.
AS_GOOD_AS_UPRIGHT = 7.5  # Degrees: a proposal this near to upright adds nothing to it.
ROUGH_CLASSES = 16


class Views(NamedTuple):
    """The ink at n angles."""

    angles: Points
    log_odds: Points  # Of each angle, before the classifier has its say.
    seen: Observations
    rough: Scores


class AngleSearch:
    """The angle model proposes, and rough scores prune. Upright is favoured."""

    def __init__(
        self, model: AngleModel, classifier: CharacterClassifier, settings: CharacterSettings
    ) -> None:
        self._model, self._classifier, self._settings = model, classifier, settings

    def views(self, ink: Ink, prior: Floats, query: Query) -> Views:
        """The few angles that remain, best first."""
        settings = self._settings
        upright = self._look(ink, np.zeros(1), np.zeros(1), prior, query)
        if query.rotation == "off" or upright.rough.fit[0] > settings.sure_fit:
            return upright
        angles, log_odds = self._proposals(ink)
        if not angles.any():
            return upright
        views = self._look(ink, angles, log_odds, prior, query)
        evidence = self.evidence(views, views.rough)
        kept = np.argsort(-evidence)[: settings.finalists]
        kept = kept[evidence[kept] >= evidence[kept[0]] - settings.finalist_margin]
        rough = Scores(*(values[kept] for values in views.rough))
        return Views(angles[kept], log_odds[kept], views.seen.take(kept), rough)

    def evidence(self, views: Views, scores: Scores) -> Points:
        """(n,) log odds of each angle. Character frequency has no say, or every 1 would be a turned 一."""
        return views.log_odds + self._settings.fit_weight * scores.fit

    def _proposals(self, ink: Ink) -> tuple[Points, Points]:
        """Upright and the likeliest other angles, with their log odds."""
        settings = self._settings
        first = self._model.log_densities(ink)[0]
        second = self._model.log_densities(ink, poses=peaks(first, 1, SPACING, 0.0)[0])[0]
        densities = (first + second) / 2
        angles, log_odds = peaks(densities, settings.proposals, SPACING, settings.proposal_margin)
        upright = densities[0] + settings.upright_odds
        wanted = (np.abs(angles) > AS_GOOD_AS_UPRIGHT) & (log_odds > upright - 2 * settings.proposal_margin)
        return np.append(0.0, angles[wanted]), np.append(upright, log_odds[wanted])

    def _look(self, ink: Ink, angles: Points, log_odds: Points, prior: Floats, query: Query) -> Views:
        seen = self._classifier.observe(ink, [(0, len(ink))] * len(angles), angles)
        rough = self._classifier.score(seen, prior, ROUGH_CLASSES, rough=True, writer=query.writer)
        return Views(angles, log_odds, seen, rough)
