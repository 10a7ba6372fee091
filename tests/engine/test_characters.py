"""What users of other recognisers report as failing, and the options of a request for one character."""

import math
import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inkmesh import DeadlineError, InvalidInputError, Sample, Span
from inkmesh.base.angles import wrapped
from inkmesh.ink.ink import Ink
from inkmesh.ink.taps import with_drawn_dots
from tests.handwriting import in_one_stroke, moved, real_hand, sketch, texts


@pytest.mark.parametrize("label", "一二十人入大天火木山口中日月明好車")
def test_a_few_mouse_points_are_enough(recognizer, label):
    assert texts(recognizer.recognize(sketch(label)))[0] == label


@pytest.mark.parametrize(("scale", "x"), [(0.08, 900), (1e-4, 0), (300, -5e6)])
def test_small_or_off_centre_writing(recognizer, scale, x):
    assert texts(recognizer.recognize(moved(sketch("火"), x, x, scale)))[0] == "火"


@pytest.mark.parametrize("label", "天好明中")
def test_a_whole_character_in_one_stroke(recognizer, label):
    assert texts(recognizer.recognize(in_one_stroke(sketch(label))))[0] == label


@pytest.mark.parametrize(
    ("label", "order"), [("必", [0, 1, 2, 4, 3]), ("必", [2, 3, 1, 0, 4]), ("万", [0, 2, 1]), ("火", [2, 3, 0, 1])]
)
def test_a_wrong_stroke_order(recognizer, label, order):
    assert texts(recognizer.recognize([sketch(label)[i] for i in order]))[0] == label


@pytest.mark.parametrize(
    ("label", "order"), [("翰", [1, 0, 2, 3, 4, 5, 7, 6, 8, 9, 10, 13, 11, 12, 14, 15]), ("肠", [1, 0, 2, 3, 5, 6, 4])]
)
def test_a_wrong_stroke_order_in_a_crowded_character(recognizer, label, order):
    assert texts(recognizer.recognize([sketch(label)[i] for i in order]))[0] == label


def test_the_grass_radical_in_three_or_four_strokes(recognizer):
    _, left, right, below = three = sketch("艺")
    four = [left, [[0, 20], [42, 20]], [[52, 20], [90, 20]], right, below]
    assert [texts(recognizer.recognize(strokes))[0] for strokes in (three, four)] == ["艺", "艺"]


def test_look_alikes_are_all_offered(recognizer):
    assert set("己已巳") < set(texts(recognizer.recognize(sketch("己"))))


@pytest.mark.parametrize("fault", ["broken", "retraced", "far point"])
def test_faults_of_the_pen(recognizer, fault):
    top, (start, end), left, right = sketch("天")
    strokes = {
        "broken": [top, [start, [40, 40]], [[46, 40], end], left, right],
        "retraced": [top, [start, end], left, left, right],
        "far point": [[[700, -300]], *sketch("天")],
    }
    assert texts(recognizer.recognize(strokes[fault]))[0] == "天"


@pytest.mark.parametrize("label", "一1十x69干士")
def test_upright_ink_is_read_as_written(recognizer, label):
    best = recognizer.recognize(sketch(label), mode="character").candidates[0]
    assert (best.text.lower().replace("×", "x"), best.angle) == (label, 0)


@pytest.mark.parametrize("mode", ["character", "auto"])
@pytest.mark.parametrize("angle", [-135, -60, 45, 100, 180])
def test_any_angle(recognizer, angle, mode):
    best = recognizer.recognize(moved(sketch("好"), angle=angle), mode=mode).candidates[0]
    assert best.text == "好"
    assert abs((best.angle - angle + 180) % 360 - 180) < 15


def test_without_context_a_digit_is_likelier_than_punctuation(recognizer):
    leaning = [[[56, 0], [54, 40], [44, 90]]]
    assert texts(recognizer.recognize(leaning))[0] == "1"
    assert texts(recognizer.recognize(leaning, context="他笑了一下"))[0] == "，"


