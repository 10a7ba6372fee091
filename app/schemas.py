"""The shapes of the OpenAPI document.

Requests are not parsed with these: pydantic would take longer over the points than recognition
takes, and its errors echo the input. schemathesis holds the routes to them.
"""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, WithJsonSchema

from inkmesh.base.languages import TAGS
from inkmesh.base.query import Mode, Rotation, YAxis
from inkmesh.checking.verdicts import Check, Kind
from inkmesh.language.field_formats import FORMATS
from inkmesh_app.problems import MEDIA_TYPE

IMAGE_TYPES = (
    "image/png",
    "image/jpeg",
    "image/webp",
    "image/tiff",
    "image/bmp",
    "image/heic",
    "image/avif",
    "image/gif",
)
_REF = "#/components/schemas/{model}"
_MEANINGS = {
    400: "The body cannot be read.",
    401: "The key is missing, unknown or expired.",
    403: "This key may not do that, or not from this origin.",
    404: "No such model, writer, sample or route.",
    413: "Past a limit.",
    415: "A format that this route does not read.",
    422: "A value is wrong, or a field is unknown.",
    503: "Overloaded, or past the deadline. See Retry-After.",
}
Box = Annotated[list[float], Field(min_length=4, max_length=4, description="Left, top, right, bottom.")]
TopK = Annotated[int, Field(ge=1, le=100, description="How many candidates, at most.")]


class _Closed(BaseModel):
    model_config = ConfigDict(extra="forbid")


class NamedPoint(BaseModel):
    """Other fields, such as time and pressure, are passed over."""

    x: float
    y: float


_PAIR = {"type": "array", "items": {"type": "number"}, "minItems": 2, "description": "x, y, and any more."}
Point = Annotated[list[float], WithJsonSchema(_PAIR)] | NamedPoint


class ColumnStroke(BaseModel):
    """Coordinates in two lists of one length, as MyScript has them."""

    x: list[float]
    y: list[float]


class PointsStroke(BaseModel):
    """As signature_pad exports it."""

    points: list[Point]


class StrokeSegment(BaseModel):
    point: NamedPoint


class SegmentsStroke(BaseModel):
    """As atrament records it. A stroke whose mode is `erase` removes ink."""

    segments: list[StrokeSegment]
    mode: str | None = None


Stroke = list[Point] | ColumnStroke | PointsStroke | SegmentsStroke


class _ReadingOptions(_Closed):
    mode: Mode = Field(
        "auto",
        description="`line` is any text. `overlaid` is characters on top of each other. `auto` decides from the ink.",
    )
    rotation: Rotation = Field("auto", description="`auto`: any angle, upright favoured. `off`: as written.")
    language: str | None = Field(
        None, description=f"A BCP 47 tag whose forms and words are favoured: {', '.join(TAGS)}.", examples=["zh-Hans"]
    )
    y_axis: YAxis | None = Field(None, description="Which way y grows: `down` for JSON, and a file's own for files.")
    writer: str | None = Field(None, description="Adapt to this writer's stored samples.")
    model: str = Field("default", description="A bundle's name.")


class Options(_ReadingOptions):
    top_k: TopK = 10
    sets: list[str] | None = Field(
        None, description="Answers come only from these; /v1/models lists them.", examples=[["gb1"]]
    )
    lexicon: list[str] | None = Field(None, description="Answers come only from these. Overrides `sets`.")
    pattern: str | None = Field(None, description="Answers match this regular expression, whole.")
    format: Annotated[str, WithJsonSchema({"type": "string", "enum": list(FORMATS)})] | None = Field(
        None, description="A named pattern with its checks. The text stays as it was written."
    )
    hints: list[str] | None = Field(None, description="Words that are favoured wherever they stand.")
    context: str = Field("", description="The text before this ink.")
    language_model: bool = Field(True, description="With `false`, shapes alone decide.")
    partial: bool = Field(False, description="The last character may be unfinished.")
    segments: bool = Field(True, description="With `false`, candidates have no `segments`, and the reply is small.")


class FileOptions(Options):
    encoding: str | None = Field(None, description="Of a text file that does not name its own.")
    pictures: bool = Field(False, description="Each result also has a `picture` of its page.")
    corrections: str | None = Field(
        None, description='For a PDF: a JSON list of `{"page", "line", "text"}`, counted from 0, that replace rows.'
    )


class VerifyOptions(_ReadingOptions):
    expected: str = Field(description="The text that the writing should be.", examples=["十"])
    check: Check = Field("text", description="`strokes` also compares each character with its standard form.")


class VerifyRequest(VerifyOptions):
    strokes: list[Stroke] = Field(description="In writing order. Any unit and origin.")


class RecognizeRequest(Options):
    strokes: list[Stroke] = Field(description="In writing order. Any unit and origin.")


class BatchRequest(_Closed):
    items: list[RecognizeRequest]


class SuggestRequest(_Closed):
    context: str = Field("", description="The text so far.")
    top_k: TopK = 10
    model: str = "default"


class Span(BaseModel):
    """Points `begin` to `end` (exclusive) of one of the request's strokes."""

    stroke: int
    begin: int
    end: int


class Segment(BaseModel):
    """One character of a candidate. Spaces and line breaks have no segment."""

    text: str
    box: Box
    spans: list[Span] = Field(default_factory=list, description="Left out for images.")
    confidence: float | None = Field(
        ge=0, le=1, description="The chance that this character is right. Later candidates may have null."
    )
    alternatives: list[str] = Field(max_length=9, description="Other texts for the same ink, best first.")


