"""The synthetic words and lines that the decoder learns from."""

import string
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from training.synthesis.hand import Hand
from training.synthesis.layout import Line, Spacing, lay_out

SHARES = {"character": 0.25, "word": 0.36, "sentence": 0.15, "mixed": 0.08, "pinyin": 0.09, "code": 0.07}
COLUMNS = 0.2  # Share of Chinese text that is written downwards.


@dataclass(frozen=True, eq=False)
class Scribe:
    """Writes the kinds of text that users send. `words` has the commonest first."""

    hand: Hand
    sentences: Sequence[str]
    words: Sequence[str]
    syllables: Sequence[str]

    def any_line(self, rng: np.random.Generator) -> Line:
        kind = str(rng.choice(list(SHARES), p=list(SHARES.values())))
        return self.write(
            self.text(kind, rng), rng, kind not in ("pinyin", "code") and rng.random() < COLUMNS
        )

    def write(self, text: str, rng: np.random.Generator, vertical: bool = False) -> Line:
        characters = [self.hand.write(label, int(rng.integers(2**31))) for label in text]
        return lay_out(text, characters, Spacing.random(rng, vertical), rng)

    def text(self, kind: str, rng: np.random.Generator) -> str:
        """A text of one of the kinds in `SHARES`."""
        word = self.words[int(len(self.words) * rng.random() ** 3)]
        sentence = self.sentences[rng.integers(len(self.sentences))][:24]
        at = rng.integers(len(sentence))
        text = {
            "character": lambda: str(rng.choice([sentence[at], word[-1]])),
            "word": lambda: word,
            "sentence": lambda: sentence,
            "mixed": lambda: sentence[:at][-5:] + _code(rng) + sentence[at:][:5],
            "pinyin": lambda: "".join(
                self.syllables[i] for i in rng.integers(len(self.syllables), size=1 + at % 2)
            ),
            "code": lambda: _code(rng),
        }[kind]()
        return "".join(label for label in text if label in self.hand) or word


def _code(rng: np.random.Generator) -> str:
    """A number, a word in Latin letters, or a product code."""
    pools = (string.digits * 3 + ".-", string.ascii_lowercase, string.ascii_uppercase + string.digits)
    return "".join(rng.choice(list(pools[rng.integers(3)]), rng.integers(1, 9)))
