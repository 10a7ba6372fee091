"""The sums over a search graph, against a list of all its paths."""

from collections import Counter

import numpy as np
import pytest

from inkmesh.lattice.expectations import still_in_doubt
from inkmesh.lattice.nbest import best_paths
from inkmesh.lattice.posteriors import Posteriors
from tests.decoder.builders import Searcher, every_path, random_patterns


@pytest.mark.parametrize("temperature", [0.8, 1.5])
@pytest.mark.parametrize("seed", range(5))
def test_a_text_has_the_mass_of_all_its_paths(reader, seed, temperature):
    searcher = Searcher(reader.decoder)
    patterns = random_patterns(np.random.default_rng(seed), "天大人")
    masses = Counter()
    for text, score in every_path(patterns):
        masses[text] += np.exp(score / temperature)
    graph = searcher.graph(patterns)
    posteriors = Posteriors(graph, temperature)
    best = best_paths(graph, 1)[0]
    assert posteriors.total * np.exp(best.score / temperature) == pytest.approx(masses.total())
    text = "".join(searcher.labels[c] for c in best.labels)
    assert posteriors.masses([best])[0] / posteriors.total == pytest.approx(masses[text] / masses.total())


def test_a_character_has_the_share_of_the_paths_that_read_it_so(reader):
    searcher = Searcher(reader.decoder)
    log = np.log
    patterns = {(0, 1): {"日": log(0.9), "曰": log(0.1)}, (1, 2): {"月": log(0.6), "目": log(0.1), "用": log(0.3)}}
    patterns[0, 2] = {"明": log(0.25)}
    graph = searcher.graph(patterns)
    choices = searcher.choices(patterns)
    flat = np.zeros(len(searcher.labels), np.float32)
    shares, others = Posteriors(graph, 1.0).characters(best_paths(graph, 1)[0], choices.nodes, choices, flat)
    assert shares == pytest.approx([0.9 / 1.25, 0.6 / 1.25])
    assert ["".join(searcher.labels[c] for c in own if c >= 0) for own in others] == ["曰", "用目"]


def test_a_pattern_has_the_share_of_the_paths_through_it(searcher):
    log = np.log
    patterns = {(0, 1): {"日": log(0.9), "曰": log(0.1)}, (0, 2): {"明": log(0.25)}}
    patterns[1, 2] = {"月": log(0.6), "目": log(0.4)}
    shares, of_best_class = Posteriors(searcher.graph(patterns), 1.0).patterns(3)
    assert shares == pytest.approx(np.array([1, 0.25, 1]) / 1.25)
    assert of_best_class == pytest.approx(np.array([0.9, 0.25, 0.6]) / 1.25)


@pytest.mark.parametrize(
    ("trigram", "wholeness", "in_doubt"),
    [(0.0, [0, 0, 0], [False, False, True]), (2.0, [0, 0, 0], [False] * 3), (2.0, [-5, -5, 0], [True, False, False])],
    ids=["by shape alone", "context settles it", "ill formed"],
)
def test_doubt_is_left_where_neither_shape_nor_context_decides(searcher, trigram, wholeness, in_doubt):
    patterns = {(0, 1): {"北": 0.0}, (0, 2): {"鲸": -40.0}, (1, 2): {"凉": -1.0, "京": -1.0}}
    beam = searcher.beam(patterns, trigram=trigram)
    assert still_in_doubt(beam, np.array(wholeness, float), searcher.decoder.settings).tolist() == in_doubt
