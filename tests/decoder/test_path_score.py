"""Training must weigh the very path score that recognition searches with."""

from dataclasses import replace

import numpy as np
import pytest

from inkmesh.base.query import Query
from inkmesh.ink.ink import Ink
from inkmesh.lattice.settings import Weights
from inkmesh_training.decoding.terms import path_terms
from inkmesh_training.decoding.weights import exercise
from tests.handwriting import written


@pytest.mark.parametrize("text", ["明天", "工人好，大火。", "山口16"])
@pytest.mark.parametrize("seed", [0, 1])
def test_the_trained_terms_add_up_to_the_path_score(reader, monkeypatch, text, seed):
    decoder = reader.decoder
    line = exercise(reader.classifier, decoder, text, Ink.from_strokes(written(text)))
    # Other weights than the shipped ones, so that no term can hide behind a small one.
    line = replace(line, task=decoder.task(Query("line"), reader.classifier, "ink"))  # No cost of unlisted words.
    weights = Weights(*np.random.default_rng(seed).uniform(0.5, 1.0, len(Weights._fields)).tolist())
    monkeypatch.setattr(decoder, "settings", replace(decoder.settings, weights=weights, single_gain=0.0))
    # Only the best path's score is exact: a runner-up may have been merged into a path with other words.
    best = decoder.search(decoder.choices(line.rows, line.evidence, line.task), line.task, 1)[0]
    terms = path_terms(decoder, line.rows, line.evidence, line.task, best)
    assert np.dot(terms, weights) == pytest.approx(best.score, abs=1e-3)


def test_sign_fit_lowers_a_sign_on_a_badly_formed_pattern_and_no_other_class(reader, monkeypatch):
    decoder = reader.decoder
    line = exercise(reader.classifier, decoder, "山口16", Ink.from_strokes(written("山口16")))

    def choices(sign_fit):
        monkeypatch.setattr(decoder, "settings", replace(decoder.settings, sign_fit=sign_fit))
        return decoder.choices(line.rows, line.evidence, line.task)

    without, weighed = choices(0.0), choices(0.5)
    offered = np.isfinite(without.scores)
    signs = line.evidence.are_signs(without.classes.clip(0)) & offered
    doubtful = signs & (line.evidence.non_character < -0.1)[:, None]
    assert doubtful.any()
    assert (weighed.scores[doubtful] < without.scores[doubtful]).all()
    assert weighed.scores[offered & ~signs] == pytest.approx(without.scores[offered & ~signs])
