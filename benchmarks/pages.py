"""Whole pages of ink: inkmesh beside PP-OCRv6 on one core, a page with one more stroke, and how time grows.

    python -m benchmarks.pages FILE_OF_PAGES

The first 1,500 strokes of each page that has so many are read. It needs the `test` extra. Times are the processor's,
and the sides take turns page by page. Drawing the page for PP-OCRv6 is not timed.
"""

import argparse
import time
from itertools import count
from pathlib import Path

import numpy as np

from benchmarks.pictures import page_peer, seconds
from benchmarks.workloads import Strokes, as_png, draw
from inkmesh import Recognizer, read_ink

STROKES = 1500
SIDE = 2000  # Pixels of the longer side of a page's picture.

_offsets = count(1)


def unseen(strokes: Strokes, down: float = 0.0) -> Strokes:
    """The same strokes in a new place, so that no row is in the cache."""
    offset = (next(_offsets), down)
    return [(np.array(stroke) + offset).round(2).tolist() for stroke in strokes]


def reading_time(recognizer: Recognizer, strokes: Strokes) -> float:
    began = time.process_time()
    recognizer.recognize(strokes)
    return time.process_time() - began


def picture(strokes: Strokes) -> bytes:
    scale = SIDE / 0.4 / np.ptp(np.concatenate(strokes), axis=0).max()
    return as_png(draw([(np.array(stroke) * scale).tolist() for stroke in strokes], 0.4))


def stacked(strokes: Strokes, copies: int) -> Strokes:
    pitch = 1.1 * np.ptp(np.concatenate(strokes)[:, 1])
    return [stroke for copy in range(copies) for stroke in unseen(strokes, copy * pitch)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("pages", type=Path)
    pages = [strokes for sample in read_ink(parser.parse_args().pages) if len(strokes := sample.strokes) > STROKES]
    if not pages:
        raise SystemExit(f"no page has more than {STROKES:,} strokes")
    recognizer, peer = Recognizer(), page_peer()
    recognizer.recognize(unseen(pages[0]))
    peer(picture(pages[0][:STROKES]))
    times = []
    for page in pages:
        longer = unseen(page[: STROKES + 1])
        inks = longer[:STROKES], longer, unseen(page[: STROKES // 3]), stacked(page[: STROKES // 3], 10)
        times.append([*(reading_time(recognizer, ink) for ink in inks), seconds(peer, picture(page[:STROKES]))])
    own, again, short, long, theirs = np.mean(times, axis=0)
    print(
        f"{len(pages)} pages: {1000 * own:.0f} ms, PP-OCRv6 {1000 * theirs:.0f} ms, {own / theirs:.2f} times its time"
    )
    print(f"with one more stroke: {1000 * again:.0f} ms, {again / own:.2f} times the first reading")
    print(f"ten times the strokes: {long / short:.1f} times the time ({1000 * long:.0f} ms)")


if __name__ == "__main__":
    main()
