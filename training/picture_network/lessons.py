"""Batches for the picture network: ink and font glyphs as paper, a camera and the paper network leave them."""

from dataclasses import dataclass

import numpy as np

from inkmesh.base.arrays import Floats
from inkmesh.classifiers.network import picture_input
from inkmesh.features.gradients import gradient_planes
from inkmesh_training.network.junk import Path
from inkmesh_training.network.lessons import PIECE, Lesson, Planes, pack
from inkmesh_training.network.scrawler import Scrawler
from inkmesh_training.synthesis.pens import draw_with_pens
from inkmesh_training.synthesis.wear import LIGHT_WEAR, wear, with_bits_of_rules

GLYPHS, JUNK, NEAR_MISSES = 0.27, 0.04, 0.05  # Shares of a lesson. The rest is ink.
RULED = 0.05  # Share of the pictures with a bit of a rule.


@dataclass(frozen=True, eq=False)
class PictureTeacher:
    scrawler: Scrawler

    def lesson(self, rng: np.random.Generator, size: int) -> Lesson:
        """`size` fresh samples, grouped by kind."""
        teacher = self.scrawler.teacher
        labels = teacher.corpus.labels
        glyphs = int(size * GLYPHS)
        paths, classes = self.scrawler.write(rng, size - glyphs, int(size * JUNK), int(size * NEAR_MISSES))
        planes = self.ink_planes(paths, rng)
        drawn = rng.choice(len(labels), glyphs, p=teacher.chances)
        for first in range(0, glyphs, PIECE):
            rasters = np.array([teacher.corpus.glyph(labels[i], rng) for i in drawn[first : first + PIECE]])
            planes.append(self._worn_planes(rasters, rng))
        return Lesson(np.concatenate(planes), np.append(classes, teacher.classes[drawn]))

    def ink_planes(self, paths: list[Path], rng: np.random.Generator) -> list[Planes]:
        """The network's input for paths in the em box, in pieces."""
        pieces = []
        for first in range(0, len(paths), PIECE):
            ink, ranges = pack(paths[first : first + PIECE])
            rasters = draw_with_pens(ink.points, ink.down, ranges, int(rng.integers(2**31)))
            pieces.append(self._worn_planes(rasters, rng))
        return pieces

    def planes(self, rasters: Floats) -> Planes:
        return picture_input(gradient_planes(rasters, self.scrawler.teacher.features[1])).astype(np.float16)

    def _worn_planes(self, rasters: Floats, rng: np.random.Generator) -> Planes:
        rasters = with_bits_of_rules(rasters, int(rng.integers(2**31)), RULED)
        return self.planes(wear(rasters, int(rng.integers(2**31)), LIGHT_WEAR))
