"""The texts that are a few edits away from a given one: what ink may be if it is not what it should be.

The prior is about one slip a text, wherever it falls, so each edit costs more in a longer text. What stands around a
character has no part in it, so context can never make a wrong one pass.
"""

import math
from collections.abc import Sequence

import numpy as np

from inkmesh.base.arrays import Classes, Floats
from inkmesh.language.acceptors import ANY, Acceptor, Arc

OVERCONFIDENCE = 2.0  # Nats of path score that make one nat of odds, where no language model tempers the shapes.
# Costs are in nats of path score.
REPLACED, ADDED, LEFT_OUT = 3.0, 1.5, 2.0  # Of one character, in a text of one.
MORE_LEFT_OUT = 0.3  # Of each further character in a gap.
LONGEST_GAP = 40  # Characters, except at the end of the text.
COMMON = -7.0  # The log frequency under which a character is an unlikely slip...
MOST_RARITY = 8.0  # ...by this much at most.


def rarities(log_frequencies: Floats) -> Floats:
    """By class, the cost of its standing where another should. Some rare class resembles any careless character."""
    return np.clip(np.float32(COMMON) - log_frequencies, 0, MOST_RARITY)


def edits_of(
    text: Sequence[int], symbols: Classes, costs: Floats, longest_gap: int = LONGEST_GAP, scale: float = 1.0
) -> Acceptor:
    """State i has got past i classes of the text. The text itself costs nothing. `costs` are those of wrong classes.

    `scale` multiplies the cost of each edit.
    """
    wanted = symbols[list(text)].tolist()
    rebates = np.minimum(costs[list(text)], MOST_RARITY).tolist()  # A slip is only rare against what it replaces.
    spread = OVERCONFIDENCE * math.log(len(text))
    gaps = [0.0, *(scale * (spread + LEFT_OUT + MORE_LEFT_OUT * more) for more in range(len(text)))]
    arcs = []
    for at in range(len(text) + 1):
        own = [Arc(ANY, at, scale * (spread + ADDED))]
        if at < len(text):
            own.append(Arc(ANY, at + 1, scale * (spread + REPLACED), rebates[at]))
        for skipped, symbol in enumerate(wanted[at : at + longest_gap + 1]):
            own.append(Arc(symbol, at + skipped + 1, gaps[skipped], is_literal=not skipped))
        arcs.append(own)
    return Acceptor.of(arcs, gaps[::-1], symbols, costs)
