"""`/v1/recognize`, its batch and image forms, and `/v1/suggest`."""

from typing import Any

from fastapi import APIRouter, Request, Response

from inkmesh.base.errors import InkmeshError
from inkmesh.base.results import Result
from inkmesh.ink.strokes import parse_strokes
from inkmesh_app import examples, schemas
from inkmesh_app.bodies import with_json
from inkmesh_app.costs import cost_of_batch, cost_of_request
from inkmesh_app.fields import OPTIONS, check_fields
from inkmesh_app.problems import Problem, as_problem
from inkmesh_app.replies import Replies, json_response, results_response, to_json
from inkmesh_app.routes.reading import (
    REFUSALS,
    Reading,
    check_count,
    find_profiles,
    most_containers,
    refuse_query,
    with_upload,
)
from inkmesh_app.service import Call, call_of, service_of
from inkmesh_model_store import DEFAULT

RECOGNIZE = "/v1/recognize"
_FIELDS = OPTIONS | {"strokes"}

router = APIRouter(tags=["recognition"], responses=REFUSALS)


@router.post(
    RECOGNIZE,
    response_model=schemas.Reply,
    openapi_extra=schemas.json_body(schemas.RecognizeRequest, examples.REQUESTS),
)
async def recognize(request: Request) -> Response:
    """Read a character, a word or lines of text from strokes."""
    refuse_query(request)
    call = call_of(request)

    def work(value: object) -> Response:
        return _replies(call).one(_read(call, check_fields(value, _FIELDS, ("strokes",))))

    return await with_json(request, work, cost_of_request, max_containers=most_containers(call))


@router.post(
    f"{RECOGNIZE}/batch",
    response_model=schemas.Results,
    openapi_extra=schemas.json_body(schemas.BatchRequest, examples.BATCH),
)
async def recognize_batch(request: Request) -> Response:
    """Read several inks. Results come in order, and a bad item spoils no other."""
    refuse_query(request)
    call = call_of(request)

    def attempt(item: object, replies: Replies) -> bytes:
        try:
            replies.check_room()
            return replies.write(_read(call, check_fields(item, _FIELDS, ("strokes",))))
        except (Problem, InkmeshError) as error:
            return to_json({"error": as_problem(error).document()})

    def work(value: object) -> Response:
        items = check_fields(value, ("items",), ("items",))["items"]
        if not isinstance(items, list):
            raise Problem(422, "items: expected a list of requests")
        check_count(call, "items", len(items))
        find_profiles(call, (item for item in items if isinstance(item, dict)))
        replies = _replies(call)
        return results_response(attempt(item, replies) for item in items)

    return await with_json(request, work, cost_of_batch)


@router.post(
    f"{RECOGNIZE}/image",
    response_model=schemas.Reply,
    openapi_extra=schemas.upload(["application/octet-stream", *schemas.IMAGE_TYPES], schemas.Options),
)
async def recognize_image(request: Request) -> Response:
    """Read handwriting from a photo, a scan or another image."""
    call = call_of(request)

    def work(data: bytes, options: dict[str, Any]) -> Response:
        return _replies(call).one(Reading(call, options).image(data))

    return await with_upload(request, work, schemas.Options)


@router.post(
    "/v1/suggest",
    response_model=schemas.Suggestions,
    openapi_extra=schemas.json_body(schemas.SuggestRequest, examples.SUGGEST),
)
async def suggest(request: Request) -> Response:
    """What is likely to be written next."""
    refuse_query(request)

    def work(value: object) -> Response:
        fields = check_fields(value, ("context", "top_k", "model"))
        recognizer = service_of(request).recognizer(fields.pop("model", DEFAULT))
        return json_response({"candidates": recognizer.suggest(fields.pop("context", ""), **fields)})

    return await with_json(request, work)


def _read(call: Call, fields: dict[str, Any]) -> Result:
    reading = Reading(call, {name: value for name, value in fields.items() if name != "strokes"})
    return reading.ink(parse_strokes(fields["strokes"], call.service.limits, raw_y="y_axis" in fields))


def _replies(call: Call) -> Replies:
    return Replies(call.service.settings.max_reply_bytes)
