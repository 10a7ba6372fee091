"""The row network's lattice, and the order of late strokes."""

from dataclasses import replace

import numpy as np
import pytest

from inkmesh.base.rows import Row, RowReading, track_of
from inkmesh.images.sheet import Sheet
from inkmesh.ink.ink import Ink
from inkmesh.lattice.patterns import row_lattice
from inkmesh.layout.late_strokes import timely_order
from inkmesh.rows import picture_inputs
from inkmesh.rows.scan import Part, Scan
from inkmesh.segmentation.corners import find_corners
from inkmesh.segmentation.ink import InkPrimitives
from inkmesh.segmentation.pictures import over_segment
from tests.handwriting import drawn, moved, written


def row_of(strokes):
    return find_corners(Ink.from_strokes(strokes)).row(vertical=False)


def test_the_patterns_are_those_that_go_against_the_cuts_by_no_more_than_the_margin(reader):
    model = reader.decoder.shapes.network
    row = model.read(row_of([[[x, 0], [x, 9]] for x in (0, 3, 6)]), narrow=False)
    reading = row.reading._replace(cut_odds=np.array([0, -9, 2, -9, -3, -9], np.float32))
    lattice = row_lattice(model, replace(row, reading=reading), margin=4.0)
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
    model = reader.decoder.shapes.network
    strokes = written("明天好")
    first, second = (model.read(row_of(own), False).reading for own in (strokes, moved(strokes, 900, -70, 0.013)))
    assert_alike(first.cut_odds, second.cut_odds, tolerance)


@pytest.mark.parametrize("tolerance", [None, 1e-3])
def test_a_long_row_is_read_in_windows_with_the_same_result(reader, monkeypatch, tolerance):
    model = reader.decoder.shapes.network
    row = row_of(written("明天好大火山" * 4))
    whole = model.read(row, False).reading
    monkeypatch.setattr(model, "_window", 100)
    assert_alike(model.read(row, False).reading.cut_odds, whole.cut_odds, tolerance)


@pytest.mark.parametrize("vertical", [False, True])
def test_a_long_row_of_a_picture_is_cut_alike_in_windows(reader, monkeypatch, vertical):
    model = reader.picture_decoder.shapes.network
    ink = 1 - np.asarray(drawn(written("明天好大火山" * 4, vertical=vertical)).reduce(2), np.float32) / 255
    row = over_segment(Sheet(ink, np.eye(3)).trimmed(), vertical).row()
    whole = model.read(row, False).reading
    monkeypatch.setattr(model, "_window", 20)
    parted = model.read(row, False).reading
    assert len(row.boxes) > 40 and parted.starts[-1] == len(parted.states)
    assert np.count_nonzero(whole.cut_odds[1:] > 0) >= 23
    is_sure = np.abs(whole.cut_odds) > 2  # Each window has a grid of its own.
    assert is_sure.mean() > 0.8
    assert_alike(parted.cut_odds[is_sure], whole.cut_odds[is_sure], None)


@pytest.mark.parametrize("vertical", [False, True])
@pytest.mark.parametrize("shape", [(1, 1), (1, 2), (2, 2), (2, 1), (1, 9)])
def test_a_speck_is_drawn_within_its_planes(monkeypatch, shape, vertical):
    # Only as plain Python do the loops check their indices.
    for name in ("_add_pixels", "_add_edge", "add_around"):
        monkeypatch.setattr(picture_inputs, name, getattr(picture_inputs, name).py_func)
    row = over_segment(Sheet(np.ones(shape, np.float32), np.eye(3)), vertical).row()
    assert picture_inputs.picture_inputs(row, track_of(row), slice(0, len(row.boxes)), False).planes.any()


def test_the_scan_in_bytes_gives_each_class_its_own_logit(reader):
    shapes = reader.decoder.shapes
    reading = shapes.network.read(row_of(written("明天好")), False).reading
    vectors = shapes.network.judge(reading, np.array([[0, 9], [4, 20]])).vectors
    scan = shapes.vectors.scan(vectors, np.zeros(len(reader.classifier.alphabet), np.float32), -1.0)
    classes, logits = map(np.hstack, zip(*scan.parts, strict=True))
    assert sorted(classes.tolist()) == list(range(len(reader.classifier.alphabet)))
    exact = shapes.vectors.logits(vectors, np.tile(classes.astype(np.int32), (2, 1)))
    assert np.abs(logits - exact).max() < 0.4


def test_a_scan_gives_the_best_open_classes_and_the_total_of_all():
    rng = np.random.default_rng(0)
    classes, logits = rng.permutation(500) - 1, rng.normal(0, 6, (3, 500)).astype(np.float32)
    prior = np.where(rng.random(499) < 0.2, -np.inf, rng.normal(-8, 2, 499)).astype(np.float32)
    shares = rng.dirichlet(np.ones(500)).astype(np.float32)
    scan = Scan([Part(classes[own], logits[:, own].copy()) for own in (slice(333), slice(333, None))], shares)
    values = logits + 0.5 * np.where(classes >= 0, prior[classes], -np.inf)
    assert scan.best(prior, 0.5, 7).tolist() == classes[np.argsort(-values)[:, :7]].tolist()
    log_totals, greatest = scan.log_totals()
    assert log_totals == pytest.approx(np.log(np.exp(logits) @ shares[classes]), abs=0.01)
    assert greatest == pytest.approx(logits.max(axis=1))


def test_a_late_dot_splits_the_stroke_of_a_joined_word():
    word = [[0, 5], [0, 10], [3, 10], [6, 5], [6, 10]]  # An i that runs on into the next letter.
    ink = Ink.from_strokes([word, [[0.5, 1]]])
    corners = find_corners(ink)
    track = track_of(Row(np.tile(corners.points, 2), corners.down))
    cuts = np.array([9, -9, -9, 9, -9, -9], np.float32)
    late = np.array([-9, -9, -9, -9, -9, 9], np.float32)
    reading = RowReading(track, None, None, None, cut_odds=cuts, space_odds=cuts, aside_odds=late)
    assert timely_order(reading._replace(aside_odds=-abs(late))) is None
    order = timely_order(reading)
    assert order.tolist() == [0, 1, 2, 5, 3, 4]
    segments = InkPrimitives(ink, corners.take(order), (6,), 0.0, False).segments("in", [(0, 4), (4, 6)])
    spans = [[(span.stroke, span.begin, span.end) for span in segment.spans] for segment in segments]
    assert spans == [[(0, 0, 3), (1, 0, 1)], [(0, 3, 5)]]
