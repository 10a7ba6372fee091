"""The texts that are a few edits away from a given one: what ink may be if it is not what it should be.

The prior is about one slip a text, wherever it falls, so each edit costs more in a longer text. What stands around a
character has no part in it, so context can never make a wrong one pass.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from inkmesh.base.arrays import Classes, Floats
from inkmesh.language.acceptors import ANY, Acceptor, Arc

OVERCONFIDENCE = 2.0  # Nats of path score that make one nat of odds, where no language model tempers the shapes.
REPLACED, ADDED, LEFT_OUT = 0.9, 0.75, 1.0  # Log odds against each slip, in a text of one character.
LONE_SLIP = OVERCONFIDENCE * REPLACED  # This and all other costs are in nats of path score.
MORE_LEFT_OUT = 0.3  # Of each further character in a gap.
LONGEST_GAP = 40  # Characters, except at the end of the text.
COMMON = -7.0  # The log frequency under which a character is an unlikely slip...
MOST_RARITY = 8.0  # ...by this much at most.


def rarities(log_frequencies: Floats) -> Floats:
    """By class, the cost of its standing where another should. Some rare class resembles any careless character."""
    return np.clip(np.float32(COMMON) - log_frequencies, 0, MOST_RARITY)


@dataclass(frozen=True, eq=False)
class Slips:
    """What each edit costs. The arrays are by class."""

    symbols: Classes
    costs: Floats  # Of a wrong class; inf for one that is not considered.
    longest_gap: int = LONGEST_GAP
    overconfidence: float = OVERCONFIDENCE
    worth: float = 0.0  # What each character gains a path by being there at all.

    def of(self, text: Sequence[int]) -> Acceptor:
        """State i has got past i classes of the text. The text itself costs nothing."""
        wanted = self.symbols[list(text)].tolist()
        rebates = np.minimum(self.costs[list(text)], MOST_RARITY).tolist()  # A slip is only rare against the original.
        spread = math.log(len(text))
        replaced, added, left_out = (self.overconfidence * (spread + cost) for cost in (REPLACED, ADDED, LEFT_OUT))
        gaps = [0.0, *(left_out + self.worth + (MORE_LEFT_OUT + self.worth) * more for more in range(len(text)))]
        arcs = []
        for at in range(len(text) + 1):
            own = [Arc(ANY, at, added - self.worth)]
            if at < len(text):
                own.append(Arc(ANY, at + 1, replaced, rebates[at]))
            for skipped, symbol in enumerate(wanted[at : at + self.longest_gap + 1]):
                own.append(Arc(symbol, at + skipped + 1, gaps[skipped], is_literal=not skipped))
            arcs.append(own)
        return Acceptor.of(arcs, gaps[::-1], self.symbols, self.costs)
