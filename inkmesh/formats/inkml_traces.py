"""The text of an InkML trace: values by channel, written outright or as first or second differences."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from math import isnan, nan

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.errors import UnreadableError
from inkmesh.formats.source import Allowance
from inkmesh.ink.strokes import check_size

_VALUE = re.compile(
    r"""\s*+([!'"]?+)\s*+([-+]?+(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?+\d++)?+|-?#[0-9A-Fa-f]{1,16}+|[TF*?])""", re.ASCII
)
_NOT_PLAIN = re.compile(r"[^0-9\s,.-]|[0-9.]-")
_MOST_UNDECLARED = 6  # More values than this in a point, and commas are missing.


@dataclass(frozen=True, slots=True)
class TraceFormat:
    """Channel names in order, none where a file declares no format; and the sign of each axis."""

    channels: tuple[str, ...] = ()
    signs: tuple[int, int] = (1, 1)


def decode_trace(text: str, layout: TraceFormat, allowance: Allowance) -> NDArray[np.float64]:
    """The (n, 2) points of a trace. One whose X or Y is unknown is left out."""
    text = text.strip().removesuffix(",")
    if not text:
        return np.empty((0, 2))
    check_size(0, text.count(",") + 1, allowance.limits)
    channels = layout.channels or ("X", "Y")
    if "X" not in channels or "Y" not in channels:
        raise UnreadableError("the trace's format has no X or no Y channel")
    x, y, most = channels.index("X"), channels.index("Y"), len(layout.channels) or _MOST_UNDECLARED
    plain = not _NOT_PLAIN.search(text)
    allowance.step(10 + (text.count(",") // 4 if plain else text.count(",")))
    rows = [point.split(maxsplit=most) if plain else _values(point, most) for point in text.split(",")]
    for index, row in enumerate(rows):
        if not max(x, y) < len(row) <= most:
            amount = "too many values for the trace's format; commas separate points"
            raise UnreadableError(f"point {index} of the trace has {amount if len(row) > most else 'no X or no Y'}")
    if plain:
        with suppress(ValueError):
            return np.array([(row[x], row[y]) for row in rows], np.float64) * layout.signs
        raise UnreadableError("a value in the trace is not a number")
    points = np.array([list(_channel([row[axis] for row in rows])) for axis in (x, y)]).T
    return points[~np.isnan(points).any(axis=1)] * layout.signs


def _values(point: str, most: int) -> list[str]:
    """Each value with its prefix, or with a space for none. A sign or a prefix separates too."""
    values: list[str] = []
    at, point = 0, point.rstrip()
    while at < len(point) and len(values) <= most:
        if not (match := _VALUE.match(point, at)):
            raise UnreadableError("a value in the trace is not a number")
        values.append((match[1] or " ") + match[2])
        at = match.end()
    return values


def _channel(values: list[str]) -> Iterator[float]:
    """One channel's positions. It keeps its last prefix, and `*` repeats what that prefix would give."""
    mode, position, velocity, acceleration = "!", nan, 0.0, 0.0
    for value in values:
        mode, token = value[0].strip() or mode, value[1:]
        if token == "?":
            yield nan
            continue
        if token in ("T", "F"):
            raise UnreadableError("X or Y in the trace is T or F")
        if isnan(position) and (mode != "!" or token == "*"):
            raise UnreadableError("the trace begins with a difference, not a position")
        if token == "*":
            number = {"!": position, "'": velocity}.get(mode, acceleration)
        else:
            number = float(int(token.replace("#", ""), 16)) if "#" in token else float(token)
        if mode == "!":
            step = 0.0 if isnan(position) else number - position
        else:
            step = number if mode == "'" else velocity + number
        position = number if mode == "!" else position + step
        velocity, acceleration = step, step - velocity
        yield position
