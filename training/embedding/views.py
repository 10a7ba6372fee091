"""What each network sees of a character, and the batches that it learns from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from inkmesh.base.arrays import Floats, Indices
from inkmesh.classifiers.networks import PICTURE, PLANES, SEQUENCE, plane_input
from inkmesh.features.directions import direction_planes
from inkmesh.features.gradients import gradient_planes
from inkmesh.features.raster import PEN, draw_ink
from inkmesh.features.sequence import pen_steps
from inkmesh.features.settings import FeatureSettings
from inkmesh_training.embedding.characters import SyntheticCharacters, pack
from inkmesh_training.embedding.junk import Path
from inkmesh_training.sequence.slips import with_slips
from inkmesh_training.synthesis.corpus import pen_widths
from inkmesh_training.synthesis.devices import Device, record
from inkmesh_training.synthesis.pens import draw_with_pens
from inkmesh_training.synthesis.wear import LIGHT_WEAR, wear, with_bits_of_rules

Rng = np.random.Generator
AS_PICTURES = 0.2  # Of the plane network's ink: shown without pen directions, as a scan would be.
RECORDED = 0.3  # Of the sequence network's samples: with a device's faults.
TILT = 2.5  # Their standard deviation, in degrees.
RULED = 0.05  # Of the picture network's samples: with a bit of a rule.


class Batch(NamedTuple):
    inputs: Floats
    classes: Indices

    @staticmethod
    def joined(parts: Sequence["Batch"]) -> "Batch":
        return Batch(*map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True)
class Mix:
    """Shares of a synthetic batch. The rest is characters in ink."""

    glyphs: float
    junk: float
    near_misses: float


class View:
    """`features` are the settings of the pen and of the gradient planes."""

    reads_pictures = True

    def __init__(self, features: Sequence[FeatureSettings]) -> None:
        self._pen, self._gradient = features

    def of_paths(self, paths: list[Path], rng: Rng) -> Floats:
        raise NotImplementedError

    def of_rasters(self, rasters: Floats) -> Floats:
        raise NotImplementedError

    def worn(self, rasters: Floats, rng: Rng) -> Floats:
        return wear(rasters, _seed(rng))

    def disturbed(self, path: Path, is_character: bool, rng: Rng) -> Path:
        """A synthetic path, with the faults that real ones have."""
        return path

    def synthetic(self, characters: SyntheticCharacters, mix: Mix, rng: Rng, size: int) -> Batch:
        glyphs = int(size * mix.glyphs)
        paths, classes = characters.paths(rng, size - glyphs, int(size * mix.junk), int(size * mix.near_misses))
        paths = [self.disturbed(path, c >= 0, rng) for path, c in zip(paths, classes.tolist(), strict=True)]
        parts = [Batch(self.of_paths(paths, rng), classes)]
        if glyphs:
            rasters, classes = characters.glyphs(rng, glyphs)
            parts.append(Batch(self.of_rasters(self.worn(rasters, rng)), classes))
        return Batch.joined(parts)


class PlaneView(View):
    def of_paths(self, paths: list[Path], rng: Rng) -> Floats:
        ink, ranges = pack(paths)
        inked = rng.random(len(ranges)) >= AS_PICTURES
        rasters = draw_ink(ink, ranges, pens=np.where(inked, PEN, pen_widths(rng, len(ranges))))
        rasters[~inked] = self.worn(rasters[~inked], rng)
        gradients = gradient_planes(rasters, self._gradient)
        pen = np.zeros_like(gradients)
        pen[inked] = direction_planes(ink, ranges[inked], self._pen)
        return plane_input(pen, gradients)

    def of_rasters(self, rasters: Floats) -> Floats:
        return plane_input(None, gradient_planes(rasters, self._gradient))


class SequenceView(View):
    reads_pictures = False

    def of_paths(self, paths: list[Path], rng: Rng) -> Floats:
        return pen_steps(*pack(paths), rng.normal(0, TILT, len(paths)))

    def disturbed(self, path: Path, is_character: bool, rng: Rng) -> Path:
        points, down = with_slips(*path, _seed(rng)) if is_character else path
        if rng.random() >= RECORDED:
            return points, down
        size = max(float(np.ptp(points, axis=0).max()), 0.3)
        return record(points / size, down.copy(), Device.random(rng), _seed(rng))[:2]


class PictureView(View):
    """Ink and glyphs as paper, a camera and the paper network leave them."""

    def of_paths(self, paths: list[Path], rng: Rng) -> Floats:
        ink, ranges = pack(paths)
        return self.of_rasters(self.worn(draw_with_pens(ink.points, ink.down, ranges, _seed(rng)), rng))

    def of_rasters(self, rasters: Floats) -> Floats:
        return np.sqrt(gradient_planes(rasters, self._gradient))

    def worn(self, rasters: Floats, rng: Rng) -> Floats:
        return wear(with_bits_of_rules(rasters, _seed(rng), RULED), _seed(rng), LIGHT_WEAR)


VIEWS: dict[str, type[View]] = {PLANES: PlaneView, SEQUENCE: SequenceView, PICTURE: PictureView}


def _seed(rng: Rng) -> int:
    return int(rng.integers(2**31))
