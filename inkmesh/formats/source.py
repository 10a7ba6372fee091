"""A named stream of bytes with look-ahead, and the limits under which it is read."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import IO, Self

from inkmesh.base.errors import DeadlineError, LimitError, UnreadableError
from inkmesh.base.limits import Limits

CHUNK = 1 << 18
HEAD = 1 << 16  # Bytes from which a format is told.
LARGEST_RECORD = 64 << 20  # Bounds memory, whatever a length field or a compressor claims.
LARGEST_DOCUMENT = 512 << 20  # A PDF or a TIFF, which is held whole.


@dataclass
class Allowance:
    """What one file may cost. With `max_bytes`, as for an upload, its total size and work are capped.

    `deadline` is on the clock of `time.monotonic`.
    """

    limits: Limits = field(default_factory=Limits)
    max_bytes: int | None = None
    max_pages: int = 10_000
    deadline: float | None = None
    unpacked: int = 0
    steps: int = 0

    def unpack(self, count: int) -> None:
        self.unpacked += count
        if self.max_bytes is not None and self.unpacked > self.max_bytes:
            raise LimitError(f"the file unpacks to more than the limit of {self.max_bytes:,} bytes")

    def count_pages(self, count: int) -> None:
        if count > self.max_pages:
            raise LimitError(f"the file has more than the limit of {self.max_pages:,} pages")

    def step(self, count: int = 1) -> None:
        """Count parsing work, in units of about one XML element: tiny parts cost time, not bytes."""
        self.steps += count
        if self.deadline is not None and time.monotonic() > self.deadline:
            raise DeadlineError("the file was not read before the deadline")
        if self.max_bytes is not None and self.steps > 1.5 * self.limits.points + 20 * self.limits.strokes:
            raise LimitError("the file has more parts than the limit for one upload; split it")


class Source:
    """`name` is for messages, and is empty for an upload.

    `file` is set where the bytes can be sought, and `path` where they come from a file on this machine.
    A member of an archive has the names of all its members in `archived`.
    """

    def __init__(self, chunks: Iterator[bytes], name: str, allowance: Allowance, file: IO[bytes] | None = None) -> None:
        self.name, self.allowance, self.file = name, allowance, file
        self.limits = allowance.limits
        self.path: Path | None = None
        self.archived: Sequence[str] = ()
        self.offset = 0
        self._chunks, self._buffer, self._at = chunks, b"", 0
        self._failure: UnreadableError | None = None

    @classmethod
    def of(cls, stream: IO[bytes], name: str, allowance: Allowance, path: Path | None = None) -> Self:
        file = stream if hasattr(stream, "seekable") and stream.seekable() else None
        source = cls(iter(partial(stream.read, CHUNK), b""), name, allowance, file)
        source.path = path
        return source

    def peek(self, count: int) -> bytes:
        """The next bytes, fewer only at the end. A damaged container fails once they are used up."""
        held = len(self._buffer) - self._at
        if held < count:
            parts = [self._buffer[self._at :]]
            try:
                while held < count and (chunk := next(self._chunks, None)) is not None:
                    parts.append(chunk)
                    held += len(chunk)
            except UnreadableError as error:
                self._failure = error
            self._buffer, self._at = b"".join(parts), 0
            if self._failure and not held:
                raise self._failure
        return self._buffer[self._at : self._at + count]

    def skip(self, count: int) -> None:
        """Move past bytes that `peek` has shown."""
        self._at += count
        self.offset += count

    def read(self, count: int) -> bytes:
        data = self.peek(count)
        self.skip(len(data))
        return data

    def take(self, count: int, record: int) -> bytes:
        """Exactly `count` bytes of the record that begins at offset `record`."""
        if count > LARGEST_RECORD:
            raise self.damage(record, f"a length field claims more than {LARGEST_RECORD >> 20} MB")
        data = self.read(count)
        if len(data) < count:
            raise self._failure or self.damage(record, "the file ends inside this record")
        return data

    def whole(self, what: str, most: int = LARGEST_RECORD) -> bytes:
        """All the bytes, for a format that cannot be streamed."""
        is_too_large = bool(self.file and self.path and self.path.is_file() and self.path.stat().st_size > most)
        data = b"" if is_too_large else self.read(most)
        if is_too_large or self.peek(1):
            raise LimitError(self.about(f"{what} is larger than {most >> 20} MB"))
        return data

    def page(self, number: int) -> str:
        """The place of a page, counted from 0."""
        return f"{self.name}, page {number + 1}" if self.name else f"page {number + 1}"

    def place(self, offset: int | None, line: int | None = None) -> str:
        within = f"offset {offset}" if line is None else f"line {line}"
        if line is not None and offset is not None:
            within += f", offset {offset}"
        return f"{self.name}, {within}" if self.name else within

    def damage(self, offset: int, cause: str) -> UnreadableError:
        return UnreadableError(f"{self.place(offset)}: {cause}")

    def about(self, cause: str) -> str:
        """A message about the file as a whole."""
        return f"{self.name}: {cause}" if self.name else cause
