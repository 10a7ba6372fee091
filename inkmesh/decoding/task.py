"""One request, as the decoder sees it."""

from dataclasses import dataclass, replace

from inkmesh.decoding.grammar import Grammar
from inkmesh.query import Query

CAREFUL = 1.4  # How much less is pruned where our own scores are not the last word, or are weak, as on images.
THOROUGH = 4.0  # How much less is pruned on a second try, when nothing in a list fitted.
MOST_FOR_THOROUGH = 30  # Characters.


@dataclass(frozen=True, eq=False)
class Task:
    """`kind` names the geometric models, `ink` or `image`; `effort` widens every margin."""

    query: Query
    grammar: Grammar
    kind: str
    effort: float = 1.0

    def careful(self) -> "Task":
        return replace(self, effort=max(CAREFUL, self.effort))

    def attempts(self, characters: float) -> list["Task"]:
        """The efforts to try in turn, on input that seems to hold about so many characters."""
        grammar = self.grammar
        if grammar.listed and not grammar.rules.repeat and characters > 3 * grammar.lexicon.longest + 6:
            return []
        return [self, replace(self, effort=THOROUGH)] if characters <= MOST_FOR_THOROUGH else [self]
