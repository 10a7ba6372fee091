"""The confidence transformation and the confusion matrix, and their training."""

from types import SimpleNamespace

import numpy as np
import pytest

from inkmesh.classifiers.confidence import Scores
from inkmesh.classifiers.confusions import Confusions
from inkmesh.classifiers.transformation import Transformation
from inkmesh.ink.ink import Ink
from inkmesh.lattice.augmentation import augmented
from inkmesh_training.confidence.confusions import confusion_arrays
from inkmesh_training.confidence.transformation import NO_CHARACTER, fit_transformation, right_and_wrong_cut
from tests.handwriting import sketch


def scores_of(classes, chances, odds):
    with np.errstate(divide="ignore"):
        return Scores(np.array(classes, np.int32), np.log(chances, dtype=np.float32), np.array(odds, np.float32))


def test_the_transformation_is_dempsters_rule_on_sigmoid_confidences():
    scores = scores_of([[7, 8, -1]], [[0.8, 0.2, 0.0]], [4.0])
    log_p, non_character = Transformation(sharpness=0.5, slope=0.5, bias=-2.0).apply(scores)
    # z is 0 and log(1/2), so the sigmoids are 1/2 and 1/3. The masses are 1/2 * 2/3 for the first class
    # alone, 1/2 * 1/3 for the second, and 1/2 * 2/3 for neither.
    assert np.exp(log_p[0] + non_character[0]) == pytest.approx([0.4, 0.2, 0.0])
    assert 1 - np.exp(non_character[0]) == pytest.approx(0.4)


def test_a_pattern_without_candidates_gets_a_finite_score():
    log_p, non_character = Transformation(1.0, 0.5, -2.0).apply(scores_of([[-1, -1]], [[0.0, 0.0]], [-1e3]))
    assert (log_p == -np.inf).all()
    assert -np.inf < non_character[0] < -100


def test_fitting_finds_the_transformation_that_made_the_samples():
    rng = np.random.default_rng(0)
    true = Transformation(sharpness=0.6, slope=0.4, bias=-3.0)
    scores = scores_of(np.tile(np.arange(3), (5000, 1)), rng.dirichlet([0.5] * 3, 5000), rng.normal(6, 6, 5000))
    log_p, non_character = true.apply(scores)
    drawn = (np.exp(log_p + non_character[:, None]).cumsum(axis=1) < rng.random((5000, 1))).sum(axis=1)
    assert fit_transformation(scores, np.where(drawn == 3, NO_CHARACTER, drawn)) == pytest.approx(true, rel=0.1)


def test_a_wrong_cut_overlaps_the_character_and_differs_from_it():
    characters = [Ink.from_strokes(np.array(stroke) / 100 for stroke in sketch(label)) for label in "大一好"]
    rng = np.random.default_rng(0)
    for _ in range(50):
        _, (right, wrong) = right_and_wrong_cut(characters, rng)
        assert right.tolist() == [8, 10] != wrong.tolist()
        assert max(right[0], wrong[0]) < min(right[1], wrong[1])


def test_confusions_list_what_was_written_behind_each_wrong_answer():
    scores = scores_of([[0, 1], [0, 2], [2, 0]], [[0.3, 0.7], [0.9, 0.1], [0.99, 0.01]], [0, 0, 0])
    arrays = confusion_arrays(scores, np.array([1, 2, 2]), "已己巳")
    assert (arrays["read"].tolist(), arrays["written"].tolist()) == (["已", "已"], ["巳", "己"])


def test_candidates_are_augmented_from_the_confusion_matrix(reader):
    alphabet = reader.classifier.alphabet
    pairs = zip("已已✪大", "巳✪己太", strict=True)  # ✪ is no class.
    evidence = SimpleNamespace(classes=reader.language.encode("已")[None])
    added = np.hstack(augmented(evidence, Confusions(pairs, alphabet), reader.language, words=()))
    assert [alphabet.labels[c] for c in added[0] if c >= 0] == ["巳"]
