"""InkML's contexts: the format, the transform to the canvas and the brush under which a trace is read."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.errors import UnreadableError
from inkmesh.formats.inkml_traces import TraceFormat, decode_trace
from inkmesh.formats.source import Allowance
from inkmesh.formats.xml_events import Element

Settings = dict[str, Any]  # Some of a context's fields.

# In the order in which they overrule each other.
_REFERENCES = ("contextRef", "inkSourceRef", "traceFormatRef", "canvasTransformRef", "brushRef")
_NO_PEN = ("maskPen", "noOperation")  # Raster operations: Office's highlighter, and a brush that leaves nothing.


@dataclass(frozen=True, slots=True)
class Context:
    """`affine` is the text of the transform's matrix, and is None for a kind of transform that is not read."""

    layout: TraceFormat = field(default_factory=TraceFormat)
    affine: str | None = ""
    is_highlighter: bool = False
    raw_y: bool = False

    def points(self, trace: str, allowance: Allowance) -> NDArray[np.float64]:
        """The (n, 2) points of a trace, on the canvas."""
        if self.affine == "":
            return decode_trace(trace, self.layout, allowance)
        matrix = self._matrix()
        return decode_trace(trace, replace(self.layout, signs=(1, 1)), allowance) @ matrix[:, :2].T + matrix[:, 2]

    def _matrix(self) -> NDArray[np.float64]:
        """The rows for X and Y, and their columns for X, Y and the shift."""
        channels = self.layout.channels or ("X", "Y")
        try:
            rows = np.array([row.split() for row in (self.affine or "").strip(", \t\r\n").split(",")], np.float64)
            axes = [0, 1] if rows.shape[1] == 3 else [channels.index("X"), channels.index("Y")]
            if rows.shape[1] not in (3, len(channels) + 1):
                raise ValueError
            matrix = rows[:2, [*axes, -1]].reshape(2, 3)
        except ValueError:
            raise UnreadableError("the trace's canvasTransform is not an affine matrix such as 1 0 0, 0 1 0") from None
        if self.raw_y and matrix[0, 0] * matrix[1, 1] < matrix[0, 1] * matrix[1, 0]:  # The caller has named the axis.
            matrix[1] *= -1
        return matrix


class Contexts:
    """Follows a document's elements as they end. What is only defined applies where a trace refers to it."""

    def __init__(self, raw_y: bool) -> None:
        self._raw_y = raw_y
        self._current: Settings = {}
        self._default = Context(raw_y=raw_y)
        self._named: dict[str, Settings] = {
            "DefaultContext": {"layout": TraceFormat(), "affine": "", "is_highlighter": False},
            "DefaultTraceFormat": {"layout": TraceFormat()},
            "DefaultBrush": {"is_highlighter": False},
        }

    def of(self, trace: Element) -> Context:
        settings = dict(self._current)
        for owner in reversed(list(lineage(trace))):
            settings |= self._referred(owner)
        return replace(self._default, **settings)

    def follow(self, element: Element, parent: Element) -> None:
        """A channel's resolution is left aside: Office gives the digitiser's there, and X and Y in one unit."""
        name, attributes = element.name, element.attributes
        if name == "channel":
            owner = parent.parent if parent.name == "intermittentChannels" and parent.parent else parent
            channel = attributes.get("name", "").upper()
            is_reversed = attributes.get("orientation") == "-ve" and not (channel == "Y" and self._raw_y)
            owner.notes.setdefault("channels", {})[channel] = -1 if is_reversed else 1
        elif name == "brushProperty" and attributes.get("name") == "rasterOp":
            parent.notes["settings"] = {"is_highlighter": attributes.get("value") in _NO_PEN}
        elif name in ("affine", "matrix", "bind"):
            parent.notes[name] = element.text if len(element.text) < 2000 else None
        elif name == "mapping" and parent.name == "canvasTransform":
            matrix = None if "bind" in element.notes else element.notes.get("affine") or element.notes.get("matrix")
            is_plain = attributes.get("type", "unknown") in ("identity", "unknown") and "mappingRef" not in attributes
            parent.notes.setdefault("settings", {"affine": "" if is_plain else matrix})  # A second is the inverse.
        elif name in ("traceFormat", "inkSource", "canvasTransform", "brush", "context"):
            self._define(element, parent)

    def _define(self, element: Element, parent: Element) -> None:
        settings: Settings = {"is_highlighter": False} if element.name == "brush" else {}
        settings |= self._referred(element) | element.notes.get("settings", {})
        if channels := element.notes.get("channels"):
            settings["layout"] = TraceFormat(tuple(channels), (channels.get("X", 1), channels.get("Y", 1)))
            if tuple(channels)[:2] != ("X", "Y"):  # Spare values in a trace may now be X and Y, so none are allowed.
                self._default = replace(self._default, layout=TraceFormat(("X", "Y")))
        if name := identifier(element):
            self._named[name] = settings
        if parent.name == "ink":
            self._current |= settings
        elif parent.name in ("inkSource", "context"):
            siblings = parent.notes.get("settings", {})
            parent.notes["settings"] = settings | siblings if element.name == "inkSource" else siblings | settings

    def _referred(self, element: Element) -> Settings:
        settings: Settings = {}
        for attribute in _REFERENCES:
            if attribute in element.attributes:
                settings |= self._named.get(reference(element, attribute), {})
        return settings


def lineage(element: Element | None) -> Iterator[Element]:
    """An element, and then those that hold it."""
    while element:
        yield element
        element = element.parent


def identifier(element: Element) -> str:
    return element.attributes.get("xml:id") or element.attributes.get("id", "")


def reference(element: Element, attribute: str) -> str:
    return element.attributes.get(attribute, "").strip().removeprefix("#")
