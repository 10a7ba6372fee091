"""Lexicon files: one entry a line, a spreadsheet's export, a jieba dictionary or a JSON list."""

import json
import logging
import re
from collections import Counter
from typing import IO

from inkmesh.base.errors import InvalidInputError, UnreadableError
from inkmesh.formats.records import placed, tidy
from inkmesh.formats.source import Allowance, Source
from inkmesh.formats.tables import heading_key, split_rows
from inkmesh.formats.text import BLANK, Piece, Text

_HEADINGS = (
    ("word", "words", "entry", "entries", "term", "phrase", "lexicon", "词", "词语", "词条", "词汇", "单词", "词组"),
    ("詞", "詞語", "詞條", "詞彙", "單詞", "text", "label", "answer", "文本", "内容", "內容", "答案"),
    ("name", "names", "姓名", "名称", "名稱", "名字", "character", "字", "汉字", "漢字"),
)
_LONGER_HEADING = re.compile(r".+(姓名|名称|名稱)|(full|student|product|item|place|customer)names?")  # 学生姓名
_ADVICE = "head the column of entries with word, or write one entry a line"
_JSON = re.compile(r"""\[\s*["'“‘\[{]|\{\s*["']|\[\s*(\]$|[-\d.]+\s*,)""")
_NUMBERED = re.compile(
    r"(?:[(（\[]?(\d{1,6})(?:[)）\]、．]|\.(?!\d)|\s(?=\s*[\u3400-\u9fff]))|[①-⑳•·]|[-*]\s)\s*(\S.*)"
)
_IN_ONE_LINE = re.compile(r"[、，；]|(?<=[\u3400-\u9fff]{2})\s+(?=[\u3400-\u9fff]{2})")
_SENTENCE = re.compile("[。！？…]")
_TOTALS = ("total", "合计", "总计", "合計", "總計")
_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NUMBER = re.compile(r"[-+]?[\d.,' ]*\d(?:[eE][-+]?\d+)?%?")
_AMOUNT = re.compile(r"\D{0,3}\d{1,3}(,\d{3})+(\.\d+)?\D{0,3}")
_JIEBA = re.compile(r"(.+?)( +\d+)?( +[a-z]{1,4})?")
_HAN = re.compile("[\u3400-\u9fff\U00020000-\U0003ffff]")
_log = logging.getLogger("inkmesh")


def read_lexicon(stream: IO[bytes], name: str = "", encoding: str | None = None) -> list[str]:
    """The entries of a lexicon file. Where it holds more than entries, the log says which part was taken."""
    source = Source.of(stream, name, Allowance())
    if source.peek(4) in _WORKBOOK:
        raise UnreadableError(source.about("is a workbook or an archive; save the lexicon as CSV or plain text"))
    text = Text(source, encoding)
    lines = [line for line in text.lines() if line.text.strip(BLANK)]
    is_json = _JSON.match(text.head.rstrip(BLANK)) or any(line.text.startswith('["') for line in lines[:5])
    entries = _from_json(lines, text) if is_json else _from_table(lines, text)
    try:
        kept = [" ".join(entry.split()) for entry in map(tidy, entries, ["lexicon"] * len(entries)) if entry]
    except UnreadableError as error:
        raise placed(error, name) from None
    if not kept:
        raise InvalidInputError(source.about("the lexicon is empty"))
    return kept


def _from_json(lines: list[Piece], text: Text) -> list[str]:
    document = re.sub(r",\s*\]\Z", "]", "".join(line.text for line in lines).strip(BLANK))
    try:
        value = json.loads(document)
    except json.JSONDecodeError as error:
        raise UnreadableError(text.source.about(f"line {error.lineno} is not valid JSON: {error.msg}")) from None
    except (ValueError, RecursionError):
        value = None
    if not (isinstance(value, list) and all(isinstance(entry, str) for entry in value)):
        raise UnreadableError(text.source.about('a JSON lexicon is a list of strings, such as ["北京", "上海"]'))
    return value


def _from_table(lines: list[Piece], text: Text) -> list[str]:
    """A plain list is a table of one column."""
    is_export = text.source.name.lower().endswith((".csv", ".tsv"))
    delimiter = _delimiter(lines)
    rows = []
    for piece, cells in split_rows(lines, delimiter or "\t"):
        if isinstance(cells, UnreadableError):
            raise placed(cells, text.place(piece))
        if cells:
            rows.append(cells)
    if max(map(len, rows), default=0) > 1:
        is_one_list = len(rows) == 1 and not _headed_columns(rows[0]) and not any(map(_is_number, rows[0]))
        entries = rows[0] if is_one_list else _entry_column(rows, text.source)
        return _without_numbers(entries, text.source)
    entries = [row[0] for row in rows]
    if is_export and len(entries) > 1 and _headed_columns(rows[0]):
        _log.warning(text.source.about(f"the first row, {entries.pop(0)}, is taken as a heading"))
    if any(line.text.startswith('"') for line in lines) and not is_export:  # Quotes say that entries are whole.
        return entries
    if not any('"' in line.text for line in lines):
        entries = _split_lists(_without_numbers(entries, text.source) if entries[1:] else entries, text.source)
    return _without_counts_and_tags(_without_numbers(entries, text.source), text.source)


