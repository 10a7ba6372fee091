"""Invisible text that lies where the handwriting does, in a font that draws nothing."""

import struct
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import pikepdf
from pikepdf import Dictionary, Name

from inkmesh.base.results import Candidate
from inkmesh.documents.drawing import Box

FONT = Name.InkmeshText
_ASCENT = 800  # Of 1000 units.
_WIDEST_GAP = 1.5  # Between the characters of one run, in heights of their row.
_WIDEST_SPACE = 0.6  # Poppler takes a wider one for the gap between two columns.
_STEEPEST = 1.2  # How far a row may rise or fall and still be written level. Poppler breaks up sloping text.

_Cell = tuple[str, Box]  # A segment's text, with any space after it.


class TextLayer:
    """Writes the text of a document's pages. `finish` then gives the font the characters that were used."""

    def __init__(self, document: pikepdf.Pdf) -> None:
        self._document = document
        self._codes: dict[str, int] = {}
        self.font = document.make_indirect(Dictionary(Type=Name.Font, Subtype=Name.Type0, BaseFont=FONT))

    def content(self, reading: Candidate, matrix: Sequence[float]) -> bytes:
        """`matrix` maps the reading's coordinates to the page's. The state is left as it was found."""
        runs = [self._run(*run) for row in _rows(reading) for run in _runs(row, reading.angle)]
        return "\n".join(["q", numbers(*matrix), "cm BT 3 Tr", *runs, "ET Q\n"]).encode()

    def finish(self) -> None:
        stream = self._document.make_stream
        metrics: dict[str, Any] = {
            "Ascent": _ASCENT,
            "Descent": _ASCENT - 1000,
            "CapHeight": _ASCENT,
            "StemV": 80,
            "ItalicAngle": 0,
        }
        program = stream(_font_program(), Length1=len(_font_program()))
        box = [0, _ASCENT - 1000, 1000, _ASCENT]
        descriptor = Dictionary(
            Type=Name.FontDescriptor, FontName=FONT, Flags=5, FontBBox=box, FontFile2=program, **metrics
        )
        glyphs = Dictionary(
            Type=Name.Font,
            Subtype=Name.CIDFontType2,
            BaseFont=FONT,
            CIDSystemInfo=Dictionary(Registry="Adobe", Ordering="Identity", Supplement=0),
            FontDescriptor=self._document.make_indirect(descriptor),
            CIDToGIDMap=stream(b"\0\1" * (len(self._codes) + 1)),
            DW=1000,
        )
        self.font.Encoding = Name("/Identity-H")
        self.font.DescendantFonts = [self._document.make_indirect(glyphs)]
        self.font.ToUnicode = stream(_to_unicode(self._codes))

    def _run(self, cells: list[_Cell], along: complex) -> str:
        starts, ends = zip(*(_span(box, along) for _, box in cells), strict=True)
        tops, bottoms = zip(*(_span(box, along * 1j) for _, box in cells), strict=True)
        size = max(max(bottoms) - min(tops), 0.5 * (max(ends) - min(starts)) / len(cells), 1e-3)
        origin = complex(starts[0], (max(bottoms) + min(tops)) / 2 + size * (_ASCENT / 1000 - 0.5)) * along
        x, y = along.real * size, along.imag * size
        operators = [f"{FONT} 1 Tf {numbers(x, y, y, -x, origin.real, origin.imag)} Tm"]
        at = starts[0]
        for characters, end in _pieces(cells, starts, ends, size, is_column=abs(along.imag) > 0.5):
            width = max(end - at, 0.15 * size)  # Readers drop a character that lies on its twin.
            codes = "".join(f"{self._codes.setdefault(c, len(self._codes) + 1):04X}" for c in characters)
            operators.append(f"{numbers(100 * width / size / len(characters))} Tz <{codes}> Tj")
            at += width
        return " ".join(operators)


def _pieces(
    cells: list[_Cell], starts: Sequence[float], ends: Sequence[float], size: float, *, is_column: bool
) -> Iterator[tuple[str, float]]:
    """Each piece of text and where it ends. It reaches the next, since a reader would take a gap for a space."""
    if is_column:  # PDFium would take each piece for a line.
        yield "".join(text for text, _ in cells).rstrip(), ends[-1]
        return
    for ((text, _), (following, _)), end, next_start in zip(pairwise(cells), ends, starts[1:], strict=False):
        if text.endswith(" "):
            spare = max(next_start - end - _WIDEST_SPACE * size, 0) / 2
            yield from ((text.rstrip(), end + spare), (" ", next_start - spare))
        else:
            share = (1 + following[0].isalpha() - text.isalpha()) / 2  # Beside a word, a sign takes all the gap.
            yield text, end + share * (next_start - end)
    yield cells[-1][0].rstrip(), ends[-1]


