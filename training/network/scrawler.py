"""Ink for the sequence and picture networks, in which frequent characters are written more often and more loosely."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from inkmesh.base.alphabet import Alphabet, is_han
from inkmesh.base.arrays import Doubles, Indices
from inkmesh.language.model import LanguageModel
from inkmesh_model_store import Bundle
from inkmesh_training.glyphs.templates import sign_templates
from inkmesh_training.network.junk import Path, junk_path, near_miss
from inkmesh_training.network.lessons import NEAR_MISS, NO_CHARACTER, REPEATS, Teacher
from inkmesh_training.sources import Sources
from inkmesh_training.sources.open_ink import open_ink
from inkmesh_training.synthesis.hand import Hand
from inkmesh_training.synthesis.signs import REAL_INK, SignHand
from inkmesh_training.synthesis.style import CURSIVE_STYLE, SCRAWLED_STYLE, STRANGER_STYLE

RARE, COMMON = -9.5, -6.0  # Log frequencies of Han characters in text.
FAVOUR = 0.4  # Above `RARE`, a character is taught as often as its frequency to this power.
LOOSE_STYLES = (SCRAWLED_STYLE, STRANGER_STYLE, CURSIVE_STYLE)
LOOSE_IF_RARE, LOOSE_IF_COMMON = 0.15, 0.5  # Shares of a character's samples.
LIFELIKE_SIGNS = 0.6  # Share of the signs that are bent further, or are real.


@dataclass(frozen=True, eq=False)
class Scrawler:
    """Writes the labels of `teacher`, as often as it teaches them. `looseness` is each one's share of loose styles."""

    teacher: Teacher
    signs: SignHand
    looseness: Doubles

    @classmethod
    def load(cls, sources: Sources, bundle: Bundle, teacher: Teacher) -> Self:
        """It favours the characters that the bundle's language model finds frequent."""
        log_p = LanguageModel(bundle, Alphabet(bundle)).frequencies()[teacher.classes]
        log_p = np.where([is_han(label) for label in teacher.corpus.labels], np.maximum(log_p, RARE), RARE)
        chances = teacher.chances * np.exp(FAVOUR * (log_p - RARE))
        real = [sample for file in REAL_INK for sample in open_ink(sources, file)]
        signs = SignHand(teacher.corpus.hand, sign_templates(sources), real, hasty=False)
        looseness = np.interp(log_p, [RARE, COMMON], [LOOSE_IF_RARE, LOOSE_IF_COMMON])
        return cls(replace(teacher, chances=chances / chances.sum()), signs, looseness)

    def write(self, rng: np.random.Generator, size: int, junk: int, near_misses: int) -> tuple[list[Path], Indices]:
        """`size` paths and their classes: characters first, then about so much junk, then the near misses."""
        teacher = self.teacher
        labels = teacher.corpus.labels
        chosen = rng.choice(len(labels), (size - junk - near_misses) // REPEATS, p=teacher.chances)
        paths = [path for number in chosen for path in self._paths(number, rng)]
        taught = chosen.repeat(REPEATS)
        stock = teacher.stock([labels[number] for number in taught], paths, rng)
        junk = size - near_misses - len(paths)
        paths += [junk_path(rng, stock) for _ in range(junk)]
        paths += [near_miss(rng, stock) for _ in range(near_misses)]
        return paths, np.append(teacher.classes[taught], np.repeat([NO_CHARACTER, NEAR_MISS], [junk, near_misses]))

    @cached_property
    def _loose_hands(self) -> list[Hand]:
        return [self.teacher.corpus.hand.styled(style) for style in LOOSE_STYLES]

    def _paths(self, number: int, rng: np.random.Generator) -> list[Path]:
        label = self.teacher.corpus.labels[number]
        if not is_han(label) and rng.random() < LIFELIKE_SIGNS:
            inks = [self.signs.write(label, rng) for _ in range(REPEATS)]
            return [(ink.points, ink.down) for ink in inks]
        if rng.random() > self.looseness[number]:
            return self.teacher.paths(label, rng)
        hand = self._loose_hands[rng.integers(len(LOOSE_STYLES))]
        ink, ranges = hand.write_many(label, int(rng.integers(2**31)), REPEATS)
        return [(ink.points[begin:end], ink.down[begin:end]) for begin, end in ranges.tolist()]
