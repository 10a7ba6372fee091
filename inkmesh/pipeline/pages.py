"""Read ink that may be a page: each row on its own, so that one which cannot be read spoils no other."""

from functools import partial

import numpy as np

from inkmesh.base.angles import wrapped
from inkmesh.base.query import Query
from inkmesh.base.results import Candidate
from inkmesh.base.rows import BOTTOM, LEFT, RIGHT, TOP
from inkmesh.ink.cleaning import clean
from inkmesh.ink.ink import Ink
from inkmesh.page.assembly import joined, placed
from inkmesh.page.cache import WriterRows
from inkmesh.page.layout import LONG_ROW, Page, PageRow, find_page, is_plain
from inkmesh.page.marks import may_be_marked
from inkmesh.page.smudges import find_smudges
from inkmesh.page.strokes import Strokes, quantile
from inkmesh.pipeline.formulae import with_formulae
from inkmesh.pipeline.mirroring import Read, confidence_per_character
from inkmesh.pipeline.rows import RowReader

CONVINCING = 0.85  # A confidence per character at which small ink is not tried as a page.
MANY_STROKES = 48  # No character has more.
FEW_STROKES = 3  # A row of no more may be the dots and tone marks of another.
MOST_PARTS = 5  # Of a character, that are characters themselves.
WORD = 1.6  # In character heights. A longer row has more than one character.


def read_page(read: Read, ink: Ink, query: Query, cache: WriterRows | None = None) -> list[Candidate]:
    """The best readings of ink whose y points down. Strokes that are not writing are in no segment."""
    read = partial(_read_cleaned, read)
    strokes = Strokes.of(ink)
    if (smudges := find_smudges(strokes)).any():
        ink = ink.take(strokes.points_of(np.flatnonzero(~smudges)))
        strokes = Strokes.of(ink)
    if query.mode in ("character", "overlaid") or is_plain(ink, strokes):
        return read(ink, query)
    page = find_page(ink, strokes, query.check_deadline)
    rows = page.rows
    if not rows or (len(rows) == 1 and not page.has_marks and (np.diff(rows[0].index) > 0).all()):
        return read(ink, query)
    if _is_surely_page(page, strokes):
        return _read_rows(read, ink, page, query, cache)
    # Such small rows and marks may be the parts of one character, or a word that is turned.
    whole = read(ink, query)
    is_one = bool(whole) and len(whole[0].segments) == 1
    has_rows = sum(map(_has_words, page.lines)) > 1
    if confidence_per_character(whole) > CONVINCING and not page.has_marks and (is_one or not has_rows):
        return whole
    parts = _read_rows(read, ink, page, query, cache)
    if not (parts and whole):
        return parts or whole
    if is_one:
        return parts if _outweighs_one(parts, whole[0], page.has_marks and may_be_marked(strokes)) else whole
    if [s.text for s in parts[0].segments] == [s.text for s in whole[0].segments] and not (has_rows or page.has_marks):
        return whole
    return parts if has_rows or confidence_per_character(parts) > max(confidence_per_character(whole), 0.4) else whole


def _read_cleaned(read: Read, ink: Ink, query: Query) -> list[Candidate]:
    ink = clean(ink)
    return with_formulae(read, ink, query, read(ink, query))


def _is_surely_page(page: Page, strokes: Strokes) -> bool:
    """Whether the writing is too much, or too long, for one character or a short word."""
    longest = max(page.rows, key=lambda row: row.length * row.size)
    if len(strokes) > MANY_STROKES:
        return longest.length > WORD
    if len(page.rows) > 1 and any(row.strokes <= FEW_STROKES for row in page.rows):
        return False
    return longest.length > LONG_ROW and longest.length * longest.size > LONG_ROW * quantile(strokes.spans, 0.85)


def _has_words(line: list[PageRow]) -> bool:
    """Whether a line is more than a character, a bar or a few dots."""
    is_high = any(row.box[BOTTOM] - row.box[TOP] > 0.6 * row.size for row in line)
    length = (line[-1].box[RIGHT] - line[0].box[LEFT]) / line[0].size
    strokes = sum(row.strokes for row in line)
    return is_high and strokes >= FEW_STROKES and length > (WORD if strokes > FEW_STROKES else LONG_ROW)


def _outweighs_one(parts: list[Candidate], one: Candidate, is_ringed: bool) -> bool:
    """The parts of a character are often characters too, so a reading as one is given up only if it is poor."""
    if is_ringed:
        return parts[0].confidence > max(one.confidence, 0.5)
    least = 0.5 if len(parts[0].segments) > MOST_PARTS else max(0.5, 4 * one.confidence)
    return one.confidence < 0.5 and confidence_per_character(parts) > least


def _read_rows(read: Read, ink: Ink, page: Page, query: Query, cache: WriterRows | None) -> list[Candidate]:
    rows = page.rows
    if len(rows) == 1 or query.is_constrained or query.mode == "word":
        return _read_together(read, ink, rows, query)
    lines = RowReader(read, ink, query, cache).read(page)
    if not lines:
        return []
    longest = max((row for line in lines for row in line), key=lambda row: row.row.strokes)
    angle = longest.candidates[0].angle if longest.row.angle is None else page.angle
    if abs(wrapped(page.angle - angle)) > 45 and lines[0][0].row.time > lines[-1][0].row.time:
        lines.reverse()  # Columns follow one another either way.
    return joined(lines, angle if query.rotation == "auto" else 0.0, query.top_k)


def _read_together(read: Read, ink: Ink, rows: list[PageRow], query: Query) -> list[Candidate]:
    """All the writing as one ink, in reading order."""
    index = np.concatenate([row.index for row in rows])
    part = ink.take(index)
    is_moved = len(rows) == 1 and rows[0].has_insertions
    if not is_moved:
        return read(part, query)
    angle = rows[0].angle or 0.0
    candidates = read(Ink.from_path(rows[0].points, part.down).turned(angle), query)
    return [placed(candidate, part) for candidate in candidates]
