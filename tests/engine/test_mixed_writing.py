"""Plain requests for what people really write: numbers, English, marks, and characters on top of each other."""

import numpy as np
import pytest

from inkmesh import read_ink
from tests.handwriting import moved, sketch, texts, written
from tests.lettering import characters, lettered, overlaid
from tests.support import need_shared


def best(recognizer, strokes, **options):
    return recognizer.recognize(strokes, **options).candidates[0]


def strokes_of(candidate):
    return [sorted({span.stroke for span in segment.spans}) for segment in candidate.segments]


@pytest.mark.parametrize("text", ["7.25", "725", "2:57", "close", "the line", "明天hello", "2.明天", "2.天火", "5日"])
def test_signs_alone_and_among_han_characters(recognizer, text):
    assert best(recognizer, lettered(text)).text == text


def test_an_exclamation_mark_alone_is_not_turned_into_a_word(recognizer):
    assert best(recognizer, lettered("!")).text in "!！"


def test_dots_and_bars_may_wait_until_the_end_of_the_word(recognizer):
    t, h, i, s = characters("this")
    found = best(recognizer, [t[0], *h, i[0], *s, t[1], i[1]])
    assert (found.text, strokes_of(found)) == ("this", [[0, 4], [1], [2, 5], [3]])


def test_two_short_rows_of_latin_are_not_one_character(recognizer):
    sample = next(read_ink(need_shared("data/samples/inkml/Paper-portrait.inkml")))
    assert best(recognizer, sample.ink).text.lower() == "hello\nworld"


@pytest.mark.parametrize(
    "options", [{}, {"mode": "overlaid"}, {"mode": "overlaid", "lexicon": ["明天好", "明天", "大好"]}]
)
def test_overlaid_characters(recognizer, options):
    found = best(recognizer, overlaid("明天好"), **options)
    assert (found.text, found.angle) == ("明天好", 0)
    assert strokes_of(found) == [list(range(8)), list(range(8, 12)), list(range(12, 18))]


def test_overlaid_characters_in_a_tall_hand(recognizer):
    strokes = [[[0.5 * x, y] for x, y in stroke] for stroke in overlaid("明天好明天")]
    assert best(recognizer, strokes).text == "明天好明天"


def test_overlaid_digits(recognizer):
    assert best(recognizer, overlaid("696"), mode="overlaid", sets=["digits"]).text == "696"


def test_one_character_is_an_answer_in_overlaid_mode(recognizer):
    assert best(recognizer, sketch("翰"), mode="overlaid").text == "翰"


def test_the_doubtful_character_of_a_line_has_the_least_confidence_and_offers_its_rival(recognizer):
    def with_foot(half_width):  # A short one makes 士, and a long one 土.
        strokes = [[[12, 40], [78, 40]], [[45, 0], [45, 90]], [[45 - half_width, 90], [45 + half_width, 90]]]
        return best(recognizer, [*written("大火"), *moved(strokes, 230)], language_model=False, sets=["gb1"])

    found = min(map(with_foot, range(20, 50, 3)), key=lambda candidate: candidate.confidence)
    *clear, doubtful = found.segments
    assert {doubtful.text, doubtful.alternatives[0]} == {"土", "士"}
    assert found.confidence <= doubtful.confidence < min(segment.confidence for segment in clear)
    for segment in found.segments:
        assert 0 < len(segment.alternatives) == len(set(segment.alternatives) - {segment.text}) <= 9


@pytest.mark.parametrize("mode", ["auto", "character"])
def test_one_character_has_alternatives_however_few_candidates_are_asked_for(recognizer, mode):
    found = best(recognizer, sketch("土"), top_k=1, mode=mode)
    assert found.segments[0].confidence == pytest.approx(found.confidence)
    assert found.segments[0].alternatives == tuple(texts(recognizer.recognize(sketch("土"), mode=mode))[1:10])


def test_confidence_admits_that_the_ink_is_in_no_entry(recognizer):
    lexicon = ["明天", "火山", "工人"]
    assert best(recognizer, written("明天"), lexicon=lexicon).confidence > 0.9
    assert best(recognizer, written("明山"), lexicon=lexicon).confidence < 0.3
    assert best(recognizer, written("車門"), lexicon=lexicon).confidence < 0.3


def test_confidence_admits_that_the_ink_is_in_no_set(recognizer):
    assert best(recognizer, lettered("725"), sets=["digits"]).confidence > 0.8
    assert best(recognizer, written("明天"), sets=["digits"]).confidence < 0.2


def test_a_row_of_scribbles_gets_little_confidence(recognizer):
    steps = np.random.default_rng(0).normal([4, 0], 25, (10, 6, 12, 2))
    rows = steps.cumsum(axis=2) + np.arange(6)[:, None, None] * [40, 0]
    confidences = [best(recognizer, row.tolist()).confidence for row in rows]
    assert np.median(confidences) < 0.2
    assert max(confidences) < 0.5
