"""`/v1/tokens`: a backend lets a page or an app act for one writer."""

from fastapi import APIRouter, Request, Response

from inkmesh.base.options import check_flag
from inkmesh_app import schemas
from inkmesh_app.access import secret_key_of
from inkmesh_app.bodies import with_json
from inkmesh_app.fields import check_fields
from inkmesh_app.problems import Problem
from inkmesh_app.replies import json_response
from inkmesh_app.service import call_of
from inkmesh_app.writers.records import WriterKey
from inkmesh_app.writers.schemas import LONGEST_TOKEN_SECONDS, TOKEN_EXAMPLE, TOKEN_SECONDS, Token, TokenRequest

router = APIRouter(tags=["writers"], responses=schemas.problems(400, 401, 403, 413, 415, 422, 503))


@router.post("/v1/tokens", response_model=Token, openapi_extra=schemas.json_body(TokenRequest, TOKEN_EXAMPLE))
async def create_token(request: Request) -> Response:
    """With a secret key: a token that is sent as a key, and recognises with one writer."""
    key = secret_key_of(call_of(request).grant)

    def work(value: object) -> Response:
        fields = check_fields(value, TokenRequest.model_fields, ("writer",))
        writer = WriterKey(key.owner, fields["writer"]).name
        teach = check_flag(fields.get("teach", False), "teach")
        token, expires = key.sign_token(writer, _seconds(fields.get("seconds", TOKEN_SECONDS)), teach=teach)
        reply = json_response({"token": token, "expires": expires})
        reply.headers["Cache-Control"] = "no-store"
        return reply

    return await with_json(request, work)


def _seconds(value: object) -> int:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if not (is_number and 1 <= value <= LONGEST_TOKEN_SECONDS and value % 1 == 0):  # type: ignore[operator]
        raise Problem(422, f"seconds: must be a whole number from 1 to {LONGEST_TOKEN_SECONDS:,}")
    return int(value)  # type: ignore[call-overload]
