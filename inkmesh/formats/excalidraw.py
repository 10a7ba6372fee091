"""Excalidraw. The scene's freehand strokes are one sample."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from PIL import ImageColor

from inkmesh.base.errors import InkmeshError, UnreadableError
from inkmesh.documents.drawing import BLACK, WHITE, Colour, Drawing, Shape, box_around
from inkmesh.formats.pages import InkPage, checked, drawn_page
from inkmesh.formats.records import Record, placed
from inkmesh.formats.source import Source
from inkmesh.formats.text import BLANK, Text
from inkmesh.ink.strokes import check_size

_TYPE = re.compile(r'"type"\s*:\s*"(excalidraw(/clipboard)?|freedraw)"')
_PEN = 2.5  # About how many times wider than its `strokeWidth` the app draws a freehand stroke.
_FAINTEST_PEN = 0.6  # The app has no highlighter, so people lower a pen's opacity.
_MARGIN = 20.0


def is_excalidraw(head: str) -> bool:
    return head.startswith("{") and bool(_TYPE.search(head))


def read_excalidraw(text: Text) -> Iterator[Record]:
    source, content = text.source, text.whole().text.strip(BLANK)
    source.allowance.step((content.count("[") + content.count("{")) // 4 + content.count(",") // 16)
    try:
        yield _page(json.loads(content), source)
    except InkmeshError as error:
        yield placed(error, source.page(0))
    except json.JSONDecodeError as error:
        yield UnreadableError(f"{source.place(None, error.lineno)}: not valid JSON: {error.msg.lower()}")
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        yield UnreadableError(f"{source.page(0)}: the Excalidraw scene's elements are damaged")


def _page(scene: Any, source: Source) -> InkPage:
    elements = [element for element in scene["elements"] if not element.get("isDeleted")]
    freehand = [element for element in elements if element["type"] == "freedraw" and element["points"]]
    check_size(len(freehand), sum(len(element["points"]) for element in freehand), source.limits)
    shapes = [_stroke(element) for element in freehand]
    pens = [shape for shape in shapes if shape.colour.alpha >= _FAINTEST_PEN]
    box = box_around([shape.paths[0] for shape in shapes], _MARGIN)
    paper = _colour((scene.get("appState") or {}).get("viewBackgroundColor"), WHITE)
    lacks = "typed text, shapes or images" if any(element["type"] != "freedraw" for element in elements) else ""
    drawing = Drawing(box, shapes, paper if paper.alpha else WHITE, 0.75, lacks)
    return drawn_page(drawing, pens or shapes, source.page(0), source.limits)


def _stroke(element: Any) -> Shape:
    """Points are from the element's corner, and it is turned about the middle of their box."""
    fields = {"x": None, "y": None, "angle": 0, "strokeWidth": 1, "opacity": 100}
    x, y, angle, width, opacity = map(
        float, checked([element.get(*field) for field in fields.items()], "an element's place")
    )
    points = checked([point[:2] for point in element["points"]], "a stroke's point").reshape(len(element["points"]), 2)
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    colour = _colour(element.get("strokeColor"), BLACK)
    path = (points - middle) @ turn + middle + (x, y)
    return Shape([path], colour._replace(alpha=colour.alpha * opacity / 100), _PEN * width)


def _colour(name: str | None, default: Colour) -> Colour:
    try:
        return Colour.of_bytes(*ImageColor.getrgb("#0000" if name == "transparent" else name or ""))
    except ValueError:
        return default
