"""The texts that are a few edits away from a given one: what ink may be if it is not what it should be.

The prior is about one slip a text, wherever it falls, so each edit costs more in a longer text. No statistics of
language have a part in it, which is why context can never make a wrong character pass.
"""

import math
from collections.abc import Sequence

from inkmesh.base.arrays import Classes, Floats
from inkmesh.language.acceptors import ANY, Acceptor, Arc

# Costs are in nats of path score.
REPLACED, ADDED, LEFT_OUT = 2.0, 4.0, 2.0  # Of one character, in a text of one.
MORE_LEFT_OUT = 0.3  # Of each further character in a gap.
LONGEST_GAP = 40  # Characters, except at the end of the text.


def edits_of(text: Sequence[int], symbols: Classes, costs: Floats, longest_gap: int = LONGEST_GAP) -> Acceptor:
    """State i has got past i classes of the text. The text itself costs nothing. `costs` are those of wrong classes."""
    wanted = symbols[list(text)].tolist()
    spread = math.log(len(text))
    gaps = [0.0, *(spread + LEFT_OUT + MORE_LEFT_OUT * more for more in range(len(text)))]
    arcs = []
    for at in range(len(text) + 1):
        own = [Arc(ANY, at, spread + ADDED)]
        if at < len(text):
            own.append(Arc(ANY, at + 1, spread + REPLACED))
        for skipped, symbol in enumerate(wanted[at : at + longest_gap + 1]):
            own.append(Arc(symbol, at + skipped + 1, gaps[skipped], is_literal=not skipped))
        arcs.append(own)
    return Acceptor.of(arcs, gaps[::-1], symbols, costs)
