"""Strokes against their standard forms."""

import numpy as np
import pytest

from inkmesh import InvalidInputError
from inkmesh.formats import read_samples
from tests.handwriting import drawn, moved, sketch, written
from tests.lettering import lettered
from tests.support import need_shared

DAY = sketch("日")
# China writes the middle bar of 田 before the upright, and Japan after it.
FIELD = [
    [[10, 10], [12, 88]],
    [[10, 10], [90, 10], [88, 88]],
    [[12, 48], [88, 48]],
    [[50, 10], [50, 85]],
    [[12, 85], [88, 85]],
]
KANA_RO = [[[15, 20], [20, 85]], [[15, 22], [85, 20], [78, 80]], [[20, 78], [82, 76]]]


def faults(recognizer, strokes, expected, **options):
    verdict = recognizer.verify(strokes, expected, check="strokes", **options)
    assert verdict.match == (verdict.confidence >= 0.5) == (not verdict.differences)
    return [(own.kind, own.index, own.strokes, own.standard_stroke) for own in verdict.differences]


@pytest.mark.parametrize("text", ["一", "十", "日", "明", "好", "明天，好"])
def test_standard_strokes_pass_at_any_size(recognizer, text):
    assert faults(recognizer, moved(written(text), 500, -80, scale=0.02), text) == []


@pytest.mark.parametrize(
    ("strokes", "fault"),
    [
        ([DAY[0], DAY[1], DAY[3]], ("stroke-missing", (), 2)),
        ([*DAY, [[35, 60], [50, 75]]], ("stroke-extra", (4,), None)),
        ([DAY[0], DAY[1], DAY[3], DAY[2]], ("stroke-order", (2,), 3)),
        ([DAY[3], *DAY[:3]], ("stroke-order", (0,), 3)),
        ([DAY[0][::-1], *DAY[1:]], ("stroke-direction", (0,), 0)),
        ([DAY[0], DAY[1], [[25, 65], [65, 15]], DAY[3]], ("stroke-shape", (2,), 2)),
    ],
    ids=["missing", "extra", "swapped", "last first", "backwards", "shape"],
)
def test_a_fault_names_its_stroke_alone_and_in_a_row(recognizer, strokes, fault):
    kind, own, standard = fault
    assert faults(recognizer, strokes, "日") == [(kind, 0, own, standard)]
    row = written("天") + moved(strokes, 115) + moved(written("好"), 230)
    assert faults(recognizer, row, "天日好") == [(kind, 1, tuple(4 + at for at in own), standard)]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_missing_stroke_is_laid_where_it_belongs(recognizer, sign):
    strokes = [(np.array(stroke) * [1, sign]).tolist() for stroke in sketch("天")]
    verdict = recognizer.verify(strokes[:3], "天", check="strokes", y_axis="down" if sign > 0 else "up")
    (missing,) = verdict.differences
    assert np.array(missing.standard_points)[[0, -1]] == pytest.approx(np.array(strokes[3])[[0, -1]], abs=15)


def test_the_form_does_not_lean_with_a_stroke_that_slopes_too_much(recognizer):
    assert faults(recognizer, [[[15, 80], [85, 10]], [[50, 0], [50, 90]]], "十") == [("stroke-shape", 0, (0,), 0)]


def test_another_character_is_different_and_not_a_list_of_faults(recognizer):
    assert faults(recognizer, sketch("山"), "好") == [("different", 0, (0, 1, 2), None)]


def test_the_standard_follows_the_language(recognizer):
    japanese = [FIELD[at] for at in (0, 1, 3, 2, 4)]
    assert faults(recognizer, FIELD, "田") == faults(recognizer, japanese, "田", language="ja") == []
    assert faults(recognizer, japanese, "田", language="zh") == [("stroke-order", 0, (2,), 3)]
    assert faults(recognizer, FIELD, "田", language="ja") == [("stroke-order", 0, (2,), 3)]
    assert faults(recognizer, KANA_RO[::-1], "ロ", language="ja")[0][0] == "stroke-order"


def test_it_says_where_it_has_no_standard(recognizer):
    verdict = recognizer.verify(lettered("明天25"), "明天25", check="strokes")
    assert verdict.match
    assert verdict.warnings == ("check: there is no standard form of 25, so only the text was checked there",)
    (warning,) = recognizer.verify(DAY, "日", check="strokes", language="zh-TW").warnings
    assert "no forms of Taiwan" in warning


def test_a_picture_has_no_strokes_to_check(recognizer):
    with pytest.raises(InvalidInputError, match=r"^check: a picture"):
        recognizer.verify_image(drawn(DAY), "日", check="strokes")


def test_real_neat_characters_pass_and_fail_with_two_strokes_swapped(recognizer):
    with need_shared("data/practice.jsonl").open("rb") as stream:
        samples = [(sample.label, sample.ink.strokes()) for sample in read_samples(stream)][::10]
    assert np.mean([not faults(recognizer, strokes, label) for label, strokes in samples]) >= 0.95
    for label, (*others, one, last) in samples:
        assert "stroke-order" in [kind for kind, *_ in faults(recognizer, [*others, last, one], label)]
