"""A scorer for ink whose last character may be unfinished."""

import numpy as np

from inkmesh.base.arrays import Classes, Floats, Indices
from inkmesh.classifiers.confidence import Scores
from inkmesh.classifiers.observations import Observations, Paths
from inkmesh.classifiers.prefixes import PrefixModel
from inkmesh.classifiers.scorer import Scorer
from inkmesh.classifiers.shortlist import merged

COMPLETIONS = 3  # For each class that is asked for: a beginning leaves far more open than a whole character does.
UPRIGHT = 15.0  # Degrees within which a lone unfinished character is read.


class PartialScorer:
    """Wraps a scorer for one request. A pattern that ends where the ink does may also be a character's beginning."""

    def __init__(self, scorer: Scorer, model: PrefixModel) -> None:
        self._scorer = scorer
        self._model = model
        self.new_labels = scorer.new_labels
        self.adapted = scorer.adapted

    def score(
        self, seen: Observations, prior: Floats, count: int, extra: Classes | None = None, rough: bool = False
    ) -> Scores:
        """As the wrapped scorer's, with completions mixed in by the chance that the character is unfinished."""
        finished = self._scorer.score(seen, prior, count, extra, rough)
        own_prior = prior[self._model.classes]
        if seen.paths is None or own_prior.max(initial=-np.inf) == -np.inf:
            return finished
        settings = self._model.settings
        ink, runs, angles = seen.paths
        is_last = runs[:, 1] == len(ink)
        is_turned = is_last & (runs[:, 0] == 0) & (np.abs(angles) > UPRIGHT)
        odds = finished.character_odds - np.float32(settings.turned_doubt) * is_turned
        rows = np.flatnonzero(is_last & ~is_turned)
        if not len(rows):
            return finished._replace(character_odds=odds)
        log_p, prefix_odds = self._beginnings(seen.paths, rows, own_prior)
        wanted = min(count if rough else COMPLETIONS * count, len(own_prior))
        best = np.argpartition(-(log_p + own_prior), wanted - 1, axis=1)[:, :wanted]
        completions = np.full((len(runs), wanted), -1, np.int32)
        completions[rows] = np.where(own_prior[best] > -np.inf, self._model.classes[best], -1)
        classes = merged(np.ascontiguousarray(finished.classes), completions)
        mixed = _spread(finished, classes)
        finished_odds = settings.finished_slope * (odds[rows] - prefix_odds) + settings.finished_bias
        finished_odds = np.minimum(finished_odds, settings.most_finished)
        as_finished = _normalised(np.float32(settings.finished_power) * mixed[rows])
        mixed[rows] = _mixture(as_finished, self._of_classes(log_p, classes[rows], len(prior)), finished_odds)
        odds[rows] = np.maximum(odds[rows], np.minimum(prefix_odds, settings.most_odds))
        return Scores(classes, mixed, odds)

    def _beginnings(self, paths: Paths, rows: Indices, prior: Floats) -> tuple[Floats, Floats]:
        """Each open class's log probability as an unfinished one, and the log odds that the ink begins any."""
        settings = self._model.settings
        distances = self._model.log_distances(Paths(paths.ink, paths.runs[rows], paths.angles[rows]))
        distances = np.where(prior > -np.inf, distances, np.float32(np.inf))
        nearest = distances.min(axis=1, keepdims=True)
        log_p = np.float32(settings.sharpness) * (nearest - distances)
        log_p -= np.log(np.exp(log_p).sum(axis=1, keepdims=True))
        odds = settings.odds_slope * (np.log(settings.even_distance) - nearest[:, 0])
        return log_p, odds.astype(np.float32)

    def _of_classes(self, log_p: Floats, classes: Classes, total: int) -> Floats:
        """The model's (n, known) `log_p` for some (n, k) of all `total` classes; -inf for those that it lacks."""
        columns = np.full(total + 1, -1)  # The last is for the class -1.
        columns[self._model.classes] = np.arange(len(self._model.classes))
        chosen = columns[np.minimum(classes, total)]
        return np.where(chosen >= 0, np.take_along_axis(log_p, chosen, axis=1), np.float32(-np.inf))


def _spread(scores: Scores, classes: Classes) -> Floats:
    """The scores' `log_p` in the places of other `classes`; -inf for those that they lack."""
    same = (classes[:, :, None] == scores.classes[:, None, :]) & (classes[:, :, None] >= 0)
    spread: Floats = np.where(same, scores.log_p[:, None, :], np.float32(-np.inf)).max(axis=2)
    return spread


def _mixture(first: Floats, second: Floats, odds: Floats) -> Floats:
    """Rows of log probabilities, mixed with these log odds for the first, and normalised."""
    log_p = np.logaddexp(first - np.logaddexp(0, -odds)[:, None], second - np.logaddexp(0, odds)[:, None])
    return _normalised(log_p)


def _normalised(log_p: Floats) -> Floats:
    """A row in which nothing is possible stays so."""
    normalised: Floats = log_p - np.maximum(np.logaddexp.reduce(log_p, axis=1, keepdims=True), -1e30)
    return normalised
