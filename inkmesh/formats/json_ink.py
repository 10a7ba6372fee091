"""JSON Lines, and JSON documents: bare strokes, a sample or request, or a list of those."""

import json
import re
from collections.abc import Iterator
from typing import Any

from inkmesh.base.errors import InkmeshError, InvalidInputError, LimitError, UnreadableError
from inkmesh.base.options import check_choice
from inkmesh.base.query import Y_AXES
from inkmesh.formats.records import Record, placed, tidy
from inkmesh.formats.text import BLANK, Piece, Text, count_lines
from inkmesh.ink.sample import Sample
from inkmesh.ink.strokes import parse_strokes

_BARE = re.compile(r"\[\s*(\[|\]|$)")
_INK_KEY = re.compile(r'"(strokes|samples|items|label|lexicon|points|segments|x)"')
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')
_GAP = re.compile(f"[{BLANK}]*")
_DECODER = json.JSONDecoder()


def is_json(head: str) -> bool:
    return bool(_BARE.match(head) or (head.startswith(("[", "{")) and _INK_KEY.search(head)))


def read_json(text: Text) -> Iterator[Record]:
    for piece in [text.whole()] if _is_document(text.head) else text.lines():
        yield from _values(text, piece)


def _is_document(head: str) -> bool:
    """Whether the first value goes on past its line. A first row that was cut short does not."""
    first, second, *_ = [*re.split(r"[\r\n]+", head, maxsplit=2), ""]
    next_is_a_row = second.startswith("{") and '"strokes"' in second
    if next_is_a_row and first.startswith("{") and not re.match(r'\{\s*"(samples|items)"', first):
        return False
    bare = _STRING.sub("", first)
    return bool(second) and bare.count("[") + bare.count("{") > bare.count("]") + bare.count("}")


def _values(text: Text, piece: Piece) -> Iterator[Record]:
    source, (content, line, offset) = text.source, piece
    at = counted = 0
    if source.allowance.max_bytes is not None:
        source.allowance.step((content.count("[") + content.count("{")) // 4 + content.count(",") // 16)
    while (at := _GAP.match(content, at).end()) < len(content):  # type: ignore[union-attr]
        line, offset = line + count_lines(content[counted:at]), offset + text.size_of(content[counted:at])
        place, counted = source.place(offset, line), at
        try:
            value, at = _DECODER.raw_decode(content, at)
        except json.JSONDecodeError as error:
            end = min(error.pos, len(content.rstrip()))
            if line + count_lines(content[counted:end]) > line:  # In a document, the fault's own line.
                place = text.place(piece, end)
            yield UnreadableError(f"{place}: not valid JSON: {error.msg.removesuffix(' at').lower()}")
            return
        except RecursionError:
            yield UnreadableError(f"{place}: the JSON is nested too deeply")
            return
        except ValueError:
            yield LimitError(f"{place}: a number has too many digits")
            return
        items = _items(value)
        for index, item in enumerate([value] if items is None else items):
            source.allowance.step(20)
            item_place = place if items is None else f"{place}, item {index}"
            try:
                yield _sample(item, item_place, text)
            except InkmeshError as error:
                yield placed(error, item_place)


def _items(value: Any) -> list[Any] | None:
    """The samples of a value that lists several."""
    if isinstance(value, dict) and "strokes" not in value:
        listed = value.get("samples", value.get("items"))
        if not isinstance(listed, list):
            return None
        shared = {key: value[key] for key in ("y_axis", "writer") if key in value}
        return [_inheriting(item, shared) for item in listed]
    if isinstance(value, list) and any(isinstance(item, dict) and "strokes" in item for item in value):
        return value
    return None


def _inheriting(item: Any, shared: dict[str, Any]) -> Any:
    """A sample with the fields that stand beside its list, where it has none of its own."""
    if isinstance(item, list):
        item = {"strokes": item}
    return shared | {key: value for key, value in item.items() if value is not None} if isinstance(item, dict) else item


def _sample(value: Any, place: str, text: Text) -> Sample:
    if isinstance(value, list):
        value = {"strokes": value}
    if not isinstance(value, dict) or "strokes" not in value:
        raise InvalidInputError('a sample is a list of strokes, or an object with "strokes"')
    own_axis = None if text.raw_y else value.get("y_axis")  # A saved request may name it.
    ink = parse_strokes(value["strokes"], text.source.limits, raw_y=text.raw_y or own_axis is not None)
    if own_axis is not None and check_choice(own_axis, "y_axis", Y_AXES) == "up":
        ink = ink.mirrored()
    return Sample(ink, _name(value, "label"), _name(value, "writer"), place)


def _name(sample: dict[str, Any], key: str) -> str | None:
    """Digits and writer ids are often saved as numbers."""
    value = sample.get(key)
    if value is not None and type(value) not in (str, int):
        raise InvalidInputError(f"the {key} must be a string")
    return None if value is None else tidy(str(value), key)
