"""Batches for the picture network: ink and font glyphs as paper, a camera and the paper network leave them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from inkmesh.base.alphabet import is_han
from inkmesh.base.arrays import Doubles, Floats
from inkmesh.classifiers.network import picture_input
from inkmesh.features.gradients import gradient_planes
from inkmesh_training.network.junk import Path, junk_path, near_miss
from inkmesh_training.network.lessons import NEAR_MISS, NO_CHARACTER, PIECE, REPEATS, Lesson, Planes, Teacher, pack
from inkmesh_training.synthesis.hand import Hand
from inkmesh_training.synthesis.pens import draw_with_pens
from inkmesh_training.synthesis.signs import SignHand
from inkmesh_training.synthesis.style import CURSIVE_STYLE, SCRAWLED_STYLE, STRANGER_STYLE
from inkmesh_training.synthesis.wear import LIGHT_WEAR, wear, with_bits_of_rules

GLYPHS, JUNK, NEAR_MISSES = 0.27, 0.04, 0.05  # Shares of a lesson. The rest is ink.
LIFELIKE_SIGNS = 0.6  # Share of the signs that are bent further, or are real.
# People write a character the more loosely, the more often they write it.
LOOSE_STYLES = (SCRAWLED_STYLE, STRANGER_STYLE, CURSIVE_STYLE)
LOOSE_IF_RARE, LOOSE_IF_COMMON = 0.15, 0.5  # Shares of a character's samples.
RULED = 0.05  # Share of the pictures with a bit of a rule.


@dataclass(frozen=True, eq=False)
class PictureTeacher:
    """Teaches the classes of `teacher`, as often as it does. `commonness` runs from 0 to 1 for each of its labels."""

    teacher: Teacher
    signs: SignHand
    commonness: Doubles

    def lesson(self, rng: np.random.Generator, size: int) -> Lesson:
        """`size` fresh samples, grouped by kind."""
        teacher = self.teacher
        labels = teacher.corpus.labels
        glyphs, near_misses = int(size * GLYPHS), int(size * NEAR_MISSES)
        chosen = rng.choice(len(labels), int(size * (1 - GLYPHS - JUNK - NEAR_MISSES)) // REPEATS, p=teacher.chances)
        paths = [path for i in chosen for path in self._paths(i, rng)]
        taught = chosen.repeat(REPEATS)
        stock = teacher.stock([labels[i] for i in taught], paths, rng)
        junk = size - glyphs - near_misses - len(paths)
        paths += [junk_path(rng, stock) for _ in range(junk)]
        paths += [near_miss(rng, stock) for _ in range(near_misses)]
        planes = self.ink_planes(paths, rng)
        drawn = rng.choice(len(labels), glyphs, p=teacher.chances)
        for first in range(0, glyphs, PIECE):
            rasters = np.array([teacher.corpus.glyph(labels[i], rng) for i in drawn[first : first + PIECE]])
            planes.append(self._worn_planes(rasters, rng))
        no_classes = np.repeat([NO_CHARACTER, NEAR_MISS], [junk, near_misses])
        classes = np.concatenate([teacher.classes[taught], no_classes, teacher.classes[drawn]])
        return Lesson(np.concatenate(planes), classes)

    def ink_planes(self, paths: list[Path], rng: np.random.Generator) -> list[Planes]:
        """The network's input for paths in the em box, in pieces."""
        pieces = []
        for first in range(0, len(paths), PIECE):
            ink, ranges = pack(paths[first : first + PIECE])
            rasters = draw_with_pens(ink.points, ink.down, ranges, int(rng.integers(2**31)))
            pieces.append(self._worn_planes(rasters, rng))
        return pieces

    def planes(self, rasters: Floats) -> Planes:
        return picture_input(gradient_planes(rasters, self.teacher.features[1])).astype(np.float16)

    def _worn_planes(self, rasters: Floats, rng: np.random.Generator) -> Planes:
        rasters = with_bits_of_rules(rasters, int(rng.integers(2**31)), RULED)
        return self.planes(wear(rasters, int(rng.integers(2**31)), LIGHT_WEAR))

    @cached_property
    def _loose_hands(self) -> list[Hand]:
        return [self.teacher.corpus.hand.styled(style) for style in LOOSE_STYLES]

    def _paths(self, number: int, rng: np.random.Generator) -> list[Path]:
        label = self.teacher.corpus.labels[number]
        if not is_han(label) and rng.random() < LIFELIKE_SIGNS:
            inks = [self.signs.write(label, rng) for _ in range(REPEATS)]
            return [(ink.points, ink.down) for ink in inks]
        if rng.random() > LOOSE_IF_RARE + (LOOSE_IF_COMMON - LOOSE_IF_RARE) * self.commonness[number]:
            return self.teacher.paths(label, rng)
        hand = self._loose_hands[rng.integers(len(LOOSE_STYLES))]
        ink, ranges = hand.write_many(label, int(rng.integers(2**31)), REPEATS)
        return [(ink.points[begin:end], ink.down[begin:end]) for begin, end in ranges.tolist()]
