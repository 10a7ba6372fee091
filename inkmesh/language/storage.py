"""How the language model lies in a bundle. It is keyed by code point, so it suits any alphabet."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Self, get_type_hints

import numpy as np
from numpy.typing import NDArray

from inkmesh.language.kinds import Kinds
from inkmesh.language.trigrams import Integers, Trigram, Words
from inkmesh_model_store import Bundle, BundleError, pack_ascending

COMPONENT = "language"


class Vocabulary(NamedTuple):
    """The trigrams' characters in code point order, their tokens, and the trie of words."""

    code_points: Integers
    token: Integers
    first_child: Integers
    node_token: Integers
    is_word: NDArray[np.bool_]
    respellings: NDArray[np.uint8]  # On each line a word, and a traditional spelling that the usual forms do not give.


@dataclass(frozen=True)
class StoredModel:
    """The four files of the component."""

    vocabulary: Vocabulary
    characters: Trigram
    words: Trigram
    kinds: Kinds

    @classmethod
    def load(cls, bundle: Bundle) -> Self:
        """Raises `BundleError` if an array is missing."""
        vocabulary = bundle.arrays(COMPONENT, "vocabulary.npz")
        try:
            characters = Trigram(**bundle.arrays(COMPONENT, "characters.npz"))
            words = Trigram(**bundle.arrays(COMPONENT, "words.npz"))
            kinds = _kinds_from(bundle.arrays(COMPONENT, "kinds.npz"))
            return cls(Vocabulary(*(vocabulary[name] for name in Vocabulary._fields)), characters, words, kinds)
        except (KeyError, TypeError) as error:
            raise BundleError(f"{bundle.path}: an array of the language model is missing or wrong: {error}") from error

    @property
    def spelt_words(self) -> Words:
        """The word trigram with its trie."""
        return Words(self.words, self.vocabulary.first_child, self.vocabulary.node_token, self.vocabulary.is_word)

    def files(self) -> dict[str, bytes]:
        """The component's files by name."""
        kinds = {
            f"{part.name}.{name}": array
            for part in fields(Kinds)
            for name, array in getattr(self.kinds, part.name)._asdict().items()
        }
        return {
            "vocabulary.npz": pack_ascending(self.vocabulary._asdict()),
            "characters.npz": pack_ascending(self.characters._asdict()),
            "words.npz": pack_ascending(self.words._asdict()),
            "kinds.npz": pack_ascending(kinds),
        }


def code_points_of(text: str) -> Integers:
    """One number a character."""
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), "<i4")


def _kinds_from(arrays: Mapping[str, NDArray[Any]]) -> Kinds:
    parts = get_type_hints(Kinds).items()
    return Kinds(*(part(*(arrays[f"{prefix}.{name}"] for name in part._fields)) for prefix, part in parts))
