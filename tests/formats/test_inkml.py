"""InkML's brushes, transforms, formats and continued traces."""

import pytest

from inkmesh import UnreadableError, read_ink
from tests.support import need_shared

PEN = "<trace>1 2, 3 4</trace>"
MARKER = '<brush xml:id="m"><brushProperty name="rasterOp" value="maskPen"/></brush>'
SWAPPED = '<traceFormat xml:id="f"><channel name="Y"/><channel name="X"/></traceFormat>'


def strokes(body, **options):
    (sample,) = read_ink(f"<ink>{body}</ink>".encode(), **options)
    return sample.strokes


def transform(mapping):
    return f'<canvasTransform xml:id="t">{mapping}</canvasTransform>'


@pytest.mark.parametrize(
    "marked",
    [
        '<trace brushRef="#m">0 0, 9 9</trace>',
        '<traceGroup brushRef="#m"><trace>0 0, 9 9</trace></traceGroup>',
        '<context brushRef="#m"/><trace>0 0, 9 9</trace><context brushRef="#DefaultBrush"/>',
        '<definitions><brush xml:id="n" brushRef="#m"/></definitions><trace brushRef="#n">0 0, 9 9</trace>',
        '<definitions><context xml:id="c" brushRef="#m"/></definitions><trace contextRef="#c">0 0, 9 9</trace>',
    ],
)
def test_a_highlighter_is_not_ink(marked):
    assert strokes(f"<definitions>{MARKER}</definitions>{PEN}{marked}{PEN}") == [[[1, 2], [3, 4]]] * 2


def test_offices_highlighter_leaves_the_line_under_it():
    file = need_shared("data/samples/inkml/highlight.inkml")
    (sample,) = read_ink(file)
    assert len(sample.strokes) == file.read_text().count("</trace>") - 1


def test_continued_traces_are_one_stroke_even_with_another_between():
    begin = '<trace xml:id="a" continuation="begin">0 0, 1 0</trace>'
    rest = '<trace xml:id="b" continuation="middle" priorRef="#a">2 0</trace><trace continuation="end">3 0</trace>'
    assert strokes(begin + PEN + rest) == [[[0, 0], [1, 0], [2, 0], [3, 0]], [[1, 2], [3, 4]]]


def test_a_canvas_transform_is_applied_where_a_context_names_it():
    flip = transform('<mapping type="affine"><affine>2 0 1, 0 -1 10,</affine></mapping>')
    body = f'<definitions>{flip}</definitions>{PEN}<context canvasTransformRef="#t"/>{PEN}'
    assert strokes(body) == [[[1, 2], [3, 4]], [[3, 8], [7, 6]]]
    assert strokes(body, y_axis="up")[1] == [[3, 8], [7, 6]]


def test_a_transform_that_is_not_affine_is_refused():
    with pytest.raises(UnreadableError, match="canvasTransform"):
        strokes("<context>" + transform('<mapping type="mathml"/>') + f"</context>{PEN}")


def test_a_format_that_is_only_defined_is_not_applied():
    defined = f"<definitions>{SWAPPED}</definitions>"
    assert strokes(f'{defined}{PEN}<context traceFormatRef="#f"/>{PEN}') == [[[1, 2], [3, 4]], [[2, 1], [4, 3]]]
    with pytest.raises(UnreadableError, match="too many values"):
        strokes(f"{defined}<trace>0 1 2</trace>")
