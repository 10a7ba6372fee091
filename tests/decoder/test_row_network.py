"""The row network's lattice, and the order of late strokes."""

import numpy as np
import pytest

from inkmesh.base.rows import Row, RowReading, track_of
from inkmesh.ink.ink import Ink
from inkmesh.lattice.patterns import row_lattice
from inkmesh.layout.late_strokes import timely_order
from inkmesh.rows import network
from inkmesh.segmentation.corners import find_corners
from inkmesh.segmentation.ink import InkPrimitives
from tests.handwriting import moved, written


def row_of(strokes):
    return find_corners(Ink.from_strokes(strokes)).row(vertical=False)


def test_the_patterns_are_those_that_go_against_the_cuts_by_no_more_than_the_margin(reader):
    model = reader.network
    reading = model.read(row_of([[[x, 0], [x, 9]] for x in (0, 3, 6)]), narrow=False).reading
    reading = reading._replace(cut_odds=np.array([0, -9, 2, -9, -3, -9], np.float32))
    lattice = row_lattice(model, reading, margin=4.0)
    assert sorted(map(tuple, lattice.ranges.tolist())) == [(0, 2), (0, 6), (2, 4), (2, 6), (4, 6)]
    chances = dict(zip(map(tuple, lattice.ranges.tolist()), np.exp(lattice.cut_log_p), strict=True))
    assert chances[0, 2] * chances[2, 6] == pytest.approx(1 / (1 + np.exp(-2)) / (1 + np.exp(-3)), rel=1e-4)
    assert lattice.ranges[lattice.alone].tolist() == [[0, 6]]


def assert_alike(first, second, tolerance):
    """With no tolerance, only the cuts must be the same."""
    assert (first > 0).tolist() == (second > 0).tolist()
    assert tolerance is None or first == pytest.approx(second, abs=tolerance)


@pytest.mark.parametrize("tolerance", [None, 1e-2])
def test_the_reading_depends_on_neither_place_nor_size(reader, tolerance):
    model = reader.network
    strokes = written("明天好")
    first, second = (model.read(row_of(own), False).reading for own in (strokes, moved(strokes, 900, -70, 0.013)))
    assert_alike(first.cut_odds, second.cut_odds, tolerance)


@pytest.mark.parametrize("tolerance", [None, 1e-3])
def test_a_long_row_is_read_in_windows_with_the_same_result(reader, monkeypatch, tolerance):
    model = reader.network
    row = row_of(written("明天好大火山" * 4))
    whole = model.read(row, False).reading
    monkeypatch.setattr(network, "WINDOW", 100)
    assert_alike(model.read(row, False).reading.cut_odds, whole.cut_odds, tolerance)


def test_a_late_dot_splits_the_stroke_of_a_joined_word():
    word = [[0, 5], [0, 10], [3, 10], [6, 5], [6, 10]]  # An i that runs on into the next letter.
    ink = Ink.from_strokes([word, [[0.5, 1]]])
    corners = find_corners(ink)
    track = track_of(Row(np.tile(corners.points, 2), corners.down))
    cuts = np.array([9, -9, -9, 9, -9, -9], np.float32)
    late = np.array([-9, -9, -9, -9, -9, 9], np.float32)
    reading = RowReading(track, None, None, cut_odds=cuts, space_odds=cuts, late_odds=late)
    assert timely_order(reading._replace(late_odds=-abs(late))) is None
    order = timely_order(reading)
    assert order.tolist() == [0, 1, 2, 5, 3, 4]
    segments = InkPrimitives(ink, corners.take(order), (6,), 0.0, False).segments("in", [(0, 4), (4, 6)])
    spans = [[(span.stroke, span.begin, span.end) for span in segment.spans] for segment in segments]
    assert spans == [[(0, 0, 3), (1, 0, 1)], [(0, 3, 5)]]