class Suggestion(BaseModel):
    text: str
    confidence: float = Field(ge=0, le=1, description="The estimated probability that the text is right.")


class Line(BaseModel):
    """One row of a candidate's text."""

    text: str
    box: Box
    confidence: float = Field(ge=0, le=1, description="The estimated probability that this row is right.")
    begin: int = Field(description="The index of its first segment.")
    end: int = Field(description="The index after its last segment.")


class Candidate(Suggestion):
    angle: float = Field(gt=-180, le=180, description="Degrees clockwise from upright.")
    segments: list[Segment] = Field(default_factory=list, description="Left out with `segments: false`.")
    erased: list[int] = Field(description="Indices of the strokes that were scratched out, and of the scratches.")
    drawn: list[int] = Field(description="Indices of the strokes that are not writing, such as underlines.")
    lines: list[Line] = Field(description="The rows of `text`, in reading order. Later candidates may have none.")


class Picture(BaseModel):
    """How a page looks. `box` is what the image spans, in the coordinates of the result."""

    image: str = Field(description="A JPEG, as a data: URL.")
    box: Box


class _Answer(BaseModel):
    model: str
    warnings: list[str]
    warning_codes: list[str] = Field(default_factory=list, description="One for each warning, if there are any.")


class Reply(_Answer):
    candidates: list[Candidate] = Field(description="Distinct, best first.")
    label: str | None = Field(None, description="What an uploaded file says that this sample is.")
    picture: Picture | None = Field(None, description="For a file that was sent with `pictures`.")


class Difference(BaseModel):
    """One way in which the writing is not the expected text."""

    kind: Kind
    index: int = Field(description="A place in `expected`, counted in characters. What is extra stands before it.")
    expected: str
    read: str
    box: Box | None = Field(description="Where the fault is. Null if nothing is written.")
    strokes: list[int] = Field(default_factory=list, description="The request's strokes. Left out for images.")
    standard_stroke: int | None = Field(None, description="For a stroke's fault: the standard form's stroke, from 0.")
    standard_points: list[list[float]] | None = Field(None, description="That stroke, laid over the ink.")


class Verdict(_Answer):
    match: bool
    confidence: float = Field(ge=0, le=1, description="The chance that the writing is `expected`.")
    differences: list[Difference]


class ProblemDetails(BaseModel):
    """RFC 9457."""

    type: str
    title: str
    status: int
    detail: str = Field(examples=["strokes[2][5]: y is not a finite number"])
    code: str = Field(description="The kind of problem, for a program to act on or translate.", examples=["invalid"])
    field: str | None = Field(None, description="The field or header at fault.", examples=["strokes"])


class FailedItem(BaseModel):
    error: ProblemDetails


class Results(BaseModel):
    results: list[Reply | FailedItem]


class Suggestions(BaseModel):
    candidates: list[Suggestion]


class Source(BaseModel):
    name: str
    version: str
    licence: str


class Model(BaseModel):
    name: str
    version: str = Field(description="A digest of the bundle's files and settings.")
    sets: dict[str, int] = Field(description="Each set's name and size.")
    licences: list[str]
    sources: list[Source]
    ocr: bool = Field(description="Whether a second recogniser's opinion is fused in.")


class Models(BaseModel):
    models: list[Model]


class Health(BaseModel):
    status: Literal["ok"]


def problems(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """For a route's `responses`."""
    content = {MEDIA_TYPE: {"schema": {"$ref": _REF.format(model=ProblemDetails.__name__)}}}
    return {status: {"description": _MEANINGS[status], "content": content} for status in statuses}


def json_body(model: type[BaseModel], example: dict[str, Any] | list[tuple[str, Any]]) -> dict[str, Any]:
    """For a route's `openapi_extra`, with one example or a list of (summary, example)."""
    schema = model.model_json_schema(ref_template=_REF)
    definitions = schema.pop("$defs", {}) | {model.__name__: schema}
    media: dict[str, Any] = {"schema": {"$ref": _REF.format(model=model.__name__)}}
    if isinstance(example, dict):
        media["example"] = example
    else:
        media["examples"] = {str(n): {"summary": s, "value": v} for n, (s, v) in enumerate(example, 1)}
    # `inkmesh_app.application` moves `$defs` to the document's components.
    return {"requestBody": {"required": True, "content": {"application/json": media}}, "$defs": definitions}


def binary(media_type: str) -> dict[str, str]:
    """Raw bytes have no `type` in OpenAPI 3.1. With "string", a generated client would not take a Blob."""
    return {"format": "binary", "contentMediaType": media_type}


def upload(media_types: Sequence[str], options: type[BaseModel], *, example: str = "") -> dict[str, Any]:
    """For the `openapi_extra` of a route that takes a file, with its options in the query."""
    parameters = []
    for name, schema in options.model_json_schema()["properties"].items():
        present = schema["anyOf"][0] if "anyOf" in schema else schema  # A query has no null.
        parameter = {"name": name, "in": "query", "description": schema["description"], "schema": present}
        parameters.append(parameter | {"required": options.model_fields[name].is_required()})
    raw = binary("application/octet-stream")
    content = {kind: {"schema": raw} | ({"example": example} if example else {}) for kind in media_types}
    form = {"type": "object", "properties": {"file": raw}, "required": ["file"]}
    body = {"required": True, "content": content | {"multipart/form-data": {"schema": form}}}
    return {"parameters": parameters, "requestBody": body}
