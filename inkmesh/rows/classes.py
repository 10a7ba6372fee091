"""The row network's classes. Each is a direction, and a pattern's logit for it grows with their cosine."""

import math

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.alphabet import Alphabet
from inkmesh.base.arrays import Classes, Doubles, Flags, Floats, Indices
from inkmesh.base.compiled import compiled
from inkmesh.classifiers.runtime import Graph
from inkmesh.rows.scan import Part, Scan
from inkmesh_model_store import Bundle, BundleError

COMPONENT, CLASSES_FILE, SCAN_FILE = "rows", "classes.npz", "scan.onnx"
SIGN_SETS = ("letters", "digits", "symbols", "marks", "tones")
COMMON_SETS = ("gb1", "gb2", "big5", "tradgb1", *SIGN_SETS)
# Log odds of a set's characters against everyday ones. A later row overrides an earlier one.
RAREST = -5.0
RARENESS = (("gb2", "big5", "tgh"), -3.5), (("tradgb1",), -1.5), (("gb1", "learnt", *SIGN_SETS), 0.0)
EVERYDAY_CLASSES = 9074  # About how many classes compete. Rare ones hardly change the scores.
WHOLE = 8192  # A unit vector is held in whole numbers up to this.
Vectors = NDArray[np.int16]


class ClassVectors:
    """In the order of an alphabet, which may have classes that the network lacks.

    Each table has one more entry, which stands for any class after those and for the class -1.
    """

    def __init__(self, bundle: Bundle, alphabet: Alphabet) -> None:
        try:
            arrays = bundle.arrays(COMPONENT, CLASSES_FILE)
            place_of = {chr(code): place for place, code in enumerate(arrays["codes"].tolist())}
            places = np.array([*(place_of.get(label, -1) for label in alphabet.labels), -1])
            self._vectors = arrays["vectors"][places]
            self._scales = arrays["scales"][places] / np.float32(WHOLE)
            log_shares = arrays["log_shares"].astype(np.float32)
            common = arrays["codes"][arrays["common"]].tolist()
        except (KeyError, IndexError, ValueError) as error:
            raise BundleError(f"{bundle.path}: {CLASSES_FILE} of {COMPONENT} is wrong: {error!r}") from error
        self.known: Flags = places >= 0
        self.signs: Flags = np.append(alphabet.mask(SIGN_SETS), False)
        self._common = np.array([alphabet.index.get(chr(code), -1) for code in common])
        self._common_logits = Graph(bundle, COMPONENT, SCAN_FILE, (self._vectors.shape[1], len(common)))
        self._others = np.setdiff1d(np.flatnonzero(self.known), self._common)
        self._log_shares: Floats = log_shares[places]  # Of each class, before any ink is seen.
        self._shares = np.exp(self._log_shares)
        # The same, but a rare character, or one that the network lacks, counts as an everyday one: the network has
        # hardly met those, so that is no reason to raise them.
        everyday = np.float32(-math.log(EVERYDAY_CLASSES))
        self.log_shares: Floats = np.where(self.signs & self.known, np.maximum(self._log_shares, everyday), everyday)
        self.rareness: Floats = np.append(np.full(len(alphabet), RAREST, np.float32), np.float32(0))
        for sets, rareness in RARENESS:
            self.rareness[:-1][alphabet.mask(sets)] = rareness

    def scan(self, vectors: Vectors, prior: Floats, least: float) -> Scan:
        """Against the common classes, and any other whose log `prior` is above `least`."""
        others = _likelier(self._others, prior, least)
        parts = [Part(self._common, self._common_logits(vectors / np.float32(WHOLE)))]
        if len(others):
            parts.append(Part(others, _logits(vectors, others, self._vectors, self._scales)))
        return Scan(parts, self._shares)

    def logits(self, vectors: Vectors, classes: Classes) -> Floats:
        """(m, k) of each pattern's `classes`; -inf for those that the network lacks."""
        return _logits_of(vectors, classes, self._vectors, self._scales, self.known)

    def log_p(self, vectors: Vectors, classes: Classes, log_totals: Doubles) -> Floats:
        """The same as log probabilities."""
        log_p = self.logits(vectors, classes) + self._log_shares[np.minimum(classes, len(self.known) - 1)]
        log_p -= log_totals[:, None]
        return np.minimum(log_p, 0, out=log_p)


def in_whole_numbers(vectors: Floats) -> Vectors:
    return (vectors * WHOLE).astype(np.int16)


@compiled
def _dot(vector: Vectors, centre: NDArray[np.int8]) -> float:
    total = np.int32(0)
    for at in range(len(vector)):
        total = np.int32(total + np.int32(vector[at]) * np.int32(centre[at]))
    return float(total)


@compiled
def _logits(vectors: Vectors, classes: Indices, centres: NDArray[np.int8], scales: Floats) -> Floats:
    logits = np.empty((len(vectors), len(classes)), np.float32)
    for first in range(0, len(classes), 128):  # So many centres stay in the processor's nearest cache.
        for pattern in range(len(vectors)):
            vector = vectors[pattern]
            for at in range(first, min(first + 128, len(classes))):
                logits[pattern, at] = _dot(vector, centres[classes[at]]) * scales[classes[at]]
    return logits


@compiled
def _likelier(classes: Indices, prior: Floats, least: float) -> Indices:
    found = np.empty_like(classes)
    count = 0
    for label in classes:
        found[count] = label
        count += prior[label] > least
    return found[:count]


@compiled
def _logits_of(vectors: Vectors, classes: Classes, centres: NDArray[np.int8], scales: Floats, known: Flags) -> Floats:
    logits = np.full(classes.shape, -np.inf, np.float32)
    for pattern in range(len(classes)):
        for rank in range(classes.shape[1]):
            label = min(classes[pattern, rank], len(known) - 1)
            if known[label]:
                logits[pattern, rank] = _dot(vectors[pattern], centres[label]) * scales[label]
    return logits
