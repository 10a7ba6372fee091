"""Take a red seal, a teacher's marks or a red grid off writing in another colour. Red writing stays."""

from typing import Self

import numpy as np
from PIL import Image, ImageChops, ImageFilter
from scipy import ndimage

from inkmesh.base.arrays import Flags, Floats

SURVEY_SIDE = 640  # Pixels. Red is looked for in a copy that is no longer than twice this.
PAPER_CELLS = 24  # Along the longer side of a picture, for the paper's own colour.
RED = 0.14  # By this share of the paper's brightness, red ink is darker in green and blue than in red.
BRIGHT = 0.7  # And in red it has this share, which a wooden desk has not.
FEWEST_PIXELS = 30
GAP = 0.2  # Character sizes between the bits of one mark.
COVERED = 0.12  # A red mark's box holds at least so much other writing, against its own ink, or else most of it.


class RedInk:
    """`redness` covers the picture, in fewer pixels. `without` is the picture in grey, as if it had no red."""

    def __init__(self, image: Image.Image, redness: Floats, paper: Image.Image) -> None:
        self._redness = redness
        red, green, _ = image.split()
        paper_red, paper_green = (plane.resize(image.size, Image.Resampling.BILINEAR) for plane in paper.split()[:2])
        self._with_red = ImageChops.add(green, ImageChops.subtract(paper_red, paper_green))  # On the same paper.
        # Red ink is not quite as bright as the paper even in red, so half of its redness is added.
        lifted = ImageChops.add(red, ImageChops.subtract(red, self._with_red, 2))
        self.without = ImageChops.darker(lifted, ImageChops.lighter(paper_red, self._with_red))

    @classmethod
    def of(cls, image: Image.Image) -> Self | None:
        """None if the picture has next to none."""
        if image.mode != "RGB":
            return None
        small = image.reduce(max(1, max(image.size) // SURVEY_SIDE))
        paper = small.reduce(1 + max(small.size) // PAPER_CELLS).filter(ImageFilter.MaxFilter(3))
        shares = np.asarray(small, np.float32) / (np.asarray(paper.resize(small.size), np.float32) + 1)
        redness = shares[..., 0] - np.maximum(shares[..., 1], shares[..., 2])
        redness *= shares[..., 0] > BRIGHT
        return cls(image, redness, paper) if np.count_nonzero(redness > RED) >= FEWEST_PIXELS else None

    def unmarked(self, writing: Flags, size: float) -> Image.Image:
        """The picture with only the red that stands apart from the other `writing`, whose characters have this size."""
        shape = writing.shape[::-1]
        is_red = np.asarray(Image.fromarray(self._redness).resize(shape, Image.Resampling.BILINEAR)) > RED
        marks, _ = ndimage.label(ndimage.maximum_filter(is_red, round(GAP * size) | 1))
        most_writing = np.count_nonzero(writing) / 2
        is_over = np.zeros_like(is_red)
        for number, box in enumerate(ndimage.find_objects(marks), 1):
            own = np.count_nonzero(is_red[box] & (marks[box] == number))
            is_over[box] |= np.count_nonzero(writing[box]) > min(COVERED * own, most_writing)
        if not (is_red & ~is_over).any():
            return self.without
        kept = Image.fromarray((marks > 0) & ~is_over).resize(self.without.size)
        return Image.composite(self._with_red, self.without, kept)
