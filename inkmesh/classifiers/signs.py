"""A specialist for letters, digits and symbols.

The mesh features that suit Han characters hardly tell ink from the pen's moves through the air, or a
tall shape from a wide one, which is all that separates : from | and many capitals from small letters.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from inkmesh.base.alphabet import Alphabet
from inkmesh.base.arrays import Classes, Floats, Indices
from inkmesh.base.compiled import compiled
from inkmesh.base.settings import numbers_of, read_setting
from inkmesh.classifiers.confidence import Scores, posterior
from inkmesh.classifiers.networks import COMPONENT
from inkmesh.classifiers.observations import Observations
from inkmesh.classifiers.runtime import Graph
from inkmesh.classifiers.shortlist import cheapest, merged
from inkmesh.features.directions import direction_features
from inkmesh.features.settings import FeatureSettings
from inkmesh.features.trajectory import TRAJECTORY_SIZE, trajectory_features
from inkmesh.ink.ink import Ink
from inkmesh_model_store import Bundle

FILE = "signs.onnx"
SOME_CHANCE = 0.01  # Of being a sign, at which the specialist is asked.
PROPOSALS = 5  # Signs that the specialist adds to a shortlist.
TIE_BREAK = 0.01  # Log odds between signs of one shape: enough to keep their order.


@dataclass(frozen=True)
class SignSettings:
    shapes: list[str]  # The signs of each shape. Those that differ only in size or place, such as - _ and —, share one.
    stand_ins: dict[str, str]  # Han characters that fast writing turns into a sign, as 了 into 3, but not the reverse.
    stand_in_cost: float  # Log odds of such a sign against its character.
    share: float  # Of the specialist in the scores of signs.
    worst: float  # The other scorers count against a sign by these log odds at most.


def sign_features(
    ink: Ink, ranges: ArrayLike | None, settings: FeatureSettings, angles: ArrayLike | None = None
) -> Floats:
    """Where the ink is, and the order in which it came."""
    return np.hstack([direction_features(ink, ranges, settings, angles), trajectory_features(ink, ranges, angles)])


class SignClassifier:
    def __init__(self, bundle: Bundle, alphabet: Alphabet) -> None:
        self._features = read_setting(bundle, COMPONENT, "sign_features", FeatureSettings.read)
        self._settings = settings = read_setting(bundle, COMPONENT, "signs", numbers_of(SignSettings))
        self._network = Graph(bundle, COMPONENT, FILE, (self._features.size + TRAJECTORY_SIZE, len(settings.shapes)))
        # Each class's shape or -1, and its place among the signs of that shape. The last is for any other class.
        self._shape_of, self._rank_of = np.full((2, len(alphabet) + 1), -1)
        for shape, signs in enumerate(settings.shapes):
            classes = [alphabet.index[sign] for sign in signs if sign in alphabet.index]
            self._shape_of[classes] = shape
            self._rank_of[classes] = range(len(classes))
        self._classes = np.flatnonzero(self._shape_of >= 0).astype(np.int32)
        pairs = [[alphabet.index.get(label, -1) for label in pair] for pair in settings.stand_ins.items()]
        self._stand_ins = [pair for pair in pairs if -1 not in pair]

    def rescore(self, seen: Observations, scores: Scores, prior: Floats) -> Scores:
        """Give the specialist its share of the say among the signs, in each row that may well be a sign."""
        classes, log_p, odds = scores
        rows = _doubtful_rows(classes, log_p, prior, self._shape_of)
        if not len(rows):
            return scores
        # The specialist cannot read a picture, but there too the signs of one shape share their score.
        shapes, share = np.zeros((len(rows), len(self._settings.shapes)), np.float32), 0.0
        stand_ins = [pair for pair in self._stand_ins if seen.paths and prior[pair[0]] > -np.inf]
        if seen.paths:
            ink, runs, angles = seen.paths
            features = sign_features(ink, runs[rows], self._features, angles[rows])
            shapes, share = np.log(self._network(features) + 1e-8), self._settings.share
            costs = np.ascontiguousarray(-shapes[:, self._shape_of[self._classes]] - prior[self._classes])
            proposed = np.full((len(runs), PROPOSALS + len(stand_ins)), -1, np.int32)
            proposed[rows, :PROPOSALS] = cheapest(np.tile(self._classes, (len(rows), 1)), costs, PROPOSALS)
            proposed[rows, PROPOSALS:] = [character for character, _ in stand_ins]
            classes = merged(classes, proposed)
            log_p = np.hstack([log_p, np.full(proposed.shape, -np.inf, np.float32)])[:, : classes.shape[1]].copy()
        known = np.minimum(classes, len(self._shape_of) - 1)
        _mix(log_p, rows, shapes, self._shape_of[known], self._rank_of[known], share, self._settings.worst)
        for character, sign in stand_ins:
            as_sign = np.where(classes == sign, log_p, -np.inf).max(axis=1, keepdims=True)
            np.maximum(log_p, as_sign - self._settings.stand_in_cost, out=log_p, where=classes == character)
        return Scores(classes, log_p, odds)


@compiled
def _doubtful_rows(classes: Classes, log_p: Floats, prior: Floats, shape_of: Indices) -> Indices:
    signs = np.zeros(len(classes))
    for n in range(len(classes)):
        for k, chance in enumerate(posterior(classes[n], log_p[n], prior, 1.0)):
            signs[n] += chance * (shape_of[min(classes[n, k], len(shape_of) - 1)] >= 0)
    return np.flatnonzero(signs > SOME_CHANCE)


@compiled
def _mix(
    log_p: Floats, rows: Indices, specialist: Floats, shapes: Indices, ranks: Indices, share: float, worst: float
) -> None:
    """In place. The best sign's score stays the best's, so signs as a whole neither gain nor lose."""
    for at, n in enumerate(rows):
        signs = np.flatnonzero(shapes[n] >= 0)
        before = log_p[n][signs].max()
        of_shape = np.full(specialist.shape[1], before - worst)
        for k in signs:
            of_shape[shapes[n, k]] = max(of_shape[shapes[n, k]], log_p[n, k])
        mixed = ((1 - share) * of_shape + share * specialist[at])[shapes[n][signs]]
        log_p[n][signs] = mixed + before - mixed.max() - TIE_BREAK * ranks[n][signs]
