"""`/v1/recognize`, its batch, file and image forms, and `/v1/suggest`."""

import io
from functools import partial
from itertools import islice
from typing import Any

from fastapi import APIRouter, Request, Response

from inkmesh.base.errors import InkmeshError
from inkmesh.base.options import check_choice
from inkmesh.base.query import Y_AXES
from inkmesh.base.results import Result
from inkmesh.formats import read_samples
from inkmesh.ink.strokes import parse_strokes
from inkmesh_app import examples, schemas
from inkmesh_app.bodies import with_json
from inkmesh_app.costs import Work, cost_of_ink, cost_of_lists
from inkmesh_app.fields import OPTIONS, check_fields
from inkmesh_app.problems import Problem, as_problem
from inkmesh_app.replies import Replies, json_response, results_response, to_json
from inkmesh_app.routes.reading import Reading, find_profiles, is_repeatable, most_containers, refuse_query, with_upload
from inkmesh_app.service import Call, call_of, service_of
from inkmesh_model_store import DEFAULT

RECOGNIZE = "/v1/recognize"
_FIELDS = OPTIONS | {"strokes"}
_REFUSALS = schemas.problems(400, 401, 403, 404, 413, 415, 422, 503)

router = APIRouter(tags=["recognition"], responses=_REFUSALS)


@router.post(
    RECOGNIZE,
    response_model=schemas.Reply,
    openapi_extra=schemas.json_body(schemas.RecognizeRequest, examples.REQUESTS),
)
async def recognize(request: Request) -> Response:
    """Read a character, a word or lines of text from strokes."""
    refuse_query(request)
    call = call_of(request)

    def plan(value: object) -> Work[Response]:
        fields = check_fields(value, _FIELDS, ("strokes",))
        cost = cost_of_ink(fields["strokes"]) + cost_of_lists(fields)
        return Work(lambda: _replies(call).one(_read(call, fields)), cost, is_repeatable(call, fields))

    return await with_json(request, plan, max_containers=most_containers(call))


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

    def work(items: list[object]) -> Response:
        find_profiles(call, (item for item in items if isinstance(item, dict)))
        replies = _replies(call)
        return results_response(attempt(item, replies) for item in items)

    def plan(value: object) -> Work[Response]:
        items = check_fields(value, ("items",), ("items",))["items"]
        if not isinstance(items, list):
            raise Problem(422, "items: expected a list of requests")
        _check_count(request, "items", len(items))
        requests = [item for item in items if isinstance(item, dict)]
        cost = sum(cost_of_ink(item.get("strokes"), by_shape=False) + cost_of_lists(item) for item in requests)
        return Work(partial(work, items), cost)

    return await with_json(request, plan)


@router.post(
    f"{RECOGNIZE}/file",
    response_model=schemas.Results,
    openapi_extra=schemas.upload(["application/octet-stream"], encoding=True, example=examples.ZINNIA),
)
async def recognize_file(request: Request) -> Response:
    """Read every sample of an ink file. The format is told by content; it may be gzipped or zipped."""
    service = service_of(request)

    def work(data: bytes, options: dict[str, Any]) -> Response:
        y_axis = None
        if "y_axis" in options:
            y_axis = check_choice(options["y_axis"], "y_axis", Y_AXES)
            options["y_axis"] = "down"  # The reader turns the samples.
        found = read_samples(
            io.BytesIO(data),
            limits=service.limits,
            max_bytes=service.settings.max_body_bytes,
            encoding=options.pop("encoding", None),
            y_axis=y_axis,
        )
        samples = list(islice(found, service.settings.max_items + 1))
        _check_count(request, "samples", len(samples))
        reading, replies = Reading(call_of(request), options), _replies(call_of(request))
        return results_response(replies.write(reading.ink(sample.ink), label=sample.label) for sample in samples)

    return await with_upload(request, work, OPTIONS | {"encoding"})


@router.post(
    f"{RECOGNIZE}/image",
    response_model=schemas.Reply,
    openapi_extra=schemas.upload(["application/octet-stream", *schemas.IMAGE_TYPES]),
)
async def recognize_image(request: Request) -> Response:
    """Read handwriting from a PNG, JPEG, WebP, TIFF or BMP image."""
    call = call_of(request)

    def work(data: bytes, options: dict[str, Any]) -> Response:
        return _replies(call).one(Reading(call, options).image(data))

    return await with_upload(request, work, OPTIONS)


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

    return await with_json(request, lambda value: Work(partial(work, value)))


def _read(call: Call, fields: dict[str, Any]) -> Result:
    reading = Reading(call, {name: value for name, value in fields.items() if name != "strokes"})
    return reading.ink(parse_strokes(fields["strokes"], call.service.limits, raw_y="y_axis" in fields))


def _replies(call: Call) -> Replies:
    return Replies(call.service.settings.max_reply_bytes)


def _check_count(request: Request, what: str, count: int) -> None:
    limit = service_of(request).settings.max_items
    if count > limit:
        raise Problem(413, f"{what}: more than the limit of {limit:,}")
