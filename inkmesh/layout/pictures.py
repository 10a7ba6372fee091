"""The layout hypotheses of a picture: rows or columns, upright or turned."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from inkmesh.base.angles import wrapped
from inkmesh.images.components import Components
from inkmesh.images.headers import WORKING_PIXELS
from inkmesh.images.sheet import Sheet
from inkmesh.images.writing import Writing
from inkmesh.layout.hypothesis import LayoutCosts, LayoutHypothesis
from inkmesh.layout.picture_rows import split_rows
from inkmesh.layout.projections import Projections
from inkmesh.segmentation.picture_primitives import PicturePrimitives, ReadRow

SKEW = 20  # Degrees within which writing counts as upright.
TURNED = SKEW + 5  # Degrees past which a layout pays the cost of a turn.
CHARACTER_STEP = 20  # Degrees between the turns that are tried for a single character.
RIVAL = 0.45  # A direction is tried if it is this sharp against the best.
# In character sizes:
COMPACT = 3.6  # The estimate of size may be a third of a character that is made of small parts.
FLAT = 1.1  # Ink this low is one straight row.
WIDEST = 1.25  # Of a flat character, such as 一.
LOW = 1.6  # Ink this low has no columns.
ONE_ROW = 2.8  # Ink this high may still be one row.
NEGLIGIBLE_RISE = 0.45

PictureHypothesis = LayoutHypothesis[PicturePrimitives]


class Page:
    """A picture's ink at the working size, where a character measures about `size`."""

    def __init__(self, writing: Writing, upload_size: tuple[int, int], costs: LayoutCosts, read: ReadRow) -> None:
        self.sheet = writing.sheet
        self.size = writing.size
        self._writing = writing
        self._upload_size = upload_size
        self._costs = costs
        self._read = read
        self._is_simple = writing.cores is None  # The paper network found no character.

    def upright_hypotheses(self, single: bool) -> list[PictureHypothesis]:
        """The likeliest first. None if the lines clearly run at some other angle."""
        if single or (self._is_simple and len(Components.of(self.sheet.ink > 0).areas) == 1):
            return [self._as_character(0.0)]
        found = []
        for direction in self._directions[:2]:
            if direction is not None:
                vertical = direction > 45
                found += self._along(direction, direction - 90 * vertical, vertical)
        return found

    def turned_hypotheses(self, single: bool) -> Iterator[PictureHypothesis]:
        """The projections give a line's direction, but not which way up its characters stand."""
        if self._is_simple and self._compact:  # A few straight strokes look like something at every angle.
            return
        if single or self._compact:
            for turn in range(CHARACTER_STEP, 360, CHARACTER_STEP):
                yield self._as_character(wrapped(turn))
        for direction in () if single else (found for found in self._directions if found is not None):
            for quarter in range(4):
                angle = wrapped(direction + 90 * quarter)
                if abs(angle) > TURNED:
                    yield from self._along(direction, angle, quarter % 2 == 1)

    def as_rows(self) -> PictureHypothesis:
        """Level rows, whatever the projections say."""
        return self._hypothesis(split_rows(self.sheet, self.size, self._writing.cores), 0.0)

    @cached_property
    def _projections(self) -> Projections:
        return Projections(self.sheet.ink, self.size)

    @property
    def _compact(self) -> bool:
        height, width = self.sheet.ink.shape
        longest = min(COMPACT * self.size, 1.8 * min(height, width) + self.size / 2)
        return max(height, width) < max(longest, FLAT * self.size)

    @cached_property
    def _directions(self) -> tuple[float | None, float | None, float | None]:
        """That of rows, that of columns, and an oblique one; each only if it is plausible."""
        if len(self.sheet.ink) < LOW * self.size and not self._compact:
            return self._snapped(self._projections.best(0, SKEW)[0], 0.0), None, None
        found = [
            self._projections.best(centre, reach) for centre, reach in ((0, SKEW), (90, SKEW), (45, 25), (135, 25))
        ]
        found[2] = max(found[2:], key=lambda pair: pair[1])
        best = max(sharpness for _, sharpness in found)
        rows, columns = (
            self._snapped(direction, square) if sharpness >= RIVAL * best or self._compact else None
            for (direction, sharpness), square in zip(found, (0.0, 90.0), strict=False)
        )
        return rows, columns, found[2][0] if found[2][1] == best else None

    def _snapped(self, direction: float, square: float) -> float:
        """A few characters' slope is their own, and a small one is not worth resampling."""
        along, _ = self._projections.extent(direction)
        rise = along * abs(np.sin(np.radians(direction - square)))
        return square if self._compact or rise < NEGLIGIBLE_RISE else direction

    def _along(self, direction: float, angle: float, vertical: bool) -> list[PictureHypothesis]:
        """The writing as one line, as several, or both if that is in doubt."""
        along, across = self._projections.extent(direction)
        if along * across * self.size**2 > 4 * WORKING_PIXELS:  # A long strip, seen askew.
            return []
        sheet = self.sheet.upright(angle)
        sheet = sheet.transposed() if vertical else sheet
        one = self._hypothesis([sheet], angle, vertical)
        lines = [sheet] if across < FLAT else split_rows(sheet, self.size, self._writing.cores)
        if len(lines) == 1:
            return [one if self._compact else self._hypothesis(lines, angle, vertical)]
        # Rows of one character each are a column, and the other way round.
        if all(line.ink.shape[1] < max(1.5 * len(line.ink), WIDEST * self.size) for line in lines):
            return [one]
        several = self._hypothesis(lines[::-1] if vertical else lines, angle, vertical)  # Columns go from the right.
        return [one, several] if across < ONE_ROW or self._compact else [several]

    def _as_character(self, angle: float) -> PictureHypothesis:
        return self._hypothesis([self.sheet.upright(angle)], angle, single=True)

    def _hypothesis(
        self, lines: list[Sheet], angle: float, vertical: bool = False, single: bool = False
    ) -> PictureHypothesis:
        turned = angle != 0 if single else abs(angle) > TURNED
        cost = self._costs.column * vertical + self._costs.rows * (len(lines) > 1) + self._costs.turn * turned
        writing = self._writing
        primitives = PicturePrimitives(lines, vertical, self._read, self._upload_size, writing.photo, writing.detail)
        return LayoutHypothesis(primitives, angle, vertical, cost, single)
