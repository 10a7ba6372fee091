"""Synthetic lines as the rows of a picture, with the true cuts among their primitive segments."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from inkmesh.base.alphabet import is_han
from inkmesh.base.arrays import Indices
from inkmesh.base.rows import Row
from inkmesh.images.components import Darkness, Labels
from inkmesh.images.paper import WORKING_SIZE
from inkmesh.images.sheet import Sheet
from inkmesh.images.writing import FAINTEST
from inkmesh.segmentation.pictures import over_segment
from inkmesh_training.paper.drawing import draw_lines, log_uniform
from inkmesh_training.synthesis.layout import Line
from inkmesh_training.synthesis.lettering import base_and_form
from inkmesh_training.synthesis.scribe import Scribe

MARGIN = 8  # Pixels.
CLEAN = 0.6  # Share of a character's ink that must lie in its own segments, for the line to teach anything.
LONG_KINDS = ("prose", "prose", "note", "note", "phrase")  # Pictures hold running text more often than ink does.
LONG_SHARE, COLUMNS, SOILED = 0.4, 0.1, 0.2  # Shares of the lines.


@dataclass(frozen=True, eq=False)
class Example:
    """`cuts` is the first primitive of each character but the first. `narrow` is as the request would say."""

    row: Row
    text: str
    cuts: Indices
    narrow: bool


def drawn(line: Line, em: float, pen: float) -> tuple[Darkness, Labels]:
    """The line's ink, and whose each pixel is, counted from 1."""
    points = (line.ink.points - line.ink.points.min(axis=0)) * em + MARGIN
    width, height = (points.max(axis=0) + MARGIN).astype(int).tolist()
    ink, owners = np.zeros((height, width), np.float32), np.zeros((height, width), np.int32)
    for number, (begin, end) in enumerate(line.ranges.tolist(), 1):
        left, top = (points[begin:end].min(axis=0) - MARGIN).astype(int).tolist()
        right, bottom = (points[begin:end].max(axis=0) + MARGIN).astype(int).tolist()
        place = np.s_[top:bottom, left:right]
        own = np.zeros_like(ink[place])
        widths = np.column_stack([pen * line.ink.down[begin:end], np.full(end - begin, pen)])
        draw_lines(own, np.repeat(points[begin:end] - (left, top), 2, axis=0), widths.ravel())  # A lone point is a dot.
        owners[place][own > ink[place]] = number
        np.maximum(ink[place], own, out=ink[place])
    return ink * (ink > FAINTEST), owners


def picture_example(scribe: Scribe, rng: Generator) -> Example | None:
    """None if over-segmentation missed a cut."""
    if rng.random() < LONG_SHARE:
        text = scribe.text(str(rng.choice(LONG_KINDS)), rng)
        line = scribe.write(text, rng, "column" if rng.random() < COLUMNS else "row", joined=False)
    else:
        line = scribe.any_line(rng, joined=False)
    em = WORKING_SIZE * rng.uniform(0.8, 1.15)
    ink, owners = drawn(line, em, max(1.2, em * log_uniform(rng, 0.03, 0.105)))
    if rng.random() < SOILED:
        _soil(ink, rng)
    sheet = Sheet(ink, np.eye(3)).trimmed()
    left, top = sheet.matrix[:2, 2].astype(int).tolist()
    owners = owners[top : top + len(sheet.ink), left : left + sheet.ink.shape[1]]
    cut = over_segment(sheet, line.vertical)
    inked = (sheet.ink > 0) & (owners > 0)
    shares = np.zeros((len(cut.boxes), len(line.text)))
    np.add.at(shares, (cut.labels[inked] - 1, owners[inked] - 1), 1)
    belongs = np.maximum.accumulate(shares.argmax(axis=1))
    kept = np.bincount(belongs, shares[np.arange(len(belongs)), belongs], len(line.text))
    if (kept <= CLEAN * shares.sum(axis=0)).any():
        return None
    narrow = not any(map(is_han, line.text)) and rng.random() < 0.3
    text = "".join(base_and_form(label)[0] for label in line.text)
    return Example(cut.row(), text, np.flatnonzero(np.diff(belongs)) + 1, narrow)


def _soil(ink: Darkness, rng: Generator) -> None:
    """Add specks and stubs of rules, which belong to whatever character is nearest."""
    for _ in range(1 + rng.poisson(ink.size / 15_000)):
        start = MARGIN + rng.random(2) * (np.array(ink.shape[::-1]) - 2 * MARGIN)
        draw_lines(ink, np.array([start, start + rng.normal(0, 1.5, 2)]), np.array([0, rng.uniform(0.5, 1.4)]))
