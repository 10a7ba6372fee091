"""A request's options once they have been checked."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from inkmesh.adaptation import WriterProfile

Mode = Literal["auto", "character", "word", "line"]
Rotation = Literal["auto", "off"]


@dataclass(frozen=True, slots=True)
class Query:
    """`sets` is None when the caller named none. Readers append to `warnings`."""

    mode: Mode = "auto"
    top_k: int = 10
    rotation: Rotation = "auto"
    sets: frozenset[str] | None = None
    lexicon: tuple[str, ...] | None = None
    context: str = ""
    language_model: bool = True
    writer: "WriterProfile | None" = None
    warnings: list[str] = field(default_factory=list)
