"""Rows of delimited text, as spreadsheets save them and as people type them.

The `csv` module does not do: in a typed TSV file a lone quote is text, and may be a whole label.
"""

import re
import unicodedata
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import islice

from inkmesh.base.errors import UnreadableError
from inkmesh.formats.text import Piece

_MOST_LINES = 200  # That one row may span.
_LINE_ENDS = "\r\n\ufeff\x1a"
_EXCEL_HINT = re.compile(r'"?sep=."?', re.IGNORECASE)


def split_rows(
    lines: Iterable[Piece], delimiter: str, starts_row: Callable[[str], object] = lambda line: False
) -> Iterator[tuple[Piece, list[str] | UnreadableError]]:
    """Each row's first line and its trimmed cells, without empty ones at the end.

    A quoted cell may hold the delimiter and line breaks, but never runs into a line for which `starts_row` holds.
    """
    coming = iter(lines)
    ahead = deque(islice(coming, _MOST_LINES))
    while ahead:
        first = ahead.popleft()
        row = first.text
        cells = _cells(row, delimiter)
        if cells is None:
            for count, line in enumerate(ahead, 1):
                if starts_row(line.text):
                    break
                row += line.text
                if '"' in line.text and (cells := _cells(row, delimiter)) is not None:
                    for _ in range(count):
                        ahead.popleft()
                    break
        if cells is None and delimiter == "\t":
            cells = first.text.strip(_LINE_ENDS).split("\t")
        if cells is None:
            yield first, UnreadableError('a quote in the row is not closed; write a " inside quotes as ""')
        elif not _EXCEL_HINT.match(row):
            yield first, _trimmed(cells)
        ahead.extend(islice(coming, _MOST_LINES - len(ahead)))


def heading_key(cell: str) -> str:
    """A heading without its case, width, spaces, punctuation and any remark in brackets."""
    plain = unicodedata.normalize("NFKC", cell).casefold()
    return re.sub(r"\(.*\)|[\W_]", "", plain)


@cache
def _quoted_cell(delimiter: str) -> re.Pattern[str]:
    return re.compile(rf' *"((?:[^"]|"")*+)" *(?={re.escape(delimiter)}|\Z)')


def _cells(row: str, delimiter: str) -> list[str] | None:
    """None if a quote that opens a cell does not close it."""
    row = row.strip(_LINE_ENDS)
    if '"' not in row:
        return row.split(delimiter)
    cells, at = [], 0
    while at <= len(row):
        if quoted := _quoted_cell(delimiter).match(row, at):
            cells.append(re.sub(r"\r\n?", "\n", quoted[1].replace('""', '"')))
            at = quoted.end() + 1
            continue
        cell = row[at:].partition(delimiter)[0]
        if cell.lstrip(" ").startswith('"') and (delimiter != "\t" or cell.count('"') % 2):
            return None
        cells.append(cell)
        at += len(cell) + 1
    return cells


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells
