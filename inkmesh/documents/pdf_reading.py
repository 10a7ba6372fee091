"""A PDF's pages as pen paths or as pictures, by PDFium. Lengths are points from its top left as it shows."""

import io
import math
from collections.abc import Iterator
from contextlib import closing, contextmanager
from ctypes import c_float, c_int, c_uint
from functools import lru_cache
from typing import Any

import numpy as np
import pikepdf
import pypdfium2 as pdfium
import pypdfium2.raw as raw
from numpy.typing import NDArray

from inkmesh.base.errors import LimitError, UnreadableError
from inkmesh.base.limits import Limits
from inkmesh.documents.drawing import BLACK, Colour, Points, Shape, as_points, flattened, straight
from inkmesh.documents.pen_paths import pen_paths
from inkmesh.images.headers import WORKING_PIXELS, check_size

_FEWEST_STROKES = 40  # On a scan, fewer are marks on its writing, and not the writing.
_OUTLINE_POINTS = 10  # How many points of an outline may stand for one point of ink.
_USUAL_SCALE = 200 / 72  # Pixels to a point, where no image sets it.


def count_pages(data: bytes) -> int:
    with closing(_opened(data)) as document:
        return len(document)


def read_page(data: bytes, index: int, limits: Limits) -> tuple[tuple[float, float], list[Points] | None]:
    """A page's size and its strokes. They are None if the page has to be read as a picture."""
    _check_content(data, index)
    with _page(data, index) as page:
        width, height = size = page.get_size()
        if not 0 < min(size) <= max(size) < 1e7:
            raise UnreadableError("the page's size is impossible")
        covered = sum(_area(matrix) for _, matrix in _images(page, limits)) / (width * height)
        has_paths = any(item.type == raw.FPDF_PAGEOBJ_PATH for item, _ in _objects(page))
        if not (has_paths or raw.FPDFPage_GetAnnotCount(page)):
            return size, None if covered else []
        scale = _largest_scale(page)
        picture = _rendered(page, scale, typed=False)
        annotations = list(_ink_annotations(page))
        raw.FPDFPage_Flatten(page, raw.FLAT_NORMALDISPLAY)  # What is left, such as stamps, joins the page's content.
        with closing(page.pdf[index]) as flat:
            shapes = [*_shapes(flat, limits), *annotations]
            has_images = any(_images(flat, limits))
    strokes = pen_paths(shapes, picture, scale)
    if strokes is None or (has_images and not strokes) or (covered > 0.5 and len(strokes) < _FEWEST_STROKES):
        return size, None
    return size, strokes or (None if shapes and picture.min() < picture.max() else [])


def render_page(data: bytes, index: int, longest_side: int | None) -> NDArray[np.uint8]:
    """RGB pixels: for the eye with a `longest_side`, and otherwise for recognition, without typed text."""
    with _page(data, index) as page:
        if longest_side:
            return _rendered(page, longest_side / max(page.get_size()), typed=True)
        images = [(math.prod(image.get_px_size()), _area(matrix)) for image, matrix in _images(page, Limits())]
        pixels, area = max(images, default=(0, 0))
        scale = max(1.0, math.sqrt(pixels / area)) if area else _USUAL_SCALE
        return _rendered(page, min(scale, _largest_scale(page)), typed=False)


def shown_matrix(data: bytes, index: int) -> tuple[float, ...]:
    """From the page as it shows to the space of its content."""
    with _page(data, index) as page:
        a, b, c, d, e, f = _to_shown(page).get()
        return tuple(np.linalg.inv([[a, b, 0], [c, d, 0], [e, f, 1]])[:, :2].ravel().tolist())


def _opened(data: bytes) -> pdfium.PdfDocument:
    try:
        return pdfium.PdfDocument(data)
    except pdfium.PdfiumError as error:
        if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
            raise UnreadableError("the PDF is encrypted; save a copy without a password") from None
        raise UnreadableError("the PDF is damaged, or has no pages") from None


