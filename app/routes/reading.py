"""What the routes that read share: looking up a request's model and writer, and taking an upload."""

from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from starlette.requests import Request
from starlette.responses import Response

from inkmesh.base.errors import InkmeshError
from inkmesh.base.results import Result
from inkmesh.ink.ink import Ink
from inkmesh_app.access import writer_of
from inkmesh_app.bodies import read_body
from inkmesh_app.costs import Work
from inkmesh_app.fields import OPTIONS, options_from_text, query_pairs
from inkmesh_app.learning import Subject, UnlearntError
from inkmesh_app.multipart import read_upload
from inkmesh_app.problems import Problem
from inkmesh_app.service import Call, call_of
from inkmesh_model_store import DEFAULT

_SLOW_OPTIONS = ("writer", "lexicon", "hints", "pattern")  # Looking these up cannot be stopped and begun again.
_OTHER_FIELDS = 100


class Reading:
    """Recognition with a request's options, once `model` and `writer` are looked up."""

    def __init__(self, call: Call, options: dict[str, Any]) -> None:
        self._call = call
        self.recognizer = call.service.recognizer(options.get("model", DEFAULT))
        self._options = {name: value for name, value in options.items() if name != "model"}
        self.warnings: tuple[str, ...] = ()
        if subject := _subject(call, options):
            find_profiles(call, [options])
            self._options["writer"], self.warnings = call.profiles[subject]

    def keywords(self) -> dict[str, Any]:
        """For a method of the recognizer that is called now."""
        self._call.check_deadline()
        return self._options | {"deadline": self._call.stop_at}

    def ink(self, ink: Ink) -> Result:
        return self._noted(self.recognizer.recognize(ink, **self.keywords()), self._options.get("mode", "auto"))

    def image(self, data: bytes) -> Result:
        with self._call.memory_for_image(data):
            return self._noted(self.recognizer.recognize_image(data, **self.keywords()), "image")

    def _noted(self, result: Result, mode: str) -> Result:
        self._call.observe(mode, result)
        return replace(result, warnings=self.warnings + result.warnings) if self.warnings else result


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


def is_repeatable(call: Call, options: dict[str, Any]) -> bool:
    return call.grant.writer is None and options.keys().isdisjoint(_SLOW_OPTIONS)


def most_containers(call: Call) -> int:
    """The arrays and objects that the JSON of one ink may have. atrament's points nest two deep."""
    return 3 * (call.service.limits.points + call.service.limits.strokes)


async def with_upload(
    request: Request, work: Callable[[bytes, dict[str, Any]], Response], allowed: Collection[str]
) -> Response:
    """Always in the heavy lane: a few packed bytes can hold a great deal."""
    call = call_of(request)
    body = await read_body(request)
    most_fields = call.service.limits.lexicon_entries + _OTHER_FIELDS

    def job() -> Response:
        data, form = read_upload(body.content(), call.header(b"content-type"), most_fields, call.check_deadline)
        options = options_from_text(query_pairs(request.scope["query_string"]) + form, allowed)
        if not data:
            raise Problem(400, "body: empty; with curl, send the file as --data-binary @FILE")
        return work(data, options)

    return await call.service.run_heavy(call, Work(job, body.cost))


def refuse_query(request: Request) -> None:
    """An option in the wrong place would otherwise be ignored."""
    if query := request.scope["query_string"]:
        for name, _ in query_pairs(query):
            if name in OPTIONS:
                raise Problem(422, f"{name}: this route takes its options in the JSON body, not the query")
