"""The classifier's confusion matrix, kept as the likeliest true classes behind each of its answers."""

from collections.abc import Iterable
from typing import Self

import numpy as np

from inkmesh.base.alphabet import Alphabet
from inkmesh.base.arrays import Classes
from inkmesh.classifiers.calibration import COMPONENT
from inkmesh_model_store import Bundle, BundleError

FILE = "confusions.npz"
KEPT = 4  # True classes for each answer.


class Confusions:
    """`pairs` has what was read and what was written, the most frequent first.

    They are characters rather than classes, so the matrix stays valid when the alphabet changes.
    """

    def __init__(self, pairs: Iterable[tuple[str, str]], alphabet: Alphabet) -> None:
        self._table = np.full((len(alphabet) + 1, KEPT), -1, np.int32)  # The last row is for the class -1.
        counts = [0] * len(alphabet)
        for read, written in pairs:
            answer = alphabet.index.get(read)
            if answer is not None and written in alphabet.index and counts[answer] < KEPT:
                self._table[answer, counts[answer]] = alphabet.index[written]
                counts[answer] += 1

    @classmethod
    def load(cls, bundle: Bundle, alphabet: Alphabet) -> Self:
        arrays = bundle.arrays(COMPONENT, FILE)
        try:
            return cls(zip(arrays["read"].tolist(), arrays["written"].tolist(), strict=True), alphabet)
        except (KeyError, TypeError, ValueError) as error:
            raise BundleError(f"{bundle.path}: {FILE} of {COMPONENT} is not a list of pairs: {error!r}") from error

    def behind(self, answers: Classes) -> Classes:
        """For (n, k) classes of the alphabet or -1, the (n, k * KEPT) classes that are most often misread as them."""
        return self._table[answers].reshape(len(answers), -1)
