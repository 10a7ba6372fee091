"""Weighted acceptors: the texts that a pattern, a format or an expected text allows, and what each costs."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.arrays import Classes, Floats

ANY = -1  # The symbol of an arc that every class may take, at that class's `any_costs`.
CLOSED = -2  # The symbol of a class that no other arc takes.
MOST_GAIN = 5.0  # No arc costs less than minus this.
# What an arc says of the gap before its character.
ANY_GAP, NO_SPACE, SPACE = range(3)

ARC = np.dtype(
    [
        ("symbol", np.int32),
        ("target", np.int32),
        ("cost", np.float32),  # In nats of path score.
        ("rebate", np.float32),  # For `ANY`: so much of a class's cost is waived.
        ("gap", np.int16),
        ("is_literal", np.int16),  # 1 if the arc may be taken although the classifier did not offer its class.
    ]
)


class Arc(NamedTuple):
    """One record of `ARC`."""

    symbol: int
    target: int
    cost: float = 0.0
    rebate: float = 0.0
    gap: int = ANY_GAP
    is_literal: bool = False


class Acceptor(NamedTuple):
    """State 0 is the start. Classes that it treats alike share a symbol, which is one of them.

    A state may have several arcs of one symbol. An acceptor without states restricts nothing.
    """

    first_arc: Classes  # By state, with one more at the end.
    arcs: NDArray[Any]  # Of ARC. Those of a state are sorted by symbol.
    end_costs: Floats  # By state; inf where a text cannot end.
    symbols: Classes  # By class.
    any_costs: Floats  # By class, or empty if no arc is for `ANY`.

    @classmethod
    def of(
        cls,
        arcs: Sequence[Sequence[Arc]],
        end_costs: Sequence[float],
        symbols: Classes,
        any_costs: Floats | None = None,
    ) -> Self:
        """`arcs` are listed by the state that they leave."""
        return cls(
            np.cumsum([0, *map(len, arcs)], dtype=np.int32),
            np.array([tuple(arc) for own in arcs for arc in sorted(own)], ARC),
            np.array(end_costs, np.float32),
            symbols,
            np.empty(0, np.float32) if any_costs is None else any_costs,
        )

    def accepts(self, classes: Iterable[int]) -> bool:
        """Whether some path spells these classes, with whatever spaces, and takes no arc for `ANY`."""
        states = {0}
        for label in classes:
            leaving = [self.arcs[self.first_arc[state] : self.first_arc[state + 1]] for state in states]
            states = {state for arcs in leaving for state in arcs["target"][arcs["symbol"] == self.symbols[label]]}
        return any(self.end_costs[state] < np.inf for state in states)

    def costs_alone(self) -> Floats:
        """By class, the least cost of a text that is that class alone; inf if there is no such text."""
        costs = np.full(len(self.symbols), np.inf, np.float32)
        for arc in self.arcs_of(0):
            total = arc.cost + self.end_costs[arc.target]
            if total < np.inf:
                if arc.symbol == ANY:
                    own = np.maximum(self.any_costs - arc.rebate, 0)
                else:
                    own = np.where(self.symbols == arc.symbol, np.float32(0), np.float32(np.inf))
                np.minimum(costs, own + total, out=costs)
        return costs

    def arcs_of(self, state: int) -> list[Arc]:
        return [Arc(*fields) for fields in self.arcs[self.first_arc[state] : self.first_arc[state + 1]].tolist()]


NO_ACCEPTOR = Acceptor.of([], [], np.empty(0, np.int32))
