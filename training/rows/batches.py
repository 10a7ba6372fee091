"""Many rows end to end, as one batch."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.arrays import Indices
from inkmesh.rows.inputs import ACROSS, PLANES, STRIDE, quarters
from inkmesh_training.rows.examples import UNKNOWN, Example
from inkmesh_training.sources.remembered import Arrays
from inkmesh_training.synthesis.lettering import base_and_form
from inkmesh_training.synthesis.texts import Rng


@dataclass(frozen=True, eq=False)
class RowBatches:
    """Each batch has fresh lines of about `characters` in all. `index` has the classes."""

    example: Callable[[Rng], Example]
    index: Mapping[str, int]
    characters: int
    seed: int

    def __call__(self, step: int) -> Arrays:
        rng = np.random.default_rng([self.seed, 11, step])
        examples: list[Example] = []
        while sum(len(example.labels) for example in examples) < self.characters:
            examples.append(self.example(rng))
        return packed(examples, self.index)


def packed(examples: Sequence[Example], index: Mapping[str, int]) -> Arrays:
    strips, offsets = _strips(examples)
    lengths = np.array([len(example.odds) for example in examples])
    starts = np.append(0, lengths.cumsum())
    total = _rounded(starts[-1])
    ranges = np.concatenate([example.ranges + start for example, start in zip(examples, starts, strict=False)])
    ends = np.full(total, UNKNOWN)  # Of the character that begins at each state.
    ends[ranges[:, 0]] = ranges[:, 1]
    primitives = [example.inputs.starts + start for example, start in zip(examples, starts, strict=False)]
    numbers = np.arange(len(examples))
    judged = np.where([example.ordered for example in examples], numbers, UNKNOWN)
    labels, forms = zip(*map(base_and_form, "".join(example.labels for example in examples)), strict=True)
    return {
        **strips,
        "quarters": _joined(_quarters(examples, offsets, strips["rows"].shape[1]), total, 0),
        "features": _joined([example.inputs.features for example in examples], total, 0),
        "places": _joined([example.inputs.places for example in examples], total, 0),
        "odds": _joined([example.odds for example in examples], total, UNKNOWN),
        "row_of": _joined([numbers.repeat(lengths)], total, UNKNOWN),
        "judged_row": _joined([judged.repeat(lengths)], total, UNKNOWN),
        "opens_row": np.isin(np.arange(total), starts),
        "opens_primitive": np.isin(np.arange(total), np.concatenate(primitives)),
        "ends": ends,
        "ranges": ranges,
        "row_ranges": np.column_stack([starts[:-1], starts[1:]]),
        "classes": np.array([index[label] for label in labels]),
        "forms": np.array(forms),
    }


def _rounded(length: int) -> int:
    """Up to one of a few lengths, since torch plans its work anew for each shape."""
    step = max(1 << int(length).bit_length() >> 4, STRIDE)
    return int(-(-length // step) * step)


def _joined(parts: Sequence[NDArray[Any]], total: int, padding: int) -> NDArray[Any]:
    rest = np.full((total - sum(map(len, parts)), *parts[0].shape[1:]), padding, parts[0].dtype)
    return np.concatenate([*parts, rest])


def _strips(examples: Sequence[Example]) -> tuple[Arrays, Indices]:
    """The planes of all the rows and those of the columns, with masks, and where each example begins on them."""
    strips: dict[str, NDArray[Any]] = {}
    offsets = np.zeros(len(examples), np.int64)
    for name, vertical in (("rows", False), ("columns", True)):
        own = [at for at, example in enumerate(examples) if example.vertical == vertical]
        lengths = np.array([examples[at].inputs.planes.shape[not vertical] for at in own], np.int64)
        offsets[own] = (lengths + STRIDE).cumsum() - lengths
        inside = np.zeros(_rounded((lengths + STRIDE).sum() + STRIDE), np.float32)
        strip = np.zeros((len(inside), ACROSS, PLANES) if vertical else (ACROSS, len(inside), PLANES), np.uint8)
        for at, length in zip(own, lengths.tolist(), strict=True):
            place = slice(offsets[at], offsets[at] + length)
            strip[place if vertical else np.s_[:, place]] = examples[at].inputs.planes
            inside[place] = 1
        strips[name] = strip
        strips[f"{name}_inside"] = inside.reshape(1, 1, -1, 1) if vertical else inside.reshape(1, 1, 1, -1)
    return strips, offsets


def _quarters(examples: Sequence[Example], offsets: Indices, width: int) -> list[Indices]:
    """Those of the columns' planes are numbered after those of the rows'."""
    of_rows = 4 * (width // STRIDE) * (ACROSS // STRIDE)
    return [
        of_rows + quarters(np.add(example.inputs.cells, (0, offset)), ACROSS)
        if example.vertical
        else quarters(np.add(example.inputs.cells, (offset, 0)), width)
        for example, offset in zip(examples, offsets.tolist(), strict=True)
    ]
