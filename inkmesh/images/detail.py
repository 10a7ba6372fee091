"""A row's ink, read again from the picture in finer pixels.

The paper network works at a size at which the strokes of a crowded character run together. It says where the ink is,
and the picture's own pixels then say what shape it has.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from PIL import Image, ImageOps

from inkmesh.base.arrays import Doubles
from inkmesh.base.compiled import compiled
from inkmesh.images.components import Darkness
from inkmesh.images.loading import Grey
from inkmesh.images.sheet import Sheet

FINE = 2  # Fine pixels along the side of one of the sheet's.
LEAST_GAIN = 1.15  # A picture that is not this much larger than the network's copy has nothing to add.
DARKEST_PAPER = 20.0  # Added to the paper's grey level, so that noise in a shadow does not count as contrast.
SURE = 0.6  # The network's share of ink from which the picture is taken as it is.
FULL_DEPTH = 0.5  # Of the usual stroke's contrast. A stroke that reaches it is made fully dark.


def darkest_plane(image: Image.Image) -> Grey:
    """Each pixel's darkest colour, in which a pen of any colour shows."""
    return np.minimum.reduce([np.asarray(plane) for plane in image.split()])


@dataclass(frozen=True, eq=False)
class Detail:
    """`grey` and the coarser `paper` both cover the upload, of `size`. `usual` is the usual stroke's contrast."""

    grey: Grey
    paper: Grey
    usual: float
    size: tuple[int, int]

    @classmethod
    def of(cls, image: Image.Image, negative: bool, paper: Grey, usual: float, size: tuple[int, int]) -> Self | None:
        """None if the picture is hardly finer than `paper`, the grey level of the paper alone."""
        height, width = paper.shape
        if image.width < LEAST_GAIN * width:
            return None
        if image.width > FINE * width:
            image = image.resize((FINE * width, FINE * height), Image.Resampling.BICUBIC, reducing_gap=2.0)
        return cls(darkest_plane(ImageOps.invert(image) if negative else image), paper, usual, size)

    def under(self, row: Sheet) -> Darkness:
        """The row's ink, `FINE` times as high and as wide."""
        xs, ys = ((np.arange(FINE * side) + 0.5) / FINE for side in row.ink.shape[::-1])
        # A row bends along one axis only, so a pixel's place is that of its column plus a shift for its height.
        columns = row.in_upload(np.column_stack([xs, np.zeros(len(xs))]))
        shifts = row.in_upload(np.column_stack([np.zeros(len(ys)), ys])) - row.in_upload(np.zeros(2))
        ink = np.ascontiguousarray(row.ink)
        fine = _contrast(ink, columns / self.size, shifts / self.size, self.grey, self.paper)
        return _levelled(fine, ink, FULL_DEPTH * self.usual)


@compiled
def _at(plane: Grey | Darkness, x: float, y: float) -> float:
    """Between pixels. `x` and `y` run from 0 to 1 over the plane."""
    height, width = plane.shape
    x = min(max(x * width - 0.5, 0.0), width - 1.0)
    y = min(max(y * height - 0.5, 0.0), height - 1.0)
    left, top = int(x), int(y)
    right, bottom = min(left + 1, width - 1), min(top + 1, height - 1)
    upper = plane[top, left] * (left + 1 - x) + plane[top, right] * (x - left)
    lower = plane[bottom, left] * (left + 1 - x) + plane[bottom, right] * (x - left)
    return upper * (top + 1 - y) + lower * (y - top)


@compiled
def _contrast(ink: Darkness, columns: Doubles, shifts: Doubles, grey: Grey, paper: Grey) -> Darkness:
    """How much darker than the paper each fine pixel is, where there is ink."""
    fine = np.zeros((len(shifts), len(columns)), np.float32)
    for row in range(len(shifts)):
        for column in range(len(columns)):
            if ink[row // FINE, column // FINE] > 0:
                x, y = columns[column, 0] + shifts[row, 0], columns[column, 1] + shifts[row, 1]
                level = _at(paper, x, y)
                share = _at(ink, (column + 0.5) / len(columns), (row + 0.5) / len(shifts))
                fine[row, column] = max(level - _at(grey, x, y), 0) / (level + DARKEST_PAPER) * min(share / SURE, 1)
    return fine


@compiled
def _levelled(fine: Darkness, ink: Darkness, full: float) -> Darkness:
    """Each pixel against the darkest one near it, so that faint and dark pens look alike."""
    levelled = np.zeros_like(fine)
    for y in range(ink.shape[0]):
        for x in range(ink.shape[1]):
            if not ink[y, x] > 0:
                continue
            darkest = full
            for row in range(max(FINE * (y - 1), 0), min(FINE * (y + 2), fine.shape[0])):
                for column in range(max(FINE * (x - 1), 0), min(FINE * (x + 2), fine.shape[1])):
                    darkest = max(darkest, fine[row, column])
            for row in range(FINE * y, FINE * (y + 1)):
                for column in range(FINE * x, FINE * (x + 1)):
                    levelled[row, column] = fine[row, column] / darkest
    return levelled
