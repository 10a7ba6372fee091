"""What the tests of the pad and of the page share."""

import json
from contextlib import contextmanager
from functools import cache

import numpy as np
import pytest

from tests.handwriting import SKETCHES, sketch
from tests.page.pointing import replay
from tests.support import need_shared

expect = pytest.importorskip("playwright.sync_api").expect
PHONE = {"viewport": {"width": 380, "height": 740}, "has_touch": True, "is_mobile": True}
ROOT_STROKE = [[30, 70], [70, 70]]  # Makes 本 of 木.
LONG_PAUSE = 600_000  # It ends only when a test moves the clock.
PAUSING = f'pause="{LONG_PAUSE}" partial="off"'
SCRIBBLE = [[-5 + 100 * (turn % 2), -5 + 7 * turn] for turn in range(16)]
MORE_SKETCHES = {
    "王": [[[15, 10], [80, 10]], [[20, 48], [75, 48]], [[48, 10], [48, 88]], [[0, 88], [95, 88]]],
    "0": [[[48, 0], [28, 10], [20, 45], [28, 80], [46, 90], [64, 80], [72, 45], [66, 12], [48, 0]]],
    "2": [[[20, 22], [32, 4], [52, 0], [68, 14], [64, 38], [18, 90], [76, 90]]],
    "5": [[[30, 0], [24, 42], [50, 34], [70, 50], [68, 76], [46, 90], [20, 82]], [[30, 0], [72, 0]]],
    ".": [[[50, 88]]],
}


def ink_of(label):
    return sketch(label) if label in SKETCHES else MORE_SKETCHES[label]


@cache
def neat(label):
    """A carefully written real character, in a box of 100."""
    rows = map(json.loads, need_shared("data/neat.jsonl").read_text(encoding="utf-8").splitlines())
    strokes = next(row["strokes"] for row in rows if row["label"] == label)
    points = np.concatenate(strokes)
    fewer = [np.array([*stroke[::6], stroke[-1]]) for stroke in strokes]
    return [((stroke - points.min(0)) * 100 / np.ptp(points, axis=0).max()).tolist() for stroke in fewer]


def bound(attributes='pause="off" partial="off"', field='<input id="text">'):
    """A host page's body."""
    return f'{field}<inkmesh-pad id="pad" for="text" {attributes}></inkmesh-pad>'


def write(page, ink, device="mouse", pad="#pad"):
    """`ink` is strokes, or the name of a sketch."""
    replay(page, f"{pad} .paper", ink_of(ink) if isinstance(ink, str) else ink, device)


def candidates(page):
    """Those that answer the ink as it is now."""
    return page.locator("#pad .candidates[aria-busy=false] b")


def first(page):
    return candidates(page).first


def strokes(page, pad="#pad"):
    return page.locator(f"{pad} .ink path")


def press(page, key):
    page.locator(f"#pad .keys .{key}").click()


def write_and_pause(page, label):
    """For a pad that is `PAUSING`, on a page whose clock is installed."""
    write(page, label)
    expect(first(page)).to_have_text(label)
    page.clock.fast_forward(LONG_PAUSE)
    expect(strokes(page)).to_have_count(0)


def stop_clock(page):
    page.clock.install()
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 60)


@contextmanager
def failing(page):
    """Waits until the pad has heard that a request failed."""
    page.evaluate("failed = false; addEventListener('inkmesh-error', () => failed = true, {once: true})")
    yield
    page.wait_for_function("failed")


def enter(page, label):
    write(page, label)
    expect(first(page)).to_have_text(label)
    first(page).click()
