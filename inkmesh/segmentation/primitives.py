"""Primitive segments: the parts of the writing that are never cut further. A character is a run of them."""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Protocol

from inkmesh.base.arrays import Ranges
from inkmesh.base.results import Segment
from inkmesh.base.rows import Opinion, Row
from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.classifiers.observations import Observations

if TYPE_CHECKING:
    from inkmesh.ocr import OcrModel

Run = tuple[int, int]  # The first primitive segment of a character, and the one after its last.


class PrimitiveSegments(Protocol):
    """Those of ink or of a picture under one layout, in reading order and numbered through all rows."""

    @property
    def rows(self) -> Sequence[Row]:
        """Their boxes, upright, row by row."""

    def observe(self, classifier: CharacterClassifier, ranges: Ranges) -> Observations:
        """(m, 2) runs of them, as the classifier takes them."""

    def opinions(self, ocr: "OcrModel", check_deadline: Callable[[], None]) -> Iterator[Opinion]:
        """The OCR model's reading of each row."""

    def sample(self) -> tuple["PrimitiveSegments", float]:
        """Enough of them to judge the layout by, and its share of the writing. May be all of them."""

    def segments(self, labels: Sequence[str], runs: Sequence[Run]) -> tuple[Segment, ...]:
        """Where each character lies in the caller's input."""
