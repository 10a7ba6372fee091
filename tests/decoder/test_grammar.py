"""What a request's options allow."""

import numpy as np
import pytest

from inkmesh.base.query import Query
from inkmesh.classifiers.calibration import TAUGHT_LOG_PRIOR
from inkmesh.lattice.nbest import best_paths
from inkmesh.lattice.posteriors import Posteriors


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        (Query(), TAUGHT_LOG_PRIOR),
        (Query(language_model=False), 0),
        (Query(lexicon=("大✪",)), 0),
        (Query(sets=frozenset({"digits"})), -np.inf),
    ],
)
def test_the_prior_reaches_a_taught_label(reader, query, expected):
    grammar = reader.decoder.grammars.of(query, ("✪",))
    assert len(grammar.prior) == len(grammar.labels)
    assert grammar.prior[-1] == expected


def test_a_taught_alternative_ranks_as_a_fairly_common_character(reader, searcher):
    grammar = reader.decoder.grammars.of(Query(), ("✪",))
    patterns = {(0, 1): {"大": 0.0, "龘": -50.0, "人": -50.0, "的": -50.0}}
    graph = searcher.graph(patterns, margin=5.0)
    choices = searcher.choices(patterns)
    choices.classes[0, 2] = len(grammar.labels) - 1
    _, others = Posteriors(graph, 1.0).characters(best_paths(graph, 1)[0], choices.nodes, choices, grammar.prior)
    assert [grammar.labels[c] for c in others[0] if c >= 0] == ["的", "✪", "龘"]
