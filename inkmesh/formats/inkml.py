"""InkML. Each innermost labelled group is a sample, and so is the ink that is in none of them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.errors import InkmeshError, LimitError, UnreadableError
from inkmesh.formats.inkml_contexts import Contexts, identifier, lineage, reference
from inkmesh.formats.records import Record, ink_of, placed, tidy
from inkmesh.formats.text import Text
from inkmesh.formats.xml_events import Element, Elements, tag_names
from inkmesh.ink.sample import Sample

_LABELS = ("truth", "transcription", "label")
_WRITERS = ("writer", "writerid", "writer_id", "authorid")
_PATH = re.compile(r"[1-9]\d{0,8}(:[1-9]\d{0,8}){0,16}", re.ASCII)
_DEEPEST_REFERENCE = 100


@dataclass(eq=False)
class _Node:
    """A trace (`points`), a view of the node named `target`, or a group of `children`.

    A trace that continues its `prior` trace is the same stroke.
    """

    points: NDArray[np.float64] | None = None
    target: str | None = None
    span: tuple[str, str] = ("", "")
    children: list["_Node"] = field(default_factory=list)
    prior: "_Node | None" = None


_Traces = list[tuple[_Node, NDArray[np.float64]]]


class _Unresolved(Exception):
    """A view names something that has not been read, or not yet."""


class _Damaged(Exception):
    """A sample holds a trace whose damage has been reported."""


_DAMAGED, _NO_INK = _Node(), _Node(np.empty((0, 2)))


def is_inkml(head: str) -> bool:
    return "ink" in tag_names(head)


def read_inkml(text: Text) -> Iterator[Record]:
    return _Document(text).records()


class _Document:
    def __init__(self, text: Text) -> None:
        self.source = text.source
        self.elements = Elements(text, {"trace", "annotation", "affine", "matrix"})
        self.contexts = Contexts(text.raw_y)
        self.nodes: dict[str, _Node] = {}
        self.unfinished: _Node | None = None  # The last trace that said it would be continued.
        self.unclaimed: dict[_Node, None] = {}  # Traces in no sample so far, in order.
        self.waiting: list[tuple[_Node, Element]] = []
        self.visits = self.labelled = 0

    def records(self) -> Iterator[Record]:
        for element in self.elements:
            if element.name == "ink":
                yield from self._finish(element)
            elif element.parent is None:
                continue
            elif element.name == "trace":
                yield from self._trace(element, element.parent)
            elif element.name in ("traceGroup", "traceView"):
                yield from self._group(element, element.parent)
            elif element.name == "annotation":
                kind = element.attributes.get("type", "").lower()
                if kind in _LABELS + _WRITERS and element.text.strip():
                    element.parent.notes.setdefault("label" if kind in _LABELS else "writer", element.text)
            else:
                self.contexts.follow(element, element.parent)

    def _trace(self, element: Element, parent: Element) -> Iterator[Record]:
        context = self.contexts.of(element)
        node = _NO_INK
        if element.attributes.get("type") != "penUp" and not context.is_highlighter:
            try:
                node = _Node(context.points(element.text, self.source.allowance))
            except InkmeshError as error:
                node = _Node(children=[_DAMAGED])
                yield placed(error, self.elements.place(element))
            continuation = element.attributes.get("continuation")
            if continuation in ("middle", "end"):
                node.prior = self.nodes.get(reference(element, "priorRef"), self.unfinished)
            if continuation in ("begin", "middle"):
                self.unfinished = node
            if not any(owner.name == "definitions" for owner in lineage(element)):
                self.unclaimed[node] = None
        self._add(node, element, parent)

    def _group(self, element: Element, parent: Element) -> Iterator[Record]:
        self.source.allowance.step(5)
        target = reference(element, "traceDataRef") or None
        span = element.attributes.get("from", ""), element.attributes.get("to", "")
        node = _Node(None, target, span, element.notes.pop("children", []))
        self._add(node, element, parent)
        if element.notes.get("holds a sample"):
            parent.notes["holds a sample"] = True
        elif "label" in element.notes:
            parent.notes["holds a sample"] = True
            self.labelled += 1
            try:
                if self.waiting:  # Keep the file's order.
                    raise _Unresolved
                yield from self._sample(node, element)
            except _Unresolved:
                self.waiting.append((node, element))
        if parent.name == "ink" and not parent.notes.get("holds a sample"):
            parent.notes.setdefault("groups", []).append(node)

    def _add(self, node: _Node, element: Element, parent: Element) -> None:
        if name := identifier(element):
            self.nodes[name] = node
        if parent.name != "ink":
            parent.notes.setdefault("children", []).append(node)

    def _finish(self, root: Element) -> Iterator[Record]:
        for node, element in self.waiting:
            yield from self._final_sample(node, element)
        if self.labelled:
            root.notes.pop("label", None)  # It is the label of all the ink, not of what is left.
        # Traces that are only defined count where a group shows them.
        rest = list(self.unclaimed) or ([] if self.labelled else root.notes.get("groups", []))
        if rest or not self.labelled:
            yield from self._final_sample(_Node(children=rest), root)
        self.waiting, self.nodes, self.unclaimed, self.labelled = [], {}, {}, 0

    def _final_sample(self, node: _Node, element: Element) -> Iterator[Record]:
        try:
            yield from self._sample(node, element)
        except _Unresolved:
            yield UnreadableError(f"{self.elements.place(element)}: a traceView names no trace of the file")

    def _sample(self, node: _Node, element: Element) -> Iterator[Record]:
        place, self.visits = self.elements.place(element), 0
        writer = next((owner.notes["writer"] for owner in lineage(element) if "writer" in owner.notes), None)
        try:
            ink = ink_of(_strokes(self._traces(node, [], [], 0)), self.source.limits)
            yield Sample(ink, tidy(element.notes.get("label")), tidy(writer, "writer id"), place)
        except _Damaged:
            return
        except InkmeshError as error:
            yield placed(error, place)

    def _traces(self, node: _Node, first: list[int], last: list[int], depth: int) -> _Traces:
        """The traces under a node. `first` and `last` are paths of 1-based indices, inclusive."""
        self.visits += 1
        self.source.allowance.step()
        if depth > _DEEPEST_REFERENCE or self.visits > 10 * self.source.limits.strokes:
            raise LimitError("the group refers to itself, or to more strokes than the limit")
        self.unclaimed.pop(node, None)
        if node is _DAMAGED:
            raise _Damaged
        if node.target is not None:
            if node.target not in self.nodes:
                raise _Unresolved
            begin, end = map(_path, node.span)
            return self._traces(self.nodes[node.target], begin or first, end or last, depth + 1)
        chosen = slice(first[0] - 1 if first else 0, last[0] if last else None)
        if node.points is not None:
            return [] if node is _NO_INK else [(node, node.points[chosen])]
        children, traces = node.children[chosen], []
        for index, child in enumerate(children):
            begin, end = first[1:] if index == 0 else [], last[1:] if index == len(children) - 1 else []
            traces += self._traces(child, begin, end, depth + 1)
        return traces


def _strokes(traces: _Traces) -> list[NDArray[np.float64]]:
    strokes: list[list[NDArray[np.float64]]] = []
    stroke_of: dict[_Node | None, list[NDArray[np.float64]]] = {}
    for node, points in traces:
        if node.prior not in stroke_of:
            strokes.append([])
        stroke_of[node] = stroke_of.pop(node.prior, strokes[-1])
        stroke_of[node].append(points)
    return [np.concatenate(parts) for parts in strokes]


def _path(text: str) -> list[int]:
    if text and not _PATH.fullmatch(text):
        raise UnreadableError("a traceView's from or to is not like 3 or 2:5")
    return [int(index) for index in text.split(":") if index]
