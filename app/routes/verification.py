"""`/v1/verify` and `/v1/verify/image`: whether the writing is a given text."""

from typing import Any

from fastapi import APIRouter, Request, Response

from inkmesh.checking.verdicts import Verdict
from inkmesh.ink.strokes import parse_strokes
from inkmesh_app import examples, schemas
from inkmesh_app.bodies import with_json
from inkmesh_app.costs import Cost, cost_of_request
from inkmesh_app.fields import check_fields
from inkmesh_app.replies import json_response, verdict_fields
from inkmesh_app.routes.reading import REFUSALS, Reading, most_containers, refuse_query, with_upload
from inkmesh_app.service import call_of

router = APIRouter(prefix="/v1/verify", tags=["verification"], responses=REFUSALS)


@router.post(
    "", response_model=schemas.Verdict, openapi_extra=schemas.json_body(schemas.VerifyRequest, examples.VERIFY)
)
async def verify(request: Request) -> Response:
    """Say whether the strokes are the `expected` text, and where they are not."""
    refuse_query(request, schemas.VerifyOptions)
    call = call_of(request)

    def work(value: object) -> Response:
        fields = check_fields(value, schemas.VerifyRequest.model_fields, ("strokes", "expected"))
        ink = parse_strokes(fields.pop("strokes"), call.service.limits, raw_y="y_axis" in fields)
        reading = Reading(call, fields)
        return _reply(reading, reading.recognizer.verify(ink, **reading.keywords()))

    return await with_json(request, work, _cost, max_containers=most_containers(call))


@router.post(
    "/image",
    response_model=schemas.Verdict,
    openapi_extra=schemas.upload(["application/octet-stream", *schemas.IMAGE_TYPES], schemas.VerifyOptions),
)
async def verify_image(request: Request) -> Response:
    """Say whether a picture shows the `expected` text, and where it does not."""
    call = call_of(request)

    def work(data: bytes, options: dict[str, Any]) -> Response:
        reading = Reading(call, check_fields(options, schemas.VerifyOptions.model_fields, ("expected",)))
        with reading.memory_for(data):
            return _reply(reading, reading.recognizer.verify_image(data, **reading.keywords()))

    return await with_upload(request, work, schemas.VerifyOptions)


def _cost(body: bytes) -> Cost:
    return Cost(cost_of_request(body).characters)  # Never quick: the standard forms are loaded at first use.


def _reply(reading: Reading, verdict: Verdict) -> Response:
    return json_response(verdict_fields(reading.with_warnings(verdict)))
