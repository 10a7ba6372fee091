"""Learn the weights of the path score, for character accuracy on lines whose text is known."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from inkmesh.base.arrays import Doubles
from inkmesh.base.query import Query
from inkmesh.base.rows import Row
from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.ink.ink import Ink
from inkmesh.lattice.decoder import Decoder
from inkmesh.lattice.evidence import Evidence
from inkmesh.lattice.pruned import PrunedLattice
from inkmesh.lattice.settings import Weights
from inkmesh.lattice.task import Task
from inkmesh.layout.ink import InkLayouts
from inkmesh_training.decoding.terms import path_terms
from inkmesh_training.evaluation.distance import edit_distance

ROUNDS = 3
PATHS = 20  # That each round adds for a line.
BIASES = ("insertion", "sign", "sign_insertion")  # The weights that may be negative.


@dataclass(frozen=True, eq=False)
class LabelledLattice:
    """A lattice that was pruned and classified as in recognition. Searching it again under other weights is cheap."""

    text: str
    rows: Sequence[Row]
    evidence: Evidence
    task: Task


class Rivals(NamedTuple):
    """The best paths of one line."""

    terms: Doubles  # (n, weights)
    offsets: Doubles  # (n,) the part of each score that no weight multiplies
    errors: Doubles  # (n,)


def labelled_lattice(classifier: CharacterClassifier, decoder: Decoder, text: str, ink: Ink) -> LabelledLattice | None:
    """Of an upright row, sent with no options."""
    task = decoder.task(Query(), classifier)
    layouts = InkLayouts(ink, decoder.settings.layout_costs, turning=False, paged=False)
    primitives = layouts.read(layouts.row_at(0.0), decoder.shapes.network, narrow=False).primitives
    rows, observe = primitives.rows, partial(primitives.observe, classifier)
    evidence = PrunedLattice(decoder, rows, task, single=False).evidence
    return evidence and LabelledLattice(text, rows, decoder.weigh(rows, evidence, observe, task), task)


def with_weights(decoder: Decoder, weights: Weights) -> Decoder:
    return replace(decoder, shapes=replace(decoder.shapes, settings=replace(decoder.settings, weights=weights)))


def learn_weights(decoder: Decoder, lines: Sequence[LabelledLattice], pull: float) -> Weights:
    """Maximum character accuracy (Wang, Yin and Liu): the least expected edit distance over each line's best paths.

    Each squared unit between a weight and the decoder's own costs `pull` errors a character.
    """
    start = np.array(decoder.settings.weights)
    known: list[dict[object, tuple[Doubles, float, int]]] = [{} for _ in lines]
    characters = sum(len(line.text) for line in lines)
    bounds = [(None if name in BIASES else 0, None) for name in Weights._fields]
    for _ in range(ROUNDS):
        for line, paths in zip(lines, known, strict=True):
            paths.update(_best_paths(decoder, line))
        tables = [Rivals(*map(np.array, zip(*paths.values(), strict=True))) for paths in known if paths]
        risk = partial(_risk, tables, characters, start, pull)
        found = minimize(risk, decoder.settings.weights, jac=True, bounds=bounds, method="L-BFGS-B").x
        decoder = with_weights(decoder, Weights(*(found * _scale(start) / _scale(found)).round(3).tolist()))
    return decoder.settings.weights


def _scale(values: Doubles) -> float:
    """Margins and costs rely on the weight that a character's shape has."""
    weights = Weights(*values)
    return weights.shape + weights.shape_by_width + weights.second


def _risk(
    tables: Sequence[Rivals], characters: int, start: Doubles, pull: float, weights: Doubles
) -> tuple[float, Doubles]:
    """The expected errors a character, and their gradient."""
    total = pull * np.square(weights - start).sum()
    slope = 2 * pull * (weights - start)
    for terms, offsets, errors in tables:
        chances = softmax(terms @ weights + offsets)
        expected = chances @ errors
        total += expected / characters
        slope += (chances * (errors - expected)) @ terms / characters
    return total, slope


def _best_paths(decoder: Decoder, line: LabelledLattice) -> Iterator[tuple[object, tuple[Doubles, float, int]]]:
    """Each with its terms, its offset and its errors."""
    paths = decoder.search(decoder.choices(line.rows, line.evidence, line.task), line.task, PATHS)
    for path, terms in zip(paths, path_terms(decoder, line.rows, line.evidence, line.task, paths), strict=True):
        text = "".join(" " * (at in path.spaces) + line.task.grammar.labels[c] for at, c in enumerate(path.labels))
        yield path[1:], (terms, path.score - terms @ decoder.settings.weights, errors_of(text.strip(), line.text))


def errors_of(text: str, truth: str) -> int:
    """No hand shows whether a comma or a bracket is of full width, so that is no error."""
    return edit_distance(unicodedata.normalize("NFKC", text), unicodedata.normalize("NFKC", truth))
