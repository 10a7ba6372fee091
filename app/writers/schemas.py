"""The writer routes' bodies, for the OpenAPI document."""

from pydantic import BaseModel, ConfigDict, Field

from inkmesh.base.query import YAxis
from inkmesh_app.schemas import Stroke
from inkmesh_app.writers.records import LABEL_LENGTH

EXAMPLE = {"samples": [{"label": "十", "strokes": [[[10, 50], [90, 50]], [[50, 10], [50, 90]]]}]}
TOKEN_EXAMPLE = {"writer": "mei", "seconds": 600, "teach": True}
TOKEN_SECONDS = 3600
LONGEST_TOKEN_SECONDS = 366 * 24 * 3600


class NewSample(BaseModel):
    """Upright ink, and the text that it stands for."""

    model_config = ConfigDict(extra="forbid")

    label: str = Field(min_length=1, max_length=LABEL_LENGTH, description="A character, word or line. It may be new.")
    strokes: list[Stroke] = Field(min_length=1)
    y_axis: YAxis | None = Field(None, description="Which way y grows. The ink is stored with y down.")
    id: int | None = Field(None, description="Ignored, so that exported rows can be stored again.")
    writer: str | None = Field(None, description="Ignored, like `id`.")


class NewSamples(BaseModel):
    """Stored all together or not at all."""

    model_config = ConfigDict(extra="forbid")

    samples: list[NewSample] = Field(min_length=1)
    y_axis: YAxis | None = Field(None, description="Of the samples that do not name their own.")
    writer: str | None = Field(None, description="If it is given, it must be the id in the address.")


class StoredSamples(BaseModel):
    """The samples are durable."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"stored": 1, "total": 12, "ids": [12]}]})

    stored: int = Field(description="How many this request added.")
    total: int = Field(description="How many the writer has now.")
    ids: list[int] = Field(description="The new samples' ids, in the request's order.")


class TokenRequest(BaseModel):
    """A token never exports or erases."""

    model_config = ConfigDict(extra="forbid")

    writer: str = Field(description="The one writer that the token recognises with.")
    seconds: int = Field(TOKEN_SECONDS, ge=1, le=LONGEST_TOKEN_SECONDS, description="How long it lasts.")
    teach: bool = Field(False, description="Whether it also stores that writer's samples.")


class Token(BaseModel):
    token: str = Field(description="Send it as `Authorization: Bearer TOKEN`.")
    expires: int = Field(description="In seconds since 1970, UTC.")
