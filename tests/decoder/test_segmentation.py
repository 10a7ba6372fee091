"""Primitive segments, cuts and candidate patterns."""

import itertools
import statistics

import numpy as np
import pytest

from inkmesh.base.rows import Row, lower_median, track_of
from inkmesh.ink.ink import Ink
from inkmesh.lattice.candidates import Lattice
from inkmesh.segmentation.corners import find_corners
from tests.handwriting import in_one_stroke, written


def row_of(*stretches, vertical=False):
    """Separate primitive segments, each 10 high."""
    boxes = np.array([[0, left, 10, right] if vertical else [left, 0, right, 10] for left, right in stretches], float)
    return Row(boxes, np.zeros(len(boxes), np.bool_), vertical)


@pytest.mark.parametrize("points", [2, 11, 101])
def test_corners_do_not_depend_on_the_sampling_rate(points):
    stroke = np.concatenate([np.linspace([0, 0], [100, 0], points), np.linspace([100, 0], [100, 100], points)[1:]])
    assert find_corners(Ink.from_strokes([stroke])).points.tolist() == [[0, 0], [100, 0], [100, 100]]


@pytest.mark.parametrize("vertical", [False, True])
def test_a_track_is_measured_in_row_heights(vertical):
    track = track_of(row_of((50, 60), (65, 70), vertical=vertical))
    assert track.height == pytest.approx(10)
    assert track.boxes == pytest.approx(np.array([[0, -0.5, 1, 0.5], [1.5, -0.5, 2, 0.5]]))


def test_shortfalls_say_how_much_worse_the_best_path_through_a_pattern_is():
    lattice = Lattice(np.array([(0, 1), (1, 2), (0, 2)]), *[None] * (len(Lattice._fields) - 1))
    shortfalls, best = lattice.shortfalls(np.array([-1.0, -2.0, -4.5]))
    assert (shortfalls.tolist(), best) == ([0.0, 0.0, 1.5], -3.0)


def test_the_segments_of_one_stroke_tile_it(recognizer):
    strokes = in_one_stroke(written("明天"))
    for candidate in recognizer.recognize(strokes, mode="line").candidates:
        spans = [span for segment in candidate.segments for span in segment.spans]
        assert spans[0].begin == 0
        assert spans[-1].end == len(strokes[0])
        assert all(before.end == after.begin for before, after in itertools.pairwise(spans))


@pytest.mark.parametrize("count", [1, 2, 3, 8, 41])
def test_the_lower_median_is_that_of_sorting(count):
    for values in np.random.default_rng(count).integers(0, 6, (50, count)).astype(np.float64):
        assert lower_median(values.copy()) == statistics.median_low(values)
