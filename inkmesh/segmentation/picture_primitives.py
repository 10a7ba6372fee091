"""The primitive segments of a picture, and the way from runs of them back to the upload's pixels."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from inkmesh.base.arrays import Doubles, Ranges
from inkmesh.base.results import Segment
from inkmesh.base.rows import Opinion, Row, bounds
from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.classifiers.observations import Observations
from inkmesh.images.detail import Detail
from inkmesh.images.sheet import Sheet
from inkmesh.segmentation.pictures import CutLine, over_segment
from inkmesh.segmentation.primitives import Run

if TYPE_CHECKING:
    from inkmesh.ocr import OcrModel

TALLEST_ROW = 80  # Pixels. A taller row is scaled down before it is cut.
SAMPLE = 8  # A stretch this many times a line's height is enough to judge a layout by.
LONGEST_WHOLE = 12  # Heights. A text of no more is judged whole, which saves reading it twice.
CROSSED_OUT, SUSPECT = 0.0, -3.0  # Log odds above which a primitive is erased: by itself, and if it touches such a one.
ReadRow = Callable[[Row], Row]


@dataclass(frozen=True, eq=False)
class PicturePrimitives:
    """`lines` are upright and in reading order, and a column lies transposed. They are cut when first used.

    `read` runs the row network. An OCR model is shown the `photo`, if any, and our own models the `detail`.
    """

    lines: Sequence[Sheet]
    vertical: bool
    read: ReadRow
    upload_size: tuple[int, int]
    photo: Sheet | None = None
    detail: Detail | None = None

    @property
    def cut_lines(self) -> list[CutLine]:
        return [line for line, _ in self._read_lines]

    @property
    def rows(self) -> list[Row]:
        return [row for _, row in self._read_lines]

    def observe(self, classifier: CharacterClassifier, ranges: Ranges) -> Observations:
        """(m, 2) runs of primitive segments, as the classifier takes them."""
        lines = self.cut_lines
        firsts = np.cumsum([0] + [len(line.boxes) for line in lines])
        numbers = np.searchsorted(firsts, ranges[:, 0], side="right") - 1
        runs = zip(numbers.tolist(), (ranges - firsts[numbers, None]).tolist(), strict=True)
        return classifier.observe_images([lines[number].crop(*run) for number, run in runs])

    def opinions(self, ocr: "OcrModel", check_deadline: Callable[[], None]) -> Iterator[Opinion]:
        """The OCR model's reading of each row."""
        for line in self.cut_lines:
            check_deadline()
            yield ocr.image_opinion(line.sheet, line.vertical, self.photo)

    def sample(self) -> tuple[Self, float]:
        """All of a short text, or else the fullest stretch of its fullest line. Also its share of the ink."""
        if sum(line.ink.shape[1] / len(line.ink) for line in self.lines) <= LONGEST_WHOLE:
            return self, 1.0
        line = max(self.lines, key=lambda line: line.ink.sum())
        length = SAMPLE * len(line.ink)
        totals = np.append(0, line.ink.sum(axis=0).cumsum())
        left = int((totals[length:] - totals[:-length]).argmax()) if length < len(totals) else 0
        part = replace(self, lines=[line.part(left, 0, line.ink[:, left : left + length]).trimmed()])
        return part, _ink_of(part.cut_lines[0].sheet) / sum(map(_ink_of, self.lines))

    def segments(self, labels: Sequence[str], runs: Sequence[Run]) -> tuple[Segment, ...]:
        """Each character with its box in the upload's pixels."""
        boxes = self._upload_boxes
        return tuple([Segment(label, bounds(boxes, *run)) for label, run in zip(labels, runs, strict=True)])

    @cached_property
    def _upload_boxes(self) -> Doubles:
        return np.concatenate([line.upload_boxes() for line in self.cut_lines]).clip(0, self.upload_size * 2).round(1)

    @cached_property
    def _read_lines(self) -> list[tuple[CutLine, Row]]:
        """Without what is crossed out, unless that is everything."""
        lines = [self._cut(line.transposed() if self.vertical else line) for line in map(_at_most_tallest, self.lines)]
        return [kept for line in lines if (kept := self._without_crossings(*line))] or lines

    def _without_crossings(self, line: CutLine, row: Row) -> tuple[CutLine, Row] | None:
        assert row.reading
        odds = row.reading.aside_odds
        is_suspect = odds > SUSPECT
        runs = np.cumsum(~(line.joined & is_suspect & np.roll(is_suspect, 1)))
        is_kept = ~np.isin(runs, runs[odds > CROSSED_OUT])
        if is_kept.all():
            return line, row
        rest = line.sheet.part(0, 0, line.sheet.ink * np.append(False, is_kept)[line.labels])
        return self._cut(rest.trimmed()) if is_kept.any() else None

    def _cut(self, upright: Sheet) -> tuple[CutLine, Row]:
        line = over_segment(upright, self.vertical)
        line = replace(line, fine=self.detail.under(upright)) if self.detail else line
        return line, self.read(line.row())


def _at_most_tallest(line: Sheet) -> Sheet:
    return line.scaled(TALLEST_ROW / len(line.ink)) if len(line.ink) > TALLEST_ROW else line


def _ink_of(sheet: Sheet) -> float:
    """In the upload's pixels."""
    return float(sheet.ink.sum() * abs(np.linalg.det(sheet.matrix)))
