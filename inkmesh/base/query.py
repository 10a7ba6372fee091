"""A request's options once they have been checked."""

import time
from dataclasses import dataclass, field
from typing import Literal, get_args

from inkmesh.base.errors import DeadlineError
from inkmesh.base.languages import Language

Mode = Literal["auto", "character", "word", "line", "overlaid"]
Rotation = Literal["auto", "off"]
YAxis = Literal["down", "up"]
MODES: tuple[Mode, ...] = get_args(Mode)
ROTATIONS: tuple[Rotation, ...] = get_args(Rotation)
Y_AXES: tuple[YAxis, ...] = get_args(YAxis)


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
    deadline: float | None = None  # On the clock of `time.monotonic`.
    warnings: list[str] = field(default_factory=list)
    partial: bool = False  # The last character may be unfinished.
    language: Language | None = None  # None is any language.
    y_axis: YAxis | None = None  # None if the caller did not say. Readers always get ink with y down.
    segments: bool = True  # Whether the caller gets them. Readers always give them.
    pattern: str | None = None
    format: str | None = None
    hints: tuple[str, ...] | None = None
    expected: str | None = None  # The text that the ink is checked against.

    @property
    def is_constrained(self) -> bool:
        """Whether a rule spans the whole answer, so that its rows cannot be read one by one."""
        return any(rule is not None for rule in (self.lexicon, self.pattern, self.format, self.expected))

    @property
    def is_by_shape_alone(self) -> bool:
        """Whether the caller gave nothing that favours one character over another."""
        return not (self.language_model or self.sets or self.language or self.is_constrained)

    def check_deadline(self) -> None:
        """Long work calls this between its steps."""
        if self.deadline is not None and time.monotonic() > self.deadline:
            raise DeadlineError("recognition did not finish before its deadline")
