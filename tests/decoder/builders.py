"""Small lattices for tests, and the one place where tests call the search."""

import itertools
from collections.abc import Iterator

import numpy as np

from inkmesh.language.lexicon import Lexicon
from inkmesh.language.rules import Rules
from inkmesh.lattice.nbest import best_paths
from inkmesh.lattice.placement import measure
from inkmesh.lattice.search import Beam, BeamSettings, Choices, Graph, finish, search

# So wide that nothing is pruned, and with no term that looks back.
EXHAUSTIVE = BeamSettings(
    0.0, 0.0, 0.0, trigram=0.0, words=0.0, space=1.0, margin=1e3, width=400, last_width=400, finished=True
)
FLOOR = -20.0  # The score of a class that a pattern does not offer.

Patterns = dict[tuple[int, int], dict[str, float]]  # From a pattern's two nodes to the score of each character.


def random_patterns(rng: np.random.Generator, characters: str, nodes: int = 4) -> Patterns:
    """Every pattern of one primitive segment and most of two or three, with two characters each."""
    spans = [(begin, end) for end in range(1, nodes + 1) for begin in range(max(0, end - 3), end)]
    return {
        (begin, end): {c: -4 * rng.random() for c in rng.choice(list(characters), 2, replace=False).tolist()}
        for begin, end in spans
        if end - begin == 1 or rng.random() < 0.7
    }


def every_path(patterns: Patterns, node: int = 0) -> Iterator[tuple[str, float]]:
    """The text and the summed score of each path from a node to the end."""
    if node == max(end for _, end in patterns):
        yield "", 0.0
    for (begin, end), scores in patterns.items():
        if begin == node:
            for (character, score), (text, rest) in itertools.product(scores.items(), every_path(patterns, end)):
                yield character + text, score + rest


class Searcher:
    """Searches hand-made lattices with a real decoder's language model and placement table."""

    def __init__(self, decoder) -> None:
        self.decoder = decoder
        self.labels = decoder.language.labels
        self.index = {label: c for c, label in enumerate(self.labels)}

    def choices(self, patterns: Patterns, space_odds=None) -> Choices:
        """One row, in which each primitive segment is half as wide as it is high. `space_odds` is by node."""
        spans = sorted(patterns, key=lambda span: span[::-1])
        classes = np.full((len(spans), max(map(len, patterns.values()))), -1, np.int32)
        scores = np.full(classes.shape, -np.inf)
        for row, span in enumerate(spans):
            for rank, (character, score) in enumerate(patterns[span].items()):
                classes[row, rank] = self.index[character]
                scores[row, rank] = score
        boxes = np.array([[begin / 2, -0.5, end / 2, 0.5] for begin, end in spans])
        rows = np.zeros(len(spans), np.int64)
        floors = np.full(len(spans), FLOOR)
        odds = np.array([(space_odds or {}).get(begin, -30.0) for begin, _ in spans])
        measures = measure(boxes, vertical=False, overlaid=False, narrowness=1.0)
        return Choices(np.array(spans), rows, measures, classes, scores, floors, odds)

    def rules(self, lexicon=None, free=None, repeat=False, free_cost=0.0) -> Rules:
        """Any text; or with a `lexicon`, its entries, and any text too if `free`."""
        trie = Lexicon.compile(lexicon or (), self.index).trie
        is_free = lexicon is None if free is None else free
        return Rules(trie, np.full(len(self.labels), is_free), repeat, free_cost)

    def beam(self, patterns: Patterns, rules=None, context="", space_odds=None, check=lambda: None, **settings) -> Beam:
        """After the whole search. `settings` replace those of `EXHAUSTIVE`."""
        model = self.decoder.language
        given = self.choices(patterns, space_odds), rules or self.rules(), EXHAUSTIVE._replace(**settings)
        return search(*given, self.decoder.placements, model.tables, model.state_after(context, None), check)

    def graph(self, *arguments, **options) -> Graph:
        return finish(self.beam(*arguments, **options))

    def best(self, patterns: Patterns, count=10, rules=None, **options) -> list[tuple[str, float]]:
        """The best texts with their scores."""
        graph = self.graph(patterns, rules, **options)
        return [(self._text(path), path.score) for path in best_paths(graph, count)]

    def _text(self, path) -> str:
        return "".join(" " * (at in path.spaces) + self.labels[c] for at, c in enumerate(path.labels))
