"""An SVG's shapes and embedded pictures as a PDF page, one point to a pixel. Nothing that it links to is opened."""

import io
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pikepdf
import svgelements as svg

from inkmesh.base.errors import LimitError, UnreadableError
from inkmesh.base.limits import Limits
from inkmesh.documents.drawing import WHITE, Box, Colour, Points, Shape, as_points, box_around, flattened, straight
from inkmesh.documents.painting import Canvas, embedded
from inkmesh.documents.pdf_writing import saved
from inkmesh.images.loading import ImagePage

_NOT_DRAWN = {
    "text": "typed text",
    "foreignObject": "typed text",
    "pattern": "a pattern",
    "linearGradient": "a gradient",
    "radialGradient": "a gradient",
    "marker": "arrowheads",
    "mask": "a mask",
    "filter": "a filter",
}
_DARK_PAPER = Colour(0.1, 0.1, 0.1)


def as_pdf(text: str, limits: Limits) -> tuple[bytes, str]:
    """The PDF, and the name of something that is in the SVG but could not be drawn, if there is any."""
    root, lacks = _drawable(text)
    scene = svg.SVG.parse(io.BytesIO(ElementTree.tostring(root)), reify=False, on_error="raise")
    items = [item for item in scene.elements() if item.values.get("visibility") not in ("hidden", "collapse")]
    shapes = {id(item): list(_shapes(item)) for item in items if isinstance(item, svg.Shape)}
    drawn = [shape for found in shapes.values() for shape in found]
    document = pikepdf.new()
    canvas = Canvas(document, _box(scene, root, drawn), (1, 1))
    is_for_dark_paper = drawn and all(min(shape.colour[:3]) > 0.9 for shape in drawn) and len(drawn) > 1
    canvas.fill(_DARK_PAPER if is_for_dark_paper else WHITE)
    for item in items:
        for shape in shapes.get(id(item), ()):
            canvas.draw(shape)
        if isinstance(item, svg.Image) and not item.data:
            if not drawn:
                raise UnreadableError("the SVG only links to its picture; give the picture itself")
            lacks = "a linked picture"
        elif isinstance(item, svg.Image):
            _place(item, canvas, document, limits)
    canvas.finished()
    return saved(document), lacks


def _drawable(text: str) -> tuple[ElementTree.Element, str]:
    """Without the elements that are not drawn, whose children would pass for shapes."""
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise UnreadableError(f"not valid XML: {error}") from None
    except UnicodeError:
        raise UnreadableError("the SVG has bytes that are not valid in its encoding") from None
    lacks = ""
    for parent in list(root.iter()):
        names = [child.tag.rpartition("}")[2] for child in parent]
        lacks = next(
            (_NOT_DRAWN[n] for n, c in zip(names, parent, strict=True) if n in _NOT_DRAWN and (len(c) or c.text)), lacks
        )
        parent[:] = [child for name, child in zip(names, parent, strict=True) if name not in _NOT_DRAWN]
    return root, lacks


def _box(scene: svg.SVG, root: ElementTree.Element, shapes: list[Shape]) -> Box:
    has_size = all(root.get(name, "%")[-1:] != "%" for name in ("width", "height"))
    paths = [path for shape in shapes for path in shape.paths]
    box: Box = (0, 0, scene.width, scene.height)
    if paths and not (has_size or scene.viewbox):
        _, _, right, bottom = box_around(paths, 10)
        box = (0, 0, max(right, 1), max(bottom, 1))
    if not 0 < min(box[2:]) <= max(box[2:]) < 1e7:
        raise LimitError("the SVG's size is impossible")
    return box


def _shapes(item: Any) -> Iterator[Shape]:
    a, b, c, d, e, f = matrix = _matrix(item)
    paths = [path @ np.array([[a, b], [c, d]]) + (e, f) for path in _paths(item)]
    if not (np.isfinite(matrix).all() and all(np.abs(path).max() < 1e9 for path in paths)):
        raise UnreadableError("a coordinate in the SVG is too large or not a number")
    opacity = svg.Length(item.values.get("opacity", 1)).value(relative_length=1)
    is_scaled = item.values.get("vector-effect") != "non-scaling-stroke"
    width = item.stroke_width * (abs(a * d - b * c) ** 0.5 if is_scaled else 1)
    is_even_odd = item.values.get("fill-rule") == "evenodd"
    areas = [path for path in paths if np.linalg.matrix_rank(path - path[0], 1e-6) == 2]  # A line has nothing to fill.
    for name, drawn, pen in (("fill", areas, None), ("stroke", paths if width else [], width)):
        paint = getattr(item, name)
        is_plain = paint is not None and paint.value is not None and "url(" not in str(item.values.get(name))
        if drawn and is_plain and paint.alpha * opacity:
            colour = Colour.of_bytes(paint.red, paint.green, paint.blue, paint.alpha * opacity)
            yield Shape(drawn, colour, pen, is_even_odd=is_even_odd)


def _matrix(item: Any) -> list[float]:
    return [float(getattr(item.transform, name)) for name in "abcdef"]


def _paths(item: Any) -> Iterator[Points]:
    paths: list[list[tuple[complex, ...]]] = [[]]
    for segment in item.segments(transformed=False):
        if isinstance(segment, svg.Move) or segment.start is None:
            paths.append([])
        else:
            paths[-1] += _curves(segment)
    return (flattened(as_points(curves)) for curves in paths if curves)


def _curves(segment: Any) -> Iterator[tuple[complex, ...]]:
    start, end = complex(segment.start), complex(segment.end)
    if isinstance(segment, svg.Arc):
        for curve in segment.as_cubic_curves():
            yield from _curves(curve)
    elif isinstance(segment, svg.CubicBezier):
        yield start, complex(segment.control1), complex(segment.control2), end
    elif isinstance(segment, svg.QuadraticBezier):
        control = complex(segment.control)
        yield start, (start + 2 * control) / 3, (end + 2 * control) / 3, end
    else:
        yield straight(start, end)


def _place(item: Any, canvas: Canvas, document: pikepdf.Pdf, limits: Limits) -> None:
    stream, upright, (width, height), _ = embedded(document, ImagePage(item.data, 0), limits)
    room = [float(given or own) for given, own in ((item.width, width), (item.height, height))]
    fit = min(room[0] / width, room[1] / height)
    size = room if item.values.get("preserveAspectRatio") == "none" else [fit * width, fit * height]
    x, y = (float(at or 0) + (space - used) / 2 for at, space, used in zip((item.x, item.y), room, size, strict=True))
    canvas.place(stream, _matrix(item), (size[0], 0, 0, size[1], x, y), upright)
