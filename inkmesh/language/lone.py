"""What a lexicon, a pattern, hints or an expected text say of ink that is read as one character."""

import math
from typing import NamedTuple

import numpy as np

from inkmesh.base.arrays import Floats
from inkmesh.language.edits import LONE_SLIP, MOST_RARITY
from inkmesh.language.grammar import Grammar

HINTED = 0.3  # The chance that a lone character is one of the hints that have one character.


class LonePriors(NamedTuple):
    """Log priors by class."""

    scored: Floats  # For the classifier. It also opens the look-alikes that are no answers.
    offered: Floats | None = None  # The best few classes by this one must be scored, however badly they fit.
    answers: Floats | None = None  # Ranks the classes anew. It is -inf for those that are no answers.


def lone_priors(grammar: Grammar, usual: Floats) -> LonePriors:
    """`usual` is the log prior of a lone character in a request that has none of those options."""
    if grammar.lone_hints:
        hinted = list(grammar.lone_hints)
        usual = usual.copy()
        usual[hinted] = np.where(
            usual[hinted] > -np.inf, np.logaddexp(usual[hinted], math.log(HINTED / len(hinted))), -np.inf
        )
    if grammar.near_misses:
        costs = grammar.rules.acceptor.costs_alone() if grammar.has_acceptor else grammar.lexicon.costs_alone()
        is_answer = costs < np.inf
        slips = grammar.near_misses.costs
        slips = np.maximum(slips - slips[is_answer].min(initial=MOST_RARITY), 0)
        scored = np.where(is_answer, np.float32(0), -LONE_SLIP - slips)
        return LonePriors(scored, usual - costs, usual - costs)
    if grammar.has_acceptor:
        costs = grammar.rules.acceptor.costs_alone()
        return LonePriors(costs.min() - costs, grammar.extra_prior)
    return LonePriors(usual)
