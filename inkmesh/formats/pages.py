"""Samples that are pages, and know how they look."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.errors import UnreadableError
from inkmesh.base.isolation import isolated
from inkmesh.base.limits import Limits
from inkmesh.documents.drawing import Box, Drawing, Points, Shape, box_around
from inkmesh.formats.records import ink_of
from inkmesh.ink.erasing import erase
from inkmesh.ink.sample import Sample


@dataclass(frozen=True, slots=True, eq=False)
class PdfPage:
    """Page `number`, from 0, of a PDF's `count`. `size` is in points. `lacks` names what a converted page has lost."""

    data: bytes
    number: int
    size: tuple[float, float]
    count: int = 1
    lacks: str = ""

    def rendered(self, longest_side: int | None = None, deadline: float | None = None) -> NDArray[np.uint8]:
        """RGB pixels: for the eye with a `longest_side`, and otherwise for recognition."""
        function = "inkmesh.documents.pdf_reading:render_page"
        return isolated(function, self.data, self.number, longest_side, what="the page", deadline=deadline)


@dataclass(frozen=True, slots=True, kw_only=True)
class InkPage(Sample):
    """The pen's strokes on a page, in the coordinates of its `look`."""

    look: PdfPage | Drawing


@dataclass(frozen=True, slots=True, eq=False)
class ScannedPage:
    """A page with no pen paths, which is read as a picture."""

    look: PdfPage
    place: str = ""
    label: str | None = None
    writer: str | None = None


def drawn_page(drawing: Drawing, pens: Sequence[Shape], place: str, limits: Limits) -> InkPage:
    """`pens` are those of the drawing's shapes that a pen drew. One of the paper's own colour erases."""
    ink = ink_of([pen.paths[0] for pen in pens], limits)
    radii = {index: (pen.width or 0) / 2 for index, pen in enumerate(pens) if pen.colour == drawing.paper}
    return InkPage(erase(ink, radii) if radii else ink, place=place, look=drawing)


def checked(values: object, what: str) -> NDArray[np.float64]:
    """Numbers from a file, which must be finite and of a size that a page can have."""
    try:
        numbers = np.array(values, np.float64)
    except (ValueError, TypeError, OverflowError):
        numbers = np.array(np.nan)
    if not (np.abs(numbers) < 1e7).all():
        raise UnreadableError(f"{what} is missing, too large or not a number")
    return numbers


def grown(box: Box, paths: Sequence[Points], margin: float) -> Box:
    """A page's box, made larger where there is ink beyond it."""
    if not any(map(len, paths)):
        return box
    ink = box_around(paths, margin)
    return min(box[0], ink[0]), min(box[1], ink[1]), max(box[2], ink[2]), max(box[3], ink[3])
