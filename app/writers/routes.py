"""`/v1/writers`: store, export and erase a writer's ink."""

from collections.abc import Callable
from itertools import chain
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, Path, Request, Response
from fastapi.responses import StreamingResponse
from starlette.concurrency import run_in_threadpool

from inkmesh.base.errors import InkmeshError, InvalidInputError, LimitError
from inkmesh.base.limits import Limits
from inkmesh.base.options import check_choice
from inkmesh.base.query import Y_AXES
from inkmesh.ink.strokes import parse_strokes
from inkmesh_app.access import secret_key_of, writer_of
from inkmesh_app.bodies import with_json
from inkmesh_app.fields import check_fields
from inkmesh_app.problems import Problem
from inkmesh_app.schemas import json_body, problems
from inkmesh_app.service import call_of, service_of
from inkmesh_app.writers.records import NAME_LENGTH, Record, StorageError, WriterKey
from inkmesh_app.writers.schemas import EXAMPLE, NewSample, NewSamples, StoredSamples

Value = TypeVar("Value")
WriterId = Annotated[
    str, Path(description=f"Any text of 1 to {NAME_LENGTH} characters without a slash.", examples=["mei"])
]

_JSON_LINES = "application/x-ndjson"
_PRIVATE = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}

router = APIRouter(prefix="/v1/writers/{id}", tags=["writers"], responses=problems(401, 403, 404, 422, 503))


@router.post("/samples", responses=problems(400, 413, 415), openapi_extra=json_body(NewSamples, EXAMPLE))
async def add_samples(id: WriterId, request: Request) -> StoredSamples:
    """Store labelled ink. The next recognition with this `writer` uses it, on any worker or replica."""
    key = writer_of(call_of(request).grant, id, teach=True)
    service = service_of(request)
    # A form on any page can post the other types without asking first.
    if request.headers.get("content-type", "").partition(";")[0].strip().lower() != "application/json":
        raise Problem(415, "samples must be sent with Content-Type: application/json")
    most = service.settings.samples_per_write
    records = await with_json(request, lambda body: _records(body, id, most, service.limits))
    receipt = await _stored(lambda: service.writers.add(key, records))
    return StoredSamples(stored=len(records), total=receipt.total, ids=list(receipt.ids))


@router.get(
    "/samples",
    response_class=StreamingResponse,
    responses={200: {"content": {_JSON_LINES: {"schema": {"type": "string"}}}}},
)
async def export_samples(id: WriterId, request: Request) -> Response:
    """Every sample, oldest first, as JSON Lines of `{label, writer, id, strokes}` for `inkmesh train`."""
    pages = service_of(request).writers.export(_key(request, id))
    first = await _stored(lambda: next(pages, b""))  # A later failure can only break off the reply.
    return StreamingResponse(chain([first], pages), media_type=_JSON_LINES, headers=_PRIVATE)


@router.delete("/samples/{sample}", status_code=204)
async def remove_sample(
    id: WriterId, sample: Annotated[int, Path(ge=1, le=2**53, examples=[1])], request: Request
) -> None:
    """Erase one sample, by the id that storing or exporting gave."""
    key = _key(request, id)
    if not await _stored(lambda: service_of(request).writers.remove(key, sample)):
        raise Problem(404, "the writer has no sample with this id", code="no-such-sample")


@router.delete("", status_code=204)
async def erase_writer(id: WriterId, request: Request) -> None:
    """Erase the writer's ink and profile."""
    key = _key(request, id)
    if not await _stored(lambda: service_of(request).writers.erase(key)):
        detail = "writer: this key has no such writer; `inkmesh writers list` shows those of every key"
        raise Problem(404, detail, code="no-such-writer")


def _key(request: Request, writer: str) -> WriterKey:
    return WriterKey(secret_key_of(call_of(request).grant).owner, writer)


async def _stored(call: Callable[[], Value]) -> Value:
    """Wait for the database away from the threads that recognise."""
    try:
        return await run_in_threadpool(call)
    except StorageError as error:
        raise Problem(503, str(error), {"Retry-After": "2"}, code="storage-down") from None


def _records(body: Any, writer: str, most: int, limits: Limits) -> list[Record]:
    fields = check_fields(body, NewSamples.model_fields, required=("samples",))
    samples = fields["samples"]
    if fields.get("writer", writer) != writer:
        raise InvalidInputError("writer: differs from the id in the address, which says whose samples these are")
    shared = {"y_axis": check_choice(fields["y_axis"], "y_axis", Y_AXES)} if "y_axis" in fields else {}
    if not isinstance(samples, list) or not samples:
        raise InvalidInputError("samples: must be a list of at least one {label, strokes}")
    if len(samples) > most:
        raise LimitError(f"samples: more than the limit of {most:,} a write")
    return [_record(sample, shared, f"samples[{index}]", limits) for index, sample in enumerate(samples)]


def _record(sample: Any, shared: dict[str, Any], place: str, limits: Limits) -> Record:
    fields = shared | check_fields(sample, NewSample.model_fields, required=("label", "strokes"), place=place)
    if not isinstance(fields["label"], str):
        raise InvalidInputError(f"{place}.label: must be a string")
    try:
        y_axis = check_choice(fields.get("y_axis", "down"), "y_axis", Y_AXES)
        ink = parse_strokes(fields["strokes"], limits, raw_y="y_axis" in fields)
        return Record.of(fields["label"], ink.mirrored() if y_axis == "up" else ink)
    except InkmeshError as error:
        raise type(error)(f"{place}.{error}") from None
