"""One request, as the decoder sees it."""

from dataclasses import dataclass, replace

from inkmesh.base.query import Query
from inkmesh.classifiers.scorer import Scorer
from inkmesh.language.grammar import Grammar

OPINION_EFFORT = 1.4  # With an OCR model, our own scores are not the last word.
THOROUGH = 4.0  # How much less is pruned on a second try, when nothing in a list fitted.
MOST_FOR_THOROUGH = 30  # Characters.


@dataclass(frozen=True, eq=False)
class Task:
    """`effort` widens every margin."""

    query: Query
    scorer: Scorer
    grammar: Grammar
    effort: float = 1.0

    def at_least(self, effort: float) -> "Task":
        return replace(self, effort=max(effort, self.effort))

    def attempts(self, characters: float) -> list["Task"]:
        """The efforts to try in turn, on input that seems to hold about so many characters."""
        if characters > 3 * self.grammar.longest + 6:
            return []
        return [self, replace(self, effort=THOROUGH)] if characters <= MOST_FOR_THOROUGH else [self]
