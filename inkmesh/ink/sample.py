"""Ink with what a file or a writer says about it."""

from dataclasses import dataclass

from inkmesh.ink.ink import Ink


@dataclass(frozen=True, slots=True)
class Sample:
    """`place` tells a person where the record is, such as `a.pot, offset 1204`."""

    ink: Ink
    label: str | None = None
    writer: str | None = None
    place: str = ""