@contextmanager
def _page(data: bytes, index: int) -> Iterator[pdfium.PdfPage]:
    """Of a document of its own, which may be changed."""
    with closing(_opened(data)) as document:
        yield document[index]


@lru_cache(1)
def _structure(data: bytes) -> pikepdf.Pdf:
    return pikepdf.open(io.BytesIO(data))


def _check_content(data: bytes, index: int) -> None:
    """PDFium would show a damaged page in part, and say nothing."""
    document = _structure(data)
    contents = document.pages[index].obj.get("/Contents")
    document.get_warnings()
    try:
        for stream in contents if isinstance(contents, pikepdf.Array) else [contents]:
            if isinstance(stream, pikepdf.Stream):
                stream.read_bytes()
        is_damaged = any("decod" in warning or "stream is complete" in warning for warning in document.get_warnings())
    except pikepdf.PdfError:
        is_damaged = True
    if is_damaged:
        raise UnreadableError("the page's content is damaged")


def _largest_scale(page: pdfium.PdfPage) -> float:
    width, height = page.get_size()
    return min(0.99 * math.sqrt(WORKING_PIXELS / (width * height)), 20_000 / max(width, height))


def _rendered(page: pdfium.PdfPage, scale: float, *, typed: bool) -> NDArray[np.uint8]:
    for item, _ in () if typed else _objects(page):
        if item.type == raw.FPDF_PAGEOBJ_TEXT:
            raw.FPDFPageObj_SetIsActive(item, False)
    return np.array(page.render(scale, rev_byteorder=True).to_numpy()[:, :, :3])


def _to_shown(page: pdfium.PdfPage) -> pdfium.PdfMatrix:
    left, bottom, right, top = page.get_bbox()
    return {
        0: pdfium.PdfMatrix(1, 0, 0, -1, -left, top),
        90: pdfium.PdfMatrix(0, 1, 1, 0, -bottom, -left),
        180: pdfium.PdfMatrix(-1, 0, 0, 1, right, -bottom),
        270: pdfium.PdfMatrix(0, -1, -1, 0, top, right),
    }[page.get_rotation()]


def _objects(page: pdfium.PdfPage) -> Iterator[tuple[Any, pdfium.PdfMatrix]]:
    """Each object, those inside forms too, with the matrix of the space that it stands in."""
    spaces = [_to_shown(page)]
    for item in page.get_objects(max_depth=40):
        del spaces[item.level + 1 :]
        if item.type == raw.FPDF_PAGEOBJ_FORM:
            spaces.append(item.get_matrix().multiply(spaces[-1]))
        else:
            yield item, spaces[-1]


def _images(page: pdfium.PdfPage, limits: Limits) -> Iterator[tuple[Any, pdfium.PdfMatrix]]:
    for item, space in _objects(page):
        if item.type == raw.FPDF_PAGEOBJ_IMAGE:
            width, height = item.get_px_size()
            check_size(width, height, limits)
            yield item, item.get_matrix().multiply(space)


def _area(matrix: pdfium.PdfMatrix) -> float:
    return abs(matrix.a * matrix.d - matrix.b * matrix.c)


def _transformed(points: Points, matrix: pdfium.PdfMatrix) -> Points:
    return points @ np.array([[matrix.a, matrix.b], [matrix.c, matrix.d]]) + (matrix.e, matrix.f)


def _shapes(page: pdfium.PdfPage, limits: Limits) -> Iterator[Shape]:
    items = [(item, space) for item, space in _objects(page) if item.type == raw.FPDF_PAGEOBJ_PATH]
    if sum(raw.FPDFPath_CountSegments(item) for item, _ in items) > _OUTLINE_POINTS * limits.points:
        raise LimitError(f"the page's paths have more than the limit of {_OUTLINE_POINTS * limits.points:,} points")
    fill_mode, is_stroked = c_int(), c_int()
    for item, space in items:
        raw.FPDFPath_GetDrawMode(item, fill_mode, is_stroked)
        matrix = item.get_matrix().multiply(space)
        colour, width = _style(item, is_filled=bool(fill_mode.value))
        if fill_mode.value and is_stroked.value and _style(item, is_filled=False)[0] != colour:
            colour, width = _style(item, is_filled=False)  # A figure, whose edge is what was drawn.
        paths = [_transformed(path, matrix) for path in _paths(item)]
        if colour.alpha and paths and all(np.isfinite(path).all() for path in paths):
            width = None if width is None else width * math.sqrt(_area(matrix))
            yield Shape(paths, colour, width, is_even_odd=fill_mode.value == raw.FPDF_FILLMODE_ALTERNATE)


