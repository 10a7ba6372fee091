"""What each part of word and line reading adds, on text laid out from real characters.

    python -m benchmarks.stages FOLDER_OF_POT_FILES SENTENCES.txt

The stages of one character are measured by `inkmesh evaluate --without`.
"""

import argparse
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.workloads import Strokes, read_hand, turned, written
from inkmesh import Recognizer
from inkmesh.base.stages import Stages
from inkmesh.lattice.model import DecoderModel
from inkmesh_training.evaluation.distance import edit_distance

WORD_READERS = {"holistic": Stages(analytic=False), "analytic": Stages(holistic=False), "hybrid": Stages()}
LINE_PARTS = [
    "",
    "classifier",
    "non_character",
    "nearness",
    "cut",
    "whole",
    "placement",
    "neighbours",
    "pitch",
    "trigram",
    "words",
    "trigram words",
    "width",
    "transformation",
    "augmentation",
    "confusions",
    "beam",
]


def readings(recognizer: Recognizer, cases: list[tuple[str, Strokes]], **options: Any) -> list[tuple[str, str]]:
    found = ((label, recognizer.recognize(strokes, top_k=1, **options).candidates) for label, strokes in cases)
    return [(label, candidates[0].text if candidates else "") for label, candidates in found]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("hands", type=Path)
    parser.add_argument("sentences", type=Path)
    given, rng = parser.parse_args(), np.random.default_rng(0)
    hands = [read_hand(path) for path in sorted(given.hands.glob("*.pot"))]
    upright = list(islice(written(DecoderModel.load(Recognizer().bundle).words, hands, rng), 400))
    askew = [(label, turned(strokes, rng.uniform(-180, 180))) for label, strokes in upright]
    listed = {"mode": "word", "sets": ["words-44208"], "language_model": False}
    for name, stages in WORD_READERS.items():
        recognizer, figures = Recognizer(stages=stages), {}
        for title, cases, rotation in (
            ("upright", upright, "off"),
            ("turned", askew, "auto"),
            ("uncorrected", askew[:100], "off"),
        ):
            pairs = readings(recognizer, cases, rotation=rotation, **listed)
            figures[title] = round(100 * float(np.mean([label == text for label, text in pairs])), 1)
        print("words, top-1:", name, figures, flush=True)
    lines = list(islice(written(given.sentences.read_text("utf-8").split(), hands, rng), 120))
    for parts in LINE_PARTS:
        pairs = readings(Recognizer(stages=Stages(**dict.fromkeys(parts.split(), False))), lines, mode="line")
        rate = 1 - sum(edit_distance(*pair) for pair in pairs) / sum(len(label) for label, _ in pairs)
        print(f"lines, accurate rate without {parts or 'nothing'}: {100 * rate:.1f}", flush=True)


if __name__ == "__main__":
    main()
