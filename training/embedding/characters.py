"""An endless data set of synthetic characters, and of ink that is no character."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from inkmesh.base.alphabet import Alphabet, is_han
from inkmesh.base.arrays import Doubles, Floats, Indices, Ranges
from inkmesh.ink.ink import Ink
from inkmesh.language.model import LanguageModel
from inkmesh_training.embedding.junk import Path, Stock, junk_path, near_miss
from inkmesh_training.glyphs.templates import sign_templates
from inkmesh_training.sources import Sources
from inkmesh_training.sources.open_ink import open_ink
from inkmesh_training.synthesis.corpus import Corpus
from inkmesh_training.synthesis.hand import Hand, end_to_end
from inkmesh_training.synthesis.signs import REAL_INK, SignHand
from inkmesh_training.synthesis.style import CURSIVE_STYLE, SCRAWLED_STYLE, STRANGER_STYLE

NO_CHARACTER = -1
NEAR_MISS = -2  # No character either, but so like one that it is not held to the margin.
REPEATS = 2  # Samples of a label that are written in one go.
INTRICATE = 40  # Points of a synthetic character.
SMALL_MARKS = ",.，。、：:;；"
# How often a class is drawn: by the first of these groups of sets that holds it.
WEIGHTS = (
    (("letters", "digits"), 22.0),
    (("gb1", "symbols", "tones", "marks"), 6.0),
    (("kana", "zhuyin"), 3.0),
    (("gb2", "big5", "tradgb1", "radicals"), 1.5),
    (("tgh",), 0.8),
)
SELDOM = 0.25  # Any other class. A network learns components, which common characters have too.
# An everyday character of few strokes has no components to be learnt from others, and is drawn more often.
SIMPLE_STROKES = 5
SIMPLE_FACTOR = 3.0
RARE, COMMON = -9.5, -6.0  # Log frequencies of Han characters in text.
FAVOUR = 0.4  # Above `RARE`, a character is drawn as often as its frequency to this power.
LOOSE_STYLES = (SCRAWLED_STYLE, STRANGER_STYLE, CURSIVE_STYLE)
LOOSE_IF_RARE, LOOSE_IF_COMMON = 0.15, 0.5  # Shares of a character's samples.
LIFELIKE_SIGNS = 0.6  # Share of the signs that are bent further, or are real.


def pack(paths: list[Path]) -> tuple[Ink, Ranges]:
    points, down = zip(*paths, strict=True)
    return end_to_end(np.concatenate(points), np.concatenate(down), np.cumsum([len(part) for part in down]))


@dataclass(frozen=True, eq=False)
class SyntheticCharacters:
    """`classes`, `chances` and `looseness`, the share of loose styles, have an entry for each of `corpus.labels`."""

    corpus: Corpus
    classes: Indices
    chances: Doubles
    looseness: Doubles
    signs: SignHand | None = None

    @classmethod
    def of(cls, corpus: Corpus, alphabet: Alphabet) -> Self:
        """Of the classes of the alphabet that the corpus can write."""
        classes = np.array([alphabet.index[label] for label in corpus.labels])
        chances = np.select([alphabet.mask(sets)[classes] for sets, _ in WEIGHTS], [own for _, own in WEIGHTS], SELDOM)
        simple = np.array([corpus.hand.stroke_count(label) <= SIMPLE_STROKES for label in corpus.labels])
        chances[simple & alphabet.mask(["gb1"])[classes]] *= SIMPLE_FACTOR
        return cls(corpus, classes, chances / chances.sum(), np.zeros(len(classes)))

    def as_in_text(self, sources: Sources, language: LanguageModel) -> Self:
        """With frequent characters written more often and more loosely, and with real letters and digits."""
        log_p = language.frequencies()[self.classes]
        log_p = np.where([is_han(label) for label in self.corpus.labels], np.maximum(log_p, RARE), RARE)
        chances = self.chances * np.exp(FAVOUR * (log_p - RARE))
        real = [sample for file in REAL_INK for sample in open_ink(sources, file)]
        signs = SignHand(self.corpus.hand, sign_templates(sources), real, hasty=False)
        looseness = np.interp(log_p, [RARE, COMMON], [LOOSE_IF_RARE, LOOSE_IF_COMMON])
        return replace(self, chances=chances / chances.sum(), looseness=looseness, signs=signs)

    def paths(self, rng: np.random.Generator, size: int, junk: int, near_misses: int) -> tuple[list[Path], Indices]:
        """`size` paths and their classes: characters first, then about so much junk, then the near misses."""
        chosen = rng.choice(len(self.classes), (size - junk - near_misses) // REPEATS, p=self.chances)
        paths = [path for number in chosen for path in self._written(number, rng)]
        numbers = chosen.repeat(REPEATS)
        stock = self._stock([self.corpus.labels[number] for number in numbers], paths, rng)
        junk = size - near_misses - len(paths)
        paths += [junk_path(rng, stock) for _ in range(junk)]
        paths += [near_miss(rng, stock) for _ in range(near_misses)]
        return paths, np.append(self.classes[numbers], np.repeat([NO_CHARACTER, NEAR_MISS], [junk, near_misses]))

    def glyphs(self, rng: np.random.Generator, size: int) -> tuple[Floats, Indices]:
        """Rasters of font glyphs, and their classes."""
        chosen = rng.choice(len(self.classes), size, p=self.chances)
        return np.array([self.corpus.glyph(self.corpus.labels[number], rng) for number in chosen]), self.classes[chosen]

    @cached_property
    def _loose_hands(self) -> list[Hand]:
        return [self.corpus.hand.styled(style) for style in LOOSE_STYLES]

    def _written(self, number: int, rng: np.random.Generator) -> list[Path]:
        label = self.corpus.labels[number]
        if self.signs and not is_han(label) and rng.random() < LIFELIKE_SIGNS:
            return [self.signs.path(label, rng) for _ in range(REPEATS)]
        if rng.random() >= self.looseness[number]:
            return _apart(*self.corpus.ink(label, rng, REPEATS))
        hand = self._loose_hands[rng.integers(len(LOOSE_STYLES))]
        return _apart(*hand.write_many(label, int(rng.integers(2**31)), REPEATS))

    def _stock(self, labels: list[str], paths: list[Path], rng: np.random.Generator) -> Stock:
        written = list(zip(labels, paths, strict=True))
        marks = [mark for mark in SMALL_MARKS if mark in self.corpus.hand]
        return Stock(
            [path for label, path in written if is_han(label) and len(path[1]) > INTRICATE],
            [path for label, path in written if label.isascii() and label.isalnum()],
            [path for mark in marks for path in _apart(*self.corpus.ink(mark, rng, REPEATS))],
        )


def _apart(ink: Ink, ranges: Ranges) -> list[Path]:
    return [(ink.points[begin:end], ink.down[begin:end]) for begin, end in ranges.tolist()]
