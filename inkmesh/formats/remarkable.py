"""reMarkable's `.rm` pages, of versions 3, 5 and 6. The file is one sample, in the screen's pixels.

The rmscene library would hold every installation to a `packaging` older than 24, and reads only version 6.
"""

import re
import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.errors import InkmeshError, UnreadableError
from inkmesh.documents.drawing import BLACK, WHITE, Colour, Drawing, Shape
from inkmesh.formats.pages import checked, drawn_page, grown
from inkmesh.formats.records import Record, placed
from inkmesh.formats.source import Allowance, Source
from inkmesh.ink.strokes import check_size

_HEADER = re.compile(rb"reMarkable \.lines file, version=(\d)")
_HEADER_BYTES = 43
_WIDTH, _HEIGHT, _POINTS_A_PIXEL = 1404, 1872, 72 / 226
_LINE_HEIGHT = 70  # Of typed text, about.
_HIGHLIGHTERS, _ERASER, _AREA_ERASER = (5, 18, 23), 6, 8  # Tools. 23 is the shader.
_COLOURS = {
    1: (144, 144, 144), 2: (255, 255, 255), 3: (251, 247, 25), 4: (0, 255, 0), 5: (255, 192, 203), 6: (78, 105, 201),
    7: (179, 62, 57), 8: (125, 125, 125), 9: (255, 237, 117), 10: (161, 216, 125), 11: (139, 208, 229),
    12: (183, 130, 205), 13: (247, 232, 81),
}  # fmt: skip
_OLD_POINT = np.dtype([("xy", "<f4", 2), ("speed", "<f4"), ("direction", "<f4"), ("width", "<f4"), ("pressure", "<f4")])
_POINT = np.dtype([("xy", "<f4", 2), ("speed", "<u2"), ("width", "<u2"), ("direction", "u1"), ("pressure", "u1")])
_TREE, _NODE, _GROUP, _LINE, _TEXT = 1, 2, 4, 5, 7  # Kinds of block.
_ROOT, _BELOW_TEXT = (0, 1), (0, 2**48 - 1)  # Identifiers.

_Id = tuple[int, int]


class _Line(NamedTuple):
    tool: int
    colour: Colour
    path: NDArray[np.float64]
    widths: NDArray[np.float64]


def is_remarkable(head: bytes) -> bool:
    return bool(_HEADER.match(head))


