"""`inkmesh recognize`."""

import argparse
import io
import os
import re
import sys
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from inkmesh.base.errors import InkmeshError
from inkmesh.base.limits import Limits
from inkmesh.base.query import MODES, ROTATIONS, Y_AXES
from inkmesh.base.results import Result
from inkmesh.checking.verdicts import CHECKS, Verdict
from inkmesh.formats.containers import unpack
from inkmesh.formats.contents import UNKNOWN, Page, all_records
from inkmesh.formats.encodings import known_encoding
from inkmesh.formats.folders import PassedOver, list_files, open_file
from inkmesh.formats.lexicons import read_lexicon
from inkmesh.formats.records import placed
from inkmesh.formats.searchable import answer_page, check_drawable, recognize_page
from inkmesh.formats.source import Allowance, Source
from inkmesh.language.field_formats import FORMATS
from inkmesh.recognizer import Recognizer
from inkmesh_app.cli import CommandError, explain
from inkmesh_app.cli.pdf_output import PdfOutput, printable
from inkmesh_app.replies import reply_fields, to_json

_VERIFYING = ("mode", "rotation", "language")
_OPTIONS = (*_VERIFYING, "top_k", "sets", "pattern", "format", "context", "language_model", "partial")
_FILE_NAME = re.compile(r"\.(txt|csv|tsv|json|dict|xlsx)$", re.IGNORECASE)
_UNMATCHED = ("lexicon:", "sets:", "pattern:", "format:")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        metavar="FILE",
        help="ink, notes, a PDF, an image, an archive or a folder; - is standard input",
    )
    add("--json", action="store_true", help="print the API's reply, one line a sample")
    add("--no-segments", dest="segments", action="store_false", help="leave the segments out of that reply")
    add("--pdf", type=Path, metavar="OUT", help="write all the pages to a PDF in which the handwriting can be searched")
    add("--mode", choices=MODES, default="auto", help="what the writing is (default: find out)")
    add("--top-k", type=int, default=10, metavar="N", help="how many candidates to print (default: 10)")
    add("--rotation", choices=ROTATIONS, default="auto", help="off takes the writing as upright")
    add("--sets", action="extend", type=_listed, metavar="NAME,…", help="the sets to choose from")
    add("--lexicon", type=Path, metavar="FILE", help="the only answers allowed: a list, CSV or a jieba dictionary")
    add("--pattern", metavar="REGEX", help="a regular expression that the whole answer matches")
    add("--format", choices=list(FORMATS), metavar="NAME", help=f"what the field holds: {', '.join(FORMATS)}")
    add("--hints", action="append", metavar="WORD,…", help="words to favour wherever they stand, or a file of them")
    add("--expected", metavar="TEXT", help="say whether the writing is this text, instead of reading it")
    add("--check", choices=CHECKS, help="with --expected, strokes also checks each character stroke by stroke")
    add("--context", default="", metavar="TEXT", help="the text before the ink")
    add("--language", metavar="TAG", help="the language to favour, such as zh-Hans, zh-Hant or en")
    add("--partial", action="store_true", help="the last character may be unfinished")
    add("--y-axis", choices=Y_AXES, help="which way y points in the ink files (default: as their format says)")
    add("--no-language-model", dest="language_model", action="store_false", help="let shapes alone decide")
    add("--encoding", metavar="NAME", help="of text files that do not name their own, such as gbk")
    add("--model", type=Path, metavar="DIR", help="a bundle to use instead of the shipped one")
    add(
        "--ocr-model",
        type=Path,
        metavar="FILE",
        default=os.environ.get("INKMESH_OCR_MODEL") or None,
        help="a PaddleOCR-style ONNX recogniser, as a second opinion",
    )


def _listed(text: str) -> list[str]:
    return [part.strip() for part in re.split("[,，、]", text) if part.strip()]


