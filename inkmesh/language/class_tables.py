"""Facts about each class, by which patterns, hints and expected texts are turned into classes."""

import string
import unicodedata
from functools import cache

import numpy as np

from inkmesh.base.alphabet import Alphabet
from inkmesh.base.arrays import Flags
from inkmesh.language.acceptors import CLOSED

# Signs and characters that many hands write alike. Only what is allowed in their place tells them apart.
_TWIN_SIGNS = ("0Oo〇○", "1lI|丨", "2Zz", "5Ss", "6b", "9gq", "Xx×", "Cc", "Kk", "Pp", "Uu", "Vv", "Ww")
TWINS = (*_TWIN_SIGNS, "-—一", "=二", "+十", "λ入", "□口")
_SIZES = ("<wide>", "<narrow>", "<super>", "<sub>")


class ClassTables:
    """The classes of an alphabet, and then the labels that a writer `taught`.

    `symbols` gives each class one that it shares with those of another width or size. `code_points` has -1 for a
    label of several. `small` lists the small Latin letters.
    """

    def __init__(self, alphabet: Alphabet, taught: tuple[str, ...]) -> None:
        self.taught = taught
        self.index = alphabet.index | {label: len(alphabet) + at for at, label in enumerate(taught)}
        labels = alphabet.labels + taught
        self.symbols = np.arange(len(labels), dtype=np.int32)
        self._stand_ins: dict[str, int] = {}  # For the usual signs of which the alphabet has only another size.
        for point, usual in _usual_sizes().items():
            if (own := self.index.get(chr(point))) is not None:
                self.symbols[own] = self.index[usual] if usual in self.index else self._stand_ins.setdefault(usual, own)
        self.code_points = np.array([ord(label) if len(label) == 1 else -1 for label in labels])
        self.small = [self.index[letter] for letter in string.ascii_lowercase if letter in self.index]

    def twins_of(self, is_open: Flags) -> list[int]:
        """The closed classes that are written just as an open one is."""
        groups = [[self.index[sign] for sign in signs if sign in self.index] for signs in TWINS]
        alike = [group for group in groups if is_open[group].any()]
        return [c for group in alike for c in group if not is_open[c]]

    def spell(self, text: str) -> tuple[int, ...]:
        """The symbol of each character but the white space; `CLOSED` for one that no class has."""
        return tuple([self.index.get(c, self._stand_ins.get(c, CLOSED)) for c in folded(text)])


def folded(text: str) -> str:
    """Without white space, and with each sign in one width and size."""
    return "".join(text.split()).translate(_usual_sizes())


@cache
def _usual_sizes() -> dict[int, str]:
    points = (*range(0xA0, 0x100), *range(0x2070, 0x20A0), *range(0xFF00, 0xFFF0))
    sized = [point for point in points if unicodedata.decomposition(chr(point)).startswith(_SIZES)]
    return {point: usual for point in sized if len(usual := unicodedata.normalize("NFKC", chr(point))) == 1}
