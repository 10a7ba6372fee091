"""One view of an ink on its way through the decoder."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from inkmesh.classifiers.observations import Observations
from inkmesh.decoding.decoder import Decoder, Draft, Task
from inkmesh.decoding.rows import Indices, bounds
from inkmesh.ink.ink import Ink
from inkmesh.reading.direction import centre_line, wrapped
from inkmesh.reading.pieces import Pieces
from inkmesh.reading.views import View

if TYPE_CHECKING:
    from inkmesh.ocr import OcrModel


class Trial:
    """`lattice` is None where geometry allows no reading, and `draft` until `sketch` has found one."""

    def __init__(self, decoder: Decoder, ink: Ink, view: View, task: Task) -> None:
        self._decoder, self.view, self.task = decoder, view, task
        self.pieces, self.rows = Pieces(ink, view.corners), view.rows()
        self.lattice = decoder.segment(self.rows, task)
        self.draft: Draft | None = None

    @property
    def score(self) -> float:
        return self.draft.score - self.view.cost if self.draft else -np.inf

    def observe(self, ranges: Indices) -> Observations:
        angles = np.full(len(ranges), self.view.angle)
        return self._decoder.classifier.observe(self.pieces.ink, self.pieces.points(ranges), angles)

    def sketch(self) -> None:
        """Classify roughly. All the ink as one character is left to the character reader."""
        if self.lattice is not None and len(several := np.flatnonzero(~self.lattice.alone)):
            self.draft = self._decoder.draft(self.rows, self.lattice.take(several), self.observe, self.task)

    def ask(self, ocr: "OcrModel") -> None:
        """Give each row of the draft a second opinion."""
        assert self.draft
        ink, rows = self.pieces.ink.turned(-self.view.angle), []
        runs = self.pieces.points(np.array([(0, *self.view.ends[:-1]), self.view.ends]).T)
        for row, (begin, end) in zip(self.rows, runs.tolist(), strict=True):
            self.task.query.check_deadline()
            rows.append(replace(row, opinion=ocr.opinion(ink.take(np.arange(begin, end)), row.vertical)))
        self.draft = replace(self.draft, rows=rows)

    def angle_of(self, ranges: list[tuple[int, int]]) -> float:
        """The view's angle, corrected by the line through the characters of the first row."""
        boxes = [bounds(self.rows[0].boxes, *run) for run in ranges if run[1] <= self.view.ends[0]]
        return wrapped(self.view.angle + centre_line(np.array(boxes), self.view.vertical))
