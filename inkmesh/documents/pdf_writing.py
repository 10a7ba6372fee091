"""A searchable PDF, by pikepdf. A page that comes from a PDF is copied, and its own content is not touched."""

import io
from collections.abc import Sequence
from functools import cache

import numpy as np
import pikepdf
from numpy.typing import NDArray
from pikepdf import Dictionary

from inkmesh.base.errors import UnreadableError
from inkmesh.base.limits import Limits
from inkmesh.documents.drawing import Drawing
from inkmesh.documents.painting import Canvas, picture_canvas
from inkmesh.documents.parts import KeptPage, Part
from inkmesh.documents.pdf_reading import shown_matrix
from inkmesh.documents.text_layer import FONT, TextLayer
from inkmesh.images.loading import ImagePage


def write_pdf(parts: list[Part], limits: Limits) -> bytes:
    """The pages of one whole PDF keep its outline, links and metadata."""
    source = cache(lambda data: pikepdf.open(io.BytesIO(data)))
    first = parts[0].look
    is_whole = isinstance(first, KeptPage) and _is_whole(parts, first.data, len(source(first.data).pages))
    document = source(first.data) if is_whole and isinstance(first, KeptPage) else pikepdf.new()
    layer = TextLayer(document)
    for look, reading in parts:
        if isinstance(look, KeptPage):
            page = source(look.data).pages[look.number]
            if not is_whole:
                if source(look.data).is_encrypted:
                    raise UnreadableError("a PDF with restrictions cannot be joined to other pages; give it alone")
                document.pages.append(page)
                page = document.pages[-1]
            matrix = shown_matrix(look.data, look.number)
        else:
            canvas = _canvas(document, look, limits)
            page, matrix = canvas.finished(), canvas.matrix
        _add_text(document, page, layer.content(reading, matrix) if reading else b"", layer.font)
    layer.finish()
    return saved(document)


def saved(document: pikepdf.Pdf) -> bytes:
    document.save(file := io.BytesIO(), encryption=document.is_encrypted, fix_metadata_version=False, min_version="1.4")
    return file.getvalue()


def _is_whole(parts: Sequence[Part], data: bytes, count: int) -> bool:
    kept = [look.number for look, _ in parts if isinstance(look, KeptPage) and look.data is data]
    return len(parts) == count and kept == list(range(count))


def _canvas(document: pikepdf.Pdf, look: Drawing | ImagePage | NDArray[np.uint8], limits: Limits) -> Canvas:
    if not isinstance(look, Drawing):
        return picture_canvas(document, look, limits)
    canvas = Canvas(document, look.box, (look.unit, look.unit))
    canvas.fill(look.paper)
    for shape in look.shapes:
        canvas.draw(shape)
    return canvas


def _add_text(document: pikepdf.Pdf, page: pikepdf.Page, content: bytes, font: pikepdf.Object) -> None:
    """Before the page's content, which may leave any state behind. It replaces the text of an earlier run."""
    contents = page.obj.get("/Contents", pikepdf.Array())
    streams = list(contents.as_list()) if isinstance(contents, pikepdf.Array) else [contents]
    kept = [stream for stream in streams if isinstance(stream, pikepdf.Stream) and FONT not in stream]
    text = document.make_stream(content)
    text[FONT] = True
    page.obj.Contents = pikepdf.Array([text, *kept])
    resources = Dictionary(dict(page.obj.get("/Resources", Dictionary()).items()))  # Pages may share theirs.
    resources.Font = Dictionary({**dict(resources.get("/Font", Dictionary()).items()), str(FONT): font})
    page.obj.Resources = resources
