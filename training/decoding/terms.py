"""A path's score, term by term. The search computes only their weighted sum."""

import itertools
from collections.abc import Sequence

import numpy as np
from scipy.special import log_expit

from inkmesh.base.arrays import Doubles
from inkmesh.base.rows import Row
from inkmesh.language.texts import SPACE, walk
from inkmesh.lattice.candidates import Lattice
from inkmesh.lattice.decoder import Decoder
from inkmesh.lattice.evidence import Evidence, class_scores
from inkmesh.lattice.nbest import Path
from inkmesh.lattice.placement import are_piled, neighbours_log_p, pitch_log_p
from inkmesh.lattice.settings import Weights
from inkmesh.lattice.spaces import space_odds
from inkmesh.lattice.task import Task

UNITS = [Weights(*unit) for unit in np.eye(len(Weights._fields)).tolist()]


def path_terms(decoder: Decoder, rows: Sequence[Row], evidence: Evidence, task: Task, paths: Sequence[Path]) -> Doubles:
    """(paths, weights) what each weight multiplies, for free text in one row with no context."""
    lattice = evidence.lattice
    measures = evidence.measures(rows[0])
    scaled = decoder.scaled(lattice, task)
    by_class = np.stack([class_scores(evidence, measures, scaled, decoder.terms, unit)[0] for unit in UNITS], axis=2)
    found = []
    for path in paths:
        patterns = np.array(path.patterns)
        ranks = (evidence.classes[patterns] == np.array(path.labels)[:, None]).argmax(axis=1)
        pairs = list(itertools.pairwise(zip(path.patterns, path.labels, strict=True)))
        steps = [(a, b) for a, b in pairs if not are_piled(measures, a[0], b[0])]
        neighbours = sum(neighbours_log_p(decoder.placements, measures, *a, *b) for a, b in steps)
        pitch = sum(pitch_log_p(decoder.placements, measures, *a, *b) for a, b in steps)
        trigram, words, space = language_terms(decoder, lattice, task, path)
        terms = Weights(*by_class[patterns, ranks].sum(axis=0))
        terms = terms._replace(neighbours=neighbours, pitch=pitch, pile=len(pairs) - len(steps))
        found.append(terms._replace(trigram=trigram, words=words, space=space))
    return np.array(found)


def language_terms(decoder: Decoder, lattice: Lattice, task: Task, path: Path) -> tuple[float, float, float]:
    """The log probabilities of the text by both trigrams, and of its spaces by the ink. There is no context."""
    language = decoder.language
    labels = np.array(path.labels, np.int32)
    text = np.insert(labels, np.array(path.spaces, np.int64), SPACE)
    _, log_p = walk(language.tables, language.state_after("", task.query.language), text)
    trigram, words = log_p.sum(axis=0).tolist()
    classes = language.tables.classes[labels]
    gaps = 1 + np.flatnonzero(classes["before_space"][:-1] & classes["after_space"][1:])
    odds = space_odds(lattice, "")[np.array(path.patterns)[gaps]]
    return trigram, words, float(log_expit(np.where(np.isin(gaps, path.spaces), odds, -odds)).sum())
