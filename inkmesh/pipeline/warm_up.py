"""One small request of each kind, which between them run every compiled loop."""

import io
from typing import Any, Protocol

import numpy as np

from inkmesh.base.compiled import compiled
from inkmesh.base.machine_code import is_complete, mark_complete
from inkmesh.ink.ink import Ink
from inkmesh.ink.sample import Sample
from inkmesh.ink.skimming import skim
from inkmesh.rotation.balancing import balance_word

BIG = [[[10, 40], [90, 36]], [[50, 5], [46, 55], [12, 95]], [[50, 45], [68, 76], [95, 94]]]  # 大
WOOD = [[[10, 32], [90, 30]], [[50, 5], [50, 98]], [[48, 35], [10, 82]], [[52, 35], [92, 80]]]  # 木
SCRIBBLE = [[100 * (turn % 2), 10 * turn] for turn in range(11)]


class Recognizing(Protocol):
    """The methods of `Recognizer`, which imports this module."""

    def recognize(self, *args: Any, **options: Any) -> object: ...
    def recognize_image(self, *args: Any, **options: Any) -> object: ...
    def learn(self, *args: Any, **options: Any) -> object: ...
    def suggest(self, *args: Any, **options: Any) -> object: ...


def _row(count: int) -> list[list[list[int]]]:
    return [[[x + 110 * i, y] for x, y in stroke] for i in range(count) for stroke in (BIG, WOOD)[i % 2]]


def _rows(count: int, length: int, pitch: int) -> list[list[list[int]]]:
    return [[[x, y + pitch * i] for x, y in stroke] for i in range(count) for stroke in _row(length)]


def _picture(strokes: list[list[list[int]]]) -> bytes:
    from PIL import Image, ImageDraw

    image = Image.new("L", (max(x for stroke in strokes for x, _ in stroke) + 10, 260), 255)
    for stroke in strokes:
        ImageDraw.Draw(image).line([(x, y) for x, y in stroke], 0, 4)
    ImageDraw.Draw(image).line([(0, 104), (image.width, 104)], 190)  # As on ruled paper.
    image.save(encoded := io.BytesIO(), "png")
    return encoded.getvalue()


@compiled
def _canary() -> int:
    """The smallest loop, whose first call makes numba load its own parts."""
    return 0


def start_compiler() -> None:
    """numba's own start, which another thread can do while a bundle loads."""
    _canary()


def warm_up(recognizer: Recognizing, quick: bool) -> None:
    start_compiler()
    skim(b"[]")
    turned = Ink.from_strokes(np.array(stroke) for stroke in _row(2)).turned(130)
    recognizer.recognize(BIG, context="很")
    recognizer.recognize(WOOD)
    recognizer.recognize(_rows(2, 2, pitch=110))  # As square and intricate as most Han characters.
    recognizer.recognize(turned)
    balance_word(turned)  # A request reaches it only if the bundle is in doubt.
    recognizer.recognize([*BIG, SCRIBBLE])
    recognizer.recognize(_row(2)[:-1], partial=True)
    two_rows = _rows(2, 6, pitch=150)
    recognizer.recognize(two_rows, mode="line")
    if quick and is_complete():
        return
    profile = recognizer.learn([Sample(Ink.from_strokes(BIG), "大"), Sample(Ink.from_strokes(WOOD), "✱")])
    recognizer.recognize(BIG, mode="character", writer=profile)
    recognizer.recognize(Ink.from_strokes(WOOD).turned(130), mode="character")
    recognizer.recognize(turned, mode="word", writer=profile)
    recognizer.recognize(turned.turned(50), mode="word", rotation="off")  # Upside down, so that words are proposed.
    recognizer.recognize(turned, lexicon=["大木", "木"], context="很")
    recognizer.recognize(_row(2), sets=["pinyin"])
    recognizer.recognize_image(_picture(two_rows))
    recognizer.recognize_image(_picture([[[10, 50], [600, 52]]]))  # A lone stroke is found by thresholds.
    recognizer.suggest("大")
    mark_complete()
