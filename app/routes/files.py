"""`/v1/recognize/file`: every sample or page of a file, as JSON or as a searchable PDF."""

import base64
import io
import re
from contextlib import AbstractContextManager, nullcontext
from itertools import islice
from typing import Any

from fastapi import APIRouter, Request, Response

from inkmesh.base.options import check_choice, check_flag
from inkmesh.base.query import Y_AXES
from inkmesh.base.results import Result
from inkmesh.formats.contents import Page, read_pages
from inkmesh_app import examples, schemas
from inkmesh_app.corrections import with_corrections
from inkmesh_app.problems import Problem
from inkmesh_app.replies import Replies, results_response
from inkmesh_app.routes.reading import REFUSALS, Reading, check_count, with_upload
from inkmesh_app.service import Call, call_of

_PDF = "application/pdf"
_WEIGHT = re.compile(r";\s*q=([01](?:\.[0-9]*)?)")
_PICTURE_PIXELS = 1600  # Along the longer side.

router = APIRouter(tags=["recognition"], responses=REFUSALS)


@router.post(
    "/v1/recognize/file",
    response_model=schemas.Results,
    responses={200: {"content": {_PDF: {"schema": schemas.binary(_PDF)}}}},
    openapi_extra=schemas.upload(["application/octet-stream"], schemas.FileOptions, example=examples.ZINNIA),
)
async def recognize_file(request: Request) -> Response:
    """Read every sample or page of a file. The format is told by content; it may be gzipped or zipped.

    With `Accept: application/pdf`, the reply is the pages as they look, with an invisible text layer.
    """
    call = call_of(request)
    work = _as_pdf if _prefers_pdf(call.header(b"accept")) else _as_json
    reply = await with_upload(request, lambda data, options: work(call, data, options), schemas.FileOptions)
    reply.headers["Vary"] = "Accept"
    return reply


def _as_json(call: Call, data: bytes, options: dict[str, Any]) -> Response:
    if "corrections" in options:
        raise Problem(422, f"corrections: they change only a PDF, so send Accept: {_PDF} with them")
    with_pictures = check_flag(options.pop("pictures", False), "pictures")
    pages, reading = _opened(call, data, options)
    replies = Replies(call.service.settings.max_reply_bytes)

    def written(page: Page) -> bytes:
        with _memory_for(call, page):
            result = reading.page(page)
            return replies.write(result, label=page.label, picture=_picture(call, page) if with_pictures else None)

    return results_response(map(written, pages))


def _as_pdf(call: Call, data: bytes, options: dict[str, Any]) -> Response:
    from inkmesh.formats.searchable import check_drawable, searchable_pdf  # Pillow is slow to import.

    corrections = options.pop("corrections", None)
    options.pop("pictures", None)
    pages, reading = _opened(call, data, options | {"segments": True, "top_k": 1})
    for page in pages:
        check_drawable(page)
    results: list[Result] = []
    for page in pages:
        with _memory_for(call, page):
            results.append(reading.page(page))
    if corrections is not None:
        results = with_corrections(results, corrections)
    pdf = searchable_pdf(zip(pages, results, strict=True), limits=call.service.limits, deadline=call.deadline)
    return Response(pdf, media_type=_PDF)


def _opened(call: Call, data: bytes, options: dict[str, Any]) -> tuple[list[Page], Reading]:
    """The file's pages, whose pictures are not decoded yet, and how to read them."""
    settings = call.service.settings
    encoding, y_axis = options.pop("encoding", None), None
    if "y_axis" in options:
        y_axis = check_choice(options["y_axis"], "y_axis", Y_AXES)
        options["y_axis"] = "down"  # The reader turns the samples.
    reading = Reading(call, options)
    found = read_pages(
        data,
        y_axis=y_axis,
        encoding=encoding,
        limits=call.service.limits,
        max_bytes=settings.max_body_bytes,
        max_pages=settings.max_items,
        deadline=call.deadline,
    )
    pages = list(islice(found, settings.max_items + 1))
    check_count(call, "samples", len(pages))
    return pages, reading


def _memory_for(call: Call, page: Page) -> AbstractContextManager[None]:
    from inkmesh.formats.searchable import page_cost

    size = page_cost(page, call.service.limits)
    return call.image_memory(size) if size else nullcontext()


def _picture(call: Call, page: Page) -> dict[str, object]:
    from inkmesh.formats.searchable import picture_of

    image, box = picture_of(page, _PICTURE_PIXELS, call.service.limits, call.deadline)
    saved = io.BytesIO()
    image.convert("RGB").save(saved, "JPEG", quality=80)
    return {"image": f"data:image/jpeg;base64,{base64.b64encode(saved.getvalue()).decode()}", "box": box}


def _prefers_pdf(accept: str) -> bool:
    """Whether `Accept` names PDF, and gives JSON less weight."""
    weights = {}
    for entry in accept.lower().split(","):
        weight = _WEIGHT.search(entry)
        weights[entry.partition(";")[0].strip()] = float(weight[1]) if weight else 1.0
    return weights.get(_PDF, 0) > weights.get("application/json", 0)
