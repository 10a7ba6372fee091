"""Facts about each class, by which patterns, hints and expected texts are turned into classes."""

import string
import unicodedata
from functools import cache

import numpy as np

from inkmesh.base.alphabet import Alphabet
from inkmesh.language.acceptors import CLOSED

_SIZES = ("<wide>", "<narrow>", "<super>", "<sub>")


class ClassTables:
    """The classes of an alphabet, and then the labels that a writer `taught`.

    `symbols` gives each class the first one that differs from it only in width or size. `code_points` has -1 for a
    label of several. `small` lists the small Latin letters.
    """

    def __init__(self, alphabet: Alphabet, taught: tuple[str, ...]) -> None:
        self.taught = taught
        self.index = alphabet.index | {label: len(alphabet) + at for at, label in enumerate(taught)}
        labels = alphabet.labels + taught
        self._firsts: dict[str, int] = {}
        self.symbols = np.array([self._firsts.setdefault(folded(label), c) for c, label in enumerate(labels)], np.int32)
        self.code_points = np.array([ord(label) if len(label) == 1 else -1 for label in labels])
        self.small = [self.index[letter] for letter in string.ascii_lowercase if letter in self.index]

    def spell(self, text: str) -> tuple[int, ...]:
        """The symbol of each character but the white space; `CLOSED` for one that no class has."""
        return tuple([self._firsts.get(character, CLOSED) for character in folded(text)])


def folded(text: str) -> str:
    """Without white space, and with each sign in one width and size."""
    return "".join(text.split()).translate(_usual_sizes())


@cache
def _usual_sizes() -> dict[int, str]:
    points = (*range(0xA0, 0x100), *range(0x2070, 0x20A0), *range(0xFF00, 0xFFF0))
    sized = [point for point in points if unicodedata.decomposition(chr(point)).startswith(_SIZES)]
    return {point: usual for point in sized if len(usual := unicodedata.normalize("NFKC", chr(point))) == 1}
