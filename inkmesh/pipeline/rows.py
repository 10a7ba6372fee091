"""Read the rows of a page one by one. What lies around a row may show that it is a formula, pinyin or a drawing."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from statistics import median

from inkmesh.base.alphabet import is_han
from inkmesh.base.errors import LimitError
from inkmesh.base.query import Query
from inkmesh.base.rows import BOTTOM, LEFT, RIGHT, TOP
from inkmesh.ink.ink import Ink
from inkmesh.page.assembly import ReadRow
from inkmesh.page.cache import RowReading, WriterRows
from inkmesh.page.layout import LONG_ROW, Page, PageRow
from inkmesh.pipeline.formulae import as_signs, is_formula, is_stray, may_hold_formulae
from inkmesh.pipeline.mirroring import Read, confidence_per_character

LARGE, ILLEGIBLE = 1.8, 0.3  # A row so much larger than the page's writing, with so little confidence, is a drawing.
FRACTION_LINES = 2  # The pieces of a fraction lie within so many lines of their equation.
PINYIN_SIZE, PINYIN_GAP = 0.85, 0.9  # The most, in heights of the characters under it.
PINYIN_SHARE = 0.7  # Of the first reading's confidence, which is high even if it passed over the tone marks.
PINYIN_SET = frozenset({"pinyin"})

_TONE = re.compile("[āáǎàēéěèīíǐìōóǒòūúǔùǖǘǚǜ]")


class RowReader:
    """Reads the rows of one request's ink."""

    def __init__(self, read: Read, ink: Ink, query: Query, cache: WriterRows | None) -> None:
        self._read = read
        self._ink = ink
        self._query = query
        self._cache = cache

    def read(self, page: Page) -> list[list[ReadRow]]:
        """The page's lines, without the rows that are not writing."""
        usual = median(row.size for row in page.rows for _ in range(row.strokes))
        first = page.lines[0][0]
        lines = []
        for line in page.lines:
            rows = [self._row(row, self._query_for(row, row is first)) for row in line]
            if rows := [row for row in rows if row.candidates and not _is_drawing(row, usual)]:
                lines.append(rows)
        if not may_hold_formulae(self._query):
            return lines
        belows = [*lines[1:], []]
        return list(map(self._in_context, lines, belows, _in_formulae(lines)))

    def _in_context(self, line: list[ReadRow], below: list[ReadRow], has_formula: bool) -> list[ReadRow]:
        rows = []
        for row in line:
            self._query.check_deadline()
            if has_formula and row.row.length < LONG_ROW and is_stray(row.candidates[0].segments):
                signs = self._row(row.row, as_signs(self._query))
                rows.append(signs if signs.candidates else row)
            elif any(_is_gloss(row, other) for other in below):
                rows.append(self._as_pinyin(row))
            else:
                rows.append(row)
        return rows

    def _as_pinyin(self, row: ReadRow) -> ReadRow:
        """Letters with tone marks are not read unless they are asked for."""
        pinyin = self._row(row.row, replace(self._query_for(row.row, False), sets=PINYIN_SET))
        is_likely = confidence_per_character(pinyin.candidates) > PINYIN_SHARE * confidence_per_character(
            row.candidates
        )
        return pinyin if is_likely and _TONE.search(pinyin.candidates[0].text) else row

    def _query_for(self, row: PageRow, is_first: bool) -> Query:
        """The context comes before the first row, and only the row that ends in the last stroke may be unfinished."""
        query = self._query
        return replace(
            query,
            mode="line",
            rotation=query.rotation if row.angle is None else "off",
            context=query.context if is_first else "",
            partial=query.partial and int(row.index[-1]) == len(self._ink) - 1,
        )

    def _row(self, row: PageRow, query: Query) -> ReadRow:
        """The row's own ink is numbered from 0, so its reading holds wherever its strokes stand in a request."""
        query.check_deadline()
        part = self._ink.take(row.index)
        own = Ink.from_path(row.points, part.down)
        fresh = partial(self._fresh, own, query)
        reading = self._cache.get(own, query, fresh) if self._cache else fresh()
        query.warnings.extend(warning for warning in reading.warnings if warning not in query.warnings)
        return ReadRow(row, part, reading.candidates)

    def _fresh(self, ink: Ink, query: Query) -> RowReading:
        query = replace(query, warnings=[])
        try:
            return RowReading(self._read(ink, query), query.warnings)
        except LimitError:
            return RowReading(
                [], ["strokes: a part of the page is too intricate to be writing, and is listed in drawn"]
            )


def _is_drawing(row: ReadRow, usual: float) -> bool:
    return row.row.size > LARGE * usual and confidence_per_character(row.candidates) < ILLEGIBLE


def _in_formulae(lines: list[list[ReadRow]]) -> Iterator[bool]:
    """Whether each line has a formula, or holds loose pieces of one nearby."""
    has_formula = [any(is_formula(row.candidates[0].text) for row in line) for line in lines]
    for at, line in enumerate(lines):
        is_near = any(has_formula[max(at - FRACTION_LINES, 0) : at + FRACTION_LINES + 1])
        yield has_formula[at] or (is_near and _is_in_pieces(line))


def _is_in_pieces(line: list[ReadRow]) -> bool:
    """Whether a line has no word, and is not just one sure character, such as the 二 that heads a section."""
    readings = [row.candidates[0] for row in line]
    has_words = any(any(map(is_han, own.text)) and not is_stray(own.segments) for own in readings)
    return not has_words and (len(line) > 1 or readings[0].confidence < 0.5)


def _is_gloss(upper: ReadRow, lower: ReadRow) -> bool:
    """Whether a row is small, has no sure Han character, and stands just above a row that is mostly Han."""
    box, under, size = upper.row.box, lower.row.box, lower.row.size
    is_above = box[LEFT] < under[RIGHT] and under[LEFT] < box[RIGHT] and under[TOP] - box[BOTTOM] < PINYIN_GAP * size
    if not is_above or upper.row.size > PINYIN_SIZE * size:
        return False
    own, characters = upper.candidates[0].segments, lower.candidates[0].segments
    is_sure = sum(is_han(segment.text) and (segment.confidence or 0.0) > 0.9 for segment in own) > len(own) / 3
    is_latin = 2 * sum(segment.text.isalpha() for segment in own) > len(own) and not is_formula(
        upper.candidates[0].text
    )
    return is_latin and not is_sure and 2 * sum(is_han(segment.text) for segment in characters) > len(characters)
