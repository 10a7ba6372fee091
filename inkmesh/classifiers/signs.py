"""A specialist for letters, digits and symbols.

The mesh features that suit Han characters hardly tell ink from the pen's moves through the air, or a
tall shape from a wide one, which is all that separates : from | and many capitals from small letters.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from inkmesh.classifiers.alphabet import Alphabet
from inkmesh.classifiers.coarse import Floats
from inkmesh.classifiers.dense import DenseNetwork
from inkmesh.features.directions import direction_features
from inkmesh.features.settings import FeatureSettings
from inkmesh.features.trajectory import TRAJECTORY_SIZE, trajectory_features
from inkmesh.ink.ink import Ink
from inkmesh.settings import read_setting
from model_store import Bundle

LEAST_CHANCE = 1e-6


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
        self.classes = np.flatnonzero(self.shape_of >= 0).astype(np.int32)

    def log_p(self, ink: Ink, ranges: ArrayLike | None = None, angles: ArrayLike | None = None) -> Floats:
        """(n, shapes) log probability of each shape, given that the run of points is a sign."""
        return np.log(
            self._network.chances(sign_features(ink, ranges, self._features, angles)) + LEAST_CHANCE
        )
