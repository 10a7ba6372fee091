"""Run the row network. Ink and pictures each have their own weights.

Its body reads a row once, and gives each primitive its states and the odds of a cut.
Its head then judges candidate patterns from those states: whether each is one whole character, and of what class.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from inkmesh.base.arrays import Doubles, Floats, Indices, Ranges
from inkmesh.base.rows import Row, RowReading, Track, track_of
from inkmesh.classifiers.runtime import open_graph
from inkmesh.rows.classes import COMPONENT, Vectors, in_whole_numbers
from inkmesh.rows.inputs import inputs_of
from inkmesh.rows.picture_inputs import picture_inputs
from inkmesh.rows.pooling import pooled
from inkmesh_model_store import Bundle

CUT, SPACE, ASIDE = range(3)  # The body's odds.
KINDS = INK, PICTURE = "ink", "picture"
# Primitives that are read at once, which bounds memory, and the context beside them.
WINDOWS = {INK: (2048, 96), PICTURE: (256, 12)}
BATCH = 256  # Patterns that are judged at once.


class Verdicts(NamedTuple):
    """On m candidate patterns."""

    whole_log_p: Doubles  # That each is one whole, upright character.
    vectors: Vectors  # (m, d) which point towards its class.
    forms: Indices  # Whether it is plain, raised, lowered or ticked.


def file_names(kind: str) -> tuple[str, str, str]:
    return f"{kind}-body.onnx", f"{kind}-head.onnx", f"{kind}-pooling.npz"


class RowNetwork:
    """Threads may share it."""

    def __init__(self, bundle: Bundle, kind: str) -> None:
        body, head, pooling = file_names(kind)
        self._body, self._head = open_graph(bundle, COMPONENT, body), open_graph(bundle, COMPONENT, head)
        self._gate = bundle.arrays(COMPONENT, pooling)["gate"]
        self._window, self._overlap = WINDOWS[kind]

    def read(self, row: Row, narrow: bool) -> Row:
        """The row with its `reading`. `narrow` says that it holds no Han character."""
        track = track_of(row)
        windows = [self._read_window(row, track, first, narrow) for first in range(0, len(row.boxes), self._window)]
        parts = windows[0] if len(windows) == 1 else map(np.concatenate, zip(*windows, strict=True))
        states, places, counts, odds = parts
        starts = np.zeros(len(counts) + 1, np.int64)
        counts.cumsum(out=starts[1:])
        return replace(row, reading=RowReading(track, states, places, starts, *np.ascontiguousarray(odds.T)))

    def judge(self, reading: RowReading, ranges: Ranges) -> Verdicts:
        """Of (m, 2) runs of a row's primitives."""
        batches = (reading.starts[ranges[first : first + BATCH]] for first in range(0, len(ranges), BATCH))
        inputs = (pooled(reading.states, reading.places, self._gate, batch) for batch in batches)
        parts = [self._head.run(None, {"pooled": batch}) for batch in inputs]
        vectors, odds = parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))
        whole_log_p = -np.logaddexp(0.0, -odds[:, 0], dtype=np.float64)
        return Verdicts(whole_log_p, in_whole_numbers(vectors), odds[:, 1:].argmax(axis=1))

    def _read_window(self, row: Row, track: Track, first: int, narrow: bool) -> tuple[Floats, Floats, Indices, Floats]:
        """Its states and their places, and each primitive's number of states and its odds."""
        before = min(first, self._overlap)
        seen = slice(first - before, first + self._window + self._overlap)
        if row.pixels:
            inputs = picture_inputs(row, track, seen, narrow)
        else:
            inputs = inputs_of(track._replace(boxes=track.boxes[seen], joined=track.joined[seen]), narrow, row.overlaid)
        states, odds = self._body.run(None, inputs.feed)
        starts = inputs.starts[before : before + self._window + 1]
        own, counts = slice(starts[0], starts[-1]), starts[1:] - starts[:-1]
        of_primitives = odds[starts[:-1]]
        if row.pixels:
            of_primitives[:, ASIDE] = np.add.reduceat(odds[: starts[-1], ASIDE], starts[:-1]) / counts
        return states[own], inputs.places[own], counts, of_primitives
