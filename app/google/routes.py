"""Both of Google's paths. Its clients know only 200, 403 and 503, so a bad request gets 200 too."""

import secrets
from typing import Any

from fastapi import APIRouter, Request, Response

from inkmesh.base.errors import InkmeshError
from inkmesh_app.bodies import with_json
from inkmesh_app.costs import cost_of_google_request
from inkmesh_app.google.languages import UnknownLanguageError
from inkmesh_app.google.protocol import InkRequest, parse_requests, without_cut_character
from inkmesh_app.google.schemas import EXAMPLE, PARAMETERS, REPLY, GoogleRequests
from inkmesh_app.problems import Problem, as_problem
from inkmesh_app.replies import json_response
from inkmesh_app.routes.reading import Reading
from inkmesh_app.schemas import json_body, problems
from inkmesh_app.service import Call, call_of

_DOCUMENT = json_body(GoogleRequests, EXAMPLE) | {"parameters": PARAMETERS}

router = APIRouter(tags=["google"], responses={200: REPLY} | problems(403, 503))


@router.post("/inputtools/request", name="google_input_tools", openapi_extra=_DOCUMENT)
@router.post("/request", name="google_request", openapi_extra=_DOCUMENT)
async def answer(request: Request) -> Response:
    """A Google Input Tools handwriting request. On a failure, `X-Inkmesh-Error` names the cause."""
    call = call_of(request)

    def work(body: Any) -> Response:
        items = parse_requests(body, request.query_params, call.service.settings.max_items, call.service.limits)
        found = [[secrets.token_hex(8), _read(call, item), [], {"is_html_escaped": False}] for item in items]
        return json_response(["SUCCESS", found])

    try:
        return await with_json(request, work, cost_of_google_request, mend=without_cut_character)
    except (Problem, InkmeshError) as error:
        problem = as_problem(error)
        if problem.status == 503:
            raise
        unknown = isinstance(error, UnknownLanguageError)
        reply = json_response(["INVALID_INPUT_METHOD_NAME" if unknown else "FAILED_TO_PARSE_REQUEST_BODY"])
        reply.headers["X-Inkmesh-Error"] = problem.detail.encode("unicode_escape").decode()
        return reply


def _read(call: Call, item: InkRequest) -> list[str]:
    options = {"top_k": item.count, "language": item.language, "context": item.context}
    result = Reading(call, options | {"y_axis": "down", "segments": False}).ink(item.ink)
    return [candidate.text for candidate in result.candidates]
