import numpy as np
import pytest

from tests.handwriting import moved, real_hand, sketch, texts, written

STAR = [[[50, 0], [20, 95], [98, 35], [2, 35], [80, 95], [50, 0]]]
ALONE = {"mode": "character", "rotation": "off", "language_model": False, "sets": ["gb1"]}


def samples(pairs):
    return [{"label": label, "strokes": strokes} for label, strokes in pairs]


def right(recognizer, pairs, writer=None):
    return sum(texts(recognizer.recognize(ink, writer=writer, **ALONE))[0] == label for label, ink in pairs)


@pytest.fixture(scope="module")
def lessons():
    """Three writers' characters: 300 to teach and 400 others to read."""
    hands = [list(real_hand(number).items()) for number in range(3)]
    orders = [np.random.default_rng(0).permutation(len(hand)) for hand in hands]
    return [
        ([h[i] for i in order[:300]], [h[i] for i in order[300:700]]) for h, order in zip(hands, orders, strict=True)
    ]


def test_untaught_characters_gain_and_a_few_wrong_labels_do_little_harm(recognizer, lessons):
    before = after = misled = 0
    for taught, unseen in lessons:
        wrong = [(taught[i - 1][0] if i % 20 == 0 else label, ink) for i, (label, ink) in enumerate(taught)]
        before += right(recognizer, unseen)
        after += right(recognizer, unseen, recognizer.learn(samples(taught)))
        misled += right(recognizer, unseen, recognizer.learn(samples(wrong)))
    assert after - before > 0.15 * (1200 - before)
    assert misled - before > 0.75 * (after - before)


def test_a_taught_character_is_read_the_writers_way(recognizer):
    profile = recognizer.learn(samples([("已", sketch("己"))] * 2))
    assert texts(recognizer.recognize(sketch("己"), writer=profile, **ALONE))[0] == "已"
    assert texts(recognizer.recognize(sketch("己"), **ALONE))[0] == "己"


def test_a_known_character_can_be_taught_a_shape_of_the_writers_own(recognizer):
    profile = recognizer.learn(samples([("星", STAR)]))
    assert texts(recognizer.recognize(moved(STAR, angle=4), writer=profile))[0] == "星"
    assert (
        texts(recognizer.recognize(written("火") + moved(STAR, 115), writer=profile, lexicon=["火星", "火山"]))[0]
        == "火星"
    )


def test_a_new_shape_is_read_alone_in_lines_and_in_lexicons_by_its_writer_only(client):
    def read(strokes, **options):
        return client.post("/v1/recognize", json={"strokes": strokes} | options).json()["candidates"][0]["text"]

    client.post("/v1/writers/stella/samples", json={"samples": samples([("✪", STAR)])}).raise_for_status()
    line = written("明天") + moved(STAR, 230) + moved(written("工人"), 345)
    assert read(moved(STAR, 5, 5, 2, 5), writer="stella") == "✪"
    assert (
        read(line, writer="stella") == read(line, writer="stella", lexicon=["明天✪工人", "明天大工人"]) == "明天✪工人"
    )
    assert read(sketch("大"), writer="stella") == "大"
    assert "✪" not in read(STAR, writer="another") + read(STAR)
    client.delete("/v1/writers/stella").raise_for_status()
    assert read(STAR, writer="stella") != "✪"


def test_a_taught_word_teaches_its_characters(recognizer):
    profile = recognizer.learn(samples([("明天好", written("明天好"))]))
    assert (list(profile.examples.labels), profile.new_labels) == (list("明天好"), ())


def test_learning_in_two_steps_equals_learning_at_once(recognizer, lessons):
    taught, unseen = lessons[0]
    stepwise = recognizer.learn(samples(taught[200:]), base=recognizer.learn(samples(taught[:200])))
    one, other = (
        recognizer.recognize(unseen[0][1], writer=p, **ALONE) for p in (stepwise, recognizer.learn(samples(taught)))
    )
    assert texts(one) == texts(other)
    assert one.candidates[0].confidence == pytest.approx(other.candidates[0].confidence, abs=0.01)
