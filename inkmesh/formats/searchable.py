"""Recognising pages, showing them, and writing them as a searchable PDF."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from PIL import Image

from inkmesh.base.errors import InvalidInputError
from inkmesh.base.isolation import isolated
from inkmesh.base.limits import Limits
from inkmesh.base.results import Result
from inkmesh.documents.drawing import Box, Drawing, Shape, box_around
from inkmesh.documents.parts import KeptPage, Look, Part
from inkmesh.formats.contents import Page
from inkmesh.formats.images import ImageSample
from inkmesh.formats.pages import InkPage, PdfPage, ScannedPage
from inkmesh.images.headers import READING, memory_cost
from inkmesh.images.loading import ImagePage, load_picture
from inkmesh.ink.sample import Sample

_BARE_INK_POINTS = 560  # The longer side of the page for ink that has none.


Answer = TypeVar("Answer")  # A result or a verdict.


def recognize_page(recognizer: Any, page: Page, **options: Any) -> Result:
    """Read one of the pages of `read_pages` with a `Recognizer`, and the options of its `recognize`.

    A PDF's boxes are in points from the page's top left corner, whether it is read as ink or as a picture.
    """
    return answer_page(page, recognizer.recognize, recognizer.recognize_image, **options)


def answer_page(page: Page, of_ink: Callable[..., Answer], of_image: Callable[..., Answer], **options: Any) -> Answer:
    """The answer of whichever function suits the page, with its boxes in the page's coordinates."""
    if isinstance(page, InkPage):
        return of_ink(page.ink, **options | {"y_axis": "down"})
    if isinstance(page, Sample):
        return of_ink(page.ink, **options)
    options.pop("y_axis", None)
    if isinstance(page, ImageSample):
        return of_image(page.image, **options)
    pixels = page.look.rendered(deadline=options.get("deadline"))
    return _scaled(
        of_image(pixels, **options), (page.look.size[0] / pixels.shape[1], page.look.size[1] / pixels.shape[0])
    )


def page_cost(page: Page, limits: Limits) -> int:
    """The most bytes that a page's picture takes in this process while it is read or shown. 0 for ink."""
    if isinstance(page, Sample):
        return 0
    image = page.image if isinstance(page, ImageSample) else None
    if isinstance(image, ImagePage):
        return memory_cost(image.data, limits, image.number)
    return memory_cost(image, limits) if isinstance(image, bytes) else READING


def picture_of(page: Page, longest_side: int, limits: Limits, deadline: float | None = None) -> tuple[Image.Image, Box]:
    """How a page looks, and what the picture spans in the coordinates of the page's result."""
    if isinstance(page, ImageSample):
        picture = load_picture(page.image, limits)
        picture.image.thumbnail((longest_side, longest_side))
        return picture.image, (0, 0, *picture.size)
    look = _look(page)
    if isinstance(look, PdfPage):
        return Image.fromarray(look.rendered(longest_side, deadline)), (0, 0, *look.size)
    return Image.fromarray(
        PdfPage(_written([Part(look)], limits, deadline), 0, (1, 1)).rendered(longest_side, deadline)
    ), look.box


def check_drawable(page: Page) -> None:
    """Raises if a page would lose something in a PDF."""
    if not isinstance(page, ImageSample) and (lacks := _look(page).lacks):
        cause = f"has {lacks}, which inkmesh cannot draw; export it from its app as a PDF, and give that"
        raise InvalidInputError(f"{page.place}: the page {cause}")


def searchable_pdf(
    pages: Iterable[tuple[Page, Result]], *, limits: Limits | None = None, deadline: float | None = None
) -> bytes:
    """A PDF of the pages as they look, with the best reading of each as invisible text. Results need their segments."""
    parts = []
    for page, result in pages:
        check_drawable(page)
        best = result.candidates[0] if result.candidates else None
        if best and best.text.strip() and not best.segments:
            raise InvalidInputError("segments: a searchable PDF needs them, to place its text")
        parts.append(Part(_portable(page), best))
    if not parts:
        raise InvalidInputError("there is no page to write")
    return _written(parts, limits or Limits(), deadline)


def _written(parts: list[Part], limits: Limits, deadline: float | None) -> bytes:
    files = {id(data): len(data) for part in parts if isinstance(data := getattr(part.look, "data", None), bytes)}
    function, size = "inkmesh.documents.pdf_writing:write_pdf", sum(files.values())
    return isolated(function, parts, limits, what="the PDF", deadline=deadline, size=size, pages=len(parts))


def _look(page: Sample | ScannedPage) -> PdfPage | Drawing:
    if isinstance(page, InkPage | ScannedPage):
        return page.look
    strokes = page.ink.strokes()
    extents = [float(np.ptp(stroke, axis=0).max()) for stroke in strokes]
    size = float(np.quantile(extents, 0.75)) if strokes else 0.0
    box = box_around(strokes, size / 2 or 1.0)
    unit = _BARE_INK_POINTS / max(box[2] - box[0], box[3] - box[1])
    return Drawing(box, [Shape(strokes, width=size / 16 or 0.1)], unit=unit)


def _portable(page: Page) -> Look:
    """The page's look, in types that the child process can load without the engine."""
    if isinstance(page, ImageSample):
        return ImagePage(page.image, 0) if isinstance(page.image, bytes) else page.image
    look = _look(page)
    return KeptPage(look.data, look.number) if isinstance(look, PdfPage) else look


def _scaled(answer: Any, scale: tuple[float, float]) -> Any:
    """An answer or a part of one, with every box in it scaled."""
    changes: dict[str, object] = {
        name: tuple(_scaled(part, scale) for part in parts)
        for name in ("candidates", "segments", "lines", "differences")
        if (parts := getattr(answer, name, None))
    }
    if box := getattr(answer, "box", None):
        changes["box"] = tuple(round(value * by, 2) for value, by in zip(box, 2 * scale, strict=True))
    return replace(answer, **changes)
