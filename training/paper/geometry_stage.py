"""Build the `pictures` component: the geometric models and the search settings with which pictures are read."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import torch

from inkmesh.lattice.picture_model import COMPONENT, GEOMETRY
from inkmesh.lattice.settings import DecoderSettings, Weights
from inkmesh.segmentation.perceptron import Perceptron
from inkmesh_model_store import Component, pack_arrays
from inkmesh_training.paper.geometry import Samples, cut_samples, fit_cuts, fit_patterns, pattern_samples
from inkmesh_training.paper.lines import Example, picture_example
from inkmesh_training.strokes.examples import sign_classes
from inkmesh_training.synthesis.scribe import Scribe
from inkmesh_training.workspace import Workspace

CUT_LINES, PATTERN_LINES = 16_000, 48_000
JOB = 250  # Lines.
# Chosen by their score on real photos, scans and drawn ink: synthetic lines are read too well to weigh the terms.
SETTINGS = DecoderSettings(
    weights=Weights(
        shape=0.6,
        shape_by_width=0.4,
        fit=0.21,
        fit_by_width=0.32,
        cut=0.25,
        whole=0.92,
        placement=0.13,
        neighbours=0.36,
        pitch=0.6,
        trigram=0.56,
        words=0.43,
        insertion=-1.4,
        space=0.45,
        kind=0.24,
        sign=0.61,
        sign_shape=0.43,
        sign_bias=-2.0,
        sign_insertion=3.0,
        sign_rarity=0.78,
    ),
    sign_fit=0.3,
    opinion=2.2,
    geometry_margin=5.0,
    candidates=28,
    beam=24,
)


def _cut_job(scribe: Scribe, seed: int, job: int) -> Samples:
    return Samples.joined(map(cut_samples, _examples(scribe, np.random.default_rng([seed, 4, job]))))


def _pattern_job(scribe: Scribe, cuts: Perceptron, classes: list[str], seed: int, job: int) -> Samples:
    rng = np.random.default_rng([seed, 18, job])
    kind_of = {sign: kind for kind, twins in enumerate(classes) for sign in twins}
    least_odds = SETTINGS.least_cut_odds
    return Samples.joined(pattern_samples(line, cuts, least_odds, kind_of, rng) for line in _examples(scribe, rng))


def _examples(scribe: Scribe, rng: np.random.Generator) -> Iterator[Example]:
    return (example for _ in range(JOB) if (example := picture_example(scribe, rng)))


def build(work: Workspace) -> Component:
    """It learns from synthetic lines, drawn and cut as the rows of a picture are.

    The cut model comes first, since the pattern model reads its output.
    """
    torch.manual_seed(work.seed)
    torch.set_flush_denormal(True)
    scribe = Scribe.load(work.sources)
    classes = sign_classes(scribe.texts.signs)
    jobs = work.map(partial(_cut_job, scribe, work.seed), range(CUT_LINES // JOB), "pictures: cuts")
    cuts = fit_cuts(Samples.joined(jobs))
    of_job = partial(_pattern_job, scribe, cuts, classes, work.seed)
    jobs = work.map(of_job, range(PATTERN_LINES // JOB), "pictures: patterns")
    geometry = fit_patterns(Samples.joined(jobs), cuts, classes)
    stored = {
        "search": SETTINGS.to_json(),
        "classes": geometry.classes,
        "log_shares": geometry.log_shares.round(3).tolist(),
    }
    return Component(COMPONENT, {GEOMETRY: pack_arrays(geometry.arrays())}, stored, Scribe.notices(work.sources))
