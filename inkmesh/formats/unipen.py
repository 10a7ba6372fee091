"""UNIPEN. A segment may name any component of its set, so one set is held at a time."""

import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.errors import InkmeshError, UnreadableError
from inkmesh.formats.records import Record, ink_of, placed, tidy
from inkmesh.formats.source import Source
from inkmesh.formats.text import BLANK, Text
from inkmesh.formats.unipen_includes import find_include
from inkmesh.ink.sample import Sample
from inkmesh.ink.strokes import check_size

_KEYWORD_START = re.compile(r"[\r\n]\ufeff?(\.[A-Z])")
_KEYWORD = re.compile(r"\.([A-Z][A-Z_0-9]*)")
_TELLING = re.compile(r"(^|[\r\n])\.(VERSION|COORD|PEN_DOWN|SEGMENT|HIERARCHY|START_SET|DATA_SOURCE|INCLUDE)\s")
_RANGE = re.compile(r"(\d{1,9})(?::(\d{1,9}))?(?:-(\d{1,9})(?::(\d{1,9}))?)?", re.ASCII)
_ESCAPE = re.compile(r"\\([0-3][0-7]{2}|.)", re.DOTALL)
_RESOLUTION = re.compile(r"([XY])_POINTS_PER_(INCH|MM)")
_MOST_INCLUDES = 200
_log = logging.getLogger("inkmesh")


@dataclass
class _Segment:
    level: str
    delineation: str
    label: str | None
    writer: str | None
    place: str


@dataclass
class _Component:
    points: NDArray[np.float64] | None  # None if it was damaged, which has been reported.
    down: bool


@dataclass
class _Set:
    place: str
    components: list[_Component] = field(default_factory=list)
    segments: list[_Segment] = field(default_factory=list)
    open_segment: tuple[_Segment, int] | None = None

    def close_segment(self) -> None:
        """A segment without a delineation takes the components up to the next segment."""
        if self.open_segment and self.open_segment[1] < len(self.components):
            self.open_segment[0].delineation = f"{self.open_segment[1]}-{len(self.components) - 1}"
        self.open_segment = None


def is_unipen(head: str) -> bool:
    return bool(_KEYWORD.match(head) and _TELLING.search(head))


def read_unipen(text: Text) -> Iterator[Record]:
    reader = _Reader(text)
    yield from reader.read(text, ())
    yield from reader.finish_set()
    if reader.not_included and not reader.has_ink:
        yield reader.not_included
    elif reader.not_included and text.source.allowance.max_bytes is None:
        _log.warning("%s; the rest of the file was read without it", reader.not_included)


class _Reader:
    """What the keywords so far have declared. An included file is read as if it stood in its place."""

    def __init__(self, text: Text) -> None:
        self.source = text.source
        self.y_sign = 1 if text.raw_y else -1  # UNIPEN's y points up.
        self.columns = ["X", "Y"]
        self.resolutions = {"X": 0.0, "Y": 0.0}  # Points per millimetre.
        self.writer: str | None = None
        self.current = _Set(self.source.place(0, 1))
        self.includes = 0
        self.not_included: InkmeshError | None = None
        self.has_ink = False

    def read(self, text: Text, including: tuple[Path, ...]) -> Iterator[Record]:
        """`including` are the included files that are open, innermost last."""
        for piece in text.split(_KEYWORD_START):
            entry = piece.text.strip(BLANK)
            if not (match := _KEYWORD.match(entry)):
                continue
            keyword, arguments = match[1], entry[match.end() :].strip()
            place = text.place(piece)
            try:
                if keyword == "INCLUDE":
                    yield from self._include(arguments, place, including)
                elif keyword != "START_SET":
                    self._declare(keyword, arguments, place)
                elif self.current.components:  # Without ink so far, the segments are those of the set that starts.
                    yield from self.finish_set()
                    self.current = _Set(place)
            except InkmeshError as error:
                yield placed(error, place)

    def finish_set(self) -> Iterator[Record]:
        if self.not_included and not self.current.components:
            self.has_ink = self.has_ink and not self.current.segments
            return
        for record in _samples(self.current, self.writer, self.source):
            if isinstance(record, InkmeshError) and self.not_included:
                yield type(record)(f"{record} (see {self.not_included})")
            else:
                yield record

    def _declare(self, keyword: str, arguments: str, place: str) -> None:
        current = self.current
        if keyword in ("PEN_DOWN", "PEN_UP") and arguments:
            self.has_ink = True
            current.components.append(component := _Component(None, keyword == "PEN_DOWN"))
            y_factor = self.y_sign * _aspect(self.resolutions["X"], self.resolutions["Y"])
            component.points = _points(arguments, self.columns, self.source) * (1, y_factor)
        elif keyword == "SEGMENT":
            current.close_segment()
            current.segments.append(segment := _segment(arguments, self.writer, place))
            if segment.delineation == "?":
                current.open_segment = segment, len(current.components)
        elif keyword == "COORD":
            self.columns = arguments.split(maxsplit=64)
        elif keyword == "WRITER_ID":
            self.writer = tidy(arguments.strip('"'), "writer id")
        elif resolution := _RESOLUTION.fullmatch(keyword):
            self.resolutions[resolution[1]] = _number(arguments) / (25.4 if resolution[2] == "INCH" else 1)

    def _include(self, name: str, place: str, including: tuple[Path, ...]) -> Iterator[Record]:
        """A file that cannot be had is an error only if its ink is missed: many hold just documentation."""
        try:
            path = find_include(name, self.source, including[-1] if including else None)
        except UnreadableError as error:
            self.not_included = self.not_included or placed(error, place)
            return
        self.includes += 1
        if path in including or self.includes > _MOST_INCLUDES:
            raise UnreadableError(f"the file includes itself, or more than {_MOST_INCLUDES} others")
        try:
            with path.open("rb") as stream:
                included = Text(Source.of(stream, str(path), self.source.allowance))
                yield from self.read(included, (*including, path))
        except OSError as error:
            raise UnreadableError(f"{path}: {error.strerror}") from None


