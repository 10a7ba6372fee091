"""The model of unfinished characters: for each character, prototypes of the stages of its writing."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.alphabet import Alphabet
from inkmesh.base.arrays import Floats, Indices
from inkmesh.base.compiled import compiled, float32
from inkmesh.base.settings import numbers_of, read_setting
from inkmesh.classifiers.observations import Paths
from inkmesh.features.prefixes import OUTLINE_SIZE, prefix_features
from inkmesh.features.settings import FeatureSettings
from inkmesh_model_store import Bundle, BundleError

COMPONENT = "partial"
FILE = "prototypes.npz"


@dataclass(frozen=True)
class PrefixSettings:
    """Distances are squared, after LDA, and per dimension: synthetic samples lie at about 1."""

    step: float  # Of a prototype's stored whole numbers.
    sharpness: float  # Nats that a class loses as its distance grows e times.
    even_distance: float  # Where the odds are even that ink begins a character.
    odds_slope: float  # Nats that those odds lose as the distance grows e times.
    most_odds: float  # Nearly any stroke begins some character, which therefore proves little.
    finished_slope: float  # Log odds that a character is finished, for each nat by which it fits better so.
    finished_bias: float
    most_finished: float  # Those log odds at most: a perfect 口 may still begin 吗.
    finished_power: float  # On the finished readings' probabilities, so that look-alikes leave room.
    turned_doubt: float  # Nats against a lone turned character: a fragment often looks like one.


class PrefixModel:
    """`classes` are the places in the alphabet of the characters that it knows."""

    def __init__(self, bundle: Bundle, alphabet: Alphabet) -> None:
        self.settings = read_setting(bundle, COMPONENT, "scoring", numbers_of(PrefixSettings))
        self._features = read_setting(bundle, COMPONENT, "features", FeatureSettings.read)
        arrays = bundle.arrays(COMPONENT, FILE)
        try:
            self._centre = arrays["centre"].astype(np.float32)
            self._axes = arrays["axes"].astype(np.float32) / np.float32(self.settings.step)
            counts = arrays["counts"].astype(np.int64)
            classes = np.array([alphabet.index.get(label, -1) for label in arrays["labels"].tolist()], np.int32)
            known = classes >= 0
            # Stored a dimension at a time, which compresses better.
            self._prototypes = np.ascontiguousarray(arrays["prototypes"].T[known.repeat(counts)], np.int8)
            size = self._features.size + OUTLINE_SIZE
            if self._axes.shape != (size, self._prototypes.shape[1]) or self._centre.shape != (size,):
                raise ValueError("the projection has the wrong shape")
        except (IndexError, KeyError, ValueError) as error:
            raise BundleError(f"{bundle.path}: the arrays in {FILE} of {COMPONENT} do not fit: {error!r}") from error
        self.classes = classes[known]
        self._ends = counts[known].cumsum()

    def log_distances(self, paths: Paths) -> Floats:
        """(n, classes) from each run of ink to the nearest stage of each character."""
        vectors = (prefix_features(*paths, self._features) - self._centre) @ self._axes
        distances = _nearest(vectors, self._prototypes, self._ends)
        return np.log(distances * np.float32(self.settings.step**2 / vectors.shape[1]) + np.float32(1e-3))


@compiled
def _nearest(vectors: Floats, prototypes: NDArray[np.int8], ends: Indices) -> Floats:
    """The least squared distance among each class's prototypes, which end at `ends`."""
    nearest = np.full((len(vectors), len(ends)), 1e30, np.float32)
    own = np.empty(prototypes.shape[1], np.float32)
    begin = 0
    for c in range(len(ends)):
        for p in range(begin, ends[c]):
            for d in range(len(own)):
                own[d] = prototypes[p, d]
            for n in range(len(vectors)):
                total = float32(0.0)
                for d in range(len(own)):
                    gap = vectors[n, d] - own[d]
                    total += gap * gap
                nearest[n, c] = min(nearest[n, c], total)
        begin = ends[c]
    return nearest
