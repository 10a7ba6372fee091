"""Rows that a person has typed over, put into the reading from which a searchable PDF is written."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher

import orjson

from inkmesh.base.results import Line, Result, Segment
from inkmesh_app.problems import Problem

Box = tuple[float, float, float, float]
_LONGEST_ROW = 2000
_SHAPE = 'corrections: expected a JSON list of {"page", "line", "text"}, with page and line counted from 0'


def with_corrections(results: Sequence[Result], corrections: str) -> list[Result]:
    """The pages' results, in which each corrected line of the best reading has its new text."""
    texts: list[dict[int, str]] = [{} for _ in results]
    for page, line, text in _parsed(corrections):
        if page >= len(results) or not results[page].candidates or line >= len(results[page].candidates[0].lines):
            raise Problem(422, "corrections: the file has no such page or line")
        texts[page][line] = text
    return [_corrected(result, own) if own else result for result, own in zip(results, texts, strict=True)]


def _parsed(corrections: str) -> Iterator[tuple[int, int, str]]:
    try:
        items = orjson.loads(corrections)
    except orjson.JSONDecodeError:
        raise Problem(422, _SHAPE) from None
    for item in items if isinstance(items, list) else [None]:
        match item:
            case {"page": int(page), "line": int(line), "text": str(text)} if min(page, line) >= 0:
                if len(text) > _LONGEST_ROW:
                    raise Problem(413, f"corrections: a text is longer than the limit of {_LONGEST_ROW:,} characters")
                yield page, line, " ".join(text.split())
            case _:
                raise Problem(422, _SHAPE)


def _corrected(result: Result, texts: dict[int, str]) -> Result:
    best = result.candidates[0]
    segments: list[Segment] = []
    lines: list[Line] = []
    for number, line in enumerate(best.lines):
        own = best.segments[line.begin : line.end]
        begin = len(segments)
        segments += _placed(texts[number], own, line.box) if number in texts else own
        lines.append(replace(line, text=texts.get(number, line.text), begin=begin, end=len(segments)))
    text = "\n".join(line.text for line in lines)
    return replace(result, candidates=(replace(best, text=text, segments=tuple(segments), lines=tuple(lines)),))


def _placed(text: str, read: Sequence[Segment], row: Box) -> list[Segment]:
    """A box for each character: its own where it was read right, and otherwise a share of what it replaces."""
    characters = list(text.replace(" ", ""))
    groups: list[tuple[list[str], Box]] = []
    unplaced: list[str] = []
    matcher = SequenceMatcher(None, [segment.text for segment in read], characters)
    for _, first, end, new_first, new_end in matcher.get_opcodes():
        new, boxes = characters[new_first:new_end], [segment.box for segment in read[first:end]]
        if not boxes:  # Added characters share the box of a neighbour.
            (groups[-1][0] if groups else unplaced).extend(new)
        elif len(new) == len(boxes):
            groups += [([character], box) for character, box in zip(new, boxes, strict=True)]
        elif new:
            lefts, tops, rights, bottoms = zip(*boxes, strict=True)
            groups.append((new, (min(lefts), min(tops), max(rights), max(bottoms))))
    if unplaced:
        groups = groups or [([], row)]
        groups[0][0][:0] = unplaced
    is_column = row[3] - row[1] > row[2] - row[0] and len(read) > 1
    return [segment for shared, box in groups for segment in _shared_out(shared, box, is_column)]


def _shared_out(characters: list[str], box: Box, is_column: bool) -> Iterator[Segment]:
    left, top, right, bottom = box
    start, length = (top, bottom - top) if is_column else (left, right - left)
    for at, character in enumerate(characters):
        low, high = (start + length * edge / len(characters) for edge in (at, at + 1))
        yield Segment(character, (left, low, right, high) if is_column else (low, top, high, bottom))
