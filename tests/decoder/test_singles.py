"""Telling one character from several."""

import pytest

from inkmesh.ink.ink import Ink
from inkmesh.layout.hypothesis import LayoutCosts
from inkmesh.layout.ink import InkLayouts
from inkmesh.pipeline.characters import CharacterReader
from inkmesh.rotation.angle_search import AngleSearch
from tests.handwriting import moved, written


def proportions(strokes):
    return InkLayouts(Ink.from_strokes(strokes), LayoutCosts(4.0, 1.5, 2.0), turning=True, paged=True).proportions


def test_the_proportions_of_two_bars_in_a_row():
    measured = proportions([[[0, 0], [80, 0]], [[120, 100], [200, 100]]])
    assert measured.aspect == pytest.approx(2)
    assert measured.heading == pytest.approx(0)
    assert measured.correlation == pytest.approx(60 / 5200**0.5, abs=0.01)


def test_a_plain_character_is_read_at_no_other_angle(recognizer, monkeypatch):
    monkeypatch.setattr(AngleSearch, "_proposals", lambda *_: pytest.fail("its angle was sought"))
    best = recognizer.recognize(written("好")).candidates[0]
    assert (best.text, len(best.segments[0].spans)) == ("好", 6)


def test_a_plain_word_is_not_read_as_one_character_too(recognizer, monkeypatch):
    monkeypatch.setattr(CharacterReader, "weigh", lambda *_: pytest.fail("it was read as one character"))
    assert recognizer.recognize(written("明天")).candidates[0].text == "明天"


@pytest.mark.parametrize("angle", [0, 45, -135])
def test_two_characters_are_not_taken_for_one_whatever_their_box(recognizer, angle):
    assert recognizer.recognize(moved(written("明天"), angle=angle)).candidates[0].text == "明天"


@pytest.mark.parametrize("word", ["中天", "車門", "明天"])
def test_two_narrow_characters_in_one_square_are_two(recognizer, word):
    narrow = [[[0.5 * x, y] for x, y in stroke] for stroke in written(word)]
    assert recognizer.recognize(narrow).candidates[0].text == word


@pytest.mark.parametrize("stroke", [[[0, 8], [40, 3], [85, 0], [100, 2]], [[0, 10], [90, 11], [100, 0]]])
def test_a_lone_bar_is_the_character_and_no_dash(recognizer, stroke):
    assert recognizer.recognize([stroke]).candidates[0].text == "一"
