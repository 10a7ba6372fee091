"""The pen's steps, and when the sequence network's first pass is enough."""

import numpy as np
import pytest

from inkmesh import Recognizer
from inkmesh.base.stages import Stages
from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.classifiers.confidence import Scores, close_rivals, with_rows
from inkmesh.classifiers.observations import Observations
from inkmesh.features.sequence import STEPS, pen_steps
from inkmesh.ink.ink import Ink
from tests.handwriting import moved, real_hand, sketch, texts

SHAPE_ONLY = {"mode": "character", "rotation": "off", "language_model": False}


def steps(strokes, angle=0.0):
    return pen_steps(Ink.from_strokes(strokes), None, [angle])[0, 0]


def test_steps_follow_the_pen_through_the_air():
    """Right along the top, back to the left through the air, and right along the bottom."""
    x, y, dx, _, drawn_dx, _, air, length = steps([[[0, 0], [90, 0]], [[0, 1], [90, 1]]]).T
    first, between, last = np.s_[: STEPS // 3], np.s_[STEPS // 3 + 1 : 2 * STEPS // 3], np.s_[2 * STEPS // 3 + 1 :]
    for part, heading, in_air in ((first, 1, 0), (between, -1, 1), (last, 1, 0)):
        assert dx[part] == pytest.approx(heading, abs=0.01)
        assert air[part] == pytest.approx(in_air, abs=1e-5)
        assert drawn_dx[part] == pytest.approx(heading * (1 - in_air), abs=0.01)
    assert x[0] == pytest.approx(-x[-1])
    assert y[0] < 0 < y[-1]
    assert np.ptp(length) == 0


def test_steps_do_not_depend_on_place_size_or_a_known_angle():
    assert steps(moved(sketch("好"), 500, -70, 9, angle=50), 50) == pytest.approx(steps(sketch("好")), abs=1e-4)


def test_a_lone_point_has_no_steps():
    assert not steps([[[3, 4]]]).any()


def test_a_row_is_contested_if_its_best_class_has_a_close_rival():
    classes = np.array([[0, 1], [0, 1], [0, 2], [0, -1]], np.int32)
    log_p = np.array([[0, -9], [0, -3], [0, -9], [0, -np.inf]], np.float32)
    prior = np.array([-7, -7, -1], np.float32)  # It brings class 2 within the margin.
    rivals, contested = close_rivals(classes, log_p, prior, 4.0, 2)
    assert contested.tolist() == [False, True, True, False]
    assert rivals.tolist() == [[-1, -1], [0, 1], [0, 2], [-1, -1]]


def test_a_second_look_replaces_only_its_rows():
    first = Scores(np.array([[1], [2], [3]], np.int32), np.zeros((3, 1), np.float32), np.array([9, 1, 8], np.float32))
    second = Scores(np.array([[5, 2]], np.int32), np.array([[-1, -2]], np.float32), np.array([6], np.float32))
    found = with_rows(first, np.array([1]), second)
    assert found.classes.tolist() == [[1, -1], [5, 2], [3, -1]]
    assert found.log_p.tolist() == [[0, -np.inf], [-1, -2], [0, -np.inf]]
    assert found.character_odds.tolist() == [9, 6, 8]


def test_a_clear_character_is_not_even_drawn(recognizer, monkeypatch):
    monkeypatch.setattr(Observations, "gradient_planes", property(lambda _: pytest.fail("the ink was drawn")))
    assert texts(recognizer.recognize(sketch("月"), **SHAPE_ONLY))[0] == "月"


@pytest.mark.parametrize("stage", ["mqdf", "network", "sequence"])
def test_each_stage_has_a_say_on_doubtful_ink(recognizer, stage):
    without = Recognizer(stages=Stages(**{stage: False}))
    ink = sketch("好")[:4][::-1]
    assert recognizer.recognize(ink, **SHAPE_ONLY).candidates != without.recognize(ink, **SHAPE_ONLY).candidates


def test_the_gradients_have_a_say_only_on_request(recognizer):
    classifier = CharacterClassifier(recognizer.bundle)
    for own, is_weighed in ((classifier, False), (classifier.thorough(), True)):
        seen = own.observe(Ink.from_strokes(sketch("好")[:4][::-1]))
        own.score(seen, np.zeros(len(own.alphabet), np.float32))
        assert ("gradient" in seen.vectors) == is_weighed


@pytest.mark.parametrize("label", "好月翰車")
def test_strokes_in_reverse_order_are_still_read(recognizer, label):
    assert texts(recognizer.recognize(sketch(label)[::-1], **SHAPE_ONLY))[0] == label


def test_the_sequence_network_reads_fast_writing_better(recognizer):
    samples = list(real_hand().items())[::4]

    def errors(reader):
        return sum(texts(reader.recognize(ink, sets=["gb1"], **SHAPE_ONLY))[0] != label for label, ink in samples)

    assert errors(recognizer) < errors(Recognizer(stages=Stages(sequence=False)))
