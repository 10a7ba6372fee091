"""Regular expressions as deterministic automata over code points.

Python's own parser reads an expression, so it means what it means to `re`. The subset construction can take
exponential time, and no library lets it be stopped, so it is done here and gives up at a bound.
"""

import re
import sys
import warnings
from bisect import bisect_left
from collections.abc import Hashable, Iterable, Mapping, Sequence
from importlib import import_module
from typing import Any, NamedTuple, Protocol

from inkmesh.base.errors import InvalidInputError, LimitError

LONGEST = 2_000  # Characters of an expression.
MOST_STEPS = 200_000  # Of building one automaton, which keeps that under a fifth of a second.
MOST_STATES = 5_000

Span = tuple[int, int]  # Of code points; the end is exclusive.
_END = sys.maxunicode + 1
_DIGITS = [(ord("0"), ord("9") + 1)]
_CATEGORIES = {
    "DIGIT": _DIGITS,
    "SPACE": [(ord(" "), ord(" ") + 1)],
    "WORD": [*_DIGITS, (ord("A"), ord("Z") + 1), (ord("_"), ord("_") + 1), (ord("a"), ord("z") + 1)],
}
_REFUSED = {
    "ASSERT": "a lookahead or lookbehind",
    "ASSERT_NOT": "a lookahead or lookbehind",
    "FAILURE": "a lookahead or lookbehind",
    "AT": "a boundary or an anchor in the middle",
    "ATOMIC_GROUP": "an atomic group",
    "GROUPREF": "a backreference",
    "GROUPREF_EXISTS": "a conditional group",
    "POSSESSIVE_REPEAT": "a possessive repeat",
}


class Check(Protocol):
    """A rule that no short expression can state, such as a check digit, as an automaton of its own."""

    characters: str  # All that it knows.
    start: Hashable

    def after(self, state: Any, character: str) -> Hashable: ...
    def passes(self, state: Any) -> bool: ...


class Machine(NamedTuple):
    """A deterministic automaton that starts in state 0. Its symbol i is the code points `edges[i : i + 2]`."""

    edges: list[int]
    targets: list[dict[int, int]]  # By state and symbol.
    end_costs: list[float]  # By state; inf where a text cannot end.
    named: list[Span]  # What the expression names itself, rather than by a dot or a negation.


def machine_of(expression: str) -> Machine:
    """The automaton of a caller's expression. Raises an `InkmeshError` that says why there is none."""
    if len(expression) > LONGEST:
        raise LimitError(f"pattern: {len(expression):,} characters, and the limit is {LONGEST:,}")
    try:
        return _Builder(MOST_STEPS).machine({expression: 0.0}, None)
    except re.error as error:
        reason = re.sub(r" (['\\].*|\S+-\S+)$", "", error.msg)  # Without its quotation of the input.
        raise InvalidInputError(f"pattern: not a regular expression: {reason} at position {error.pos}") from None
    except (OverflowError, RecursionError):
        raise _too_large() from None


def machine_of_any(costs: Mapping[str, float], check: Check | None = None) -> Machine:
    """The texts that pass `check` and match any of some trusted expressions, each of which has a cost."""
    return _Builder(sys.maxsize).machine(costs, check)


