"""Ink that can be cropped, turned and scaled, and that remembers where it lay in the upload."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from inkmesh.images.components import Darkness, pen_width

THINNEST_PEN = 1.7  # Pixels. A line that would shrink to less is thickened first.
FAINT = 0.15  # Darkness below this is paper, after resampling.


@dataclass(frozen=True, slots=True, eq=False)
class Sheet:
    """`matrix` (3, 3) takes x, y, 1 here to the upload's upright pixels."""

    ink: Darkness
    matrix: NDArray[np.float64]

    def part(self, left: int, top: int, ink: Darkness) -> "Sheet":
        """Other ink, whose corner lies here on this sheet."""
        return Sheet(ink, self.matrix @ [[1, 0, left], [0, 1, top], [0, 0, 1]])

    def trimmed(self) -> "Sheet":
        """Without blank margins; of no size if there is no ink."""
        rows, columns = (np.flatnonzero(self.ink.any(axis=axis)) for axis in (1, 0))
        if not len(rows):
            return Sheet(self.ink[:0, :0], self.matrix)
        return self.part(columns[0], rows[0], self.ink[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1])

    def transposed(self) -> "Sheet":
        return Sheet(self.ink.T, self.matrix[:, [1, 0, 2]])

    def scaled(self, scale: float) -> "Sheet":
        height, width = self.ink.shape
        size = max(1, round(width * scale)), max(1, round(height * scale))
        ink = self.ink
        if scale < 1 and (lack := round(THINNEST_PEN / scale - pen_width(ink > 0.5))) > 0:
            ink = ndimage.maximum_filter(ink, lack + 1)
        resized = Image.fromarray(ink).resize(size, Image.Resampling.BICUBIC)
        return _cleaned(resized, self.matrix @ np.diag([width / size[0], height / size[1], 1]))

    def upright(self, angle: float) -> "Sheet":
        """With a clockwise turn of this many degrees undone."""
        if angle == 0:
            return self
        cos, sin = round(math.cos(math.radians(angle)), 12), round(math.sin(math.radians(angle)), 12)
        turn = np.array([[cos, -sin], [sin, cos]])
        rows = np.flatnonzero(self.ink.any(axis=1))  # The ends of the rows bound the ink at any angle.
        ends = [(self.ink[rows] > 0).argmax(axis=1), self.ink.shape[1] - (self.ink[rows, ::-1] > 0).argmax(axis=1)]
        outline = np.column_stack([np.concatenate(ends), np.tile(rows, 2)]) @ turn
        corner = np.floor(outline.min(axis=0)) - 2
        width, height = (outline.max(axis=0) + 3 - corner).astype(int).tolist()
        back = np.vstack([np.column_stack([turn, turn @ corner]), [0, 0, 1]])
        turned = Image.fromarray(self.ink).transform(
            (width, height), Image.Transform.AFFINE, back[:2].ravel().tolist(), Image.Resampling.BICUBIC
        )
        return _cleaned(turned, self.matrix @ back)


def _cleaned(image: Image.Image, matrix: NDArray[np.float64]) -> Sheet:
    ink = np.minimum(np.asarray(image), np.float32(1))
    ink[ink < min(FAINT, ink.max() / 2)] = 0
    return Sheet(ink, matrix).trimmed()
