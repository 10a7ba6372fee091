"""A path's score, term by term. The search computes only their weighted sum."""

import itertools
from collections.abc import Sequence

import numpy as np
from scipy.special import log_expit

from inkmesh.base.rows import Row
from inkmesh.language.texts import SPACE, walk
from inkmesh.lattice.candidates import Lattice
from inkmesh.lattice.decoder import Decoder
from inkmesh.lattice.evidence import LEAST_KIND, LEAST_SIGN_SHAPE, LEAST_UNSEEN, Evidence, width_of
from inkmesh.lattice.nbest import Path
from inkmesh.lattice.placement import neighbours_log_p, pitch_log_p, placement_log_p
from inkmesh.lattice.settings import Weights
from inkmesh.lattice.task import Task
from inkmesh.segmentation.stroke_model import OTHER


def path_terms(decoder: Decoder, rows: Sequence[Row], evidence: Evidence, task: Task, path: Path) -> Weights:
    """What each weight multiplies, for free text in one row with no context."""
    lattice = evidence.lattice
    table = decoder.placements
    patterns, labels = np.array(path.patterns), np.array(path.labels)
    measures = evidence.measures(rows[0])
    scaled = decoder.scaled(lattice, task)
    kinds = evidence.signs.kind_of[labels]
    signs = kinds != OTHER
    others = ~signs
    kind_log_p = lattice.kinds[patterns, kinds].astype(np.float64)
    offered = evidence.classes[patterns] == labels[:, None]
    shape = np.where(offered, evidence.log_p[patterns], -np.inf).max(axis=1).astype(np.float64)
    shape[~offered.any(axis=1)] = LEAST_UNSEEN  # A listed word went on with a class that was no candidate.
    shape[signs] = np.maximum(shape[signs], LEAST_SIGN_SHAPE)
    fit = evidence.non_character[patterns][others]
    width = np.array([width_of(lattice.boxes, pattern) for pattern in patterns[others]])
    steps = list(zip(path.patterns, path.labels, strict=True))
    trigram, words, space = language_terms(decoder, lattice, task, path)
    flat_cost = task.grammar.flat_cost * others.sum()
    return Weights(
        shape=shape[others].sum(),
        shape_by_width=shape[others] @ width,
        fit=fit.sum(),
        fit_by_width=fit @ width,
        cut=lattice.cut_log_p[patterns].sum(),
        whole=lattice.whole_log_p[patterns].sum(),
        placement=sum(placement_log_p(table, measures, pattern, label, scaled[pattern]) for pattern, label in steps),
        neighbours=sum(neighbours_log_p(table, measures, *a, *b) for a, b in itertools.pairwise(steps)),
        pitch=sum(pitch_log_p(table, measures, *a, *b) for a, b in itertools.pairwise(steps)),
        trigram=trigram + flat_cost,
        words=words + flat_cost,
        insertion=others.sum(),
        space=space,
        kind=np.maximum(kind_log_p[others], LEAST_KIND).sum(),
        sign=kind_log_p[signs].sum(),
        sign_shape=shape[signs].sum(),
        sign_bias=signs.sum(),
        sign_insertion=signs.sum(),
        sign_rarity=evidence.signs.rarity[kinds[signs]].sum(),
    )


def language_terms(decoder: Decoder, lattice: Lattice, task: Task, path: Path) -> tuple[float, float, float]:
    """The log probabilities of the text by both trigrams, and of its spaces by the ink. There is no context."""
    language = decoder.language
    labels = np.array(path.labels, np.int32)
    text = np.insert(labels, np.array(path.spaces, np.int64), SPACE)
    _, log_p = walk(language.tables, language.state_after("", task.query.language), text)
    trigram, words = log_p.sum(axis=0).tolist()
    classes = language.tables.classes[labels]
    gaps = 1 + np.flatnonzero(classes["before_space"][:-1] & classes["after_space"][1:])
    odds = decoder.space_odds(lattice, task)[np.array(path.patterns)[gaps]]
    return trigram, words, float(log_expit(np.where(np.isin(gaps, path.spaces), odds, -odds)).sum())
