"""XML as a stream of finished elements, with no entities and bounded depth."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NoReturn
from xml.parsers import expat

from inkmesh.base.errors import InkmeshError, LimitError, UnreadableError
from inkmesh.formats.source import LARGEST_RECORD
from inkmesh.formats.text import BLANK, Text, count_lines

_DEEPEST = 64
_LONGEST_TAG = 1 << 20  # Bytes. expat reads an unfinished tag again with each chunk.
_COMMENT = re.compile(r"<!--.*?(-->|$)", re.DOTALL)
_TAG = re.compile(r"<(?:[\w.-]{1,40}:)?([A-Za-z][\w.-]{0,40})[\s/>]|<!DOCTYPE\s+([\w-]{1,40})")


@dataclass(slots=True)
class Element:
    """Names have no namespace prefix. Children are not kept: each leaves its result in `parent.notes`."""

    name: str
    attributes: dict[str, str]
    parent: "Element | None"
    line: int
    index: int
    text: str = ""
    notes: dict[str, Any] = field(default_factory=dict)


def tag_names(head: str) -> set[str]:
    """The first few element names of what may be XML."""
    if not head.startswith("<"):
        return set()
    return {tag or doctype for tag, doctype in _TAG.findall(_COMMENT.sub("", head))[:20]}


def root_name(head: str) -> str | None:
    """The name of the outermost element of what may be XML."""
    match = _TAG.search(_COMMENT.sub("", head)) if head.startswith("<") else None
    return match and (match[1] or match[2])


class Elements:
    """Iterates over elements as they end. Only those named in `with_text` keep their text."""

    def __init__(self, text: Text, with_text: set[str]) -> None:
        self._text, self._with_text = text, with_text
        self._open: list[Element] = []
        self._ended: list[Element] = []
        self._parts: list[str] = []
        self._held = self._skipped_lines = self._skipped_bytes = 0
        self._parser = parser = expat.ParserCreate("utf-8")  # Overrules the declaration: `Text` decodes.
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._refuse_entity
        parser.AttlistDeclHandler = self._refuse_default

    def __iter__(self) -> Iterator[Element]:
        fed = 0
        for chunk in self._text.chunks():
            if not fed:  # XML allows nothing before its declaration, but editors put it there.
                blank = chunk[: len(chunk) - len(chunk.lstrip(BLANK))]
                self._skipped_lines += count_lines(blank)
                self._skipped_bytes += self._text.size_of(blank)
                chunk = chunk[len(blank) :]
            data = chunk.replace("\x1a", " ").encode("utf-8", "surrogatepass")
            fed += len(data)
            yield from self._feed(data, final=False)
            if fed - self._parser.CurrentByteIndex > 2 * _LONGEST_TAG:
                raise LimitError(f"{self._here()}: an XML tag or comment is longer than 1 MB")
        yield from self._feed(b"", final=True)

    def place(self, element: Element) -> str:
        return self._place(element.line, element.index)

    def _place(self, line: int, index: int) -> str:
        """expat counts bytes of UTF-8, which in another encoding are not the file's."""
        exact = self._text.encoding in ("ascii", "utf-8", "utf-8-sig")
        offset = self._text.start + self._skipped_bytes + max(index, 0) if exact else None
        return self._text.source.place(offset, line + self._skipped_lines)

    def _here(self) -> str:
        return self._place(self._parser.CurrentLineNumber, self._parser.CurrentByteIndex)

    def _feed(self, data: bytes, final: bool) -> Iterator[Element]:
        failure: InkmeshError | None = None
        try:
            self._parser.Parse(data, final)
        except expat.ExpatError as error:
            cause = "the file ends too early" if final else expat.ErrorString(error.code)
            failure = UnreadableError(f"{self._here()}: not valid XML: {cause}")
        except InkmeshError as error:
            failure = error
        ended, self._ended = self._ended, []
        yield from ended
        if failure:
            raise failure

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._text.source.allowance.step()
        if len(self._open) == _DEEPEST:
            raise LimitError(f"{self._here()}: the XML is nested more than {_DEEPEST} deep")
        parent, parser = self._open[-1] if self._open else None, self._parser
        name = name.rpartition(":")[2]
        self._open.append(Element(name, attributes, parent, parser.CurrentLineNumber, parser.CurrentByteIndex))

    def _characters(self, data: str) -> None:
        if self._open[-1].name in self._with_text:
            self._parts.append(data)
            self._held += len(data)
            if self._held > LARGEST_RECORD:
                raise LimitError(f"{self._here()}: one element is longer than {LARGEST_RECORD >> 20} MB")

    def _end(self, _: str) -> None:
        element = self._open.pop()
        if element.name in self._with_text:
            element.text, self._parts, self._held = "".join(self._parts), [], 0
        self._ended.append(element)

    def _refuse_entity(self, *_: object) -> NoReturn:
        raise UnreadableError(f"{self._here()}: XML entities are not allowed; write the characters themselves")

    def _refuse_default(self, _element: str, _name: str, _kind: str, default: str | None, _required: int) -> None:
        if default is not None:  # Repeated in every element, a default multiplies as an entity does.
            raise UnreadableError(f"{self._here()}: default attribute values in a DTD are not allowed")
