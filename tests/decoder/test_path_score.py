"""Training must weigh the very path score that recognition searches with."""

from dataclasses import replace

import numpy as np
import pytest

from inkmesh.ink.ink import Ink
from inkmesh.lattice.settings import Weights
from inkmesh_training.decoding.terms import path_terms
from inkmesh_training.decoding.weights import labelled_lattice
from tests.handwriting import written


@pytest.mark.parametrize("text", ["明天", "工人好，大火。", "山口16"])
@pytest.mark.parametrize("seed", [0, 1])
def test_the_trained_terms_add_up_to_the_path_score(reader, text, seed):
    # Other weights than the shipped ones, so that no term can hide behind a small one.
    weights = Weights(*np.random.default_rng(seed).uniform(0.5, 1.0, len(Weights._fields)).tolist())
    settings = replace(reader.decoder.settings, weights=weights, single_gain=0.0, sure=2.0)  # The classifier is asked.
    decoder = replace(reader.decoder, shapes=replace(reader.decoder.shapes, settings=settings))
    line = labelled_lattice(reader.classifier, decoder, text, Ink.from_strokes(written(text)))
    # Only the best path's score is exact: a runner-up may have been merged into a path with other words.
    best = decoder.search(decoder.choices(line.rows, line.evidence, line.task), line.task, 1)
    terms = path_terms(decoder, line.rows, line.evidence, line.task, best)
    assert terms[0] @ weights == pytest.approx(best[0].score, abs=1e-3)
