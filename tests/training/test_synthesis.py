"""From templates to trained scorers, at a small scale and with no download."""

from functools import partial

import numpy as np
import pytest

from inkmesh.features.directions import direction_features
from inkmesh.features.settings import FeatureSettings
from inkmesh.ink.ink import Ink
from inkmesh_training.embedding.twins import with_twins_rejoined
from inkmesh_training.estimators.fitting import Recipe, fit_scorer
from inkmesh_training.sequence.slips import with_slips
from inkmesh_training.synthesis.forms import BOX, read_table
from inkmesh_training.synthesis.script import make_script
from inkmesh_training.synthesis.style import Style
from inkmesh_training.words.synthesis import WordWriter
from inkmesh_training.workspace import Workspace
from tests.handwriting import sketch
from tests.training.conftest import LABELS


def samples(hand, label, rng, count):
    return direction_features(*hand.write_many(label, int(rng.integers(2**31)), count), FeatureSettings())


def test_a_seed_decides_the_ink(hand):
    first, again, other = (hand.write("好", seed).points for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_some_samples_are_joined_and_some_are_not(hand):
    counts = [len(hand.write("明", seed).strokes()) for seed in range(100)]
    assert (min(counts), max(counts) >= 8) == (1, True)


def test_a_left_hand_draws_horizontals_leftwards(hand):
    def leftwards(style):
        inks = [hand.styled(style).write("一", seed).points for seed in range(100)]
        return sum(points[-1, 0] < points[0, 0] for points in inks)

    assert leftwards(Style(leftwards=1.0)) > 75
    assert leftwards(Style(leftwards=0.0)) < 5


def test_a_tapped_dot_is_a_stroke_of_no_length(hand):
    tapping = hand.styled(Style(tapping=1.0))
    sizes = [min(np.ptp(stroke, axis=0).max() for stroke in tapping.write("必", seed).strokes()) for seed in range(20)]
    assert np.median(sizes) < 1e-3


def test_a_running_hand_shortens_a_sweep_unless_it_is_the_last_stroke():
    sweep, level = np.array([[0.5, 0.1], [0.9, 0.5]]), np.array([[0.3, 0.7], [0.6, 0.7]])
    assert make_script([sweep, level]).moves[1, 0] < -0.1
    assert not make_script([level, sweep]).moves[2:].any()


def test_every_form_names_strokes_that_its_component_has():
    table = read_table()
    assert len(table) > 100
    for component in table:
        assert 0 < sum(form.weight for form in component.forms) < 1, component.name
        tokens = np.concatenate([form.tokens for form in component.forms])
        assert tokens[tokens[:, 0] != BOX, 1].max(initial=0) < component.size, component.name


def test_training_is_the_same_on_any_number_of_cores_and_reads_its_templates(hand, tmp_path):
    recipe = Recipe(dimensions=24, axes=4, samples=60, scatter_samples=200)
    (lda, mqdf), (_, parallel) = (
        fit_scorer(Workspace(tmp_path, jobs=jobs), "test", LABELS, partial(samples, hand), recipe) for jobs in (1, 2)
    )
    assert mqdf.means_ == pytest.approx(parallel.means_, abs=1e-3)
    plain = np.vstack([direction_features(Ink.from_strokes(sketch(c)), None, FeatureSettings()) for c in LABELS])
    assert [LABELS[c] for c in mqdf.predict(lda.transform(plain))] == LABELS


def test_a_checkpoint_is_made_once(tmp_path):
    made = []
    for _ in range(2):
        found = Workspace(tmp_path).checkpoint("step", lambda: made.append(1) or {"x": np.arange(3)})
    assert (made, found["x"].tolist()) == ([1], [0, 1, 2])


def test_a_synthesised_word_is_as_wide_as_its_characters(hand):
    ink, ranges = WordWriter(hand, "明天好", 0).write_many("明天好", np.random.default_rng(0), 50)
    sizes = np.array([np.ptp(ink.points[begin:end], axis=0) for begin, end in ranges])
    assert 2 < np.median(sizes[:, 0] / sizes[:, 1]) < 3.5


def test_slips_change_some_paths_and_leave_the_original_alone():
    ink = Ink.from_strokes(sketch("好"))  # Too few points to be cut short.
    points, down = ink.points.copy(), ink.down.copy()
    slipped = [Ink.from_path(*with_slips(points, down, seed)) for seed in range(200)]
    assert 10 < sum(not np.array_equal(own.points, points) for own in slipped) < 50
    assert np.array_equal(points, ink.points)

    def shapes(own):
        return sorted(sorted(stroke.tolist()) for stroke in own.strokes())

    assert all(shapes(own) == shapes(ink) for own in slipped)


def test_a_twin_that_was_driven_away_comes_back_and_no_other_class_moves():
    def directions(*degrees):
        return np.column_stack([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))]).astype(np.float32)

    rejoined = with_twins_rejoined(directions(0, 40, 120), directions(2, 5, 110))
    assert rejoined == pytest.approx(directions(0, 3, 120), abs=0.005)
