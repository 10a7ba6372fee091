"""Words, lexicons, pinyin, lines and pages."""

import numpy as np
import pytest

from inkmesh import Recognizer, Span
from inkmesh.base.stages import Stages
from tests.handwriting import in_one_stroke, moved, real_hand, sketch, texts, written

LINE = "明天天好，工人入山。"


def best(recognizer, strokes, **options):
    return recognizer.recognize(strokes, **options).candidates[0]


@pytest.mark.parametrize(
    "options", [{}, {"mode": "word", "sets": ["words-44208"]}, {"lexicon": ["明天", "明月", "天明"]}]
)
@pytest.mark.parametrize("angle", [0, 37, 90, -120, 180])
def test_a_word_at_any_angle(recognizer, angle, options):
    found = best(recognizer, moved(written("明天"), angle=angle), **options)
    assert found.text == "明天"
    assert abs((found.angle - angle + 180) % 360 - 180) < 6
    assert [{span.stroke for span in s.spans} for s in found.segments] == [set(range(8)), set(range(8, 12))]


def test_a_stroke_that_joins_two_characters_is_split_between_them(recognizer):
    found = best(recognizer, in_one_stroke(written("工人")), sets=["words-8888"])
    assert (found.text, [s.spans for s in found.segments]) == ("工人", [(Span(0, 0, 6),), (Span(0, 6, 12),)])


def test_the_holistic_model_reads_on_its_own():
    holistic = Recognizer(stages=Stages(analytic=False))
    assert best(holistic, moved(written("明天"), angle=140), mode="word", sets=["words-44208"]).text == "明天"


def test_a_word_set_holds_only_its_words(recognizer):
    assert best(recognizer, written("火山口"), sets=["words-44208"]).text == "火山口"
    assert "火山口" not in texts(recognizer.recognize(written("火山口"), sets=["words-8888"]))


@pytest.mark.parametrize(("whole", "parts"), [("明", "日月"), ("好", "女子")])
def test_spacing_tells_one_character_from_two(recognizer, whole, parts):
    assert (best(recognizer, sketch(whole)).text, best(recognizer, written(parts)).text) == (whole, parts)
    narrowed = [[[0.62 * x, y] for x, y in stroke] for stroke in written(parts, step=100)]
    assert {whole, parts} < set(texts(recognizer.recognize(narrowed)))


def test_a_string_in_no_word_list(recognizer):
    assert best(recognizer, written("車火好")).text == "車火好"


def test_a_vertical_word_is_not_a_turned_one(recognizer):
    found = best(recognizer, written("明天", vertical=True))
    assert (found.text, round(found.angle / 10)) == ("明天", 0)


def test_a_lexicon_may_mix_scripts_and_names_what_it_cannot_read(recognizer):
    result = recognizer.recognize(written("A6山", step=100), lexicon=["A9山", "A6 山", "A6火", "山☃"], sets=["digits"])
    assert texts(result)[0] == "A6 山"
    assert ["山☃" in warning for warning in result.warnings] == [True]


def test_a_lexicon_of_one_long_entry_is_aligned(recognizer):
    assert len(best(recognizer, written(LINE * 3), lexicon=[LINE * 3, "天"]).segments) == 30


@pytest.mark.parametrize(
    ("mark", "syllable"), [([], "ma"), ([10, 10], "mā"), ([18, -8], "má"), ([-6, 16, -6], "mǎ"), ([-8, 18], "mà")]
)
def test_pinyin_in_five_tones(recognizer, mark, syllable):
    tone = [np.column_stack([np.linspace(130, 170, len(mark)), mark]).tolist()] if mark else []
    assert best(recognizer, written("ma", step=100) + tone, sets=["pinyin"]).text == syllable


@pytest.mark.parametrize("angle", [0, 25, 90, -160])
def test_a_line_at_any_angle_with_its_punctuation(recognizer, angle):
    assert best(recognizer, moved(written(LINE), angle=angle), mode="line").text == LINE


@pytest.mark.parametrize(("angle", "vertical"), [(0, False), (-50, False), (0, True)])
def test_several_rows_or_columns(recognizer, angle, vertical):
    text = "明天天好工人\n火山口中\n十万女子入山"
    assert best(recognizer, moved(written(text, vertical=vertical), angle=angle)).text == text


def test_a_stroke_added_after_the_writer_moved_on(recognizer):
    strokes = written("明天工人入山")
    found = best(recognizer, [*strokes[:8], *strokes[9:], strokes[8]], mode="line")
    assert found.text == "明天工人入山"
    assert len(strokes) - 1 in [span.stroke for span in found.segments[1].spans]


def test_position_tells_a_comma_from_a_quotation_mark(recognizer):
    strokes = written("中天，好人")
    assert best(recognizer, strokes, language_model=False).text in ("中天，好人", "中天,好人")
    strokes[8] = moved([strokes[8]], y=-70)[0]
    assert best(recognizer, strokes, language_model=False).text in ("中天’好人", "中天'好人")


def test_a_page_of_2000_strokes(recognizer):
    page = "\n".join([LINE * 2] * 31)
    assert len(written(page)) > 2000
    assert best(recognizer, written(page), mode="line").text == page


def test_context_reaches_into_a_line(recognizer):
    strokes = [[[12, 40], [78, 40]], [[45, 0], [45, 90]], [[12, 90], [78, 90]], *moved(sketch("好"), 115)]
    assert [best(recognizer, strokes, context=before).text for before in ("这位护", "这里的泥")] == ["士好", "土好"]


def test_a_real_hand_in_a_sentence(recognizer):
    assert best(recognizer, written("我们今天去北京开会", hand=real_hand(3))).text == "我们今天去北京开会"


def test_a_narrow_turned_word_is_not_taken_for_an_upright_one(recognizer):
    strokes = moved(written("分数", step=62, hand=real_hand(11)), angle=-90)
    assert best(recognizer, strokes, mode="word", sets=["words-44208"]).text == "分数"


def test_every_formal_numeral_is_considered_where_an_amount_expects_one(recognizer):
    amount = "叁仟伍佰陆拾捌元整"
    assert best(recognizer, written(amount, hand=real_hand(4))).text == amount


def test_suggestions_follow_the_context(recognizer):
    assert recognizer.suggest("中华人民", 3)[0].text == "共和国"
