"""Whether clear ink, or a picture of it, is an expected text."""

import numpy as np
import pytest

from inkmesh import InvalidInputError, LimitError
from tests.handwriting import drawn, moved, sketch, written
from tests.lettering import lettered

LONG = "明天好工人火山中万木" * 4


@pytest.fixture(params=["ink", "picture"])
def verify(request, recognizer):
    if request.param == "ink":
        return recognizer.verify
    return lambda strokes, *given, **options: recognizer.verify_image(drawn(strokes), *given, **options)


def found(verdict):
    return [(own.kind, own.index, own.expected, own.read) for own in verdict.differences]


@pytest.mark.parametrize(
    ("text", "expected"),
    [("大", "大"), ("明天", " 明　天\n"), ("明天，好", "明天,好"), ("明天好\n工人好", "明天好工人好"), (LONG, LONG)],
    ids=["one", "white space", "width", "two rows", "forty"],
)
def test_an_honest_copy_matches(verify, text, expected):
    verdict = verify(written(text), expected)
    assert (verdict.match, verdict.differences) == (True, ())
    assert verdict.confidence > 0.8


def test_letters_and_digits_match_in_either_width(recognizer):
    assert recognizer.verify(lettered("明天 the 25"), "明天ｔｈｅ２５").match
    assert found(recognizer.verify(lettered("明天 the 27"), "明天 the 25")) == [("different", 8, "5", "7")]


def test_confidence_does_not_sink_with_length(recognizer):
    rows = "\n".join([LONG[:20]] * 10)
    assert recognizer.verify(written(rows), rows).confidence > 0.9


@pytest.mark.parametrize(
    ("text", "expected", "differences"),
    [
        ("人", "入", [("different", 0, "入", "人")]),
        ("明火好", "明天好", [("different", 1, "天", "火")]),
        ("明好", "明 天好", [("missing", 2, "天", "")]),
        ("明", "明天好", [("missing", 1, "天", ""), ("missing", 2, "好", "")]),
        ("明天", "明", [("extra", 1, "", "天")]),
        (LONG[:26] + "女" + LONG[26:], LONG, [("extra", 26, "", "女")]),
        ("火山", "明天", [("different", 0, "明", "火"), ("different", 1, "天", "山")]),
    ],
    ids=["look-alike", "replaced", "missing", "cut short", "extra", "one in forty", "all other"],
)
def test_a_difference_is_found_and_named(verify, text, expected, differences):
    verdict = verify(written(text), expected)
    assert (verdict.match, found(verdict)) == (False, differences)
    assert verdict.confidence < 0.5


def test_context_does_not_make_a_wrong_character_pass(verify):
    assert found(verify(written("明天大工"), "明天天工")) == [("different", 2, "天", "大")]
    assert found(verify(written("工入"), "工人")) == [("different", 1, "人", "入")]


def test_a_difference_says_where_it_is(recognizer):
    (extra,) = recognizer.verify(written("天十大"), "天大").differences
    assert (extra.box, extra.strokes) == ((115, 0, 205, 90), (4, 5))
    (missing,) = recognizer.verify(written("天大"), "天十大").differences
    assert (missing.box, missing.strokes) == ((90, 10, 90, 90), ())
    (pictured,) = recognizer.verify_image(drawn(written("天十大")), "天大").differences
    assert pictured.strokes is None
    assert pictured.box == pytest.approx((139, 24, 229, 114), abs=8)


def test_no_ink_is_no_match(recognizer):
    verdict = recognizer.verify([], "明天")
    assert (verdict.match, verdict.confidence) == (False, 0)
    assert [(own.kind, own.box) for own in verdict.differences] == [("missing", None)] * 2


@pytest.mark.parametrize("seed", range(5))
def test_a_scrawl_does_not_pass_for_a_character(recognizer, seed):
    scrawl = np.random.default_rng(seed).uniform(0, 90, (3, 5, 2)).tolist()
    assert not recognizer.verify(scrawl, "好").match
    assert not recognizer.verify(written("明天") + moved(scrawl, 230), "明天好").match


def test_a_taught_shape_can_be_expected(recognizer):
    star = [[[50, 0], [20, 95], [98, 35], [2, 35], [80, 95], [50, 0]]]
    profile = recognizer.learn([{"label": "✪", "strokes": star}])
    assert recognizer.verify(written("明天") + moved(star, 230), "明天✪", writer=profile).match


@pytest.mark.parametrize(
    ("expected", "options", "error", "message"),
    [
        (" ", {}, InvalidInputError, "expected: is blank"),
        (None, {}, InvalidInputError, "expected: must be a string"),
        ("大 ☃", {}, InvalidInputError, "expected: the model lacks the character at index 2"),
        ("大" * 1001, {}, LimitError, "expected: 1,001 characters"),
        ("大", {"check": "shape"}, InvalidInputError, "check: must be one of text, strokes"),
        ("大", {"lexicon": ["大"]}, TypeError, "lexicon"),
    ],
    ids=["blank", "none", "unknown", "long", "check", "option"],
)
def test_a_bad_request_is_refused_with_its_cause(verify, expected, options, error, message):
    with pytest.raises(error, match=message):
        verify(sketch("大"), expected, **options)


@pytest.mark.parametrize("text", ["一", "十", "入", "口"])
def test_a_character_is_not_taken_for_the_sign_of_its_shape(recognizer, text):
    assert recognizer.verify(written(text), text).match
