"""Reads Google's requests. Fields that do not bear on recognition are ignored, as clients send many."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from inkmesh.base.errors import InkmeshError, InvalidInputError, LimitError
from inkmesh.base.languages import Language
from inkmesh.base.limits import Limits
from inkmesh.ink.ink import Ink
from inkmesh.ink.strokes import check_size, parse_strokes
from inkmesh_app.google.languages import language_of_code

DEFAULT_RESULTS = 10
MOST_RESULTS = 100
_CONTEXT_LENGTH = 100
_CUT_CHARACTER = re.compile(rb'("pre_context"\s*:\s*")\\u[dD][c-fC-F][0-9a-fA-F]{2}')


@dataclass(frozen=True, slots=True)
class InkRequest:
    """One entry of `requests`."""

    ink: Ink
    language: Language | None
    context: str
    count: int


def without_cut_character(body: bytes) -> bytes:
    """Drop half a surrogate pair from the start of `pre_context`, where a client's cut by UTF-16 units leaves it."""
    return _CUT_CHARACTER.sub(rb"\1", body)


def parse_requests(body: Any, query: Mapping[str, str], most: int, limits: Limits) -> list[InkRequest]:
    """The query's `itc` and `num` stand in for an entry's `language` and `max_num_results`."""
    entries = body.get("requests") if isinstance(body, dict) else None
    if not isinstance(entries, list) or not entries:
        raise InvalidInputError("requests: must be a list of at least one request")
    if len(entries) > most:
        raise LimitError(f"requests: more than the limit of {most:,} items")
    code = query.get("itc") or body.get("itc") or "zh"
    count = _count(query.get("num"), "num") or DEFAULT_RESULTS
    requests = []
    for index, entry in enumerate(entries):
        try:
            requests.append(_request(entry, code, count, limits))
        except InkmeshError as error:
            raise type(error)(f"requests[{index}]: {error}") from None
    return requests


def _request(entry: Any, code: Any, count: int, limits: Limits) -> InkRequest:
    if not isinstance(entry, dict):
        raise InvalidInputError("must be an object")
    language = entry.get("language") or code
    context = entry.get("pre_context") or ""
    if not isinstance(language, str) or not isinstance(context, str):
        raise InvalidInputError("language and pre_context must be strings")
    return InkRequest(
        _ink(entry.get("ink"), limits),
        language_of_code(language),
        context[-_CONTEXT_LENGTH:],
        _count(entry.get("max_num_results"), "max_num_results") or count,
    )


def _ink(strokes: Any, limits: Limits) -> Ink:
    if not isinstance(strokes, list):
        raise InvalidInputError("ink must be a list of strokes")
    check_size(len(strokes), 0, limits)
    columns = [_columns(stroke, index) for index, stroke in enumerate(strokes)]
    check_size(0, sum(len(xs) for xs, _ in columns), limits)
    # `parse_strokes` takes columns too, but reads plain points faster.
    return parse_strokes([list(zip(xs, ys, strict=True)) for xs, ys in columns], limits)


def _columns(stroke: Any, index: int) -> tuple[list[Any], list[Any]]:
    match stroke:
        case []:
            return [], []
        case [list() as xs, list() as ys, *_]:
            if len(xs) != len(ys):
                raise InvalidInputError(f"ink[{index}]: x has {len(xs)} values but y has {len(ys)}")
            return xs, ys
    raise InvalidInputError(f"ink[{index}] must be [xs, ys] or [xs, ys, ts]")


def _count(value: Any, name: str) -> int:
    """0 when the client left it open. Clients send numbers as strings too."""
    if value is None or value == "":
        return 0
    if not isinstance(value, int | float | str) or not re.fullmatch(r"[0-9]{1,18}(\.0)?", str(value)):
        raise InvalidInputError(f"{name} must be a whole number, 0 or more")
    return min(int(float(value)), MOST_RESULTS)
