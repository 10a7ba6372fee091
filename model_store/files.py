"""The files of a bundle's folder, each checked against the manifest before it is read."""

import hashlib
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from inkmesh_model_store.manifest import MANIFEST, BundleError, Entry, Source, StoredFile

Reader = Callable[[], bytes]


class Part(NamedTuple):
    """A component whose files are read when they are asked for."""

    files: dict[str, Reader]
    settings: dict[str, Any]
    sources: tuple[Source, ...]


def checked_parts(folder: Path, entries: Mapping[str, Entry]) -> dict[str, Part]:
    """Raises `BundleError`, naming the file, if one is missing or damaged."""
    parts = {}
    for name, entry in entries.items():
        files: dict[str, Reader] = {file: _CheckedFile(folder, stored).read for file, stored in entry.files.items()}
        parts[name] = Part(files, entry.settings, entry.sources)
    return parts


class _CheckedFile:
    def __init__(self, folder: Path, stored: StoredFile) -> None:
        self._path = folder / stored.path
        self._sha256 = stored.sha256
        self._checked: tuple[int, int, int] | None = None
        with self._opened():
            pass

    def read(self) -> bytes:
        with self._opened() as stream:
            return stream.read()

    @contextmanager
    def _opened(self) -> Iterator[BinaryIO]:
        """The file is hashed unless it is unchanged since it was last hashed."""
        path = self._path
        try:
            if not Path(os.path.realpath(path)).is_relative_to(os.path.realpath(path.parent)):
                raise BundleError(f"{path}: a link that leaves the bundle's folder")
            if not path.is_file():
                raise BundleError(f"{path}: missing")
            with path.open("rb") as stream:
                status = os.fstat(stream.fileno())
                state = status.st_ino, status.st_size, status.st_mtime_ns
                if state != self._checked:
                    if hashlib.file_digest(stream, "sha256").hexdigest() != self._sha256:
                        raise BundleError(f"{path}: damaged: its SHA-256 is not the one in {MANIFEST}")
                    self._checked = state
                    stream.seek(0)
                yield stream
        except OSError as error:
            raise BundleError(f"{path}: {error.strerror}") from error