def read_remarkable(source: Source) -> Iterator[Record]:
    version = source.take(_HEADER_BYTES, 0)[32:33]
    if version not in (b"3", b"5", b"6"):
        raise UnreadableError(source.about("only reMarkable's versions 3, 5 and 6 are read; export the page as PDF"))
    reader = _Reader(source.whole("the page"), source.allowance)
    try:
        lines, lacks = _Scene(reader).lines() if version == b"6" else (list(_old_lines(reader, version)), "")
        check_size(len(lines) // 2, sum(len(line.path) for line in lines) // 2, source.limits)
        shapes = [(line.tool, _shape(line)) for line in lines if len(line.path) and line.tool != _AREA_ERASER]
        left = -_WIDTH / 2 if version == b"6" else 0
        box = grown((left, 0, left + _WIDTH, _HEIGHT), [shape.paths[0] for _, shape in shapes], 20)
        drawing = Drawing(box, [shape for _, shape in shapes], WHITE, _POINTS_A_PIXEL, lacks)
        pens = [shape for tool, shape in shapes if tool not in _HIGHLIGHTERS]
        yield drawn_page(drawing, pens, source.page(0), source.limits)
    except InkmeshError as error:
        yield placed(error, source.page(0))
    except (ValueError, LookupError, TypeError, AttributeError, struct.error):
        yield source.damage(_HEADER_BYTES + reader.at, "the reMarkable page is damaged or cut short before this")


class _Reader:
    def __init__(self, data: bytes, allowance: Allowance) -> None:
        self.data, self.allowance, self.at = data, allowance, 0

    def take(self, count: int) -> bytes:
        if not 0 <= count <= len(self.data) - self.at:
            raise ValueError
        self.at += count
        return self.data[self.at - count : self.at]

    def unpack(self, layout: str) -> tuple[Any, ...]:
        self.allowance.step()
        return struct.unpack(layout, self.take(struct.calcsize(layout)))

    def varint(self) -> int:
        value = 0
        for shift in range(0, 70, 7):
            byte = self.take(1)[0]
            value |= (byte & 0x7F) << shift
            if byte < 0x80:
                return value
        raise ValueError

    def field(self) -> tuple[int, Any]:
        """A tagged value: an identifier, or bytes."""
        self.allowance.step()
        index, kind = divmod(self.varint(), 16)
        if kind == 0xF:
            return index, (self.take(1)[0], self.varint())
        return index, self.take(self.unpack("<I")[0] if kind == 0xC else {1: 1, 4: 4, 8: 8}[kind])

    def within(self, data: bytes) -> "_Reader":
        return _Reader(data, self.allowance)

    def fields(self, data: bytes) -> dict[int, Any]:
        reader, fields = self.within(data), {}
        while reader.at < len(data):
            index, value = reader.field()
            fields[index] = value
        return fields


def _old_lines(reader: _Reader, version: bytes) -> Iterator[_Line]:
    for _ in range(reader.unpack("<I")[0]):  # Layers.
        for _ in range(reader.unpack("<I")[0]):
            tool, colour, count = reader.unpack("<II8xI" if version == b"3" else "<II12xI")
            reader.allowance.step(10)
            yield _line(tool, _colour(colour), np.frombuffer(reader.take(count * _OLD_POINT.itemsize), _OLD_POINT))


class _Scene:
    """Version 6: blocks that make a tree of groups. A group may be hidden, or hang from a place in typed text."""

    def __init__(self, reader: _Reader) -> None:
        self._reader = reader
        self._parents: dict[_Id, _Id] = {}
        self._shown: set[_Id] = {_ROOT}
        self._nodes: dict[_Id, dict[int, Any]] = {}
        self._lines: list[tuple[_Id, _Line]] = []
        self._rows: dict[_Id, int] = {}  # The row of each typed character.
        while reader.at < len(reader.data):
            size, version, kind = reader.unpack("<I2xBB")
            block = reader.take(size)
            if kind in (_TREE, _NODE, _GROUP, _LINE, _TEXT):
                self._add(kind, version, reader.fields(block))

    def lines(self) -> tuple[list[_Line], str]:
        """The lines that show, and what else is on the page."""
        shifts = {group: self._shift(group) for group in {group for group, _ in self._lines}}
        placed_lines = [(line, shifts[group]) for group, line in self._lines]
        lines = [line._replace(path=line.path + shift) for line, shift in placed_lines if shift is not None]
        return lines, "typed text" if len(self._rows) > 1 else ""

    def _add(self, kind: int, version: int, fields: dict[int, Any]) -> None:
        inner = self._reader.fields
        if kind == _TREE:
            self._parents[fields[1]] = inner(fields[4])[1]
        elif kind == _NODE:
            self._nodes[fields[1]] = fields
        elif kind == _TEXT:
            self._add_text(inner(inner(fields[2])[1])[1])
        elif kind == _GROUP and 6 in fields:  # Without field 6, an item was deleted.
            self._shown.add(inner(fields[6][1:])[2])
        elif 6 in fields:
            line = inner(fields[6][1:])
            tool, colour = (int.from_bytes(line[index], "little") for index in (1, 2))
            exact = Colour.of_bytes(*line[8][2::-1]) if 8 in line else _colour(colour)
            self._lines.append(
                (fields[1], _line(tool, exact, np.frombuffer(line[5], _POINT if version > 1 else _OLD_POINT)))
            )

    def _add_text(self, items: bytes) -> None:
        reader, row = self._reader.within(items), 0
        for _ in range(reader.varint()):
            item = reader.fields(reader.field()[1])
            typed = reader.within(item.get(6, b"\0\0"))
            text = typed.take(typed.varint() + 1)[1:].decode(errors="replace")
            reader.allowance.step(len(text))
            for offset, character in enumerate(text):
                row += character == "\n"
                self._rows[item[2][0], item[2][1] + offset] = row
        self._rows[_BELOW_TEXT] = row + 1

    def _shift(self, group: _Id) -> tuple[float, float] | None:
        """None if the group or one that holds it is hidden or deleted."""
        x = y = 0.0
        for _ in range(64):
            fields = self._nodes.get(group, {})
            values = {index: self._reader.fields(fields[index])[2] for index in (3, 7, 10) if index in fields}
            if group not in self._shown or values.get(3) == b"\0":
                return None
            if 7 in values:
                x += float(checked(struct.unpack("<f", values[10])[0], "a group's place"))
                y += _LINE_HEIGHT * self._rows.get(values[7], 0)
            if group == _ROOT:
                return x, y
            group = self._parents[group]
        raise ValueError


def _colour(number: int) -> Colour:
    return Colour.of_bytes(*_COLOURS[number]) if number in _COLOURS else BLACK


def _line(tool: int, colour: Colour, points: NDArray[Any]) -> _Line:
    with np.errstate(invalid="ignore"):
        widths = checked(points["width"], "a stroke's width") / (4 if points.dtype == _POINT else 1)
        return _Line(tool, colour, checked(points["xy"], "a stroke's point"), widths)


def _shape(line: _Line) -> Shape:
    width = float(np.median(line.widths))
    if line.tool in _HIGHLIGHTERS:
        return Shape([line.path], (_colour(9) if line.colour == BLACK else line.colour)._replace(alpha=0.4), width)
    return Shape([line.path], WHITE if line.tool == _ERASER else line.colour, width, line.widths)
