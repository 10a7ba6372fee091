"""Apply the table of component forms to every character that holds the component.

Components are found by shape: a run of strokes matches an example when, scaled to the same box,
each of its strokes lies where the example's does.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from training.synthesis.script import Choice, Stroke

TABLE = Path(__file__).with_name("forms.txt")
MARKS = 10  # Points along a stroke that a form can name.
# Largest root-mean-square distances from an example, in sizes of the component's box.
RUN_TOLERANCE = 0.12
STROKE_TOLERANCE = 0.18
ASPECT_TOLERANCE = 0.7  # Log width over height.

Form = list[list[str]]


@dataclass
class Component:
    name: str
    size: int
    examples: list[tuple[str, int]]  # A character, and the first stroke in it, counted from either end.
    forms: list[tuple[float, Form]] = field(default_factory=list)


def read_table(path: Path = TABLE) -> list[Component]:
    components: list[Component] = []
    for line in path.read_text(encoding="utf-8").splitlines():
        if line.startswith(" "):
            weight, form = line.split(maxsplit=1)
            components[-1].forms.append((int(weight) / 100, [stroke.split() for stroke in form.split("|")]))
        elif line and not line.startswith("#"):
            name, size, *examples = line.split()
            firsts = [(text[0], -int(size) if text[1:] == "$" else int(text[1:])) for text in examples]
            components.append(Component(name, int(size), firsts))
    return components


def _marks(stroke: Stroke) -> Stroke:
    along = np.append(0, np.hypot(*np.diff(stroke, axis=0).T).cumsum())
    places = np.linspace(0, along[-1], MARKS)
    return np.column_stack([np.interp(places, along, stroke[:, axis]) for axis in (0, 1)])


def _shapes(runs: NDArray[np.float64]) -> tuple[NDArray[np.float32], NDArray[np.float64]]:
    """Runs (n, strokes, marks, 2) scaled to their boxes, and their log aspects."""
    low, high = runs.min((1, 2), keepdims=True), runs.max((1, 2), keepdims=True)
    sides = np.hypot(high - low, 0.3 * (high - low)[..., ::-1]) + 1e-9
    aspects = np.log(sides[..., 0] / sides[..., 1]).ravel()
    return ((runs - (low + high) / 2) / sides).astype(np.float32), aspects


def _written(form: Form, strokes: Sequence[Stroke], marks: NDArray[np.float64]) -> list[Stroke]:
    low, high = marks.min((0, 1)), marks.max((0, 1))

    def points(token: str) -> Stroke:
        if token.isdigit():
            return (low + (high - low) * [int(token[0]) / 9, int(token[1]) / 9])[None]
        index = ord(token[0]) - ord("a")
        if len(token) == 1:
            return strokes[index]
        # A mark next to a corner means the corner.
        mark, reach = marks[index, int(token[1])], np.hypot(*(marks[index, 1] - marks[index, 0]))
        distances = np.hypot(*(strokes[index] - mark).T)
        return (strokes[index][distances.argmin()] if distances.min() < 0.9 * reach else mark)[None]

    return [np.concatenate([points(token) for token in stroke]) for stroke in form]


class FormFinder:
    """Finds the table's components in many templates at once."""

    def __init__(
        self, templates: Sequence[Sequence[Stroke]], example: Callable[[str], Sequence[Stroke]]
    ) -> None:
        self._templates, self._example = templates, example
        self._marks = np.array([_marks(stroke) for strokes in templates for stroke in strokes])
        self._owners = np.repeat(np.arange(len(templates)), [len(strokes) for strokes in templates])
        self._firsts = np.cumsum([0, *map(len, templates)])
        self._runs: dict[int, tuple[NDArray[np.int64], NDArray[np.float32], NDArray[np.float64]]] = {}

    def matches(self, component: Component) -> Iterator[tuple[int, int]]:
        """Each template that holds the component, and the component's first stroke in it."""
        size = component.size
        if size not in self._runs:
            starts = np.flatnonzero(
                self._owners[: max(len(self._owners) - size + 1, 0)] == self._owners[size - 1 :]
            )
            self._runs = {size: (starts, *_shapes(self._marks[starts[:, None] + np.arange(size)]))}
        starts, shapes, aspects = self._runs[size]
        found = np.zeros(len(starts), np.bool_)
        for character, first in component.examples:
            strokes = self._example(character)[first:][:size]
            shape, aspect = _shapes(np.array([[_marks(stroke) for stroke in strokes]]))
            near = np.abs(shapes[:, 0, 0] - shape[:, 0, 0]).sum(1) < 4 * STROKE_TOLERANCE
            near = np.flatnonzero(near & (np.abs(aspects - aspect) < ASPECT_TOLERANCE))
            errors = np.square(shapes[near] - shape).sum(3).mean(2)
            found[near] |= (errors.mean(1) < RUN_TOLERANCE**2) & (errors.max(1) < STROKE_TOLERANCE**2)
        for start in starts[found]:
            yield int(self._owners[start]), int(start - self._firsts[self._owners[start]])

    def choices(self, table: Sequence[Component]) -> list[list[Choice]]:
        """For each template, the other ways to write its components."""
        choices: list[list[Choice]] = [[] for _ in self._templates]
        for component in sorted(table, key=lambda component: component.size):
            for owner, first in self.matches(component):
                strokes = self._templates[owner][first:]
                marks = self._marks[self._firsts[owner] + first :][: component.size]
                left = 1.0  # Forms are offered in turn, so each chance is of what the earlier ones left.
                for weight, form in component.forms:
                    cursive = any(len(stroke) > 1 or len(stroke[0]) > 1 for stroke in form)
                    written = _written(form, strokes, marks)
                    choices[owner].append(Choice(first, component.size, weight / left, cursive, written))
                    left -= weight
        return choices
