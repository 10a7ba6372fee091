"""Run the row network.

Its body reads a row once, and gives each corner a state and the odds of a cut.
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
from inkmesh_model_store import Bundle

CUT, SPACE, LATE = range(3)  # The body's odds.
BODY_FILE, HEAD_FILE = "body.onnx", "head.onnx"
WINDOW, OVERLAP = 2048, 96  # Corners that are read at once, which bounds memory, and the context beside them.
BATCH = 256  # Patterns that are judged at once.


class Verdicts(NamedTuple):
    """On m candidate patterns."""

    whole_log_p: Doubles  # That each is one whole, upright character.
    vectors: Vectors  # (m, d) which point towards its class.
    forms: Indices  # Whether it is plain, raised, lowered or ticked.


class RowNetwork:
    """Threads may share it."""

    def __init__(self, bundle: Bundle) -> None:
        self._body = open_graph(bundle, COMPONENT, BODY_FILE)
        self._head = open_graph(bundle, COMPONENT, HEAD_FILE)

    def read(self, row: Row, narrow: bool) -> Row:
        """The row with its `reading`. `narrow` says that it holds no Han character."""
        track = track_of(row)
        count = len(track.boxes)
        windows = [self._read_window(track, first, narrow, row.overlaid) for first in range(0, count, WINDOW)]
        states, places, odds = windows[0] if len(windows) == 1 else map(np.concatenate, zip(*windows, strict=True))
        cut_odds, space_odds, late_odds = np.ascontiguousarray(odds.T)
        reading = RowReading(track, states, places, cut_odds, space_odds, late_odds)
        return replace(row, reading=reading)

    def judge(self, reading: RowReading, ranges: Ranges) -> Verdicts:
        """Of (m, 2) runs of a row's corners."""
        feed = {"states": reading.states, "places": reading.places}
        batches = (ranges[first : first + BATCH] for first in range(0, len(ranges), BATCH))
        parts = [self._head.run(None, feed | {"ranges": batch}) for batch in batches]
        vectors, odds = parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))
        whole_log_p = -np.logaddexp(0.0, -odds[:, 0], dtype=np.float64)
        return Verdicts(whole_log_p, in_whole_numbers(vectors), odds[:, 1:].argmax(axis=1))

    def _read_window(self, track: Track, first: int, narrow: bool, overlaid: bool) -> tuple[Floats, Floats, Floats]:
        before = min(first, OVERLAP)
        seen = slice(first - before, first + WINDOW + OVERLAP)
        inputs = inputs_of(track._replace(boxes=track.boxes[seen], joined=track.joined[seen]), narrow, overlaid)
        states, odds = self._body.run(None, inputs.feed)
        own = slice(before, before + WINDOW)
        return states[own], inputs.places[own], odds[own]
