"""Check a request's options."""

import unicodedata
from collections.abc import Collection, Iterable, Mapping
from numbers import Integral
from typing import Any, TypeVar

import numpy as np

from inkmesh.base.errors import InvalidInputError, LimitError
from inkmesh.base.limits import Limits

Choice = TypeVar("Choice", bound=str)
MOST_CANDIDATES = 100
LONGEST_EXPECTED = 1_000  # Characters.
MOST_HINT_CHARACTERS = 300_000  # They take about a second to compile.


def check_choice(value: object, name: str, choices: Collection[Choice]) -> Choice:
    for choice in choices:
        if isinstance(value, str) and value == choice:
            return choice
    raise InvalidInputError(f"{name}: must be one of {', '.join(choices)}")


def check_top_k(value: object) -> int:
    # JSON has one kind of number, and some clients write 5 as 5.0.
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if whole and isinstance(value, Integral | float) and not isinstance(value, bool):
        count = int(value)
        if 1 <= count <= MOST_CANDIDATES:
            return count
    raise InvalidInputError(f"top_k: must be a whole number from 1 to {MOST_CANDIDATES}")


def check_flag(value: object, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InvalidInputError(f"{name}: must be true or false")
    return bool(value)


def check_text(value: object, name: str) -> str:
    """The text in NFC."""
    if not isinstance(value, str):
        raise InvalidInputError(f"{name}: must be a string")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise InvalidInputError(f"{name}: holds half of a surrogate pair, which is not text") from None
    return unicodedata.normalize("NFC", value)


def check_expected(value: object) -> str:
    text = check_text(value, "expected")
    if not text.strip():
        raise InvalidInputError("expected: is blank")
    if len(text) > LONGEST_EXPECTED:
        raise LimitError(f"expected: {len(text):,} characters, and the limit is {LONGEST_EXPECTED:,}")
    return text


def _items(value: object, name: str, may_be_empty: bool = False) -> tuple[object, ...]:
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InvalidInputError(f"{name}: must be a list of strings")
    items = tuple(value)
    if not (items or may_be_empty):
        raise InvalidInputError(f"{name}: is empty, so nothing could be an answer; leave it out for no restriction")
    return items


def check_sets(value: object, known: Collection[str]) -> frozenset[str] | None:
    if value is None:
        return None
    return frozenset(check_choice(item, f"sets[{i}]", known) for i, item in enumerate(_items(value, "sets")))


def check_lexicon(value: object, limits: Limits) -> tuple[str, ...] | None:
    """The entries as given; the decoder normalises them when it compiles a lexicon."""
    return None if value is None else _entries(_items(value, "lexicon"), "lexicon", limits)


def check_hints(value: object, limits: Limits) -> tuple[str, ...] | None:
    """The hints as given. An empty list, such as that of a user who has no contacts yet, favours nothing."""
    if value is None:
        return None
    hints = _entries(_items(value, "hints", may_be_empty=True), "hints", limits)
    if (length := len("".join(hints))) > MOST_HINT_CHARACTERS:
        raise LimitError(f"hints: {length:,} characters in all, and the limit is {MOST_HINT_CHARACTERS:,}")
    return hints or None


def _entries(entries: tuple[Any, ...], name: str, limits: Limits) -> tuple[str, ...]:
    if len(entries) > limits.lexicon_entries:
        raise LimitError(f"{name}: {len(entries):,} entries, and the limit is {limits.lexicon_entries:,}")
    try:
        "".join(entries).encode()  # Checks them all at once; only a fault needs its place found.
    except (TypeError, UnicodeEncodeError):
        for i, entry in enumerate(entries):
            check_text(entry, f"{name}[{i}]")
    return entries
