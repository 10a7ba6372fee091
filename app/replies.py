"""Results as JSON."""

from collections.abc import Iterable
from typing import Any

import orjson
from starlette.responses import Response

from inkmesh.base.results import Result
from inkmesh.checking.verdicts import Verdict
from inkmesh_app.problems import Problem

# How each warning begins, and the code by which a client translates it. A code never changes its meaning.
WARNING_CODES = {
    "strokes: all of the ink is scratched out": "all-scratched-out",
    "y_axis: the ink was read mirrored": "y-axis-mirrored",
    "lexicon: no entry can match": "lexicon-no-match",
    "lexicon: left out": "lexicon-entries-left-out",
    "hints: left out": "hints-left-out",
    "pattern: nothing that matches": "pattern-no-match",
    "format: nothing that matches": "pattern-no-match",
    "check: there is no standard form": "no-standard-form",
    "check: there are no forms of": "mainland-forms-used",
    "image: small print": "small-print-skipped",
    "image: only the first": "first-page-only",
    "partial: needs strokes": "partial-ignored",
    "writer: the ink was read without": "writer-unavailable",
}


def to_json(value: object) -> bytes:
    """orjson writes the result dataclasses as they are, with no dictionaries built on the way."""
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)


def json_response(value: object) -> Response:
    return Response(to_json(value), media_type="application/json")


def reply_fields(result: Result, **more: object) -> dict[str, Any]:
    """The reply, with those of `more` that have a value. Empty `segments`, and an image's `spans`, are left out."""
    reply = orjson.loads(to_json(result))
    for candidate in reply["candidates"]:
        for segment in candidate["segments"]:
            if segment["spans"] is None:
                del segment["spans"]
        if not candidate["segments"]:
            del candidate["segments"]
    return {name: value for name, value in more.items() if value is not None} | reply | _codes(result.warnings)


def verdict_fields(verdict: Verdict) -> dict[str, Any]:
    """The reply, without the fields that a difference does not have."""
    reply = orjson.loads(to_json(verdict))
    for difference in reply["differences"]:
        for name in ("strokes", "standard_stroke", "standard_points"):
            if difference[name] is None:
                del difference[name]
    return reply | _codes(verdict.warnings)


def _codes(warnings: tuple[str, ...]) -> dict[str, list[str]]:
    return {"warning_codes": list(map(_code, warnings))} if warnings else {}


def _code(warning: str) -> str:
    return next((code for beginning, code in WARNING_CODES.items() if warning.startswith(beginning)), "other")


class Replies:
    """Writes the results of one request, which may take `limit` bytes together."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._size = 0

    def check_room(self) -> None:
        if self._size > self._limit:
            advice = "ask for a lower top_k, send segments: false, or send less at once"
            detail = f"reply: larger than the limit of {self._limit:,} bytes; {advice}"
            raise Problem(413, detail, code="reply-too-large")

    def write(self, result: Result, **more: object) -> bytes:
        is_whole = all(c.segments and c.segments[0].spans is not None for c in result.candidates)
        written = to_json(result if is_whole and not (result.warnings or more) else reply_fields(result, **more))
        self._size += len(written)
        self.check_room()
        return written

    def one(self, result: Result) -> Response:
        return Response(self.write(result), media_type="application/json")


def results_response(written: Iterable[bytes]) -> Response:
    return Response(b'{"results":[%b]}' % b",".join(written), media_type="application/json")
