"""A list of allowed answers, as a trie that needs no nodes: a sorted list, where a prefix is a range."""

import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple, Self

import numpy as np

from inkmesh.base.arrays import Classes, Flags, Floats, Indices
from inkmesh.base.compiled import compiled, int64

END = -1  # Follows each entry, and sorts before any class.


class Trie(NamedTuple):
    """The entries' classes end to end, and where each entry starts."""

    classes: Classes
    starts: Indices


@dataclass(frozen=True, eq=False)
class Lexicon:
    """`entries` are in the trie's order; those `left_out` have a character that the model lacks."""

    trie: Trie
    entries: tuple[str, ...]
    used: Flags  # (C,) the classes that occur
    shortest: int  # The fewest classes in an entry.
    longest: int
    left_out: tuple[str, ...]

    @classmethod
    def compile(cls, entries: Iterable[str], index: Mapping[str, int]) -> Self:
        """White space has no ink, so it is skipped in matching and kept in the answer."""
        given = list(dict.fromkeys([unicodedata.normalize("NFC", entry) for entry in entries]))
        # Each class becomes the character of that number plus 2, so that strings sort as the trie does.
        table = {ord(c): None if c.isspace() else index.get(c, -1) + 2 for c in set("".join(given))}
        keys = [entry.translate(table) for entry in given]
        readable = [bool(key) and "\1" not in key for key in keys]
        order = sorted(compress(range(len(keys)), readable), key=keys.__getitem__)
        text = "".join([keys[at] + "\1" for at in order])
        classes = np.frombuffer(text.encode("utf-32-le", "surrogatepass"), "<i4") - np.int32(2)
        starts = np.append(0, np.flatnonzero(classes == END) + 1)[:-1]
        used = np.zeros(max(index.values()) + 2, np.bool_)
        used[classes] = True
        left_out = tuple(entry for entry, kept in zip(given, readable, strict=True) if not kept)
        lengths = np.diff(starts, append=len(classes)) - 1 if order else np.zeros(1, np.int64)
        return cls(
            Trie(classes, starts),
            tuple([given[at] for at in order]),
            used[:-1],
            int(lengths.min()),
            int(lengths.max()),
            left_out,
        )

    def costs_alone(self) -> Floats:
        """By class, 0 if it is an entry by itself, and otherwise inf."""
        classes, starts = self.trie
        costs = np.full(len(self.used), np.inf, np.float32)
        costs[classes[starts[classes[starts + 1] == END]]] = 0
        return costs

    def spellings(self, labels: Classes) -> tuple[str, ...]:
        """The entries that are written with these classes. They differ only in white space."""
        low, high = _entries_of(self.trie, labels)
        return self.entries[low:high]


@compiled
def _entries_of(trie: Trie, labels: Classes) -> tuple[int, int]:
    low, high = int64(0), len(trie.starts)
    for depth in range(len(labels) + 1):
        low, high = narrow(trie, low, high, depth, int64(labels[depth]) if depth < len(labels) else END)
    return low, high


@compiled
def first_above(trie: Trie, low: int, high: int, depth: int, label: int) -> int:
    """The first of the entries `low` to `high`, which share `depth` classes, whose next is above `label`."""
    while low < high:
        middle = (low + high) // 2
        if trie.classes[trie.starts[middle] + depth] > label:
            high = middle
        else:
            low = middle + 1
    return low


@compiled
def narrow(trie: Trie, low: int, high: int, depth: int, label: int) -> tuple[int, int]:
    """Those of the entries that go on with `label`."""
    low = first_above(trie, low, high, depth, label - 1)
    if low == high or trie.classes[trie.starts[low] + depth] != label:
        return low, low
    return low, first_above(trie, low, high, depth, label)
