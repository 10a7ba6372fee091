"""The requests whose answers, from the release that wrote each old format, are in `answers-of-format-N.json`."""

from tests.handwriting import SKETCHES, moved, sketch, written

SHAPE_ONLY = {"mode": "character", "rotation": "off", "language_model": False}
TEXTS = "明天", "火山", "工人", "女子", "明天好", "日中", "万一"


def requests():
    """Each is a kind, the right text, the strokes and the options."""
    for label in SKETCHES:
        yield "shape", label, sketch(label), SHAPE_ONLY
        yield "plain", label, sketch(label), {}
    for text in TEXTS:
        yield "plain", text, written(text), {}
        yield "word", text, moved(written(text), angle=70), {"sets": ["words-8888"]}
