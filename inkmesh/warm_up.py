"""One small request of each kind, which between them run every compiled loop."""

import io
from typing import TYPE_CHECKING

import numpy as np

from inkmesh.ink.ink import Ink
from inkmesh.ink.sample import Sample

if TYPE_CHECKING:
    from inkmesh.recognizer import Recognizer

BIG = [[[10, 40], [90, 36]], [[50, 5], [46, 55], [12, 95]], [[50, 45], [68, 76], [95, 94]]]  # 大
WOOD = [[[10, 32], [90, 30]], [[50, 5], [50, 98]], [[48, 35], [10, 82]], [[52, 35], [92, 80]]]  # 木


def _row(count: int) -> list[list[list[int]]]:
    return [[[x + 110 * i, y] for x, y in stroke] for i in range(count) for stroke in (BIG, WOOD)[i % 2]]


def _picture(strokes: list[list[list[int]]]) -> bytes:
    from PIL import Image, ImageDraw

    image = Image.new("L", (max(x for stroke in strokes for x, _ in stroke) + 10, 110), 255)
    for stroke in strokes:
        ImageDraw.Draw(image).line([(x, y) for x, y in stroke], 0, 4)
    image.save(encoded := io.BytesIO(), "png")
    return encoded.getvalue()


def warm_up(recognizer: "Recognizer") -> None:
    turned = Ink.from_strokes(np.array(stroke) for stroke in _row(2)).turned(130)
    profile = recognizer.learn([Sample(Ink.from_strokes(BIG), "大")])
    recognizer.recognize(BIG, mode="character", writer=profile)
    recognizer.recognize(Ink.from_strokes(WOOD).turned(130), mode="character")
    recognizer.recognize(BIG, context="很")
    recognizer.recognize(turned, mode="word")
    recognizer.recognize(turned, lexicon=["大木", "木"])
    recognizer.recognize(_row(2), sets=["pinyin"])
    recognizer.recognize(_row(6), mode="line")
    recognizer.recognize_image(_picture(_row(4)))
    recognizer.suggest("大")