class _Builder:
    """Thompson's construction, from the end of an expression back to its start, and then the subset construction."""

    def __init__(self, steps: int) -> None:
        self._steps_left = steps
        self._spans: list[Sequence[Span]] = []  # By node: what it reads. A node that reads nothing only branches.
        self._next: list[list[int]] = []
        self._named: list[Span] = []

    def machine(self, costs: Mapping[str, float], check: Check | None) -> Machine:
        ends = {self._node(): cost for cost in costs.values()}
        starts = [self._whole(expression, end) for expression, end in zip(costs, ends, strict=True)]
        points = {point for spans in self._spans for span in spans for point in span}
        points |= {ord(character) + after for character in (check.characters if check else "") for after in (0, 1)}
        edges = sorted(points | {0, _END})
        states = [(self._closure(starts), check.start if check else None)]
        numbers = {states[0]: 0}
        moves: dict[frozenset[int], dict[int, frozenset[int]]] = {}
        targets = []
        end_costs = []
        for nodes, checked in states:  # It grows as it is walked.
            if nodes not in moves:
                moves[nodes] = self._moves(nodes, edges)
            own = {}
            for symbol, after in moves[nodes].items():
                state = after, check.after(checked, chr(edges[symbol])) if check else None
                own[symbol] = numbers.setdefault(state, len(states))
                if own[symbol] == len(states):
                    states.append(state)
            if len(states) > MOST_STATES:
                raise _too_large()
            targets.append(own)
            reached = [ends[node] for node in nodes & ends.keys()] if check is None or check.passes(checked) else []
            end_costs.append(min(reached, default=float("inf")))
        return Machine(edges, targets, end_costs, sorted(set(self._named)))

    def _moves(self, nodes: Iterable[int], edges: list[int]) -> dict[int, frozenset[int]]:
        """The nodes that each symbol leads to."""
        reached: dict[int, list[int]] = {}
        for node in sorted(nodes):
            for begin, end in self._spans[node]:
                symbols = range(bisect_left(edges, begin), bisect_left(edges, end))
                self._spend(len(symbols))
                for symbol in symbols:
                    reached.setdefault(symbol, []).extend(self._next[node])
        closures = {own: self._closure(own) for own in set(map(tuple, reached.values()))}
        return {symbol: closures[tuple(own)] for symbol, own in reached.items()}

    def _closure(self, nodes: Iterable[int]) -> frozenset[int]:
        """The nodes that read or end, among those that are reached without reading."""
        seen = set(nodes)
        waiting = list(seen)
        for node in waiting:
            for other in () if self._spans[node] else self._next[node]:
                if other not in seen:
                    seen.add(other)
                    waiting.append(other)
        self._spend(len(seen))
        return frozenset(node for node in seen if self._spans[node] or not self._next[node])

    def _whole(self, expression: str, end: int) -> int:
        with warnings.catch_warnings(action="ignore", category=FutureWarning):  # Of what `[[` may come to mean.
            parsed = import_module("re._parser").parse(expression)
        if parsed.state.flags & re.IGNORECASE:
            raise _refusal("a flag")
        return self._sequence(parsed, end, True, True)

    def _sequence(self, items: Any, after: int, is_first: bool, is_last: bool) -> int:
        """The first node of some parsed items that lead to the node `after`.

        The flags say whether the items begin and end the text. Only there may `^` and `$` stand.
        """
        items = [(str(kind), value) for kind, value in items]
        while is_first and items and items[0][0] == "AT" and "BEGINNING" in str(items[0][1]):
            del items[0]
        while is_last and items and items[-1][0] == "AT" and "END" in str(items[-1][1]):
            del items[-1]
        for at, (kind, value) in reversed(list(enumerate(items))):
            after = self._item(kind, value, after, is_first and at == 0, is_last and at == len(items) - 1)
        return after

    def _item(self, kind: str, value: Any, after: int, is_first: bool, is_last: bool) -> int:
        if kind in _REFUSED:
            raise _refusal(_REFUSED[kind])
        if kind == "BRANCH":
            return self._node(after=[self._sequence(branch, after, is_first, is_last) for branch in value[1]])
        if kind == "SUBPATTERN":
            if value[1] & re.IGNORECASE:
                raise _refusal("a flag")
            return self._sequence(value[3], after, is_first, is_last)
        if kind in ("MAX_REPEAT", "MIN_REPEAT"):
            least, most, items = value
            return self._repeat(least, most, items, after)
        return self._node(self._characters(kind, value) or [(_END, _END)], [after])

    def _repeat(self, least: int, most: int, items: Any, after: int) -> int:
        first = after
        if str(most) == "MAXREPEAT":
            first = self._node(after=[after])
            self._next[first].append(self._sequence(items, first, False, False))
        else:
            for _ in range(most - least):
                first = self._node(after=[after, self._sequence(items, first, False, False)])
        for _ in range(least):
            first = self._node(after=[self._sequence(items, first, False, False)])
        return first

    def _characters(self, kind: str, value: Any) -> list[Span]:
        """What a literal, a dot or a class reads."""
        if kind == "ANY":
            return [(0, _END)]
        members: Any = value if kind == "IN" else [("NEGATE", 0)] * (kind == "NOT_LITERAL") + [("LITERAL", value)]
        self._spend(len(members))
        spans = []
        named = []
        for name, member in members:
            if str(name) == "CATEGORY":
                own = _CATEGORIES[str(member).rpartition("_")[2]]
                spans += _all_but(own) if "NOT" in str(member) else own
            elif str(name) != "NEGATE":
                first, last = member if str(name) == "RANGE" else (member, member)
                named.append((first, last + 1))
        if str(members[0][0]) == "NEGATE":
            return _all_but(spans + named)
        self._named += named
        return spans + named

    def _node(self, spans: Sequence[Span] = (), after: Sequence[int] = ()) -> int:
        self._spend(10)
        self._spans.append(spans)
        self._next.append(list(after))
        return len(self._next) - 1

    def _spend(self, steps: int) -> None:
        self._steps_left -= steps
        if self._steps_left < 0:
            raise _too_large()


def _all_but(spans: Iterable[Span]) -> list[Span]:
    others = []
    reach = 0
    for begin, end in [*sorted(spans), (_END, _END)]:
        if begin > reach:
            others.append((reach, begin))
        reach = max(reach, end)
    return others


def _refusal(construct: str) -> InvalidInputError:
    return InvalidInputError(f"pattern: has {construct}; only literals, classes, groups, | and repeats are read")


def _too_large() -> LimitError:
    return LimitError("pattern: its automaton is too large; use smaller repeats, or a lexicon for a list of answers")
