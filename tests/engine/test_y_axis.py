import pytest

from inkmesh import InvalidInputError, read_ink
from tests.formats import files
from tests.handwriting import moved, sketch, texts, written


def upward(strokes):
    return [[[x, 200 - y] for x, y in stroke] for stroke in strokes]


def test_ink_with_y_up_is_read_and_its_boxes_are_the_callers(recognizer):
    result = recognizer.recognize(upward(written("明天")), y_axis="up")
    assert (texts(result)[0], result.warnings) == ("明天", ())
    assert result.candidates[0].segments[0].box == (0, 110, 90, 200)


def test_mirrored_ink_is_read_mirrored_unless_the_axis_is_named(recognizer):
    result = recognizer.recognize(upward(sketch("好")))
    (warning,) = result.warnings
    assert warning.startswith("y_axis:")
    assert texts(result)[0] == "好"
    assert result.candidates[0].segments[0].box == (0, 110, 90, 200)
    named = recognizer.recognize(upward(sketch("好")), y_axis="down")
    assert named.warnings == ()
    assert texts(named)[0] != "好"


@pytest.mark.parametrize(("text", "vertical"), [("明天好", False), ("明天好", True), ("明天好" * 5, False)])
def test_a_mirrored_row_or_column_is_read_whole(recognizer, text, vertical):
    assert texts(recognizer.recognize(upward(written(text, vertical=vertical))))[0] == text


@pytest.mark.parametrize("angle", [0, -90, 180])
def test_turned_ink_is_not_taken_for_mirrored(recognizer, angle):
    assert recognizer.recognize(moved(sketch("好"), angle=angle)).warnings == ()


@pytest.mark.parametrize("y_axis", [None, "up"])
def test_hanzi_writers_strokes_are_turned_over_once(recognizer, y_axis):
    strokes = [{"pathString": "", "points": [{"x": x, "y": y} for x, y in s]} for s in upward(sketch("好"))]
    assert texts(recognizer.recognize(strokes, y_axis=y_axis))[0] == "好"


def test_a_sample_of_a_file_can_be_recognised_as_it_is(recognizer):
    samples = read_ink(files.json_lines([("好", upward(sketch("好")))]).encode(), y_axis="up")
    assert [texts(recognizer.recognize(sample))[0] for sample in samples] == ["好"]


def test_an_unknown_axis_is_refused(recognizer):
    with pytest.raises(InvalidInputError, match="y_axis: must be one of down, up"):
        recognizer.recognize(sketch("好"), y_axis="left")