def test_rotation_off_reads_as_written(recognizer):
    result = recognizer.recognize(moved(sketch("好"), angle=180), rotation="off", mode="character")
    assert texts(result)[0] != "好"
    assert {candidate.angle for candidate in result.candidates} == {0}


@pytest.mark.parametrize("mode", ["character", "auto"])
def test_scribbles_score_low(recognizer, mode):
    rng = np.random.default_rng(1)
    scribbles = [[rng.random((rng.integers(8, 25), 2)) * 100 for _ in range(2)] for _ in range(20)]
    confidences = [recognizer.recognize(s, mode=mode).candidates[0].confidence for s in scribbles]
    assert np.median(confidences) < 0.1
    assert max(confidences) < 0.5 < recognizer.recognize(sketch("好"), mode=mode).candidates[0].confidence


def test_frequency_and_context_are_priors_that_can_be_turned_off(recognizer):
    def ranking(**options):
        return texts(recognizer.recognize(sketch("己"), mode="character", **options))

    assert (ranking(context="我们自")[0], ranking(context="早")[0]) == ("己", "已")
    assert ranking(context="早", language_model=False) == ranking(language_model=False)


@pytest.mark.parametrize("mode", ["character", "auto"])
def test_answers_come_only_from_the_sets(recognizer, mode):
    found = texts(recognizer.recognize(sketch("6"), sets=["digits"], top_k=100, mode=mode))
    assert found[0] == "6"
    assert all(text.isdigit() for text in found)
    assert len(found) >= 10


def test_the_sets_have_their_sizes(recognizer):
    sizes = {"gb1": 3755, "gb2": 3008, "big5": 5401, "letters": 52, "digits": 10, "words-44208": 44208}
    assert sizes.items() <= recognizer.sets.items()
    assert recognizer.sets["symbols"] >= 122
    assert recognizer.sets["pinyin"] >= 2010


def test_a_segment_points_at_the_callers_own_strokes(recognizer):
    across, down = sketch("十")
    (segment,) = recognizer.recognize([[], [across[0], *across], down]).candidates[0].segments
    assert (segment.box, segment.spans) == ((0, 0, 90, 90), (Span(1, 0, 3), Span(2, 0, 2)))


def test_real_ink_gives_a_hundred_candidates(recognizer):
    assert len(set(texts(recognizer.recognize(real_hand()["好"], top_k=100)))) == 100


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("mode", "x"),
        ("top_k", 0),
        ("top_k", True),
        ("sets", ["gb3"]),
        ("sets", "gb1"),
        ("lexicon", [1]),
        ("context", "\ud800"),
    ],
)
def test_a_wrong_option_is_named(recognizer, option, value):
    with pytest.raises(InvalidInputError, match=f"^{option}"):
        recognizer.recognize(sketch("十"), **{option: value})


def test_a_deadline_that_has_passed_stops_the_work(recognizer):
    with pytest.raises(DeadlineError):
        recognizer.recognize(sketch("好"), deadline=time.monotonic() - 1)


def test_an_angle_a_hair_past_a_half_turn_is_positive():
    assert wrapped(math.nextafter(180, 181)) == 180


coordinates = st.one_of(st.integers(0, 3), st.floats(-100, 100), st.floats(-1e9, 1e9))
inks = st.lists(st.lists(st.tuples(coordinates, coordinates), min_size=1, max_size=6), min_size=1, max_size=9)
restrictions = st.sampled_from(
    [{}, {"sets": ["pinyin"]}, {"sets": ["words-8888"]}, {"sets": ["digits"]}, {"lexicon": ["天", "工人", "A1"]}]
)


