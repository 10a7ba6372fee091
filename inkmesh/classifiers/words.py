"""The holistic word model (Long and Jin, 2008): a whole word is one shape, with 1024 features."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from inkmesh.base.arrays import Doubles, Floats
from inkmesh.base.settings import read_setting
from inkmesh.classifiers.discriminant import Discriminant
from inkmesh.features.directions import direction_features
from inkmesh.features.settings import FeatureSettings
from inkmesh.ink.ink import Ink
from inkmesh_model_store import Bundle, BundleError

COMPONENT = "words"
SPACE = "holistic"
SHORTLIST = 48


class Outline(NamedTuple):
    """The ink at the angle that suited it best, and its likeliest words, best first."""

    angle: float
    projected: Floats  # (1, dimensions)
    words: list[str]
    log_p: Floats
    least: float  # The log distance of the first word.


class WordClassifier:
    """`words` has the commonest first, so a word set is a count of them."""

    def __init__(self, bundle: Bundle, words: Sequence[str]) -> None:
        self._features = read_setting(bundle, COMPONENT, "features", FeatureSettings.read)
        self._discriminant = Discriminant(bundle, COMPONENT, SPACE)
        self._sharpness = read_setting(bundle, COMPONENT, "sharpness", float)  # Log odds for a unit of log distance.
        self._words = words
        self._index = {word: number for number, word in enumerate(words)}
        if len(self._discriminant.means) != len(words):
            raise BundleError(f"{bundle.path}: the word model and the decoder list different words")

    def outline(self, ink: Ink, angles: Doubles, size: int) -> Outline:
        """Try the ink at each angle against the first `size` words."""
        features = direction_features(ink, [(0, len(ink))] * len(angles), self._features, angles)
        projected = self._discriminant.project(features)
        costs = np.zeros(len(self._words), np.float32)
        costs[size:] = np.inf
        classes = self._discriminant.shortlist(projected, costs, SHORTLIST)
        distances = np.log1p(self._discriminant.distances(projected, classes))
        best = int(distances.min(axis=1).argmin())
        order = np.argsort(distances[best])[: np.count_nonzero(classes[best] >= 0)]
        words = [self._words[c] for c in classes[best, order].tolist()]
        least = float(distances[best].min())
        log_p = self._sharpness * (least - distances[best, order])
        return Outline(float(angles[best]), projected[[best]], words, log_p, least)

    def log_p(self, outline: Outline, texts: Sequence[str]) -> Floats:
        """Of each text against the outline's first word. A text that is no word counts as its last."""
        classes = np.array([[self._index.get(text, -1) for text in texts]], np.int32)
        distances = np.log1p(self._discriminant.distances(outline.projected, classes))[0]
        return np.where(classes[0] >= 0, self._sharpness * (outline.least - distances), outline.log_p[-1])
