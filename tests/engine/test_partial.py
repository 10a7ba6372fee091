"""`partial`: candidates for a character that is not finished."""

import pytest

from tests.handwriting import drawn, moved, real_hand, saved, sketch, texts, written


@pytest.mark.parametrize("mode", ["auto", "character"])
@pytest.mark.parametrize(("label", "strokes"), [("好", 4), ("明", 6), ("肠", 5), ("翰", 11)])
def test_a_character_is_offered_before_it_is_finished(recognizer, mode, label, strokes):
    assert label in texts(recognizer.recognize(sketch(label)[:strokes], partial=True, mode=mode))


def test_a_first_component_brings_the_characters_that_begin_with_it(recognizer):
    found = texts(recognizer.recognize(sketch("好")[:3], partial=True))
    assert {"女", "好", "如", "姐"} <= set(found)
    assert sum("女" <= text < "子" for text in found) >= 8  # Unicode orders characters by radical.


@pytest.mark.parametrize("text", ["天", "翰", "明天", "A"])
def test_what_is_finished_is_still_found(recognizer, text):
    assert texts(recognizer.recognize(written(text), partial=True))[0] == text


def test_the_last_character_of_a_word_may_be_unfinished(recognizer):
    assert "明天好" in texts(recognizer.recognize(written("明天好")[:-2], partial=True))


def test_the_last_of_overlaid_characters_may_be_unfinished(recognizer):
    strokes = sketch("天") + moved(sketch("明")[:6], 4, -3)
    assert "天明" in texts(recognizer.recognize(strokes, partial=True, mode="overlaid"))


def test_context_sets_and_lexicon_choose_among_completions(recognizer):
    woman = sketch("好")[:3]
    assert "婚" in texts(recognizer.recognize(woman, partial=True, context="他们结", top_k=3))
    assert all(text.isdigit() for text in texts(recognizer.recognize(woman, partial=True, sets=["digits"])))
    assert texts(recognizer.recognize(woman, partial=True, lexicon=["海", "姚", "林"]))[0] == "姚"
    names = ["天海", "天妮", "天林"]
    assert texts(recognizer.recognize(written("天好")[:-3], partial=True, lexicon=names))[0] == "天妮"


def test_a_writers_own_shape_is_still_read(recognizer):
    shape = [[[10, 10], [90, 10], [10, 90], [90, 90], [10, 10]]]
    profile = recognizer.learn([{"label": "⧖", "strokes": shape}])
    assert texts(recognizer.recognize(shape, partial=True, writer=profile))[0] == "⧖"


def test_fast_writing_is_completed_too(recognizer):
    hand = real_hand()
    labels = [label for label in "我们这说时就你对想看能得道请谢都没很现经" if len(hand[label]) > 2]
    found = [label in texts(recognizer.recognize(hand[label][:-1], partial=True)) for label in labels]
    assert sum(found) >= 0.8 * len(found) > 5


def test_a_picture_has_no_last_stroke(recognizer):
    result = recognizer.recognize_image(saved(drawn(sketch("好"))), partial=True)
    assert texts(result)[0] == "好"
    assert [warning.split(":")[0] for warning in result.warnings] == ["partial"]
