"""The decoder's part of a bundle."""

from dataclasses import dataclass
from typing import Any, Self

from numpy.typing import NDArray

from inkmesh.language.grammar import PINYIN
from inkmesh.lattice.settings import DecoderSettings
from inkmesh.rows.network import KINDS
from inkmesh_model_store import Bundle, BundleError, Component, Source, pack_arrays

COMPONENT = "decoder"


@dataclass(frozen=True, eq=False)
class DecoderModel:
    """There are `settings` for each of the `KINDS`.

    `lists` has the entries of `pinyin` and of each word set; a word set begins with the smaller ones.
    """

    settings: dict[str, DecoderSettings]
    placement: dict[str, NDArray[Any]]
    lists: dict[str, list[str]]

    @property
    def words(self) -> list[str]:
        """The largest word set."""
        return max((entries for name, entries in self.lists.items() if name != PINYIN), key=len)

    @classmethod
    def load(cls, bundle: Bundle) -> Self:
        stored = bundle.settings(COMPONENT)
        words, syllables = (bundle.read(COMPONENT, name).decode().split() for name in ("words.txt", "pinyin.txt"))
        try:
            settings = {kind: DecoderSettings.from_json(stored["search"][kind]) for kind in KINDS}
            lists = {name: words[:size] for name, size in stored["word_sets"].items()} | {PINYIN: syllables}
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise BundleError(f"{bundle.path}: a setting of the decoder is missing or wrong: {error}") from error
        return cls(settings, bundle.arrays(COMPONENT, "placement.npz"), lists)

    def component(self, sources: tuple[Source, ...]) -> Component:
        files = {
            "placement.npz": pack_arrays(self.placement),
            "words.txt": "\n".join(self.words).encode(),
            "pinyin.txt": "\n".join(self.lists[PINYIN]).encode(),
        }
        settings = {
            "search": {kind: own.to_json() for kind, own in self.settings.items()},
            "word_sets": {name: len(entries) for name, entries in self.lists.items() if name != PINYIN},
        }
        return Component(COMPONENT, files, settings, sources)
