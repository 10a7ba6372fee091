"""The file that `inkmesh recognize --pdf` writes."""

import mmap
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from uuid import uuid4

from inkmesh.base.errors import InkmeshError
from inkmesh.base.limits import Limits
from inkmesh.base.results import Result
from inkmesh.formats.contents import Page, all_records
from inkmesh.formats.folders import list_files, open_file
from inkmesh.formats.pages import PdfPage
from inkmesh.formats.searchable import searchable_pdf
from inkmesh_app.cli import CommandError

_OWN_MARK = b"/InkmeshText"  # The name of the text layer's font.


class PdfOutput:
    """Gathers pages, and writes them all in one step. A wrong destination is refused before any page is read."""

    def __init__(self, path: Path, inputs: Iterable[str]) -> None:
        self._path = path.resolve()
        self._pages: list[tuple[Page, Result]] = []
        if not (self._path.parent.is_dir() and os.access(self._path.parent, os.W_OK)):
            raise CommandError(f"--pdf: {path.parent} is not a folder that can be written to")
        if path.exists():
            if not path.is_file():
                raise CommandError(f"--pdf: {path} is not a plain file; name the PDF to write")
            files = list_files(name for name in inputs if Path(name).exists())
            if any(file.exists() and file.samefile(path) for file in files):
                raise CommandError(f"--pdf: {path} is one of the inputs; name another file")
            if _is_an_original(path):
                raise CommandError(f"--pdf: {path} holds pages that inkmesh did not write; name another file")

    def add(self, page: Page, result: Result) -> None:
        self._pages.append((page, result))
        look = getattr(page, "look", None)
        total = f" of {look.count}" if isinstance(look, PdfPage) and look.count > 1 else ""
        if total or len(self._pages) > 1:
            print(f"inkmesh: read {printable(page.place)}{total}", file=sys.stderr)

    def write(self) -> None:
        data = searchable_pdf(self._pages)
        partial = self._path.with_name(f".inkmesh-{uuid4().hex}")
        try:
            with partial.open("xb") as file:
                if self._path.exists():
                    partial.chmod(self._path.stat().st_mode)
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(self._path)
        finally:
            partial.unlink(missing_ok=True)
        count = len(self._pages)
        print(f"inkmesh: wrote {count} {'page' if count == 1 else 'pages'} to {self._path}", file=sys.stderr)


def printable(text: str) -> str:
    """One line, with nothing that a terminal would act on."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def _is_an_original(path: Path) -> bool:
    """Whether a file holds handwriting and is no earlier output. `--pdf *.pdf` must not overwrite someone's notes."""
    if not path.stat().st_size:
        return False
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        if data.find(_OWN_MARK) >= 0:
            return False
    return any(not isinstance(s, InkmeshError) and all_records(s) is not None for s in open_file(path, Limits()))
