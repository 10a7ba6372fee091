"""`/v1/recognize`, its batch, file and image forms, and `/v1/suggest`."""

import io
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from fastapi import APIRouter, Request, Response

from inkmesh.base.errors import DeadlineError, InkmeshError
from inkmesh.base.options import check_choice
from inkmesh.base.query import Y_AXES
from inkmesh.base.results import Result
from inkmesh.formats import read_samples
from inkmesh.ink.ink import Ink
from inkmesh.ink.strokes import parse_strokes
from inkmesh_app import examples, schemas
from inkmesh_app.access import writer_of
from inkmesh_app.bodies import read_body, with_json
from inkmesh_app.costs import Work, cost_of_body, cost_of_ink, cost_of_lexicon, cost_of_strokes
from inkmesh_app.fields import OPTIONS, check_fields, options_from_text, query_pairs
from inkmesh_app.multipart import read_upload
from inkmesh_app.problems import Problem, as_problem
from inkmesh_app.replies import json_response, reply_fields
from inkmesh_app.service import call_of, service_of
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
    _refuse_query(request)
    limits = service_of(request).limits

    def plan(value: object) -> Work[Response]:
        ink, options = _ink_and_options(request, value)
        cost = cost_of_ink(ink) + cost_of_lexicon(options.get("lexicon"))
        repeatable = options.keys().isdisjoint(("writer", "lexicon")) and not call_of(request).grant.writer
        return Work(lambda: json_response(_reader(request, options)(ink)), cost, repeatable)

    containers = 3 * (limits.points + limits.strokes)  # atrament's points nest two deep.
    return await with_json(request, plan, max_containers=containers)


@router.post(
    f"{RECOGNIZE}/batch",
    response_model=schemas.Results,
    openapi_extra=schemas.json_body(schemas.BatchRequest, examples.BATCH),
)
async def recognize_batch(request: Request) -> Response:
    """Read several inks. Results come in order, and a bad item spoils no other."""
    _refuse_query(request)

    def attempt(item: object) -> object:
        try:
            ink, options = _ink_and_options(request, item)
            return _reader(request, options)(ink)
        except (Problem, InkmeshError) as error:
            return {"error": as_problem(error).document()}

    def plan(value: object) -> Work[Response]:
        items = check_fields(value, ("items",), ("items",))["items"]
        if not isinstance(items, list):
            raise Problem(422, "items: expected a list of requests")
        _check_count(request, "items", len(items))
        cost = sum(cost_of_strokes(item.get("strokes")) for item in items if isinstance(item, dict))
        return Work(lambda: json_response({"results": [attempt(item) for item in items]}), cost)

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
        read = _reader(request, options)
        return json_response({"results": [reply_fields(read(s.ink), label=s.label) for s in samples]})

    return await _with_upload(request, work, OPTIONS | {"encoding"})


@router.post(
    f"{RECOGNIZE}/image",
    response_model=schemas.Reply,
    openapi_extra=schemas.upload(["application/octet-stream", *schemas.IMAGE_TYPES]),
)
async def recognize_image(request: Request) -> Response:
    """Read handwriting from a PNG, JPEG, WebP, TIFF or BMP image."""
    call = call_of(request)

    def work(data: bytes, options: dict[str, Any]) -> Response:
        from inkmesh.images.headers import memory_cost  # Pillow is slow to import.

        read = _reader(request, options, image=True)
        with call.service.image_memory.reserved(memory_cost(data, call.service.limits), lambda: call.deadline):
            return json_response(reply_fields(read(data)))

    return await _with_upload(request, work, OPTIONS)


@router.post(
    "/v1/suggest",
    response_model=schemas.Suggestions,
    openapi_extra=schemas.json_body(schemas.SuggestRequest, examples.SUGGEST),
)
async def suggest(request: Request) -> Response:
    """What is likely to be written next."""
    _refuse_query(request)

    def work(value: object) -> Response:
        fields = check_fields(value, ("context", "top_k", "model"))
        recognizer = service_of(request).recognizer(fields.pop("model", DEFAULT))
        return json_response({"candidates": recognizer.suggest(fields.pop("context", ""), **fields)})

    return await with_json(request, lambda value: Work(partial(work, value)))


def _ink_and_options(request: Request, value: object) -> tuple[Ink, dict[str, Any]]:
    options = check_fields(value, _FIELDS, ("strokes",))
    ink = parse_strokes(options.pop("strokes"), service_of(request).limits, raw_y="y_axis" in options)
    return ink, options


def _reader(request: Request, options: dict[str, Any], *, image: bool = False) -> Callable[[Any], Result]:
    """Recognition with these options, once `model` and `writer` are looked up."""
    call = call_of(request)
    options = dict(options)
    recognizer = call.service.recognizer(options.pop("model", DEFAULT))
    warnings: tuple[str, ...] = ()
    if (name := options.get("writer", call.grant.writer)) is not None:
        options["writer"], warnings = call.service.writers.profile(writer_of(call.grant, name), recognizer)
    method = partial(recognizer.recognize_image if image else recognizer.recognize, **options)

    def read(written: Any) -> Result:
        if time.monotonic() > call.deadline:
            raise DeadlineError
        result = method(written, deadline=call.stop_at)
        call.observe("image" if image else options.get("mode", "auto"), result)
        return replace(result, warnings=warnings + result.warnings) if warnings else result

    return read


async def _with_upload(
    request: Request, work: Callable[[bytes, dict[str, Any]], Response], allowed: frozenset[str]
) -> Response:
    """Always in the heavy lane: a few packed bytes can hold a great deal."""
    body = await read_body(request)

    def job() -> Response:
        data, form = read_upload(body, call_of(request).header(b"content-type"))
        options = options_from_text(query_pairs(request.scope["query_string"]) + form, allowed)
        if not data:
            raise Problem(400, "body: empty; with curl, send the file as --data-binary @FILE")
        return work(data, options)

    return await service_of(request).run_heavy(call_of(request), Work(job, cost_of_body(body)))


def _check_count(request: Request, what: str, count: int) -> None:
    limit = service_of(request).settings.max_items
    if count > limit:
        raise Problem(413, f"{what}: more than the limit of {limit:,}")


def _refuse_query(request: Request) -> None:
    """An option in the wrong place would otherwise be ignored."""
    if query := request.scope["query_string"]:
        for name, _ in query_pairs(query):
            if name in OPTIONS:
                raise Problem(422, f"{name}: this route takes its options in the JSON body, not the query")
