"""What a format, hints or an expected text cost, against the same ink without them.

    python -m benchmarks.fields FOLDER_OF_POT_FILES SENTENCES.txt LATIN_INK_FILE

Times are CPU time on one core. Each ink is read both ways in turn, so that a change in the machine's speed meets
them alike, and only once each way, so that no cache of rows helps.
"""

import argparse
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.workloads import Hand, Strokes, lay_out, read_hand, read_latin_hands, written
from inkmesh import Recognizer

HINTS = 10_000

Cases = Iterator[tuple[str, Strokes]]


class Row(NamedTuple):
    name: str
    cases: Cases
    read: Callable[[str, Strokes], object]


def resident_id(rng: np.random.Generator) -> str:
    digits = f"110105{rng.integers(1950, 2015)}{rng.integers(1, 13):02}{rng.integers(1, 29):02}{rng.integers(1000):03}"
    check = (1 - 2 * int(digits, 13)) % 11  # 13 is 2 modulo 11, so this base gives each place its weight.
    return f"{digits}{check}" if check < 10 else resident_id(rng)


def mobile(rng: np.random.Generator) -> str:
    return str(rng.integers(13 * 10**9, 2 * 10**10))


def date(rng: np.random.Generator) -> str:
    return f"{rng.integers(1950, 2040)}年{rng.integers(1, 13)}月{rng.integers(1, 29)}日"


def fields(text_of: Callable[[np.random.Generator], str], hands: Sequence[Hand], rng: np.random.Generator) -> Cases:
    for hand in cycle(hands):
        text = text_of(rng)
        yield text, lay_out(hand[character] for character in text)


def rows_of(recognizer: Recognizer, hands: Sequence[Hand], sentences: Sequence[str]) -> list[Row]:
    rng = np.random.default_rng(0)
    characters = list("".join(sentences))
    hints = ["".join(name) for name in rng.choice(characters, (HINTS, 3)).tolist()]

    def reading(**options: object) -> Callable[[str, Strokes], object]:
        return lambda _, ink: recognizer.recognize(ink, **options)

    formats = {"cn-id": resident_id, "cn-mobile": mobile, "date": date}
    return [
        *(
            Row(f"`format: {name}`", fields(text_of, hands, rng), reading(format=name))
            for name, text_of in formats.items()
        ),
        Row(f"A line with {HINTS:,} `hints`", written(sentences, hands, rng), reading(hints=hints)),
        Row("A line, verified", written(sentences, hands, rng), lambda text, ink: recognizer.verify(ink, text)),
    ]


def milliseconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return 1000 * (time.process_time() - began)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("hands", type=Path)
    parser.add_argument("sentences", type=Path)
    parser.add_argument("latin", type=Path)
    parser.add_argument("--count", type=int, default=100, help="cases a row")
    args = parser.parse_args()
    pairs = zip(sorted(args.hands.glob("*.pot")), read_latin_hands(args.latin), strict=False)
    hands = [{**read_hand(path), **latin} for path, latin in islice(pairs, 5)]
    recognizer = Recognizer()
    recognizer.warm_up(quick=True)
    print("| Request | First use, ms | Median, ms | Without it, ms | Ratio |\n|---|---|---|---|---|")
    for row in rows_of(recognizer, hands, args.sentences.read_text(encoding="utf-8").split()):
        times = [
            (milliseconds(partial(row.read, text, ink)), milliseconds(partial(recognizer.recognize, ink)))
            for text, ink in islice(row.cases, args.count + 1)
        ]
        own, plain = np.median(times[1:], axis=0)
        print(f"| {row.name} | {times[0][0]:.0f} | {own:.1f} | {plain:.1f} | {own / plain:.2f} |", flush=True)


if __name__ == "__main__":
    main()