def _without_numbers(entries: list[str], source: Source) -> list[str]:
    """The entries of a list such as `1. 张伟`, or of one with bullets. `1 号楼` and `2 号楼` stay as they are."""
    matches = [_NUMBERED.fullmatch(entry) for entry in entries]
    numbered = [match for match in matches if match]
    numbers = [int(match[1]) for match in numbered if match[1]]
    is_counted = not numbers or numbers[0] <= 1
    if 2 * len(numbered) <= len(entries) or not is_counted or 2 * len({m[2] for m in numbered}) <= len(numbered):
        return entries
    _log.warning(source.about("read as a list, without the number or bullet before each entry"))
    return [match[2] if match else entry for match, entry in zip(matches, entries, strict=True)]


def _split_lists(lines: list[str], source: Source) -> list[str]:
    """Lines that list several entries, with Chinese punctuation between them."""
    if len(lines) == 1 and len(_IN_ONE_LINE.findall(lines[0])) > 1:
        separator = _IN_ONE_LINE
    elif any(map(_SENTENCE.search, lines)):
        return lines
    elif 2 * sum("、" in line and not _NUMBERED.fullmatch(line) for line in lines) >= max(len(lines), 1):
        separator = re.compile("[、，；]")
    elif 2 * sum("，" in line or "；" in line for line in lines) > len(lines):
        cause = "its ， or ； may be part of an entry or stand between two; put each entry on a line, in quotes"
        raise UnreadableError(source.about(cause))
    else:
        return lines
    entries = [entry.strip().removesuffix("。") for line in lines for entry in separator.split(line)]
    _log.warning(source.about(f"a line is taken to list several entries, starting with {entries[0]}"))
    return entries


def _delimiter(lines: list[Piece]) -> str | None:
    """The one that most rows have outside quotes. The commas of 1,000 separate nothing."""
    bare = [re.sub(r'"[^"]*"', "", line.text.strip("\r\n")) for line in lines[:1000]]
    for delimiter in "\t;,|":
        if 2 * sum(delimiter in line and not _AMOUNT.fullmatch(line) for line in bare) > len(bare):
            return delimiter
    return None


def _headed_columns(cells: list[str]) -> list[int]:
    """The columns with the most telling heading, if this row is one of headings."""
    keys = [heading_key(cell) for cell in cells]
    if any(map(_is_number, cells)):
        return []
    ranked = ([index for index, key in enumerate(keys) if key in names] for names in _HEADINGS)
    return next(filter(None, ranked), [index for index, key in enumerate(keys) if _LONGER_HEADING.fullmatch(key)])


def _entry_column(rows: list[list[str]], source: Source) -> list[str]:
    """The column that a heading names, or else the first of words, if no other could be meant."""
    if heading_key(rows[-1][0]) in _TOTALS and len(rows) > 2:
        rows = rows[:-1]
    first = next((index for index, row in enumerate(rows) if len(row) > 1), 0)  # Titles stand above it.
    kinds = _column_kinds(rows[first + 1 :] or rows)
    is_headed = _is_above_numbers(rows[first], kinds) and len(rows) > first + 1
    if is_headed and _is_above_numbers(rows[first + 1], kinds) and _headed_columns(rows[first + 1]):
        first += 1  # The row above is a title of several cells.
    columns = _headed_columns(rows[first])
    if columns or is_headed:
        rows = rows[first + 1 :]
    if not columns:
        worded = [index for index, kind in kinds.items() if kind != "number"] or list(kinds)[:1]
        columns = [index for index in worded if kinds[index] == kinds[worded[0]] or is_headed]
    if len(columns) > 1:
        raise UnreadableError(
            source.about(f"column {columns[0] + 1} or {columns[1] + 1} could hold the entries; {_ADVICE}")
        )
    entries = [row[column] for column in columns for row in rows if column < len(row) and row[column]]
    if entries:
        _log.warning(source.about(f"the entries are taken from column {columns[0] + 1}, starting with {entries[0]}"))
    return entries


def _is_above_numbers(cells: list[str], kinds: dict[int, str]) -> bool:
    """Whether a row has a word in a column of numbers, as a row of headings does."""
    return any(kinds.get(i) == "number" and cell and not _is_number(cell) for i, cell in enumerate(cells))


def _column_kinds(rows: list[list[str]]) -> dict[int, str]:
    """What each column that is not empty mostly holds: `number`, `han` or `other`."""
    counts: dict[int, Counter[str]] = {}
    for row in rows:
        for index, cell in enumerate(row):
            if cell:
                kind = "number" if _is_number(cell) else "han" if _HAN.search(cell) else "other"
                counts.setdefault(index, Counter(number=0))[kind] += 1
    return {index: counts[index].most_common(1)[0][0] for index in sorted(counts)}


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def _without_counts_and_tags(entries: list[str], source: Source) -> list[str]:
    """jieba's lines are a word, a count and a tag, of which the last two are optional.

    A list such as `Room 101`, or `教室 101` and `教室 102`, is left as it is.
    """
    lines = [match for entry in entries if (match := _JIEBA.fullmatch(entry))]
    telling = sum(bool((m[2] and m[3]) or ((m[2] or m[3]) and _HAN.search(m[1]))) for m in lines)
    words = [match[1] for match in lines]
    if 2 * telling < max(len(entries), 1) or len(set(words)) < 0.9 * len(set(entries)):
        return entries
    _log.warning(source.about("read as a jieba dictionary, without the count and tag after each word"))
    return words
