"""What comes next between runs of text, and in which kind. The tables are model-written estimates."""

from typing import NamedTuple, Self

import numpy as np

from inkmesh.base.arrays import Floats
from inkmesh.base.languages import Language
from inkmesh.language.automata import StoredAutomata
from inkmesh.language.groups import (
    AMID_HAN,
    CAPITAL,
    CLOSE,
    DASH,
    DIGIT,
    GROUPS,
    HAN,
    LANGUAGES,
    LETTER,
    OPEN,
    OTHER,
    PAUSE,
    POINT,
    SITUATIONS,
    SORTS,
    SPACED,
    START,
    STOP,
    UNIT,
)
from inkmesh.language.kinds import ONE_CHARACTER, Kind, Situations

# fmt: off
# After each group: the weight of each sort, then the percentages of texts that end and of spaces.
#                other digit letter pause stop point dash open close unit  Han   end space
AMID_HAN_TEXT = {
    HAN:     (5,    10,   15,    6,    7,   0.3,  2,    7,    0.1,  0,    48,   8,   0),
    DIGIT:   (3,    0.5,  2,     10,   7,   0.1,  3,    1.5,  0.5,  1.5,  70,   15,  3),
    LETTER:  (3,    1.5,  1.5,   11,   9,   0.1,  3,    3,    1,    0.1,  67,   15,  18),
    CAPITAL: (3,    3,    2,     10,   5,   0.1,  3,    3,    0.5,  0.1,  70,   12,  8),
    PAUSE:   (1.5,  4,    6,     0.05, 0.1, 0.02, 0.1,  1.5,  0.1,  0.01, 87,   12,  15),
    STOP:    (2,    4,    5,     0.5,  2,   0.02, 0.1,  2,    1,    0.01, 83,   55,  10),
    POINT:   (1,    5,    8,     0.1,  0.1, 3,    0.1,  0.5,  0.1,  0.01, 82,   3,   0),
    DASH:    (1,    18,   14,    0.1,  0.1, 0.02, 12,   1,    0.1,  0.01, 54,   3,   0),
    OPEN:    (1.5,  12,   14,    0.05, 0.1, 0.02, 1,    0.5,  0.1,  0.01, 71,   1,   0),
    CLOSE:   (3,    2,    3,     20,   14,  0.1,  1,    2,    0.3,  0.01, 55,   30,  4),
    UNIT:    (2,    1,    1,     30,   18,  0.1,  4,    2,    0.5,  0.01, 41,   25,  3),
    OTHER:   (2,    22,   18,    1,    1,   0.1,  1.5,  2,    0.2,  0.01, 52,   5,   5),
}
BEFORE_ANY_HAN = {
    START:   (2.5,  11,   11,    0.1,  0.1, 0.2,  0.3,  1,    0.03, 0.02, 74,   0,   0),
    DIGIT:   (8,    1,    6,     9,    9,   0.2,  8,    2,    1,    4,    52,   55,  15),
    LETTER:  (5,    4,    3,     18,   20,  0.2,  7,    4,    3,    0.1,  36,   35,  75),
    CAPITAL: (5,    6,    4,     10,   8,   0.2,  5,    4,    1.5,  0.1,  56,   28,  45),
    PAUSE:   (2,    18,   15,    0.1,  0.2, 0.02, 1,    2,    0.2,  0.01, 62,   10,  45),
    STOP:    (1,    3,    18,    0.5,  3,   0.02, 0.2,  2,    0.5,  0.01, 72,   25,  25),
    POINT:   (1,    8,    15,    0.1,  0.1, 3,    0.1,  0.5,  0.1,  0.01, 72,   3,   0),
    DASH:    (1,    48,   36,    0.1,  0.1, 0.02, 4,    1,    0.1,  0.01, 10,   2,   0),
    OPEN:    (2,    25,   28,    0.05, 0.1, 0.02, 2,    1,    0.1,  0.01, 42,   1,   0),
    CLOSE:   (8,    4,    12,    7,    6,   0.1,  3,    3,    0.5,  0.01, 56,   20,  20),
    UNIT:    (8,    2,    4,     15,   10,  0.1,  12,   3,    0.5,  0.01, 45,   65,  25),
    OTHER:   (2,    28,   20,    1,    1,   0.1,  2,    3,    0.2,  0.01, 43,   4,   5),
}
# fmt: on
AFTER_SPACE = {OTHER: 0.7, DIGIT: 7, LETTER: 90, OPEN: 2}
AFTER_NUMBER_AND_SPACE = {OTHER: 0.7, DIGIT: 50, LETTER: 47, OPEN: 2}
TRIGRAM_SHARE = 0.88  # After a Han character. After anything else the tables know better.
UNOPENED = 0.1  # How much of the trigram's closing brackets is left when open ones are counted apart.
CLOSING = {HAN: 0.14, OPEN: 0.003, PAUSE: 0.003, DASH: 0.003}  # Of an open bracket, and after all others...
USUAL_CLOSING = 0.35  # ...this.
HAN_IN_ENGLISH = 0.01

LATIN_KINDS = (
    "lower case", "capitalised", "upper case", "initials", "term", "letter", "spelling", "pinyin", "formula", "code"
)  # fmt: skip
SORT_OF_KIND = dict.fromkeys(["number", "digit", "marker"], DIGIT) | dict.fromkeys(LATIN_KINDS, LETTER)
SORT_OF_KIND |= {"address": OTHER}
STOP_OF_KIND = {
    ONE_CHARACTER: 1.0,
    "word": 0.9,
    "name alone": 0.85,
    "announced name": 0.4,
    "amount": 0.7,
    "numeral": 0.3,
}


