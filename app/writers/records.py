"""What is stored about a writer, free of HTTP and SQL."""

import unicodedata
from dataclasses import dataclass
from typing import Self

import orjson

from inkmesh.base.errors import InvalidInputError, LimitError
from inkmesh.ink.ink import Ink
from inkmesh.ink.sample import Sample

NAME_LENGTH = 128
LABEL_LENGTH = 1000
FormerOwners = dict[str, list[str]]  # By a named key's owner: those that its writers had before it got the name.


class StorageError(Exception):
    """The database cannot serve. The message is fit for a client: it holds no address or ink."""


class QuotaError(LimitError):
    """A write would take a writer or a key past its quota."""


@dataclass(frozen=True)
class Quotas:
    """How much may be stored."""

    samples_per_writer: int = 5000
    writers_per_key: int = 5_000_000
    bytes_per_key: int = 100 * 10**9


@dataclass(frozen=True, slots=True)
class WriterKey:
    """`owner` stands for the caller's key; `name` is the id that the caller chose."""

    owner: str
    name: str

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not 0 < len(self.name) <= NAME_LENGTH:
            raise InvalidInputError(f"writer: an id is a string of 1 to {NAME_LENGTH} characters")
        if "/" in self.name or not _is_text(self.name):
            raise InvalidInputError("writer: an id holds no slash, control character or lone surrogate")


@dataclass(frozen=True, slots=True)
class Version:
    """Names a set of samples: `epoch` changes when one is removed, `last` when one is added."""

    epoch: str
    last: int


@dataclass(frozen=True, slots=True)
class Receipt:
    """The ids of newly stored samples, and how many the writer has now."""

    ids: range
    total: int


@dataclass(frozen=True, slots=True)
class Record:
    """A sample as stored. `strokes` is JSON: a list of [x, y] points a stroke."""

    label: str
    strokes: str
    points: int

    @classmethod
    def of(cls, label: str, ink: Ink) -> Self:
        """Check and pack a sample. An error starts with the field's name."""
        text = unicodedata.normalize("NFC", label.strip().replace("\r\n", "\n"))
        if not 0 < len(text) <= LABEL_LENGTH:
            raise InvalidInputError(f"label: must have 1 to {LABEL_LENGTH} characters")
        if not _is_text(text.replace("\n", "")):
            raise InvalidInputError("label: holds a control character or a lone surrogate")
        if not len(ink):
            raise InvalidInputError("strokes: there is no ink to learn from")
        return cls(text, orjson.dumps([stroke.tolist() for stroke in ink.strokes()]).decode(), len(ink))

    @property
    def size(self) -> int:
        """The bytes that it counts for in its key's quota."""
        return len(self.strokes) + 4 * len(self.label)

    def sample(self) -> Sample:
        """Unpacked for learning."""
        return Sample(Ink.from_strokes(orjson.loads(self.strokes)), self.label)

    def line(self, number: int, writer: str) -> bytes:
        """A row of the export."""
        row = {"label": self.label, "writer": writer, "id": number, "strokes": orjson.Fragment(self.strokes)}
        return orjson.dumps(row, option=orjson.OPT_APPEND_NEWLINE)


def _is_text(text: str) -> bool:
    return not any(unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp") for character in text)
