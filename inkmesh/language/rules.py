"""What may come next on a path of the search, by a request's lexicon, pattern or expected text."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.arrays import Classes, Doubles, Flags
from inkmesh.base.compiled import int64
from inkmesh.base.inlined import inlined
from inkmesh.language.acceptors import ANY, ANY_GAP, MOST_GAIN, NO_ACCEPTOR, Acceptor
from inkmesh.language.hints import NO_HINTS, Hints
from inkmesh.language.lexicon import END, Trie, first_above, narrow

FREE = -1  # The depth of a path that is in no entry.
MOST_MOVES = 1 << 13  # From one path through one pattern, to classes that were not offered.
MOVES_A_CLASS = 8

# Where a path stands. With an acceptor, `low` is its state.
PLACE_FIELDS = [
    ("low", np.int32),  # The entries `low` to `high` of the trie match the last `depth` classes.
    ("high", np.int32),
    ("depth", np.int32),
]
MOVE = np.dtype([("label", np.int32), ("gap", np.int32), *PLACE_FIELDS, ("score", np.float64)], align=True)
Moves = NDArray[Any]


class Rules(NamedTuple):
    """The answers allowed: an entry of the trie, or a string of `free` classes; with `repeat`, any mix.

    An acceptor that has states decides in place of all that. Hints only favour some of the answers.
    """

    trie: Trie
    free: Flags
    repeat: bool
    free_cost: float  # Of an answer that is no entry.
    acceptor: Acceptor = NO_ACCEPTOR
    hints: Hints = NO_HINTS

    def work_space(self, classes: int) -> Moves:
        """For `allowed`, if a pattern offers so many classes."""
        return np.empty(
            MOVES_A_CLASS * classes + min(len(self.trie.starts) + len(self.acceptor.arcs), MOST_MOVES), MOVE
        )


@inlined
def allowed(
    rules: Rules, path: Any, classes: Classes, scores: Doubles, floor: float, least: float, moves: Moves
) -> int:
    """Fill `moves` with what may follow a path through a pattern and gain at least `least`, and count them.

    The pattern offers `classes` with their `scores`. Any other class scores `floor`.
    """
    if len(rules.acceptor.end_costs):
        return _by_acceptor(rules.acceptor, int64(path.low), classes, scores, floor, least, moves)
    return _by_trie(rules, path, classes, scores, floor, least, moves)


@inlined
def end_cost(rules: Rules, move: Any) -> float:
    """Of the text's ending with a move; inf if it cannot."""
    if len(rules.acceptor.end_costs):
        return np.float64(rules.acceptor.end_costs[move.low])
    return 0.0 if _is_complete(rules.trie, int64(move.low), int64(move.depth)) else np.inf


@inlined
def _by_acceptor(
    acceptor: Acceptor, state: int, classes: Classes, scores: Doubles, floor: float, least: float, moves: Moves
) -> int:
    arcs = acceptor.arcs
    first, end = int64(acceptor.first_arc[state]), int64(acceptor.first_arc[state + 1])
    count = int64(0)
    for rank in range(len(classes)):
        label = int64(classes[rank])
        if label < 0 or scores[rank] + MOST_GAIN < least:
            continue
        at = first
        while at < end and arcs[at].symbol == ANY:
            cost = max(acceptor.any_costs[label] - arcs[at].rebate, 0.0)
            count = _take_arc(moves, count, arcs[at], label, scores[rank] - cost, least)
            at += 1
        at = _first_arc_of(acceptor, at, end, int64(acceptor.symbols[label]))
        while at < end and arcs[at].symbol == acceptor.symbols[label]:
            count = _take_arc(moves, count, arcs[at], label, scores[rank], least)
            at += 1
    for at in range(first, end if floor + MOST_GAIN >= least else first):
        if arcs[at].is_literal and not _is_offered(classes, int64(arcs[at].symbol)):
            count = _take_arc(moves, count, arcs[at], int64(arcs[at].symbol), floor, least)
    return count


@inlined
def _first_arc_of(acceptor: Acceptor, low: int, high: int, symbol: int) -> int:
    """The first of the arcs `low` to `high` whose symbol is not below this one."""
    while low < high:
        middle = (low + high) // 2
        if acceptor.arcs[middle].symbol < symbol:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def _take_arc(moves: Moves, count: int, arc: Any, label: int, score: float, least: float) -> int:
    if score - arc.cost <= least or count == len(moves):
        return count
    _fill(moves[count], label, score - arc.cost, int64(arc.target), int64(0), int64(0))
    moves[count].gap = arc.gap
    return count + 1


@inlined
def _by_trie(
    rules: Rules, path: Any, classes: Classes, scores: Doubles, floor: float, least: float, moves: Moves
) -> int:
    trie = rules.trie
    low, high = int64(path.low), int64(path.high)
    depth = int64(path.depth)
    may_begin_again = rules.repeat and _is_complete(trie, low, depth)
    count = 0
    for rank in range(len(classes)):
        label = int64(classes[rank])
        gain = scores[rank]
        if label < 0 or gain < least:
            continue
        if rules.free[label] and (depth <= 0 or may_begin_again):
            cost = rules.free_cost if depth == 0 else 0.0
            _fill(moves[count], label, gain - cost, int64(0), int64(0), int64(FREE))
            count += 1
        if low < high:
            first, end = narrow(trie, low, high, depth, label)
            if first < end:
                _fill(moves[count], label, gain, first, end, depth + 1)
                count += 1
        if may_begin_again and len(trie.starts):
            first, end = narrow(trie, int64(0), len(trie.starts), int64(0), label)
            if first < end:
                _fill(moves[count], label, gain, first, end, int64(1))
                count += 1
    # An entry that is under way may also go on with a class that the classifier did not offer.
    while depth > 0 and low < high and floor >= least and count < len(moves):
        label = int64(trie.classes[trie.starts[low] + depth])
        end = first_above(trie, low, high, depth, label)
        if label != END and not _is_offered(classes, label):
            _fill(moves[count], label, floor, low, end, depth + 1)
            count += 1
        low = end
    return count


@inlined
def _is_offered(classes: Classes, label: int) -> bool:
    offered = False
    for rank in range(len(classes)):
        offered |= classes[rank] == label
    return offered


@inlined
def _fill(move: Any, label: int, score: float, low: int, high: int, depth: int) -> None:
    move.label = label
    move.gap = ANY_GAP
    move.score = score
    move.low = low
    move.high = high
    move.depth = depth


@inlined
def _is_complete(trie: Trie, low: int, depth: int) -> bool:
    return depth == FREE or (depth > 0 and trie.classes[trie.starts[low] + depth] == END)
