"""Text under or inside a mark is read as if the mark were not there, and the mark's strokes are `drawn`."""

import json

import numpy as np
import pytest

from tests.handwriting import in_one_stroke, moved, sketch, written
from tests.pages import marks
from tests.pages.marks import line, oval
from tests.support import need_shared

TEXT = "中山大火明天好"
ROW = written(TEXT)
WORD = (460, 0, 665, 90, 90)  # The box of 明天, and its size.


def best(recognizer, strokes, **options):
    return recognizer.recognize(strokes, **options).candidates[0]


def after(strokes, count):
    return tuple(range(len(strokes), len(strokes) + count))


@pytest.mark.parametrize("mark", marks.ON_WORDS + marks.ON_LINES)
def test_a_mark_is_drawn_and_changes_no_character(recognizer, mark):
    drawn = mark(*(WORD if mark in marks.ON_WORDS else (0, 0, 780, 90, 90)))
    first = best(recognizer, [*ROW, *drawn])
    assert (first.text, first.drawn, first.erased) == (TEXT, after(ROW, len(drawn)), ())
    assert [segment.box for segment in first.segments] == [segment.box for segment in best(recognizer, ROW).segments]


@pytest.mark.parametrize("mark", [marks.underline, marks.wavy_underline, marks.ring, marks.box_in_four])
def test_a_mark_may_come_straight_after_its_word(recognizer, mark):
    count = len(written(TEXT[:6]))
    drawn = mark(*WORD)
    first = best(recognizer, [*ROW[:count], *drawn, *ROW[count:]])
    assert (first.text, first.drawn) == (TEXT, after(ROW[:count], len(drawn)))


@pytest.mark.parametrize("mark", [marks.underline, marks.ring, marks.box])
@pytest.mark.parametrize("options", [{}, {"mode": "word"}, {"lexicon": ["明天", "今天"]}])
def test_a_lone_word_may_be_marked(recognizer, mark, options):
    word = written("明天")
    first = best(recognizer, [*word, *mark(0, 0, 205, 90, 90)], **options)
    assert (first.text, first.drawn) == ("明天", (len(word),))


def test_marks_on_real_lines_are_found(recognizer):
    rows = need_shared("data/notes.jsonl").read_text(encoding="utf-8").splitlines()[::6]
    found = []
    for row, mark in zip(rows, [marks.underline, marks.ring, marks.box, marks.wavy_underline] * 9, strict=False):
        strokes = json.loads(row)["strokes"]
        points = np.concatenate(strokes)
        (left, top), (right, bottom) = points.min(axis=0), points.max(axis=0)
        drawn = mark(left, top, (left + right) / 2, bottom, bottom - top)
        found.append(best(recognizer, [*strokes, *drawn]).drawn == (len(strokes),))
    assert np.mean(found) > 0.85


@pytest.mark.parametrize(
    "sign", [sketch("一"), sketch("口"), [oval(45, 45, 85, 85)], [oval(45, 45, 95, 95), line((45, 20), (45, 70))]]
)
def test_bars_and_rings_that_are_characters_stay(recognizer, sign):
    strokes = [*written("明天"), *moved(sign, 230), *moved(written("中山"), 345), *moved(written("大火"), 0, 160)]
    first = best(recognizer, strokes)
    assert (first.drawn, len(first.lines), first.lines[0].end) == ((), 2, 5)


def test_joined_up_words_are_no_lines(recognizer):
    word = in_one_stroke(written("mamama", step=100))
    strokes = [*ROW, *moved(word, 0, 110, scale=0.6), *moved(ROW, 0, 200)]
    assert best(recognizer, strokes).drawn == ()


def test_the_nodes_and_arrows_of_a_diagram_are_drawn_and_its_labels_read(recognizer):
    text = written("明天好中山大火\n中山大火明天好")
    labels = [*moved(sketch("大"), 55, 455), *moved(sketch("山"), 455, 455)]
    diagram = [oval(100, 500, 150, 150), line((180, 500), (420, 500)), line((395, 480), (420, 500), (395, 520))]
    diagram.append(oval(500, 500, 150, 150))
    first = best(recognizer, [*text, *diagram, *labels])
    assert (first.lines[-1].text, first.drawn) == ("大 山", after(text, 4))


@pytest.mark.parametrize("mode", ["auto", "character"])
def test_a_palm_leaves_no_trace(recognizer, mode):
    rng = np.random.default_rng(0)
    specks = [np.array([300, 280]) + rng.normal(0, 8, 2) + rng.normal(0, 3, (8, 2)).cumsum(axis=0) for _ in range(4)]
    strokes = sketch("好")
    first = best(recognizer, [*specks[:2], *strokes[:3], *specks[2:], *strokes[3:]], mode=mode)
    assert (first.text, first.drawn) == ("好", (0, 1, 5, 6))


@pytest.mark.parametrize("stroke", [0, 3])
def test_a_point_at_the_origin_is_no_part_of_its_stroke(recognizer, stroke):
    strokes = [line(*corners).tolist() for corners in moved(sketch("好"), 400, 300)]
    strokes[stroke].insert(0, [0, 0])
    (segment,) = best(recognizer, strokes).segments
    assert (segment.text, segment.box, segment.spans[stroke].begin) == ("好", (400, 300, 490, 390), 1)


def test_writing_may_begin_at_the_origin(recognizer):
    (segment,) = best(recognizer, sketch("門")).segments
    assert segment.spans[0].begin == segment.spans[1].begin == 0
