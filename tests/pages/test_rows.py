"""Rows are found by where the ink is, whenever it was written."""

import json
from itertools import permutations

import numpy as np
import pytest

from tests.handwriting import drawn, moved, sketch, written
from tests.pages.marks import line
from tests.pages.test_marks import best
from tests.support import need_shared

TEXTS = ("明天好大火中山", "中山大火明天好", "大火中山明天好")


def row(text, x=0, y=0, **placing):
    return moved(written(text), x, y, **placing)


def used(candidate):
    return sorted({span.stroke for segment in candidate.segments for span in segment.spans})


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_rows_may_be_written_in_any_order(recognizer, order):
    strokes = [stroke for number in order for stroke in row(TEXTS[number], 0, 140 * number)]
    assert best(recognizer, strokes).text == "\n".join(TEXTS)


@pytest.mark.parametrize(("begin", "end"), [(0, 3), (3, 5), (5, 7)])
def test_words_may_be_added_after_the_next_row(recognizer, begin, end):
    text = TEXTS[0]
    early = [*row(text[:begin]), *row(text[end:], 115 * end)]
    strokes = [*early, *row(TEXTS[1], 0, 140), *row(text[begin:end], 115 * begin)]
    assert best(recognizer, strokes).text == f"{text}\n{TEXTS[1]}"


@pytest.mark.parametrize(
    "caret",
    [
        [line((315, -35), (333, 0), (351, -35))],
        [line((315, 125), (333, 90), (351, 125))],
        [line((333, 90), (315, 125)), line((333, 90), (351, 125))],
    ],
)
def test_a_caret_puts_its_words_into_the_row(recognizer, caret):
    host = row("明天好中山")
    first = best(recognizer, [*host, *caret, *row("大火", 270, -105, scale=0.65)])
    assert (first.text, first.drawn) == ("明天好大火中山", tuple(range(len(host), len(host) + len(caret))))
    assert first.segments[3].box == pytest.approx((270, -105, 328.5, -46.5))
    assert first.segments[5].box == (355, 0, 435, 90)


def test_pinyin_above_characters_is_a_line_with_its_tones(recognizer):
    syllable = [*written("ma", step=100), line((115, 5), (175, 5))]
    first = best(
        recognizer,
        [*moved(syllable, 5, -60, scale=0.42), *moved(syllable, 235, -60, scale=0.42), *row("明"), *row("天", 230)],
    )
    assert first.text.split() in (["mā", "mā", "明天"], ["mā", "mā", "明", "天"])


def test_columns_of_text_are_read_one_after_the_other(recognizer):
    columns = [
        stroke
        for x in (1000, 0)
        for number in range(3)
        for stroke in row(TEXTS[number][:: 1 if x else -1], x, 140 * number)
    ]
    first = best(recognizer, [*row(TEXTS[0], 500, -200), *columns])
    assert [(own.box[0] > 900, round(own.box[1] / 140)) for own in first.lines] == [
        (False, -1), *((is_right, number) for is_right in (False, True) for number in range(3))
    ]  # fmt: skip


@pytest.mark.parametrize("is_ruled", [False, True])
@pytest.mark.parametrize("by_column", [False, True])
def test_a_table_is_read_by_row(recognizer, is_ruled, by_column):
    cells = [["明天", "中山"], ["大火", "明天"], ["中山", "大火"]]
    places = sorted(np.ndindex(3, 2), key=lambda place: place[by_column])
    rules = [line((-40, y), (680, y)) for y in range(-35, 500, 160)] + [
        line((x, -35), (x, 445)) for x in (-40, 320, 680)
    ]
    rules = rules if is_ruled else []
    first = best(recognizer, [*rules, *(s for y, x in places for s in row(cells[y][x], 400 * x, 160 * y))])
    assert (first.text, first.drawn) == ("\n".join(map(" ".join, cells)), tuple(range(len(rules))))