def _style(item: Any, *, is_filled: bool) -> tuple[Colour, float | None]:
    parts, width = [c_uint() for _ in range(4)], c_float()
    has_colour = (raw.FPDFPageObj_GetFillColor if is_filled else raw.FPDFPageObj_GetStrokeColor)(item, *parts)
    raw.FPDFPageObj_GetStrokeWidth(item, width)
    return Colour.of_bytes(*(part.value for part in parts)) if has_colour else BLACK, None if is_filled else width.value


def _paths(item: Any) -> Iterator[Points]:
    x, y, handle = c_float(), c_float(), item.raw
    paths: list[list[tuple[complex, ...]]] = []
    controls: list[complex] = []
    here = 0j
    for index in range(raw.FPDFPath_CountSegments(handle)):
        segment = raw.FPDFPath_GetPathSegment(handle, index)
        raw.FPDFPathSegment_GetPoint(segment, x, y)
        point, kind = complex(x.value, y.value), raw.FPDFPathSegment_GetType(segment)
        if kind == raw.FPDF_SEGMENT_MOVETO or not paths:
            paths.append([])
        elif kind == raw.FPDF_SEGMENT_LINETO:
            paths[-1].append(straight(here, point))
        elif len(controls) < 2:
            controls.append(point)
            continue
        else:
            paths[-1].append((here, *controls, point))
        here, controls = point, []
    return (flattened(as_points(curves)) for curves in paths if curves)


def _ink_annotations(page: pdfium.PdfPage) -> Iterator[Shape]:
    """The strokes that ink annotations list. Those annotations, and all that hold no handwriting, are removed."""
    shown, spent = _to_shown(page), []
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page, index)
        paths = []
        for number in range(raw.FPDFAnnot_GetInkListCount(annotation)):
            points = (raw.FS_POINTF * raw.FPDFAnnot_GetInkListPath(annotation, number, None, 0))()
            if raw.FPDFAnnot_GetInkListPath(annotation, number, points, len(points)):
                paths.append(_transformed(np.array([(point.x, point.y) for point in points]), shown))
        if paths:
            yield Shape(paths, *_annotation_style(annotation))
        if paths or raw.FPDFAnnot_GetSubtype(annotation) not in (raw.FPDF_ANNOT_INK, raw.FPDF_ANNOT_STAMP):
            spent.append(index)
        raw.FPDFPage_CloseAnnot(annotation)
    for index in reversed(spent):
        raw.FPDFPage_RemoveAnnot(page, index)


def _annotation_style(annotation: Any) -> tuple[Colour, float]:
    """From its appearance, which PDFium has made if the file has none."""
    item = raw.FPDFAnnot_GetObject(annotation, 0)
    while item and raw.FPDFPageObj_GetType(item) == raw.FPDF_PAGEOBJ_FORM:
        item = raw.FPDFFormObj_GetObject(item, 0)
    fill_mode, is_stroked, opacity = c_int(), c_int(), c_float(1)
    is_path = item and raw.FPDFPath_GetDrawMode(item, fill_mode, is_stroked)
    colour, width = _style(item, is_filled=not is_stroked.value) if is_path else (BLACK, None)
    raw.FPDFAnnot_GetNumberValue(annotation, b"CA", opacity)
    return colour._replace(alpha=min(colour.alpha, opacity.value)), width or 1.0
