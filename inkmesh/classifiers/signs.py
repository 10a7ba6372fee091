"""A specialist for letters, digits and symbols.

The mesh features that suit Han characters hardly tell ink from the pen's moves through the air, or a
tall shape from a wide one, which is all that separates : from | and many capitals from small letters.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from inkmesh.classifiers.alphabet import Alphabet
from inkmesh.classifiers.coarse import Classes, Floats
from inkmesh.classifiers.confidence import Scores, posterior
from inkmesh.classifiers.observations import Observations
from inkmesh.compiled import compiled
from inkmesh.classifiers.dense import DenseNetwork
from inkmesh.features.directions import direction_features
from inkmesh.features.settings import FeatureSettings
from inkmesh.features.trajectory import TRAJECTORY_SIZE, trajectory_features
from inkmesh.ink.ink import Ink
from inkmesh.settings import read_setting
from model_store import Bundle

Indices = NDArray[np.int64]
LEAST_CHANCE = 1e-6
SOME_CHANCE = 0.01  # Of being a sign, at which the specialist is asked.
TIE_BREAK = 0.01  # Log odds between signs of one shape: enough to keep their order.


def sign_features(
    ink: Ink, ranges: ArrayLike | None, settings: FeatureSettings, angles: ArrayLike | None = None
) -> Floats:
    """Where the ink is, and the order in which it came."""
    return np.hstack(
        [direction_features(ink, ranges, settings, angles), trajectory_features(ink, ranges, angles)]
    )


class SignClassifier:
    """Scores shapes. Signs that differ only in size or place, such as - _ and —, are one shape.

    shape_of: (C + 1,) each class's shape; -1 for other classes and, at the end, for the padding class.
    rank_of: (C + 1,) a class's place among the signs of its shape.
    """

    def __init__(self, bundle: Bundle, alphabet: Alphabet) -> None:
        self._features = read_setting(bundle, "signs", "features", FeatureSettings.read)
        shapes = read_setting(bundle, "signs", "shapes", lambda stored: [str(signs) for signs in stored])
        self._network = DenseNetwork(bundle, "signs", self._features.size + TRAJECTORY_SIZE, len(shapes))
        self.shape_of: NDArray[np.int64] = np.full(len(alphabet) + 1, -1)
        self.rank_of: NDArray[np.int64] = np.zeros(len(alphabet) + 1, np.int64)
        for shape, signs in enumerate(shapes):
            classes = [alphabet.index[sign] for sign in signs if sign in alphabet.index]
            self.shape_of[classes], self.rank_of[classes] = shape, range(len(classes))

    def rescore(self, seen: Observations, scores: Scores, prior: Floats, share: float) -> None:
        """Give the specialist `share` of the say among the signs, in each row that may well be a sign."""
        rows = _doubtful_rows(scores.classes, scores.log_p, prior, self.shape_of)
        if len(rows) and seen.paths:
            ink, runs, angles = seen.paths
            chances = self._network.chances(sign_features(ink, runs[rows], self._features, angles[rows]))
            shapes = np.log(chances + LEAST_CHANCE)
            _mix(scores.classes, scores.log_p, rows, shapes, self.shape_of, self.rank_of, share)


@compiled
def _shape(shape_of: Indices, c: int) -> int:
    return shape_of[c] if 0 <= c < len(shape_of) else -1


@compiled
def _doubtful_rows(classes: Classes, log_p: Floats, prior: Floats, shape_of: Indices) -> Indices:
    signs = np.zeros(len(classes))
    for n in range(len(classes)):
        chances = posterior(classes[n], log_p[n], prior, 1.0)
        for k in range(len(chances)):
            signs[n] += chances[k] if _shape(shape_of, classes[n, k]) >= 0 else 0.0
    return np.flatnonzero(signs > SOME_CHANCE)


@compiled
def _mix(
    classes: Classes,
    log_p: Floats,
    rows: Indices,
    shapes: Floats,
    shape_of: Indices,
    rank_of: Indices,
    share: float,
) -> None:
    """In place. The best sign's score stays the best's, so signs as a whole neither gain nor lose."""
    for at, n in enumerate(rows):
        own = np.full(shapes.shape[1], -np.inf)
        for k in range(classes.shape[1]):
            shape = _shape(shape_of, classes[n, k])
            if shape >= 0:
                own[shape] = max(own[shape], log_p[n, k])
        before = after = -np.inf
        for shape in range(len(own)):
            if own[shape] > -np.inf:
                before = max(before, own[shape])
                own[shape] = (1 - share) * own[shape] + share * shapes[at, shape]
                after = max(after, own[shape])
        for k in range(classes.shape[1]):
            shape = _shape(shape_of, classes[n, k])
            if shape >= 0:
                log_p[n, k] = own[shape] + before - after - TIE_BREAK * rank_of[classes[n, k]]