@settings(max_examples=300, deadline=None, derandomize=True)
@given(inks, st.sampled_from(["auto", "character", "word", "line"]), st.sampled_from(["auto", "off"]), restrictions)
def test_any_ink_gets_a_well_formed_reply(recognizer, strokes, mode, rotation, restriction):
    result = recognizer.recognize(strokes, mode=mode, rotation=rotation, **restriction)
    confidences = [candidate.confidence for candidate in result.candidates]
    assert confidences == sorted(confidences, reverse=True)
    assert 0 <= sum(confidences) <= 1
    assert len(set(texts(result))) == len(confidences) >= (not restriction)
    for candidate in result.candidates:
        assert -180 < candidate.angle <= 180
        assert "".join(segment.text for segment in candidate.segments) == "".join(candidate.text.split())
        for segment in candidate.segments:
            assert all(map(math.isfinite, segment.box))
            assert all(0 <= span.begin < span.end <= len(strokes[span.stroke]) for span in segment.spans)


@pytest.mark.parametrize(
    ("plain", "tap", "label"), [("大", [48, 88], "太"), ("大", [78, 12], "犬"), ("木", [75, 10], "术")]
)
def test_a_tapped_dot_counts(recognizer, plain, tap, label):
    box = np.concatenate(sketch(plain))
    point = (box.min(0) + np.ptp(box, axis=0) * tap / 100).tolist()
    best = recognizer.recognize([*sketch(plain), [point]], mode="character").candidates[0]
    assert best.text == label
    assert best.segments[0].spans[-1].stroke == len(sketch(plain))


def test_the_points_of_signs_and_touches_beside_a_stroke_stay_points():
    for strokes in ([[[5, 0], [5, 60]], [[5, 90]]], [*sketch("火"), [sketch("火")[0][0]]]):
        ink = Ink.from_strokes(strokes)
        assert sorted(map(len, with_drawn_dots(ink).strokes())) == sorted(map(len, strokes))


@pytest.mark.parametrize("label", "二十工干大天土")
def test_a_left_hand_draws_horizontals_leftwards(recognizer, label):
    strokes = [stroke[::-1] if stroke[0][1] == stroke[-1][1] else stroke for stroke in sketch(label)]
    assert texts(recognizer.recognize(strokes, mode="character"))[0] == label


def put_together(*parts):
    """Sketches squeezed into boxes: each part is a label, then left, top, width and height out of 100."""
    strokes = []
    for label, *box in parts:
        points = np.concatenate(sketch(label))
        scale = np.array(box[2:]) / np.ptp(points, axis=0)
        strokes += [(box[:2] + (stroke - points.min(0)) * scale).tolist() for stroke in sketch(label)]
    return strokes


RARE = {
    "垚": put_together(("土", 25, 0, 50, 42), ("土", 0, 50, 45, 48), ("土", 52, 50, 48, 48)),
    "奻": put_together(("女", 0, 5, 45, 90), ("女", 48, 0, 52, 100)),
    "炚": put_together(("日", 0, 20, 28, 55), ("火", 36, 0, 64, 100)),
}


@pytest.mark.parametrize("label", RARE)
def test_a_rare_character_is_read_whatever_opens_it(recognizer, label):
    for options in ({"language_model": False}, {"sets": ["cjk"]}, {"lexicon": [*RARE, "好"]}):
        assert texts(recognizer.recognize(RARE[label], mode="character", **options))[0] == label
    assert label not in texts(recognizer.recognize(RARE[label], mode="character", sets=["gb1"]))


def test_a_rare_character_that_a_writer_taught_is_no_longer_rare(recognizer):
    """This writer's 奻 looks like the common 奸."""
    ink = put_together(("女", 0, 5, 45, 90), ("干", 48, 0, 52, 100))
    profile = recognizer.learn([Sample(Ink.from_strokes(ink), "奻")])
    found = texts(recognizer.recognize(moved(ink, 5, 5, 2), mode="character", writer=profile))
    assert (found[0], found.count("奻"), profile.new_labels) == ("奻", 1, ())
    assert profile.nbytes < 5e6


def test_kana_are_closed_until_a_request_opens_them(recognizer):
    assert "ロ" not in texts(recognizer.recognize(sketch("口")))
    assert "ロ" in texts(recognizer.recognize(sketch("口"), language="ja"))
    assert texts(recognizer.recognize(sketch("口"), sets=["kana"]))[0] == "ロ"
