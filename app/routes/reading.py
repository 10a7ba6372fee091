"""What the routes that read share: looking up a request's model and writer, and taking an upload."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from typing import Any, TypeVar

from pydantic import BaseModel
from starlette.requests import Request
from starlette.responses import Response

from inkmesh.base.errors import InkmeshError
from inkmesh.base.results import Result
from inkmesh.checking.verdicts import Verdict
from inkmesh.formats.contents import Page
from inkmesh.ink.ink import Ink
from inkmesh.ink.sample import Sample
from inkmesh_app import schemas
from inkmesh_app.access import writer_of
from inkmesh_app.bodies import read_body
from inkmesh_app.costs import SLOW_OPTIONS
from inkmesh_app.fields import options_from_text, query_pairs
from inkmesh_app.learning import Subject, UnlearntError
from inkmesh_app.multipart import read_upload
from inkmesh_app.problems import Problem
from inkmesh_app.service import Call, call_of
from inkmesh_model_store import DEFAULT

Answer = TypeVar("Answer", Result, Verdict)

REFUSALS = schemas.problems(400, 401, 403, 404, 413, 415, 422, 503)
_OTHER_FIELDS = 100


class Reading:
    """Recognition with a request's options, once `model` and `writer` are looked up."""

    def __init__(self, call: Call, options: dict[str, Any]) -> None:
        if not options.keys().isdisjoint(SLOW_OPTIONS):
            call.leave_quick_lane()
        self._call = call
        self.recognizer = call.service.recognizer(options.get("model", DEFAULT))
        self._options = {name: value for name, value in options.items() if name != "model"}
        self._warnings: tuple[str, ...] = ()
        if subject := _subject(call, options):
            find_profiles(call, [options])
            self._options["writer"], self._warnings = call.profiles[subject]

    def keywords(self) -> dict[str, Any]:
        """For a method of the recognizer that is called now."""
        self._call.check_deadline()
        return self._options | {"deadline": self._call.stop_at}

    def ink(self, ink: Ink) -> Result:
        return self._noted(self.recognizer.recognize(ink, **self.keywords()), self._options.get("mode", "auto"))

    def image(self, data: bytes) -> Result:
        with self.memory_for(data):
            return self._noted(self.recognizer.recognize_image(data, **self.keywords()), "image")

    def page(self, page: Page) -> Result:
        """The caller holds the memory for it."""
        from inkmesh.formats.searchable import recognize_page  # Pillow is slow to import.

        mode = self._options.get("mode", "auto") if isinstance(page, Sample) else "image"
        return self._noted(recognize_page(self.recognizer, page, **self.keywords()), mode)

    def memory_for(self, image: bytes) -> AbstractContextManager[None]:
        from inkmesh.images.headers import memory_cost

        return self._call.image_memory(memory_cost(image, self._call.service.limits))

    def with_warnings(self, answer: Answer) -> Answer:
        """The answer, with the warnings from looking up the writer."""
        return replace(answer, warnings=self._warnings + answer.warnings) if self._warnings else answer

    def _noted(self, result: Result, mode: str) -> Result:
        self._call.observe(mode, result)
        return self.with_warnings(result)


def find_profiles(call: Call, requests: Iterable[dict[str, Any]]) -> None:
    """Put the profiles that the requests name in `call.profiles`, or raise one `UnlearntError` for all that lack."""
    subjects = []
    for options in requests:
        with suppress(Problem, InkmeshError):  # It is raised again when that request is read.
            subjects.append(_subject(call, options))
    unlearnt = []
    for subject in dict.fromkeys(subjects):
        if subject and subject not in call.profiles:
            call.check_deadline()
            if adaptation := call.service.writers.learnt(*subject):
                call.profiles[subject] = adaptation
            else:
                unlearnt.append(subject)
    if unlearnt:
        raise UnlearntError(unlearnt)


def _subject(call: Call, options: dict[str, Any]) -> Subject | None:
    """A token's writer counts even where the request names none."""
    name = call.grant.writer if options.get("writer") is None else options["writer"]
    if name is None:
        return None
    model = DEFAULT if options.get("model") is None else options["model"]
    return Subject(writer_of(call.grant, name), call.service.recognizer(model))


def most_containers(call: Call) -> int:
    """The arrays and objects that the JSON of one ink may have. atrament's points nest two deep."""
    return 3 * (call.service.limits.points + call.service.limits.strokes)


async def with_upload(
    request: Request, work: Callable[[bytes, dict[str, Any]], Response], fields: type[BaseModel]
) -> Response:
    """Always in the heavy lane: a few packed bytes can hold a great deal."""
    call = call_of(request)
    body = await read_body(request)
    most_fields = call.service.limits.lexicon_entries + _OTHER_FIELDS

    def job() -> Response:
        data, form = read_upload(body.content(), call.header(b"content-type"), most_fields, call.check_deadline)
        options = options_from_text(query_pairs(request.scope["query_string"]) + form, fields)
        if not data:
            raise Problem(400, "body: empty; with curl, send the file as --data-binary @FILE")
        return work(data, options)

    return await call.service.run_heavy(call, job, body.cost)


def check_count(call: Call, what: str, count: int) -> None:
    if count > call.service.settings.max_items:
        raise Problem(413, f"{what}: more than the limit of {call.service.settings.max_items:,}")


def refuse_query(request: Request, fields: type[BaseModel] = schemas.Options) -> None:
    """An option in the wrong place would otherwise be ignored."""
    if query := request.scope["query_string"]:
        for name, _ in query_pairs(query):
            if name in fields.model_fields:
                raise Problem(422, f"{name}: this route takes its options in the JSON body, not the query")
