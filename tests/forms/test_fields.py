"""Patterns, formats, hints and lexicons on clear ink and on pictures of it."""

import re

import pytest

from inkmesh import InvalidInputError, LimitError
from tests.handwriting import drawn, moved, sketch, texts, written
from tests.lettering import SIGNS, lettered

DIGITS = {
    "0": "50 21 04 17 49 77 94 81 50",
    "1": "50 59",
    "2": SIGNS["2"][3],
    "4": "60 06 96|70 79",
    "5": SIGNS["5"][3],
    "6": "70 33 06 28 59 87 75 45 16",
    "7": SIGNS["7"][3],
}


def figures(text):
    """Digits, and any characters of `sketch`."""
    strokes, cursor = [], 0
    for label in text:
        if label in DIGITS:
            own = [
                [[4.5 * int(x), 18 + 7.5 * int(y)] for x, y in stroke.split()] for stroke in DIGITS[label].split("|")
            ]
        else:
            own = sketch(label)
        strokes += moved(own, cursor)
        cursor += 58 if label in DIGITS else 108
    return strokes


@pytest.fixture(params=["ink", "picture"])
def read(request, recognizer):
    if request.param == "ink":
        return recognizer.recognize
    return lambda strokes, **options: recognizer.recognize_image(drawn(strokes), **options)


def best(result):
    return result.candidates[0].text, result.candidates[0].confidence


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("1月1日", {"format": "date"}),
        ("15702465127", {"format": "cn-mobile"}),
        ("4111111111111111", {"format": "bank-card"}),
        ("万山", {"format": "name"}),
        ("口0", {"pattern": r"[\u4e00-\u9fa5]\d"}),
    ],
)
def test_a_field_is_read_as_its_kind(read, text, options):
    found, confidence = best(read(figures(text), **options))
    assert found == text
    assert confidence > 0.5


@pytest.mark.parametrize("mode", ["auto", "character", "line"])
@pytest.mark.parametrize(("pattern", "expected"), [(r"\d", "0"), ("[A-Z]", "O"), ("[a-z]+", "o")])
def test_a_pattern_decides_among_twins(read, mode, pattern, expected):
    found = texts(read(figures("0"), pattern=pattern, mode=mode))
    assert found[0] == expected
    assert all(re.fullmatch(pattern, text) for text in found)


def test_a_tap_is_a_point_where_a_number_goes_on(recognizer):
    assert texts(recognizer.recognize([[[5, 5]]], pattern=r"[0-9.\-]+", context="12"))[0] == "."


def test_an_answer_on_two_rows_still_matches(read):
    assert texts(read(written("明天好\n工人好"), pattern=r"\S{6}"))[0] == "明天好工人好"


@pytest.mark.parametrize("text", ["4111111111111117", "4111111141111111", "411111111111111"])
def test_a_number_that_is_clearly_wrong_is_not_mended_with_confidence(read, text):
    assert sum(candidate.confidence for candidate in read(figures(text), format="bank-card").candidates[:1]) < 0.5


@pytest.mark.parametrize("options", [{"format": "cn-mobile"}, {"format": "date"}, {"pattern": "[A-Z]+"}])
def test_other_writing_gets_no_confident_answer(read, options):
    result = read(written("明天好"), **options)
    assert result.candidates[0].confidence < 0.1 if result.candidates else "nothing that matches" in result.warnings[0]


@pytest.mark.parametrize("rule", ["lexicon", "pattern"])
@pytest.mark.parametrize(
    ("text", "entry"),
    [("人", "入"), ("大", "天"), ("明天大火", "明天大木"), ("明天万好", "明天好")],
    ids=["one", "a stroke more", "in a row", "a character more"],
)
def test_a_look_alike_of_the_only_answer_gets_low_confidence(read, rule, text, entry):
    options = {rule: [entry] if rule == "lexicon" else entry}
    assert sum(candidate.confidence for candidate in read(written(text), **options).candidates) < 0.5
    assert best(read(written(entry), **options))[1] > 0.8


def test_a_lone_look_alike_gets_low_confidence(recognizer):
    doubted, sure = (recognizer.recognize(sketch(text), lexicon=["入"], mode="character") for text in "人入")
    assert texts(doubted) == texts(sure) == ["入"]
    assert best(doubted)[1] < 0.5 < 0.9 < best(sure)[1]


def test_sets_narrow_a_pattern_and_a_pattern_opens_what_it_names(recognizer):
    assert all(text.isdigit() for text in texts(recognizer.recognize(lettered("so"), pattern="..", sets=["digits"])))
    assert texts(recognizer.recognize(sketch("口"), pattern="[ァ-ン]"))[0] == "ロ"


def test_a_hint_settles_a_doubt_inside_a_line(read):
    between = [[[15, 40], [85, 40]], [[50, 0], [50, 90]], [[15, 90], [85, 90]]]  # Neither 土 nor 士.
    line = written("明天") + moved(between, 230) + moved(written("山好"), 345)
    for hint in ("土山", "士山"):
        assert texts(read(line, hints=["王芳", hint]))[0] == f"明天{hint}好"


def test_a_hint_does_not_overrule_clear_ink(read):
    assert texts(read(written("明天火山"), hints=["明天火车", "天人山"]))[0] == "明天火山"


@pytest.mark.parametrize("hint", ["0", "O"])
def test_a_hint_favours_a_lone_character(recognizer, hint):
    assert texts(recognizer.recognize(figures("0"), hints=[hint]))[0] == hint


def test_hints_that_cannot_be_read_are_named_every_time(recognizer):
    plain = recognizer.recognize(written("明天"))
    assert recognizer.recognize(written("明天"), hints=[]) == plain
    for _ in range(2):
        result = recognizer.recognize(written("明天"), hints=["☃", " "])
        assert result.warnings == ('hints: left out as blank or with a character that the model lacks: "☃", " "',)
        assert result.candidates == plain.candidates


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"pattern": "a", "format": "date"}, InvalidInputError, "format: cannot be given with pattern"),
        ({"lexicon": ["a"], "pattern": "a"}, InvalidInputError, "pattern: cannot be given with lexicon"),
        ({"format": "isbn"}, InvalidInputError, "format: must be one of cn-id, "),
        ({"pattern": 5}, InvalidInputError, "pattern: must be a string"),
        ({"pattern": ""}, InvalidInputError, "pattern: no text that the model can read matches"),
        ({"pattern": "a☃"}, InvalidInputError, "pattern: no text that the model can read matches"),
        ({"format": "cn-id", "sets": ["letters"]}, InvalidInputError, "format: no text within the sets matches"),
        ({"hints": "王芳"}, InvalidInputError, "hints: must be a list"),
        ({"hints": ["王芳", 3]}, InvalidInputError, r"hints\[1\]: must be a string"),
        ({"hints": ["王" * 400] * 1000}, LimitError, "hints: 400,000 characters"),
    ],
)
def test_a_bad_option_is_refused_with_its_cause(recognizer, options, error, message):
    with pytest.raises(error, match=message):
        recognizer.recognize(sketch("大"), **options)