def test_rows_may_differ_in_size_and_slope(recognizer):
    parts = row("中山大火", 0, -350, scale=2.5), row(TEXTS[0]), row(TEXTS[1], 0, 140), row(TEXTS[2], 0, 280, scale=0.55)
    sloping = row(TEXTS[0], 0, 420, angle=14), row(TEXTS[1], 0, 800, angle=40)
    first = best(recognizer, [stroke for part in (*parts, *sloping) for stroke in part])
    assert (first.text.split("\n"), first.drawn) == (["中山大火", *TEXTS, *TEXTS[:2]], ())


@pytest.mark.parametrize("angle", [10, 90, -130])
def test_a_page_may_be_turned(recognizer, angle):
    first = best(recognizer, moved(written("\n".join(TEXTS)), angle=angle))
    assert first.text == "\n".join(TEXTS)
    assert first.angle == pytest.approx(angle, abs=5)


def test_a_scrawl_spoils_no_other_row(recognizer):
    scrawl = np.random.default_rng(0).uniform((0, 150), (700, 240), (8000, 2))
    first = best(recognizer, [*row(TEXTS[0]), scrawl, *row(TEXTS[1], 0, 300)])
    assert (first.text, first.drawn) == ("\n".join(TEXTS[:2]), (len(row(TEXTS[0])),))


def test_candidates_are_distinct_and_in_order(recognizer):
    candidates = recognizer.recognize(written("\n".join(TEXTS)), top_k=7).candidates
    confidences = [candidate.confidence for candidate in candidates]
    assert len({candidate.text for candidate in candidates}) == 7
    assert confidences == sorted(confidences, reverse=True)
    assert sum(confidences) <= 1


@pytest.mark.parametrize("text", ["好", TEXTS[0], "\n".join(TEXTS)])
@pytest.mark.parametrize("is_picture", [False, True])
def test_lines_index_the_segments(recognizer, text, is_picture):
    strokes = written(text)
    first = (recognizer.recognize_image(drawn(strokes)) if is_picture else recognizer.recognize(strokes)).candidates[0]
    assert [own.text for own in first.lines] == first.text.split("\n")
    assert len(first.lines) == len(text.split("\n"))
    for own in first.lines:
        segments = first.segments[own.begin : own.end]
        boxes = np.array([segment.box for segment in segments])
        assert "".join(segment.text for segment in segments) == own.text
        assert own.box == (*boxes[:, :2].min(axis=0), *boxes[:, 2:].max(axis=0))
        assert first.confidence <= own.confidence <= 1


@pytest.mark.parametrize("y_axis", [None, "up"])
def test_a_page_with_y_up_has_its_lines_in_the_callers_coordinates(recognizer, y_axis):
    strokes = [[[x, 500 - y] for x, y in stroke] for stroke in written("\n".join(TEXTS))]
    first = best(recognizer, strokes, y_axis=y_axis)
    assert (first.text, first.lines[0].box[1::2]) == ("\n".join(TEXTS), (410, 500))


def test_every_stroke_of_any_ink_is_accounted_for_once(recognizer):
    rng = np.random.default_rng(1)
    for _ in range(12):
        strokes = [[]]
        for label in rng.choice(list("明天好一口人1，"), 14):
            strokes += moved(
                sketch(label), *rng.uniform(0, 700, 2), scale=rng.lognormal(0, 0.7), angle=rng.normal(0, 20)
            )
        first = best(recognizer, strokes)
        assert sorted([*used(first), *first.erased, *first.drawn]) == list(range(len(strokes)))


def test_a_real_page_keeps_its_rows_and_gives_up_its_diagrams(recognizer):
    page = json.loads(need_shared("data/ink-pages.jsonl").read_text(encoding="utf-8").splitlines()[1])
    first = best(recognizer, page["strokes"])
    assert first.text.index("则画出的") < first.text.index("可以得到") < first.text.index("最终得到")
    spans = [np.ptp(stroke, axis=0).max() for stroke in page["strokes"]]
    assert set(np.argsort(spans)[-10:]) <= set(first.drawn)
