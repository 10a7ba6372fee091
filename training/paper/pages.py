"""Synthetic photos of small parts of pages, with what the network should find in each."""

import string
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from inkmesh.images.paper import COARSE
from inkmesh_training.paper import stationery
from inkmesh_training.paper.drawing import Camera, Plane, Points, Shape, Trace, beyond_a_line, clouds, log_uniform
from inkmesh_training.paper.photograph import (
    Colours,
    absorption,
    blank_paper,
    blurred,
    desk,
    lit,
    photographed,
    scanned,
    thresholded,
)
from inkmesh_training.paper.writing import Glyphs, Writing, together, write_row

CORE = 0.24  # Deviation of the blob that marks a character's centre, in character sizes.
LEAST_SEEN = 0.35  # Share of a character that must be in the picture, or it is a stub of another row.
SMALLEST = 9  # Pixels. Smaller writing cannot be read, and is marked as none.
BILEVEL = 0.22  # Share of the pages that are scanned in black and white, as exams and forms are.


class Sample(NamedTuple):
    """`pixels` is (h, w, 3) and `ink` (h, w). `cores` (2, h / COARSE, w / COARSE) marks handwriting and print."""

    pixels: NDArray[np.uint8]
    ink: NDArray[np.uint8]
    cores: NDArray[np.float16]
    size: float


def synthesise(glyphs: Glyphs, shape: Shape, rng: Generator) -> Sample:
    """A low `shape` is a crop around one row; any other is a part of a page."""
    page = _Page(glyphs, shape, rng)
    if rng.random() < 0.9:
        page.write()
    elif rng.random() < 0.6:
        page.soil()
    if page.bilevel or not page.clean or rng.random() < 0.3:
        page.rule()
    if rng.random() < 0.1:
        page.print_heading()
    if page.bilevel:
        return page.sample(thresholded(page.colours, rng))
    if page.clean:
        return page.sample(scanned(page.colours))
    for chance, add in (
        (0.25, page.show_through),
        (0.25, page.annotate),
        (0.1, page.highlight),
        (0.2, page.soil),
        (0.06, page.bind),
        (0.25, page.lay_on_desk),
        (0.06, page.stamp_watermark),
        (0.03, page.invert),
    ):
        if rng.random() < chance:
            add()
    return page.sample(photographed(lit(page.colours, rng), page.camera.size, rng))


def _camera(shape: Shape, rng: Generator) -> Camera:
    if shape[1] > 2 * shape[0]:
        size = shape[0] * (rng.uniform(0.6, 1.05) if rng.random() < 0.85 else rng.uniform(0.2, 0.6))
        return Camera(shape, size, rng.normal(0, 0.012), rng.normal(0, 0.06), bend=rng.normal(0, 0.04))
    size = rng.uniform(24, 48) if rng.random() < 0.58 else log_uniform(rng, shape[1] / 17, shape[1] / 1.4)
    turn = rng.normal(0, rng.choice([0.03, 0.15, 2], p=[0.6, 0.28, 0.12]))
    tilt = rng.normal(0, 0.0004 * size, 2)
    return Camera(shape, size, turn, rng.normal(0, 0.08), tuple(tilt), rng.normal(0, 0.15), rng.uniform(0, 7))


