"""A synthetic hand: any character, as many different writers would write it."""

import copy
import zlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Self

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.alphabet import is_han
from inkmesh.base.arrays import Flags, Points
from inkmesh.ink.ink import Ink
from inkmesh_training.glyphs import Template
from inkmesh_training.synthesis.forms import FormFinder, choices_of, read_table
from inkmesh_training.synthesis.motion import write
from inkmesh_training.synthesis.script import Script, Stroke, make_script, pen_stroke
from inkmesh_training.synthesis.style import SIGN_STYLE, Style

Ranges = NDArray[np.int64]


def end_to_end(points: NDArray[np.float64], down: NDArray[np.bool_], ends: Ranges) -> tuple[Ink, Ranges]:
    """Many samples as one ink, which points at no caller's strokes, and each sample's run of points."""
    ink = Ink(points, down, np.broadcast_to(np.zeros(2, np.int32), points.shape))
    return ink, np.column_stack([np.append(0, ends[:-1]), ends])


class Hand:
    """Writes the characters that it has templates for, in the em box. Equal seeds give equal ink."""

    def __init__(self, templates: Mapping[str, Sequence[Template]], labels: Iterable[str] | None = None) -> None:
        """Preparing a character takes time: `labels` names the only ones that will be asked for."""
        wanted = {label: templates[label] for label in (templates if labels is None else labels)}
        self._styles = {True: Style(), False: SIGN_STYLE}
        self._added: Mapping[str, float] = {}
        self._scripts: dict[str, tuple[list[Script], NDArray[np.float64]]] = {}
        strokes = {label: [self._strokes(label, template) for template in own] for label, own in wanted.items()}
        han = [form for label in wanted if is_han(label) for form in strokes[label]]
        table = read_table()
        for component in table:
            component.examples = [example for example in component.examples if example[0] in templates]
        finder = FormFinder(han, lambda label: self._strokes(label, templates[label][0]))
        found = iter(finder.components(table) if han else [])
        for label, own in wanted.items():
            scripts = [make_script(s, choices_of(s, next(found)) if is_han(label) else ()) for s in strokes[label]]
            weights = np.array([template.weight for template in own], np.float64)
            self._scripts[label] = scripts, weights / weights.sum()

    def styled(self, style: Style, *, han: bool = True) -> Self:
        """The same hand, writing Han characters, or else all other signs, in another style."""
        other = copy.copy(self)
        other._styles = self._styles | {han: style}
        return other

    def varied(self, added: Mapping[str, float]) -> Self:
        """The same hand, with these amounts added to the settings of any style in which it writes Han characters."""
        other = copy.copy(self)
        other._added = added
        return other

    @property
    def labels(self) -> list[str]:
        """Those that it can write."""
        return list(self._scripts)

    def stroke_count(self, label: str) -> int:
        """Of the label's first template."""
        return self._scripts[label][0][0].own

    def strokes(self, label: str, rng: np.random.Generator) -> list[Points]:
        """Those of one of the label's templates."""
        scripts = self._scripts[label][0]
        script = scripts[rng.integers(len(scripts))]
        return np.split(script.points[: script.starts[script.own]], script.starts[1 : script.own])

    def __contains__(self, label: str) -> bool:
        return label in self._scripts

    def write(self, label: str, seed: int) -> Ink:
        """One sample."""
        return Ink.from_path(*self.path(label, seed))

    def path(self, label: str, seed: int) -> tuple[Points, Flags]:
        """One sample's points, and whether each was drawn to."""
        scripts, chances = self._scripts[label]
        mixed = _mix(label, seed)
        script = scripts[min(int(np.searchsorted(chances.cumsum(), mixed / 2**32)), len(scripts) - 1)]
        points, down, _ = write(script, self._style_of(label), mixed, 1)
        down[0] = False
        return points.copy(), down

    def write_many(self, label: str, seed: int, count: int) -> tuple[Ink, Ranges]:
        """`count` samples end to end, and the run of points of each."""
        scripts, chances = self._scripts[label]
        mixed = _mix(label, seed)
        # Systematic sampling: each template gets its share, up to rounding.
        shares = np.diff(np.floor(np.append(0, chances.cumsum()) * count + 0.001 + 0.998 * mixed / 2**32))
        style = self._style_of(label)
        batches = [
            write(script, style, mixed ^ k, int(n))
            for k, (script, n) in enumerate(zip(scripts, shares, strict=True))
            if n
        ]
        points, down, ends = zip(*batches, strict=True)
        offsets = np.cumsum([0, *map(len, points[:-1])])
        all_ends = np.concatenate([end + offset for end, offset in zip(ends, offsets, strict=True)])
        return end_to_end(np.concatenate(points), np.concatenate(down), all_ends)

    def _style_of(self, label: str) -> Style:
        style = self._styles[is_han(label)]
        if not (self._added and is_han(label)):
            return style
        return style._replace(**{name: getattr(style, name) + amount for name, amount in self._added.items()})

    @staticmethod
    def _strokes(label: str, template: Template) -> list[Stroke]:
        return [pen_stroke(stroke, brush=is_han(label)) for stroke in template.strokes]


def _mix(label: str, seed: int) -> int:
    return zlib.crc32(f"{label} {seed}".encode()) * 2654435761 % 2**32
