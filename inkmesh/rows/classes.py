"""The row network's classes. Each is a direction, and a pattern's logit for it grows with their cosine."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.alphabet import Alphabet
from inkmesh.base.arrays import Classes, Doubles, Flags, Floats, Indices
from inkmesh.base.compiled import compiled
from inkmesh_model_store import Bundle, BundleError

COMPONENT, CLASSES_FILE = "rows", "classes.npz"
SIGN_SETS = ("letters", "digits", "symbols", "marks", "tones")
COMMON_SETS = ("gb1", "gb2", "big5", "tradgb1", *SIGN_SETS)
EVERYDAY_CLASSES = 9074  # About how many classes compete. Rare ones hardly change the scores.
WHOLE = 8192  # A unit vector is held in whole numbers up to this.
Vectors = NDArray[np.int16]


class Scan(NamedTuple):
    """Of m patterns against n classes."""

    classes: Indices  # (n,)
    logits: Floats  # (m, n)

    def best(self, prior: Floats, weight: float, count: int) -> Classes:
        """(m, count) by the logits and `weight` times the log `prior`, which closes a class with -inf; -1 pads."""
        return _best(self.logits, self.classes, prior, weight, count)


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
        except (KeyError, IndexError, ValueError) as error:
            raise BundleError(f"{bundle.path}: {CLASSES_FILE} of {COMPONENT} is wrong: {error!r}") from error
        self.known: Flags = places >= 0
        self.signs: Flags = np.append(alphabet.mask(SIGN_SETS), False)
        self._common = np.append(alphabet.mask(COMMON_SETS), False) & self.known
        self._log_shares: Floats = log_shares[places]  # Of each class, before any ink is seen.
        # The same, but a rare character, or one that the network lacks, counts as an everyday one: the network has
        # hardly met those, so that is no reason to raise them.
        everyday = np.float32(-math.log(EVERYDAY_CLASSES))
        self.log_shares: Floats = np.where(self.signs & self.known, np.maximum(self._log_shares, everyday), everyday)

    def scan(self, vectors: Vectors, prior: Floats, least: float) -> Scan:
        """Against the common classes, and any other whose log `prior` is above `least`."""
        count = len(self.known) - 1
        classes = np.flatnonzero(self._common[:count] | (self.known[:count] & (prior[:count] > least)))
        return Scan(classes, _logits(vectors, classes, self._vectors, self._scales))

    def log_totals(self, scan: Scan) -> tuple[Doubles, Doubles]:
        """(m,) each: what turns a logit and a log share into a log probability, and the greatest logit."""
        greatest = scan.logits.max(axis=1)
        odds = scan.logits + self._log_shares[scan.classes]
        return np.log(np.exp(odds, out=odds).sum(axis=1), dtype=np.float64), greatest.astype(np.float64)

    def log_p(self, vectors: Vectors, classes: Classes, log_totals: Doubles) -> Floats:
        """(m, k) of each pattern's `classes`; -inf for those that the network lacks."""
        return _log_p(vectors, classes, log_totals, self._vectors, self._scales, self._log_shares, self.known)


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
def _best(logits: Floats, classes: Indices, prior: Floats, weight: float, count: int) -> Classes:
    found = np.full((len(logits), count), -1, np.int32)
    gains = np.empty(len(classes), np.float32)
    for at, label in enumerate(classes):
        gains[at] = weight * prior[label]
    values = np.empty(count, np.float32)
    for pattern in range(len(logits)):
        values[:] = -np.inf
        for at in range(len(classes)):
            value = logits[pattern, at] + gains[at]
            if value > values[-1]:
                place = count - 1
                while place and values[place - 1] < value:
                    values[place], found[pattern, place] = values[place - 1], found[pattern, place - 1]
                    place -= 1
                values[place], found[pattern, place] = value, classes[at]
    return found


@compiled
def _log_p(
    vectors: Vectors,
    classes: Classes,
    log_totals: Doubles,
    centres: NDArray[np.int8],
    scales: Floats,
    log_shares: Floats,
    known: Flags,
) -> Floats:
    log_p = np.full(classes.shape, -np.inf, np.float32)
    for pattern in range(len(classes)):
        for rank in range(classes.shape[1]):
            label = min(classes[pattern, rank], len(known) - 1)
            if known[label]:
                logit = _dot(vectors[pattern], centres[label]) * scales[label]
                log_p[pattern, rank] = min(logit + log_shares[label] - log_totals[pattern], 0.0)
    return log_p
