"""Favoured words: one more kind of run, which may begin anywhere in a text.

The hints make an Aho-Corasick automaton. A path carries its node, and the chance that a hint is really under way.
A character's probability is then a mixture of the hints' and the language model's, so other text loses next to nothing.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

import numpy as np

from inkmesh.base.arrays import Classes
from inkmesh.base.compiled import int64
from inkmesh.base.inlined import inlined
from inkmesh.language.automata import ARC, NODE, Automata, follow

BEGINS = 0.05  # The chance that some hint begins at a character.
GOES_ON = 0.8  # That one which is under way goes on.
OVERLAPS = 0.1  # Of that, the share of the hints that began later.
ROOT = 0


class Hints(NamedTuple):
    """A node's `end` is the chance that no hint goes on from it. Without nodes, there are no hints."""

    automata: Automata
    symbols: Classes  # By class.

    @classmethod
    def compile(cls, hints: Iterable[Sequence[int]], symbols: Classes) -> Self:
        """Each hint is a series of symbols."""
        children: list[dict[int, int]] = [{}]
        counts = Counter[int]()  # By node: the hints that pass or end there.
        for hint in hints:
            node = ROOT
            counts[ROOT] += 1
            for symbol in hint:
                node = children[node].setdefault(symbol, len(children))
                if node == len(children):
                    children.append({})
                counts[node] += 1
        arcs = [(node, *arc) for node, own in enumerate(children) for arc in sorted(own.items())]
        owners, arc_symbols, targets = np.array(arcs, np.int32).reshape(-1, 3).T
        passing = np.array([counts[node] for node in range(len(children))])
        nodes = np.zeros(len(children), NODE)
        nodes["first_arc"] = owners.searchsorted(np.arange(len(children)))
        nodes["end_arc"] = owners.searchsorted(np.arange(len(children)), side="right")
        nodes["lower"] = _suffixes(children)
        nodes["rest"] = np.where(nodes["lower"] > ROOT, OVERLAPS, 0)
        packed = np.empty(len(arcs), ARC)
        packed["share"] = np.where(owners == ROOT, BEGINS, GOES_ON) * passing[targets] / passing[owners]
        packed["target"] = targets
        nodes["end"] = 1 - np.bincount(owners, packed["share"], len(children))
        return cls(Automata(nodes, packed, np.ascontiguousarray(arc_symbols)), symbols)


NO_HINTS = Hints(Automata(np.empty(0, NODE), np.empty(0, ARC), np.empty(0, np.int32)), np.empty(0, np.int32))


@inlined
def follow_hints(hints: Hints, node: int, under_way: float, label: int) -> tuple[float, float, int]:
    """The probability that a hint gives a class next, the share that is left to other text, and the next node."""
    symbol = int64(hints.symbols[label])
    p, target = follow(hints.automata, int64(ROOT), symbol)
    if node == ROOT:
        return p, 1.0, max(target, ROOT)
    going_on, target = follow(hints.automata, node, symbol)
    return p + under_way * going_on, 1 - under_way * (1 - hints.automata.nodes[node].end), max(target, ROOT)


def _suffixes(children: list[dict[int, int]]) -> list[int]:
    """By node, that of its longest proper suffix which begins a hint; -1 for the root."""
    suffixes = [-1] * len(children)
    waiting = [ROOT]
    for node in waiting:
        for symbol, child in children[node].items():
            lower = suffixes[node]
            while lower >= 0 and symbol not in children[lower]:
                lower = suffixes[lower]
            suffixes[child] = children[lower][symbol] if lower >= 0 else ROOT
            waiting.append(child)
    return suffixes
