"""Xournal++ and Xournal. Each page is a sample, in points."""

import re
from collections.abc import Iterator

import numpy as np
from PIL import ImageColor

from inkmesh.base.errors import InkmeshError, UnreadableError
from inkmesh.documents.drawing import BLACK, WHITE, Colour, Drawing, Shape
from inkmesh.formats.pages import InkPage, checked, drawn_page
from inkmesh.formats.records import Record, placed
from inkmesh.formats.source import Allowance
from inkmesh.formats.text import Text
from inkmesh.formats.xml_events import Element, Elements, root_name
from inkmesh.ink.strokes import check_size

_NOT_DRAWN = {"text": "typed text", "image": "an image", "teximage": "a typeset formula"}
_HIGHLIGHTER_ALPHA = 0.47
# The app's default rulings, in points.
_RULE, _MARGIN, _GRID = Colour.of_bytes(64, 160, 255), Colour.of_bytes(255, 0, 128), Colour.of_bytes(189, 189, 189)
_HEADER, _FOOTER, _LINE_STEP, _LEFT_MARGIN, _GRID_STEP = 80.0, 60.0, 24.0, 72.0, 14.17


def is_xournal(head: str) -> bool:
    return root_name(head) == "xournal"


def read_xournal(text: Text) -> Iterator[Record]:
    source, number = text.source, 0
    parts: list[Element] = []
    for element in Elements(text, {"stroke"}):
        if element.name in ("stroke", "background", *_NOT_DRAWN):
            source.allowance.step(10 + element.text.count(" ") // 16)
            if len(parts) <= 2 * source.limits.strokes:  # One too many is enough for the refusal.
                parts.append(element)
        elif element.name == "page":
            source.allowance.count_pages(number + 1)
            try:
                yield _page(element, parts, source.page(number), source.allowance)
            except InkmeshError as error:
                yield placed(error, source.page(number))
            parts, number = [], number + 1


def _page(page: Element, parts: list[Element], place: str, allowance: Allowance) -> InkPage:
    check_size(len(parts) // 2, sum(part.text.count(" ") for part in parts) // 4, allowance.limits)
    width, height = checked([page.attributes.get(name) for name in ("width", "height")], "the page's size").tolist()
    background = next((part.attributes for part in parts if part.name == "background"), {})
    paper, style = _colour(background.get("color"), WHITE), background.get("style", "plain")
    lacks = next((_NOT_DRAWN[part.name] for part in parts if part.name in _NOT_DRAWN), "")
    if background.get("type", "solid") != "solid" or style not in ("plain", "ruled", "lined", "graph", "dotted"):
        lacks = "a background"
    shapes, pens = _ruling(style, width, height), []
    for part in parts:
        if part.name == "stroke" and part.text.strip():
            shape = _stroke(part, paper)
            if "fill" in part.attributes:
                opacity = float(checked(part.attributes["fill"], "a stroke's fill")) / 255
                shapes.append(Shape(shape.paths, shape.colour._replace(alpha=opacity)))
            shapes.append(shape)
            if part.attributes.get("tool") != "highlighter":
                pens.append(shape)
    return drawn_page(Drawing((0, 0, width, height), shapes, paper, lacks=lacks), pens, place, allowance.limits)


def _stroke(stroke: Element, paper: Colour) -> Shape:
    values = checked(stroke.text.replace(",", ".").split(), "a stroke's point")  # Old versions followed the locale.
    widths = checked(stroke.attributes.get("width", "").replace(",", ".").split() or 1, "a stroke's width").ravel()
    if len(values) % 2:
        raise UnreadableError("a stroke has an x with no y")
    colour, tool = _colour(stroke.attributes.get("color"), BLACK), stroke.attributes.get("tool")
    colour = {"highlighter": colour._replace(alpha=_HIGHLIGHTER_ALPHA), "eraser": paper}.get(tool or "", colour)
    pressed = np.resize(widths[1:], len(values) // 2) if len(widths) > 1 else None  # They follow the nominal width.
    return Shape([values.reshape(-1, 2)], colour, float(widths[0]), pressed)


def _colour(name: str | None, default: Colour) -> Colour:
    """`#rrggbbaa`, or one of Xournal's names."""
    if name and (re.fullmatch("#[0-9a-fA-F]{8}", name) or name in ImageColor.colormap):
        return Colour.of_bytes(*ImageColor.getrgb(name))
    return default


def _ruling(style: str, width: float, height: float) -> list[Shape]:
    if not 0 < min(width, height) <= max(width, height) <= 14_400:
        raise UnreadableError("the page's size is impossible")
    step = _GRID_STEP if style in ("graph", "dotted") else _LINE_STEP
    ys = np.arange(step, height, step) if step == _GRID_STEP else np.arange(_HEADER, height - _FOOTER, step)
    xs = np.arange(step, width, step) if step == _GRID_STEP else [_LEFT_MARGIN]
    rows = [np.array([[0, y], [width, y]]) for y in ys]
    columns = [np.array([[x, 0], [x, height]]) for x in xs]
    if style == "dotted":
        return [Shape([np.array([[step, y], [width, y]]) for y in ys], _GRID, 1.5, dots=step)]
    rules = Shape(rows, _RULE, 0.5)
    styles = {
        "ruled": [rules],
        "lined": [rules, Shape(columns, _MARGIN, 0.5)],
        "graph": [Shape(rows + columns, _GRID, 0.5)],
    }
    return styles.get(style, [])