@cache
def _font(size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    return ImageFont.load_default(size)


class _Page:
    """Each public method adds one thing to the picture, and keeps the truth in step."""

    def __init__(self, glyphs: Glyphs, shape: Shape, rng: Generator) -> None:
        self._glyphs = glyphs
        self._shape = shape
        self._rng = rng
        self._is_strip = shape[1] > 2 * shape[0]
        self.camera = _camera(shape, rng)
        self.bilevel = rng.random() < BILEVEL
        self.clean = self.bilevel or rng.random() < 0.1
        self.colours: Colours = np.ones((3, *shape), np.float32) if self.clean else blank_paper(shape, rng)
        self._ink = np.zeros(shape, np.float32)
        self._cores = np.zeros((2, shape[0] // COARSE, shape[1] // COARSE), np.float32)
        self._cell = rng.uniform(1.0, 1.8) * (rng.random() < (0.55 if self.bilevel else 0.24))
        self._pitch = self._cell * rng.choice([1, rng.uniform(1.15, 1.5)]) or log_uniform(rng, 0.98, 2.3)
        self._level = rng.normal(0, 0.05) if self._is_strip else rng.uniform(-1, 1)
        # Many write on the foot of a box, and a row is often cropped by its boxes.
        self._sag = rng.uniform(0, max(self._cell / 2 - 0.3, 0)) * (rng.random() < 0.7)
        if self._cell and self._is_strip and rng.random() < 0.7:
            self.camera = replace(self.camera, size=shape[0] / self._cell * rng.uniform(0.8, 1.08))
            self._level += self._sag
        self._pen = self.camera.size * log_uniform(rng, 0.025, 0.1 if rng.random() < 0.85 else 0.17)
        self._darkness = rng.uniform(0.6, 1.0) if rng.random() < 0.8 else rng.uniform(0.25, 0.6)
        self._colour = absorption(rng, black=0.6)
        if self.bilevel:
            self._darkness, self._colour = 1.0, absorption(rng, black=1)

    def sample(self, pixels: NDArray[np.uint8]) -> Sample:
        cores = self._cores * (self.camera.size >= SMALLEST)
        return Sample(pixels, (255 * self._ink).astype(np.uint8), cores.astype(np.float16), self.camera.size)

    def write(self) -> None:
        rng = self._rng
        rows = self._rows()
        split = rng.integers(len(rows)) if rng.random() < 0.2 and not self.bilevel else 0
        self._write(together(rows[split:]), self._colour * self._darkness)
        if split:  # Another pen.
            self._write(together(rows[:split]), absorption(rng, 0.4) * max(0.25, self._darkness * rng.uniform(0.5, 1)))

    def rule(self) -> None:
        rng, reach = self._rng, self.camera.reach
        if self._cell:
            trace = stationery.boxed(reach, self._cell, self._pitch, self._level - self._sag, rng)
        elif (kind := rng.random()) < 0.5:
            trace = stationery.ruled(reach, self._pitch, self._level, rng)
        elif kind < 0.7:
            trace = stationery.squared(reach, rng)
        else:
            return
        cover = self.camera.draw(trace, self.camera.size * log_uniform(rng, 0.02, 0.075))
        cover *= (1 + rng.uniform(0, 0.25) * clouds(self._shape, log_uniform(rng, 3, 50), rng)).clip(0, 1)
        colour = absorption(rng, black=0.55) * rng.uniform(0.08, min(0.95, 2 * self._darkness))
        self._darken(cover, self._colour if self.bilevel else colour)

    def print_heading(self) -> None:
        """Printed words, on a band that is cleared of handwriting."""
        rng = self._rng
        size = int(np.clip(self.camera.size * rng.uniform(0.4, 0.9), 8, 60))
        top = int(rng.integers(max(1, self._shape[0] - size)))
        band = (np.abs(np.arange(self._shape[0]) - top - 0.6 * size) < size).astype(np.float32)
        self._cover(
            np.tile(band[:, None], self._shape[1]), np.median(self.colours[:, ::8, ::8], axis=(1, 2))[:, None, None]
        )
        image = Image.new("L", self._shape[::-1])
        letters = rng.choice([string.ascii_lowercase, string.ascii_uppercase, string.ascii_letters + string.digits])
        text = "".join(rng.choice(list(letters + " " * 6), rng.integers(4, 20))).strip()
        left = rng.uniform(0, 0.5 * self._shape[1])
        ImageDraw.Draw(image).text(
            (left, top), text, 255, _font(size), stroke_width=int(size > 24 and rng.random() < 0.3)
        )
        cover = np.asarray(image, np.float32) / np.float32(255)
        self._darken(cover, self._colour if self.bilevel else absorption(rng, black=0.6) * rng.uniform(0.4, 1))
        self._ink = np.maximum(self._ink, cover)
        along = np.arange(left + 0.3 * size, left + _font(size).getlength(text), 0.5 * size)
        self._mark(1, np.column_stack([along, np.full(len(along), top + 0.65 * size)]), size)

    def show_through(self) -> None:
        rng = self._rng
        cover = self.camera.draw(together(self._rows()).trace, 1.4 * self._pen)[:, ::-1]
        cover = blurred(np.roll(cover, rng.integers(40), axis=0), self.camera.size * rng.uniform(0.02, 0.06))
        self._darken(cover, self._colour * self._darkness * rng.uniform(0.05, 0.3 if self._ink.any() else 0.15))

    def annotate(self) -> None:
        rng = self._rng
        cover = self.camera.draw(stationery.annotation(self.camera.reach, self._level, rng), self._pen)
        self._darken(cover, (self._colour if rng.random() < 0.4 else absorption(rng, 0.1)) * self._darkness)

    def highlight(self) -> None:
        rng = self._rng
        left, right = np.sort(rng.uniform(-1.5, 1.5, 2)) * self.camera.reach[0] + [-1, 1]
        level = self._level + rng.uniform(-0.6, 0.6)
        trace = stationery.line((left, level), (right, level + rng.normal(0, 0.15)))
        cover = self.camera.draw(trace, self.camera.size * rng.uniform(0.15, 0.9))
        self._darken(cover, absorption(rng, black=0.1) ** 2 * rng.uniform(0.15, 0.6))

    def soil(self) -> None:
        """A few specks or blots, or a great many. On a page without writing, they may be scratches."""
        rng = self._rng
        many = rng.random() < (0.1 if self._ink.any() else 0.8)
        count = int(log_uniform(rng, 30, 8000) if many else rng.integers(1, 8))
        places = np.repeat(rng.uniform(-1, 1, (count, 2)) * self.camera.reach, 2, axis=0)
        if many and not self._ink.any() and rng.random() < 0.6:
            places = places[: int(np.prod(self.camera.reach) * log_uniform(rng, 2, 30)) * 2]
            count = len(places) // 2
            places[1::2] += rng.normal(0, log_uniform(rng, 0.1, 0.6), (count, 2))
        pen = log_uniform(rng, 0.8, 7) if many else self._pen * rng.choice([0.5, 0.5, 0.7, 6])
        cover = self.camera.draw(Trace(places, np.arange(2 * count, dtype=np.float64) % 2), pen)
        self._darken(cover, absorption(rng, black=0.8) * rng.uniform(0.2, 1))

    def bind(self) -> None:
        rng = self._rng
        trace = stationery.binding(self.camera.reach, rng)
        share = self.camera.draw(trace, self.camera.size * rng.uniform(0.12, 0.5))
        self._cover(share, desk(self._shape, rng) / np.float32(2))

    def lay_on_desk(self) -> None:
        """The page ends, perhaps on the edges of other pages. Now and then there is only the desk."""
        rng = self._rng
        angle = self.camera.turn + rng.integers(4) * np.pi / 2 + rng.normal(0, 0.15)
        distance = beyond_a_line(self._shape, rng, angle, 0.6 if self._is_strip else 0.0)
        if rng.random() < 0.2:
            distance += 1000
        self._cover((distance + 0.5).clip(0, 1), desk(self._shape, rng) * (rng.random() < 0.9))
        for edge in np.cumsum(rng.uniform(2, 9, rng.integers(4))):
            self._darken((1.2 - np.abs(distance - edge + 3)).clip(0, 1), absorption(rng, 1) * rng.uniform(0.1, 0.6))

    def stamp_watermark(self) -> None:
        """Light characters with a dark rim, as sharing sites add."""
        rng = self._rng
        camera = Camera(self._shape, self.camera.size * rng.uniform(0.4, 0.9))
        left, level = rng.uniform(-0.7, 0.5, 2) * camera.reach
        cover = camera.draw(write_row(self._glyphs, left, left + 5, level, 0, rng).trace, 0.09 * camera.size)
        self._darken(blurred(cover, 1.5), absorption(rng, black=1) * rng.uniform(0, 0.7))
        self.colours *= 0.75
        self.colours += cover * (1.2 - self.colours)

    def invert(self) -> None:
        """Light writing is not found: the reader tries a picture's negative too."""
        self._cover(np.ones(self._shape, np.float32), 1.1 - self.colours)

    def _rows(self) -> list[Writing]:
        rng = self._rng
        x, y = self.camera.reach
        if rng.random() < 0.07:  # A character or a word, alone.
            left = rng.uniform(-1, 0)
            return [write_row(self._glyphs, left, left + rng.choice([0, 0, 2]), self._level / 2, self._cell, rng)]
        count = int(y / self._pitch) + 1
        filled = rng.choice([0.4, 0.9, 1.0])
        steps = [step for step in range(-count, count + 1) if step == 0 or rng.random() < filled]
        margin = rng.uniform(-x, 0) if rng.random() < 0.35 else -x
        ends = np.where(rng.random(len(steps)) < 0.3, rng.uniform(margin, x, len(steps)), x)
        levels = self._level + self._pitch * np.array(steps)
        return [write_row(self._glyphs, margin, end, at, self._cell, rng) for end, at in zip(ends, levels, strict=True)]

    def _write(self, writing: Writing, colour: Colours) -> None:
        rng, trace = self._rng, writing.trace
        swell = rng.uniform(0.1, 1)
        cover = self.camera.draw(trace, self._pen, swell)
        tone = 1 - rng.uniform(0, 0.22) * np.abs(clouds(self._shape, self.camera.size / 4 + 1, rng))
        if rng.random() < 0.3:  # Pencil, or a ballpoint that skips.
            tone -= rng.uniform(0.05, 0.3) * np.abs(clouds(self._shape, 1.6, rng))
        self._darken(cover * tone.clip(0.2, 1), colour)
        points = self.camera(trace.points)
        inside = ((points >= 0) & (points < self._shape[::-1])).all(axis=1)
        starts = writing.lengths.cumsum() - writing.lengths
        seen = np.add.reduceat(inside.astype(float), starts) > LEAST_SEEN * writing.lengths
        kept = Trace(trace.points, trace.pressure * np.repeat(seen, writing.lengths))
        self._ink = np.maximum(self._ink, self.camera.draw(kept, max(self._pen, 1.5), swell))
        self._mark(0, self.camera(writing.centres[seen & (writing.weights > 0)]), self.camera.size)

    def _mark(self, kind: int, centres: Points, size: float) -> None:
        if not len(centres):
            return
        spread = max(CORE * size, 0.7 * COARSE)
        down, across = (
            np.exp(-0.5 * ((COARSE * (np.arange(count) + 0.5) - places[:, None]) / spread) ** 2).astype(np.float32)
            for count, places in zip(self._cores.shape[1:], centres.T[::-1], strict=True)
        )
        self._cores[kind] = np.minimum(self._cores[kind] + down.T @ across, 1)

    def _darken(self, cover: Plane, colour: Colours) -> None:
        self.colours *= 1 - cover * colour

    def _cover(self, share: Plane, colours: Colours) -> None:
        self.colours += share * (colours - self.colours)
        self._ink *= 1 - share
        self._cores *= 1 - share[COARSE // 2 :: COARSE, COARSE // 2 :: COARSE]
