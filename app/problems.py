"""The one place where errors become statuses and `application/problem+json` (RFC 9457)."""

import re
from collections.abc import Mapping
from http import HTTPStatus

import orjson
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.responses import Response

from inkmesh.base.errors import InkmeshError, LimitError, UnreadableError, UnsupportedFormatError
from inkmesh_app.writers.records import QuotaError

MEDIA_TYPE = "application/problem+json"
_DETAIL_BYTES = 900
_STATUSES = ((LimitError, 413), (UnsupportedFormatError, 415), (UnreadableError, 400), (InkmeshError, 422))
_ROUTING = {404: "there is no such route; /docs lists them", 405: "this route does not take that method"}
_FIELD = re.compile(r"([A-Za-z_-]+)(?:[\[.][^\s:]*)?: ")  # As in `strokes[2][5]: …`.
# The code of a problem that names no finer one.
_CODES = {
    400: "unreadable",
    404: "no-such-route",
    405: "wrong-method",
    408: "too-slow",
    413: "too-large",
    415: "unsupported-format",
    422: "invalid",
    431: "headers-too-large",
    503: "overloaded",
}


class Problem(Exception):
    """A refusal. `detail` names the cause and the place, and echoes no input. `code` never changes its meaning."""

    def __init__(self, status: int, detail: str, headers: Mapping[str, str] | None = None, *, code: str = "") -> None:
        self.status = status
        self.detail = detail.encode(errors="replace")[:_DETAIL_BYTES].decode(errors="ignore")
        self.headers = ({"Retry-After": "1"} if status == 503 else {}) | dict(headers or {})
        self.code = code or _CODES.get(status, "fault")
        super().__init__(self.detail)

    def document(self) -> dict[str, object]:
        title = HTTPStatus(self.status).phrase
        place = {"field": found[1]} if (found := _FIELD.match(self.detail)) else {}
        standard = {"type": "about:blank", "title": title, "status": self.status, "detail": self.detail}
        return standard | {"code": self.code} | place

    def response(self) -> Response:
        return Response(orjson.dumps(self.document()), self.status, self.headers, MEDIA_TYPE)


EXPECTED = (Problem, InkmeshError, TimeoutError, MemoryError, HTTPException, RequestValidationError)


def as_problem(error: BaseException) -> Problem:
    """Anything not in `EXPECTED` is a fault of ours, and gives 500."""
    match error:
        case Problem():
            return error
        case QuotaError():
            return Problem(413, str(error), code="storage-full")
        case InkmeshError():
            return Problem(next(status for kind, status in _STATUSES if isinstance(error, kind)), str(error))
        case TimeoutError():
            return Problem(
                503, "the request did not finish before its deadline; send less, or try again", code="deadline"
            )
        case MemoryError():
            return Problem(503, "the worker has too little memory left for this request")
        case HTTPException():
            return Problem(error.status_code, _ROUTING.get(error.status_code, error.detail), error.headers)
        case RequestValidationError():  # Its own text would echo the input.
            first = error.errors()[0]
            return Problem(422, f"{first['loc'][-1]}: {first['msg']}")
    return Problem(500, "a fault in inkmesh; the log has it under this reply's X-Request-ID")