def numbers(*values: float) -> str:
    """As a PDF spells them, which is never with an exponent."""
    return " ".join(f"{value:.6f}".rstrip("0").rstrip(".") for value in values)


def _rows(reading: Candidate) -> Iterator[list[_Cell]]:
    for line in reading.lines:
        cells, at = [], 0
        for segment in reading.segments[line.begin : line.end]:
            if text := segment.text.strip():
                at = max(line.text.find(text, at), at) + len(text)
                cells.append((text + " " * line.text[at : at + 1].isspace(), segment.box))
        if cells:
            yield cells


def _runs(row: list[_Cell], angle: float) -> Iterator[tuple[list[_Cell], complex]]:
    """The stretches of a row between wide gaps, with the direction in which they run."""
    along = _direction(row, angle)
    size = max(bottom - top for top, bottom in (_span(box, along * 1j) for _, box in row))
    run = row[:1]
    for before, cell in pairwise(row):
        if _span(cell[1], along)[0] - _span(before[1], along)[1] > _WIDEST_GAP * size:
            yield run, along
            run = []
        run.append(cell)
    yield run, along


def _direction(row: list[_Cell], angle: float) -> complex:
    """Along an axis unless the row clearly slopes, since readers search such text best."""
    first, last = (complex(box[0] + box[2], box[1] + box[3]) / 2 for _, box in (row[0], row[-1]))
    step = last - first
    size = max(min(box[2] - box[0], box[3] - box[1]) for _, box in row)
    if abs(step) <= size / 2:
        return 1j ** round(angle / 90)
    axis = max((1 + 0j, 1j, -1 + 0j, -1j), key=lambda axis: (step / axis).real)
    return axis if abs((step / axis).imag) < _STEEPEST * size else step / abs(step)


def _span(box: Box, along: complex) -> tuple[float, float]:
    """Where the ellipse in a box begins and ends along a direction."""
    middle = (complex(box[0] + box[2], box[1] + box[3]) / 2 / along).real
    reach = abs(complex((box[2] - box[0]) * along.real, (box[3] - box[1]) * along.imag)) / 2
    return middle - reach, middle + reach


def _to_unicode(codes: dict[str, int]) -> bytes:
    pairs = [f"<{code:04X}> <{character.encode('utf-16-be').hex()}>" for character, code in codes.items()]
    blocks = [pairs[start : start + 100] for start in range(0, len(pairs), 100)]
    lines = [
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
        "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def",
        "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
        "1 begincodespacerange <0000> <FFFF> endcodespacerange",
        *("\n".join([f"{len(block)} beginbfchar", *block, "endbfchar"]) for block in blocks),
        "endcmap CMapName currentdict /CMap defineresource pop end end",
    ]
    return "\n".join(lines).encode()


def _font_program() -> bytes:
    """TrueType with one glyph: a diagonal of no area, so that it spans its square and paints nothing."""
    box = (0, _ASCENT - 1000, 1000, _ASCENT)
    glyph = struct.pack(">5h2H2B4h", 1, *box, 1, 0, 1, 1, 0, 1000, box[1], 1000)
    tables = {
        b"glyf": glyph,
        b"head": struct.pack(">4I2H16x4h2H3h", 0x10000, 0x10000, 0, 0x5F0F3CF5, 3, 1000, *box, 0, 3, 2, 0, 0),
        b"hhea": struct.pack(">I3hH6h10xH", 0x10000, _ASCENT, box[1], 0, 1000, 0, 0, 1000, 1, 0, 0, 2),
        b"hmtx": struct.pack(">HhHh", 1000, 0, 1000, 0),
        b"loca": struct.pack(">3H", 0, 0, len(glyph) // 2),
        b"maxp": struct.pack(">I6H16x", 0x10000, 2, 2, 1, 0, 0, 1),
    }
    directory, body = struct.pack(">I4H", 0x10000, len(tables), 64, 2, 16 * len(tables) - 64), b""
    for tag, table in tables.items():
        padded = table + bytes(-len(table) % 4)
        checksum = sum(struct.unpack(f">{len(padded) // 4}I", padded)) % 2**32
        directory += struct.pack(">4s3I", tag, checksum, 12 + 16 * len(tables) + len(body), len(table))
        body += padded
    return directory + body
