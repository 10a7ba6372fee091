"""A source's bytes as text, cut into pieces that know their line and offset."""

import codecs
import logging
import re
from collections.abc import Iterator
from typing import NamedTuple

from inkmesh.base.errors import InvalidInputError, LimitError
from inkmesh.formats.encodings import encoding_of, known_encoding
from inkmesh.formats.records import placed
from inkmesh.formats.source import CHUNK, HEAD, LARGEST_RECORD, Source

BLANK = " \t\r\n\ufeff\x1a"  # With the marks that joining files, or DOS, leaves behind.

_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,80}?encoding\s*=\s*["']([^"']{1,40})["']""")
_LINE_START = re.compile(r"[\r\n]([^\r\n])")
_OVERLAP = 32  # Characters: more than any pattern given to `split` can span.
_log = logging.getLogger("inkmesh")


class Piece(NamedTuple):
    text: str
    line: int
    offset: int


class Text:
    """`head` is the start of the text. `encoding` overrules a guess.

    With `raw_y` the caller has named the y axis, so a reader leaves y as it is, whatever its format says.
    """

    def __init__(self, source: Source, encoding: str | None = None, raw_y: bool = False) -> None:
        self.source = source
        self.raw_y = raw_y
        self._declared = _declared(source.peek(200))
        self.encoding = encoding_of(source.peek(CHUNK), encoding and known_encoding(encoding), self._declared)
        self._is_guessed = encoding is None
        self.start = len("".encode(self.encoding))  # The length of the byte-order mark.
        self.head = source.peek(HEAD).decode(self.encoding, "replace").lstrip(BLANK)

    def chunks(self) -> Iterator[str]:
        """Bytes that are invalid become lone surrogates or U+FFFD, which spoil only their own record."""
        while self.encoding == "ascii" and (data := self.source.peek(CHUNK)):  # A stream may leave ASCII late.
            if data.isascii():
                self.source.skip(len(data))
                yield data.decode("ascii")
            else:
                self.encoding = encoding_of(self.source.peek(2 * CHUNK), declared=self._declared)
                break
        is_doubtful = self._is_guessed and not self.encoding.startswith(("utf", "ascii", self._declared or "utf"))
        if is_doubtful and self.source.allowance.max_bytes is None:
            cause = f"not UTF-8, so read as {self.encoding}; if that is wrong, name the encoding or save it as UTF-8"
            _log.warning(self.source.about(cause))
        decoder = codecs.getincrementaldecoder(self.encoding)(self._errors())
        while data := self.source.read(CHUNK):
            yield decoder.decode(data)
        if decoder.getstate()[0]:
            yield "\ufffd"

    def whole(self) -> Piece:
        return next(self.split(None), Piece("", 1, 0))

    def lines(self) -> Iterator[Piece]:
        """Each line with its line end, and with any empty lines after it."""
        return self.split(_LINE_START)

    def split(self, boundary: re.Pattern[str] | None) -> Iterator[Piece]:
        """The text, cut wherever group 1 of `boundary` begins."""
        line, offset = 1, self.start
        try:
            for text in self._cut(boundary):
                self.source.allowance.step(4)
                yield Piece(text, line, offset)
                line += count_lines(text)
                offset += self.size_of(text)
        except _RecordTooLong:
            error = LimitError(f"one record is longer than {LARGEST_RECORD >> 20} MB")
            raise placed(error, self.source.place(offset, line)) from None

    def place(self, piece: Piece, index: int = 0) -> str:
        """Where character `index` of a piece is."""
        before = piece.text[:index]
        return self.source.place(piece.offset + self.size_of(before), piece.line + count_lines(before))

    def size_of(self, text: str) -> int:
        """The bytes that `text` took in the file."""
        try:
            return len(text.encode(self.encoding, self._errors())) - self.start
        except UnicodeError:
            return len(text.encode(self.encoding, "replace")) - self.start

    def _cut(self, boundary: re.Pattern[str] | None) -> Iterator[str]:
        parts: list[str] = []
        held, tail = 0, ""
        for chunk in self.chunks():
            window, begin = tail + chunk, 0
            for match in boundary.finditer(window) if boundary else ():
                if match.start(1) or held:
                    yield "".join([*parts, window[begin : match.start(1)]])
                    parts, held, begin = [], 0, match.start(1)
            kept = max(begin, len(window) - _OVERLAP)
            parts.append(window[begin:kept])
            held, tail = held + kept - begin, window[kept:]
            if held > LARGEST_RECORD:
                raise _RecordTooLong
        if held or tail:
            yield "".join([*parts, tail])

    def _errors(self) -> str:
        return "replace" if self.encoding.startswith(("utf-16", "utf-32")) else "surrogateescape"


def _declared(head: bytes) -> str | None:
    """The encoding that an XML declaration names."""
    declaration = _DECLARATION.match(head)
    try:
        return known_encoding(declaration[1].decode("latin-1")) if declaration else None
    except InvalidInputError:
        return None


def count_lines(text: str) -> int:
    return text.count("\n") or text.count("\r")


class _RecordTooLong(Exception):
    pass