def run(arguments: argparse.Namespace) -> int:
    """A bad file or record is reported, the rest are read, and the exit code is 1. With `--pdf`, it ends the run."""
    job = _Job(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8" if arguments.json else None, errors="backslashreplace")
    for name in arguments.files:
        try:
            job.read(name)
        except (BrokenPipeError, _NoPdf):
            raise
        except (CommandError, InkmeshError, OSError) as error:
            job.report(error)
    if job.pdf:
        job.pdf.write()
    return 1 if job.failures else 0


def _verifying(options: dict[str, Any], arguments: argparse.Namespace) -> dict[str, Any]:
    """The options of verification. One that it would ignore is refused."""
    for name in ("pdf", "sets", "lexicon", "pattern", "format", "hints", "context", "partial"):
        if getattr(arguments, name):
            raise CommandError(f"--{name} cannot be used with --expected")
    kept = {name: options.get(name) for name in (*_VERIFYING, "y_axis")}
    return kept | {"expected": arguments.expected, "check": arguments.check}


class _NoPdf(CommandError):
    """The first failure of a run that writes a PDF."""


class _Job:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self.arguments = arguments
        self.failures = 0
        self.pdf = PdfOutput(arguments.pdf, arguments.files) if arguments.pdf else None
        self.encoding = known_encoding(arguments.encoding) if arguments.encoding else None
        self.options: dict[str, Any] = {name: getattr(arguments, name) for name in _OPTIONS}
        if arguments.y_axis:  # The reader applies the axis. Naming it again keeps the check for it away.
            self.options["y_axis"] = "down"
        if arguments.lexicon:
            self.options["lexicon"] = self._entries(arguments.lexicon)
        if arguments.hints:
            self.options["hints"] = [hint for given in arguments.hints for hint in self._hints(given)]
        if arguments.expected is not None:
            self.options = _verifying(self.options, arguments)
        elif arguments.check:
            raise CommandError("--check needs --expected")
        self.recognizer = Recognizer(arguments.model, ocr_model=arguments.ocr_model)
        of_ink = self.recognizer.recognize if arguments.expected is None else self.recognizer.verify
        of_ink([], **self.options)  # A bad option is said once, not for each file.

    def _entries(self, path: Path) -> list[str]:
        with path.open("rb") as stream:
            return read_lexicon(stream, str(path), self.encoding)

    def _hints(self, given: str) -> list[str]:
        is_file = _FILE_NAME.search(given) or os.path.isfile(given)  # noqa: PTH113 (a long list is no file's name)
        return self._entries(Path(given)) if is_file else _listed(given)

    def report(self, error: Exception) -> None:
        if self.pdf:  # A PDF that lacks a page would pass for a whole copy.
            raise _NoPdf(f"{explain(error)}; no PDF was written")
        self.failures += 1
        print(f"inkmesh: {explain(error)}", file=sys.stderr)

    def read(self, name: str) -> None:
        """Print the readings of all that one argument holds."""
        recognised = False
        is_empty = True
        passed_over = PassedOver()
        for file, source in _sources(name):
            try:
                if isinstance(source, InkmeshError):
                    raise source
                is_empty = is_empty and not source.peek(1)
                if (records := all_records(source, self.encoding, self.arguments.y_axis)) is None:
                    passed_over.add(source.name)
                    continue
                for record in records:
                    self._recognize(file, record)
            except InkmeshError as error:
                self.report(error)
            recognised = True
        if not recognised:
            kind = "folder" if Path(name).is_dir() else "file"
            raise CommandError(f"{name}: {f'the {kind} is empty' if is_empty else UNKNOWN}")
        passed_over.log()

    def _recognize(self, file: str, page: Page | InkmeshError) -> None:
        if isinstance(page, InkmeshError):
            self.report(page)
            return
        if self.pdf:
            check_drawable(page)
        try:
            if self.arguments.expected is not None:
                verdict = answer_page(page, self.recognizer.verify, self.recognizer.verify_image, **self.options)
                _show_verdict(file, page, verdict, as_json=self.arguments.json)
                return
            result = recognize_page(self.recognizer, page, **self.options)
        except InkmeshError as error:
            self.report(placed(error, page.place))
            return
        if self.pdf:
            self.pdf.add(page, result)
        if self.arguments.json:
            _show_json(file, page, result, with_segments=self.arguments.segments)
            return
        _warn(page, result.warnings)
        if not self.pdf:
            _show(page, result)


def _sources(name: str) -> Iterator[tuple[str, Source | InkmeshError]]:
    """Each plain file that an argument stands for, with the name of the file on disk that holds it."""
    if name == "-":
        stream = io.BytesIO(sys.stdin.buffer.read())
        yield from ((name, source) for source in unpack(Source.of(stream, name, Allowance())))
        return
    Path(name).stat()  # A missing file is reported in the system's words.
    for path in list_files([name]):
        file = str(path) if Path(name).is_dir() else name
        yield from ((file, source) for source in open_file(path, Limits()))


def _show_json(file: str, page: Page, result: Result, *, with_segments: bool) -> None:
    if not with_segments:
        result = replace(result, candidates=tuple(replace(candidate, segments=()) for candidate in result.candidates))
    print(to_json(reply_fields(result, **_origin(file, page))).decode())


def _show_verdict(file: str, page: Page, verdict: Verdict, *, as_json: bool) -> None:
    if as_json:
        print(to_json(_origin(file, page) | asdict(verdict)).decode())
        return
    _warn(page, verdict.warnings)
    faults = [f"{d.kind} at {d.index}: {d.expected or '-'} / {d.read or '-'}" for d in verdict.differences]
    summary = f"{'match' if verdict.match else 'differs'} {verdict.confidence:.2f}"
    print(printable(f"{page.place}: {'  '.join([summary, *faults])}"))


def _origin(file: str, page: Page) -> dict[str, str]:
    fields = {"file": file, "place": page.place, "label": page.label}
    return {name: text.encode(errors="replace").decode() for name, text in fields.items() if text is not None}


def _warn(page: Page, warnings: tuple[str, ...]) -> None:
    for warning in warnings:
        print(f"inkmesh: {printable(page.place)}: {printable(warning)}", file=sys.stderr)


def _show(page: Page, result: Result) -> None:
    readings = "  ".join(f"{printable(c.text)} {c.confidence:.2f}" for c in result.candidates)
    is_unmatched = any(warning.startswith(_UNMATCHED) for warning in result.warnings)
    print(f"{printable(page.place)}: {readings or ('(no match)' if is_unmatched else '(no ink)')}")