def _number(text: str) -> float:
    """0 for a header field that is not a number."""
    try:
        return float(text)
    except ValueError:
        return 0.0


def _aspect(x_resolution: float, y_resolution: float) -> float:
    """What y is multiplied by to be in x's unit. 1 if a resolution is missing or cannot be meant."""
    plausible = 0 < y_resolution / 10 < x_resolution < y_resolution * 10
    return x_resolution / y_resolution if plausible else 1.0


def _points(arguments: str, columns: list[str], source: Source) -> NDArray[np.float64]:
    if "X" not in columns or "Y" not in columns:
        raise UnreadableError(".COORD must name X and Y")
    values = arguments.split(maxsplit=len(columns) * (source.limits.points + 1))
    check_size(0, len(values) // len(columns), source.limits)
    source.allowance.step(8 + len(values) // 8)
    first_row = arguments[:200].splitlines()[0].split()
    if len(values) % len(columns) or (len(first_row) % len(columns) and len(first_row) > len(columns)):
        raise UnreadableError(f"each point needs the {len(columns)} values that .COORD names")
    try:
        return np.array([values[columns.index(axis) :: len(columns)] for axis in "XY"], np.float64).T
    except ValueError:
        raise UnreadableError("a coordinate is not a number") from None


def _segment(arguments: str, writer: str | None, place: str) -> _Segment:
    before, quote, quoted = arguments.partition('"')
    level, delineation, quality, bare, *_ = [*re.sub(r"(?<=[,-])\s+", "", before).split(maxsplit=4), "?", "?", "?", "?"]
    if quote and '"' not in quoted:
        raise UnreadableError("the segment's label has no closing quote")
    label = _ESCAPE.sub(_unescaped, quoted.rpartition('"')[0]) if quote else None if bare == "?" else bare
    is_bad = quality.upper() == "BAD"  # Its labellers found that the ink does not show its label.
    return _Segment(level, delineation, None if is_bad else tidy(label), writer, place)


def _unescaped(match: re.Match[str]) -> str:
    return chr(int(match[1], 8)) if len(match[1]) == 3 else {"n": "\n", "t": "\t"}.get(match[1], match[1])


def _samples(found: _Set, writer: str | None, source: Source) -> Iterator[Record]:
    """The finest segments: a word is left out where its characters are segments too."""
    found.close_segment()
    segments = [segment for segment in found.segments if segment.level != "STROKE"]
    if not segments and found.components:
        segments = [_Segment("", f"0-{len(found.components) - 1}", None, writer, found.place)]
    finest: dict[int, int] = {}
    ranked = []
    for segment in segments:
        try:
            parts = _parts(segment.delineation, found.components, source)
        except InkmeshError as error:
            yield placed(error, segment.place)
            continue
        rank = _rank(segment.level)
        ranked.append((segment, rank, parts))
        finest |= {index: min(rank, finest.get(index, rank)) for index, _ in parts}
    for segment, rank, parts in ranked:
        strokes = [points[cut] for index, cut in parts if (points := found.components[index].points) is not None]
        if len(strokes) == len(parts) and all(finest[index] == rank for index, _ in parts):
            try:
                ink = ink_of(strokes, source.limits)
                yield Sample(ink, segment.label, segment.writer or writer, segment.place)
            except InkmeshError as error:
                yield placed(error, segment.place)


def _rank(level: str) -> int:
    """Levels are the data set's own words; these are the usual ones, finest first."""
    usual = ("CHARACTER", "LETTER", "DIGIT", "CHAR", "", "WORD", "LINE", "SENTENCE", "PARAGRAPH", "TEXT", "PAGE")
    return usual.index(level if level in usual else "")


def _parts(delineation: str, components: list[_Component], source: Source) -> list[tuple[int, slice]]:
    """The inked components that a delineation such as `0-2,5` or `1:4-2:9` names, and their points."""
    parts: list[tuple[int, slice]] = []
    for item in delineation.split(",", source.limits.strokes):
        if not (match := _RANGE.fullmatch(item)):
            raise UnreadableError("the segment's components are not given like 0-2,5 or 1:4-2:9")
        first, last = int(match[1]), int(match[3] or match[1])
        if not first <= last < len(components):
            raise UnreadableError("the segment names a component that its set does not have")
        check_size((len(parts) + last - first) // 2, 0, source.limits)
        source.allowance.step(1 + last - first)
        begin, final = int(match[2] or 0), match[4] if match[3] else match[2]
        for index in range(first, last + 1):
            if components[index].down:
                end = int(final) + 1 if final and index == last else None
                parts.append((index, slice(begin if index == first else 0, end)))
    return parts