class Situation(NamedTuple):
    """What the number of a situation says."""

    group: int
    spaced: bool
    amid_han: bool

    @classmethod
    def numbered(cls, number: int) -> Self:
        return cls(number % GROUPS, number % AMID_HAN >= SPACED, number >= AMID_HAN)


def situation_tables() -> Situations:
    """For every language and situation."""
    rows = [[_row(language, Situation.numbered(number)) for number in range(SITUATIONS)] for language in LANGUAGES]
    table = np.array(rows, np.float32)
    return Situations(table[..., :SORTS], table[..., SORTS : 2 * SORTS], *np.moveaxis(table[..., 2 * SORTS :], 2, 0))


def kinds_of(automata: dict[str, StoredAutomata]) -> list[Kind]:
    """Each automaton with the probabilities that its runs begin and end a text."""
    shares = [[_entries(language, Situation.numbered(n)) for n in range(SITUATIONS)] for language in LANGUAGES]

    def entries(name: str) -> Floats:
        return np.array([[row.get(name, 0.0) for row in rows] for rows in shares], np.float32)

    return [
        Kind(name, automaton, SORT_OF_KIND.get(name, HAN), entries(name), STOP_OF_KIND.get(name, 0.0))
        for name, automaton in automata.items()
    ]


def _row(language: Language | None, situation: Situation) -> list[float]:
    """The fields of `Situations`, end to end."""
    tables = BEFORE_ANY_HAN | AMID_HAN_TEXT if situation.amid_han else AMID_HAN_TEXT | BEFORE_ANY_HAN
    *weights, stop, space = tables[situation.group]
    closing = CLOSING.get(situation.group, USUAL_CLOSING)
    if situation.spaced:
        after = AFTER_NUMBER_AND_SPACE if situation.group == DIGIT else AFTER_SPACE
        weights = [after.get(sort, 0.0) for sort in range(SORTS)]
        stop = space = closing = 0
    usual = np.array(weights, float)
    usual[HAN] *= HAN_IN_ENGLISH if language == "en" else 1
    trust = np.full(SORTS, TRIGRAM_SHARE if situation.group == HAN else 0.0)
    usual *= (1 - trust) / usual.sum()
    trust[CLOSE] *= UNOPENED
    return [*usual, *trust, stop / 100, space / 100, closing]


def _entries(language: Language | None, situation: Situation) -> dict[str, float]:
    """Each kind's share of its sort."""
    return _han_entries(language, situation) | _latin_entries(situation) | _figure_entries(situation)


def _han_entries(language: Language | None, situation: Situation) -> dict[str, float]:
    entries = {"rare": 0.004, "name": 0.003, "amount": 0.0003, "numeral": 0.001, "cantonese": 0.002}
    entries |= {"announced name": 0.0001, "ordinal": 0.0005, "taiwan": 0.0005, "kana": 0.003}
    if situation.group != HAN:
        entries |= {"rare": 0.008, "name": 0.02, "amount": 0.003, "cantonese": 0.015}
        entries |= {"announced name": 0.003, "ordinal": 0.005}
    if situation.group == DIGIT and situation.amid_han:
        entries |= {"common": 0.4}  # A number may be a name, as in 状态1, and then no unit follows.
    if situation.group == START:
        entries |= {ONE_CHARACTER: 0.34, "word": 0.13, "name alone": 0.17, "amount": 0.015, "numeral": 0.005}
    if language == "zh-Hans":
        entries |= {"cantonese": entries["cantonese"] / 5, "taiwan": 0.0}
    elif language == "zh-Hant":
        entries |= {"taiwan": 0.005 if situation.group == HAN else 0.02}
    elif language == "zh-HK":
        entries |= {"cantonese": {HAN: 0.08, START: 0.18}.get(situation.group, 0.3)}
    elif language == "ja":
        entries |= {"kana": 0.4 if situation.group == START else 0.55, "rare": 0.05, "cantonese": 0.0}
        entries |= {name: entries[name] / 4 for name in ("word", "name alone") if name in entries}
    return entries


def _latin_entries(situation: Situation) -> dict[str, float]:
    shares: tuple[float, ...]
    if situation.spaced and situation.group == CAPITAL:
        shares = 40, 12, 31, 3, 0.5, 3, 6, 1, 1, 2
    elif situation.spaced and situation.group != STOP:
        shares = 72, 13, 1.5, 0.5, 0.3, 1.5, 6, 3, 1, 0.7
    elif situation.amid_han:
        shares = 28, 11, 14, 12, 2.5, 14, 6, 1.5, 5.5, 4
    elif situation.group in (START, STOP):
        shares = 43, 19, 8, 4, 1.5, 5, 6, 4, 4, 4.5
    else:
        shares = 31, 12, 8, 3, 1, 22, 8, 2, 8, 3
    return {name: share / 100 for name, share in zip(LATIN_KINDS, shares, strict=True)}


def _figure_entries(situation: Situation) -> dict[str, float]:
    markers = {START: 0.3, STOP: 0.2, HAN: 0.02, PAUSE: 0.05, OTHER: 0.05}
    marker = 0.0 if situation.spaced else markers.get(situation.group, 0.0)
    ends_word = situation.group in (LETTER, CAPITAL, DIGIT) and not situation.spaced
    digit = 0.3 * (situation.group == HAN)  # Within a sentence, most numbers are short.
    return {"number": 0.98 - marker - digit, "digit": digit, "marker": marker, "address": 0.15 * ends_word}
