import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inkmesh.features.directions import direction_features
from inkmesh.features.gradients import gradient_planes
from inkmesh.features.mesh import sample_cells
from inkmesh.features.raster import draw_ink, fit_pictures
from inkmesh.features.settings import FeatureSettings
from inkmesh.ink.cleaning import clean
from inkmesh.ink.ink import Ink
from inkmesh.rotation import balance_word
from inkmesh.rotation.rectification import rectify
from tests.handwriting import drawn, moved, sketch, written

quick = settings(max_examples=40, deadline=None, derandomize=True)
SETTINGS = FeatureSettings()


def features(strokes):
    return direction_features(clean(Ink.from_strokes(strokes)), None, SETTINGS)[0]


def apart(first, second):
    return np.linalg.norm(first - second) / np.linalg.norm(first)


def degrees_off(angle):
    return abs((angle + 180) % 360 - 180)


def test_characters_have_512_features_and_words_1024(recognizer):
    stored = recognizer.bundle.settings("characters")["pen_features"], recognizer.bundle.settings("words")["features"]
    sizes = [FeatureSettings.read(own).size for own in stored]
    assert (len(features(sketch("天"))), sizes) == (512, [512, 1024])


@pytest.mark.parametrize("direction", range(8))
def test_a_straight_stroke_lies_in_its_own_plane(direction):
    planes = features(moved([[[0, 0], [1, 0]]], angle=45 * direction)).reshape(64, 8)
    assert np.square(planes[:, direction]).sum() > 0.999 * np.square(planes).sum()


def test_the_pens_move_through_the_air_counts_at_its_weight():
    energy = np.square(features([[[0, 0], [90, 0]], [[0, 90], [90, 90]]]).reshape(64, 8)).sum(0)
    assert 0.2 < energy[3] / energy[0] < 0.6


@quick
@given(st.floats(-6, 6), st.floats(-1e3, 1e3), st.sampled_from("天好明一"))
def test_unit_and_origin_do_not_matter(power, offset, label):
    scale = 10**power
    assert apart(features(sketch(label)), features(moved(sketch(label), offset * scale, -offset * scale, scale))) < 0.01


@quick
@given(st.integers(2, 40), st.integers(1, 3), st.sampled_from("天好明一"))
def test_sampling_rate_and_repeated_points_do_not_matter(rate, repeats, label):
    def denser(stroke):
        times = np.repeat(np.arange((len(stroke) - 1) * rate + 1) / rate, repeats)
        return np.column_stack([np.interp(times, range(len(stroke)), axis) for axis in np.transpose(stroke)])

    assert apart(features(sketch(label)), features([denser(stroke) for stroke in sketch(label)])) < 0.01


def test_cleaning_drops_a_stray_dot_and_keeps_a_characters_own():
    assert np.array_equal(features([*sketch("天"), [[400, 300]]]), features(sketch("天")))
    assert len(clean(Ink.from_strokes([*sketch("大"), [[50, 92]]])).strokes()) == 4


def test_a_picture_has_the_gradients_of_its_ink():
    ink = Ink.from_strokes(sketch("好"))
    rasters = [draw_ink(ink, None), fit_pictures([1 - np.asarray(drawn(sketch("好"))) / 255])]
    own, scanned, other = (
        sample_cells(gradient_planes(raster, SETTINGS), SETTINGS)[0]
        for raster in (*rasters, draw_ink(Ink.from_strokes(sketch("明")), None))
    )
    assert apart(own, scanned) < 0.4 * apart(own, other)


@quick
@given(st.floats(-180, 180))
def test_rectification_gives_every_turn_the_same_pose(angle):
    ink = Ink.from_strokes(sketch("好"))
    assert degrees_off(rectify(ink.turned(angle))[0] - angle - rectify(ink)[0]) < 2


@quick
@given(st.floats(-180, 180))
def test_gravity_centre_balancing_finds_a_words_angle_and_its_start(angle):
    assert degrees_off(balance_word(Ink.from_strokes(written("明天")).turned(angle)) - angle) < 6
