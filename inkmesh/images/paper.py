"""Find the handwriting in a picture with a small network, whatever the paper, the light and the surroundings.

The network knows characters of about 10 to 90 pixels, and is best at `WORKING_SIZE`. So it first looks at a few
small copies of the picture to learn how large the writing is, and then at one copy of the right size.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from onnxruntime import InferenceSession
from PIL import Image, ImageOps, ImageStat

from inkmesh.base.arrays import Floats

# Pixels.
WORKING_SIZE = 36  # Of a character.
COARSE = 4  # The side of a cell of the maps of cores and sizes.
BLOCK = 16  # The network takes pictures whose sides are multiples of this.
TILE, TILE_MARGIN = 640, 48  # A larger picture goes in overlapping tiles, which bounds memory.
FIRST_SIDE = 48  # The shorter side of the smallest copy.
FIRST_LOOK = 200_000  # A copy of up to this area is always looked at; a larger one only if nothing was found.
MOST_SEARCHED, MOST_PIXELS = 1_000_000, 3_000_000  # In a copy that is only searched, and in any.

STEP = 2.6  # From one copy's scale to the next.
MOST_SCALE = 4.0
FAINTEST, SURE_INK = 0.25, 0.55  # The network's share of ink where a mark ends, and what it must reach somewhere.
SURE_CORE = 0.4  # A cell whose chance is above this lies in a character's core...
CORE_AREA = 0.18  # ...and the chances of one character's cells sum to this share of its square.
CLEAR_CORE = 0.55  # Writing has a core as sure as this somewhere.
SKEW = 0.2  # Standard deviations by which writing pulls the mean grey off the paper's.
ENOUGH = 0.25  # Characters. With fewer, a copy shows no writing.


@dataclass(frozen=True, eq=False)
class Findings:
    """What the network sees in one copy of a picture.

    copy: its pixels, with the writing dark.
    ink: (h, w) each pixel's share of ink.
    cores: (2, h / COARSE, w / COARSE) the chance of a character's centre, for handwriting and for print.
    sizes: the size of the characters there, in the copy's pixels.
    """

    copy: Image.Image
    ink: Floats
    cores: Floats
    sizes: Floats
    scale: float
    negative: bool

    @cached_property
    def _counts(self) -> Floats:
        """How much of a character each cell holds. Print counts for little."""
        sure = np.where(self.cores > SURE_CORE, self.cores, 0)
        return (sure[0] + 0.2 * sure[1]) * COARSE**2 / (CORE_AREA * np.maximum(self.sizes, 12) ** 2)

    @property
    def darkness(self) -> Floats:
        """The copy in grey, with black 1 and white 0."""
        return 1 - np.asarray(self.copy.convert("L"), np.float32) / np.float32(255)

    @property
    def is_dark_on_light(self) -> bool:
        """Whether the copy's few odd pixels are the dark ones, so that its negative shows no writing."""
        statistics = ImageStat.Stat(self.copy.convert("L"))
        return statistics.median[0] > statistics.mean[0] + SKEW * statistics.stddev[0]

    @property
    def characters(self) -> float:
        """About how many there are."""
        return float(self._counts.sum())

    @property
    def clear_characters(self) -> float:
        """The same count, weighed by how sure the network is. A wrong scale shows many characters, but faintly."""
        return float((self._counts * (self.cores.sum(axis=0) - SURE_CORE).clip(0) ** 3).sum())

    @property
    def is_core(self) -> NDArray[np.bool_]:
        """The cells in the middle of any character."""
        return self.cores.sum(axis=0) > SURE_CORE

    @cached_property
    def size(self) -> float:
        """That of the usual character, if there is any."""
        cells = self._counts > 0
        return float(np.quantile(self.sizes[cells], 0.5, weights=self._counts[cells], method="inverted_cdf"))


