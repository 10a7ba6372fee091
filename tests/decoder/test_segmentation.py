"""Primitive segments, cuts and candidate patterns."""

import itertools
import statistics

import numpy as np
import pytest

from inkmesh.base.rows import Row, lower_median, track_of
from inkmesh.ink.ink import Ink
from inkmesh.segmentation.corners import find_corners
from inkmesh.segmentation.cuts import describe_cuts
from tests.decoder.builders import lattice_of
from tests.handwriting import in_one_stroke, written

GAP = 3  # The column of a cut's features that holds the gap, in row heights.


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


def test_a_cut_may_pass_a_small_overlap_but_not_a_large_one():
    places, features = describe_cuts(track_of(row_of((0, 10), (13, 23), (21, 31), (22, 30))), narrow=False)
    assert places.tolist() == [1, 2]
    assert features[:, GAP] == pytest.approx([0.3, -0.2])


def test_the_lattice_holds_each_character_and_no_impossibly_wide_one():
    lattice = lattice_of(row_of((0, 4), (5, 10), (14, 24), (28, 38), (42, 52)))
    runs = set(map(tuple, lattice.ranges.tolist()))
    assert runs >= {(0, 2), (2, 3), (3, 4), (4, 5)}
    assert (0, 4) not in runs
    assert lattice.ranges[lattice.alone].tolist() == [[0, 5]]
    assert (np.diff(lattice.nodes[:, 1]) >= 0).all()


def test_shortfalls_say_how_much_worse_the_best_path_through_a_pattern_is():
    lattice = lattice_of(row_of((0, 10), (12, 22)))
    spans = list(map(tuple, lattice.ranges.tolist()))
    scores = {(0, 1): -1.0, (1, 2): -2.0, (0, 2): -4.5}
    shortfalls, best = lattice.shortfalls(np.array([scores[span] for span in spans]))
    assert best == -3.0
    assert dict(zip(spans, shortfalls.tolist(), strict=True)) == {(0, 1): 0.0, (1, 2): 0.0, (0, 2): 1.5}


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
