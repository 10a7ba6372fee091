"""How likely the ink is a slip of an allowed answer: a look-alike, or a character too many or too few."""

from collections.abc import Callable

import numpy as np

from inkmesh.language.grammar import Grammar
from inkmesh.language.rules import Rules
from inkmesh.lattice.nbest import Path
from inkmesh.lattice.search import Choices

CONSIDERED = 8  # Texts.


def near_miss_odds(
    best: Path, choices: Choices, grammar: Grammar, search: Callable[[Rules, int], list[Path]], temperature: float
) -> float:
    """The path score of the texts that are near the best answer and not allowed, less that answer's own.

    `search` gives so many best paths under some rules, by the scores in `choices` alone.
    """
    if grammar.near_misses is None:
        return -np.inf
    patterns = list(best.patterns)
    is_read = choices.classes[patterns] == np.array(best.labels)[:, None]
    offered = np.where(is_read, choices.scores[patterns], -np.inf).max(axis=1)
    own = np.where(is_read.any(axis=1), offered, choices.floors[patterns]).sum()
    rules = Rules(grammar.rules.trie, grammar.rules.free, False, 0.0, grammar.near_misses.of(best.labels))
    scores = np.array([path.score for path in search(rules, CONSIDERED) if not grammar.allows(path.labels)])
    return temperature * float(np.logaddexp.reduce(scores - own)) / grammar.near_misses.overconfidence