class PaperNetwork:
    """Threads may share it."""

    def __init__(self, session: InferenceSession) -> None:
        self._session = session

    def find(self, image: Image.Image, check_deadline: Callable[[], None]) -> Findings | None:
        """The writing of an L or RGB picture, dark or light, at about the working size. None if there is none."""
        found = self._search(image, check_deadline)
        for _ in range(3):  # A size that was judged from far off needs more than one correction.
            if found is None or found.characters < ENOUGH:
                return None
            scale = min(found.scale * WORKING_SIZE / found.size, _largest_scale(image))
            if abs(math.log(scale / found.scale)) < 0.2:
                break
            found = self.look(image, scale, found.negative, check_deadline)
        return found if found and found.characters >= ENOUGH and found.cores.max() > CLEAR_CORE else None

    def look(self, image: Image.Image, scale: float, negative: bool, check_deadline: Callable[[], None]) -> Findings:
        """Run the network on one copy of the picture, or of its negative."""
        width, height = (max(1, round(side * scale)) for side in image.size)
        copy = image.resize((width, height), Image.Resampling.BICUBIC, reducing_gap=2.0).convert("RGB")
        copy = ImageOps.invert(copy) if negative else copy
        padding = ((0, 0), (0, -height % BLOCK), (0, -width % BLOCK))
        pixels: NDArray[np.uint8] = np.pad(np.asarray(copy).transpose(2, 0, 1), padding, "edge")
        ink: NDArray[np.float32] = np.empty(pixels.shape[1:], np.float32)
        coarse = np.empty((3, len(ink) // COARSE, ink.shape[1] // COARSE), np.float32)
        for top, bottom, first_row in _tiles(len(ink)):
            for left, right, first_column in _tiles(ink.shape[1]):
                check_deadline()
                tile = pixels[None, :, top:bottom, left:right].astype(np.float32, order="C")
                tile_ink, *maps = self._session.run(None, {"pixels": tile})
                _paste(ink, tile_ink[0, 0], (top, left), (first_row, first_column), 1)
                _paste(coarse, np.concatenate(maps, axis=1)[0], (top, left), (first_row, first_column), COARSE)
        coarse = coarse[:, : -(-height // COARSE), : -(-width // COARSE)]
        return Findings(copy, ink[:height, :width], coarse[:2], coarse[2], scale, negative)

    def _search(self, image: Image.Image, check_deadline: Callable[[], None]) -> Findings | None:
        """The copy in which most characters show clearly."""
        best = None
        for scale in _scales(image):
            if best and best.characters >= 3:
                is_one_row = best.size > 0.4 * best.scale * min(image.size) and max(image.size) > 3 * min(image.size)
                if is_one_row or scale**2 * image.width * image.height > FIRST_LOOK:
                    break
            for negative in (False, True):
                found = self.look(image, scale, negative, check_deadline)
                if best is None or found.clear_characters > best.clear_characters:
                    best = found
                if found.characters >= 3 and found.is_dark_on_light:
                    break
        return best


def _largest_scale(image: Image.Image, pixels: int = MOST_PIXELS) -> float:
    padded_area = max(image.width * image.height, BLOCK * max(image.size))
    return min(MOST_SCALE, math.sqrt(pixels / padded_area))


def _scales(image: Image.Image) -> Iterator[float]:
    """From the smallest copy up to one that shows any writing that is large enough to read."""
    last = min(1.0, _largest_scale(image, MOST_SEARCHED))
    scale = min(FIRST_SIDE / min(image.size), _largest_scale(image, MOST_SEARCHED))
    yield scale
    while scale < 0.7 * last:
        scale = min(scale * STEP, last)
        yield scale


def _tiles(length: int) -> Iterator[tuple[int, int, int]]:
    """Along one side: each tile's begin and end, and the first pixel that is taken from it."""
    begin = first = 0
    while begin + TILE < length:
        yield begin, begin + TILE, first
        first = begin + TILE - TILE_MARGIN
        begin = first - TILE_MARGIN
    yield begin, length, first


def _paste(whole: Floats, tile: Floats, corner: tuple[int, int], first: tuple[int, int], cell: int) -> None:
    """Copy a tile that lies at `corner`, from the row and column `first` on."""
    top, left, row, column = (place // cell for place in (*corner, *first))
    height, width = tile.shape[-2:]
    whole[..., row : top + height, column : left + width] = tile[..., row - top :, column - left :]
