"""Each network learns a few characters, its 8-bit graph agrees with torch, and training goes on from that graph."""

from importlib.util import find_spec

import numpy as np
import pytest

from inkmesh.classifiers.networks import COMPONENT, PICTURE, PLANES, SEQUENCE
from inkmesh.classifiers.runtime import session_of
from inkmesh.features.raster import SPAN
from inkmesh.features.settings import FeatureSettings
from inkmesh_training.embedding.characters import SyntheticCharacters
from inkmesh_training.embedding.views import VIEWS, Mix
from inkmesh_training.synthesis.corpus import FONT_WEIGHTS, Corpus
from inkmesh_training.synthesis.pens import BROADEST, FINEST, draw_with_pens
from inkmesh_training.workspace import Workspace
from tests.support import need
from tests.training.conftest import LABELS

CHANCES = np.full(len(LABELS), 1 / len(LABELS))


@pytest.fixture
def torch():
    need(find_spec("torch"), "torch is not installed")
    import torch

    torch.manual_seed(0)
    return torch


def batches(hand, name):
    corpus = Corpus(hand, LABELS, {font: {} for font in FONT_WEIGHTS})
    characters = SyntheticCharacters(corpus, np.arange(len(LABELS)), CHANCES, np.linspace(0, 1, len(LABELS)))
    view = VIEWS[name]((FeatureSettings(),) * 2)
    mix = Mix(glyphs=0.1 * view.reads_pictures, junk=0.05, near_misses=0.05)
    return lambda step: view.synthetic(characters, mix, np.random.default_rng(step), 96)


def run_graph(graph, inputs):
    session = session_of(graph)
    return session.run(None, {session.get_inputs()[0].name: inputs})[0]


@pytest.mark.parametrize(("name", "pull", "floor"), [(PLANES, 0.1, 0.6), (SEQUENCE, 0, 0.6), (PICTURE, 0, 0.1)])
def test_a_network_learns_and_only_a_pull_moves_the_class_vectors(torch, hand, tmp_path, name, pull, floor):
    """Chance is 0.03. The picture network is the deepest, and the slowest to start."""
    from inkmesh_training.embedding.export import exported
    from inkmesh_training.embedding.fitting import Run, fit
    from inkmesh_training.embedding.learner import ClassVectors
    from inkmesh_training.embedding.models import EMBEDDERS, EMBEDDING

    start = torch.nn.functional.normalize(torch.randn(len(LABELS), EMBEDDING)).numpy()
    embedder, run = EMBEDDERS[name](), Run(name, batches(hand, name), 30, pull)
    vectors = fit(Workspace(tmp_path, jobs=1), run, embedder, ClassVectors(start, CHANCES, CHANCES < 0))
    assert (np.abs(vectors - start).max() > 1e-4) == bool(pull)
    inputs, classes = run.batch_of(99)
    found = run_graph(exported(embedder, inputs), inputs)
    assert np.mean(((found @ vectors.T).argmax(1) == classes)[classes >= 0]) > floor
    assert (found * embedder(torch.from_numpy(inputs)).detach().numpy()).sum(1).min() > 0.99


@pytest.mark.parametrize("name", [PLANES, SEQUENCE, PICTURE])
def test_a_shipped_network_is_restored_from_its_graph(torch, hand, recognizer, name):
    from inkmesh_training.embedding.export import restore
    from inkmesh_training.embedding.models import EMBEDDERS

    graph, embedder = recognizer.bundle.read(COMPONENT, f"{name}.onnx"), EMBEDDERS[name]()
    inputs = batches(hand, name)(0).inputs
    restore(embedder, graph, inputs)
    for training in (False, True):
        found = embedder.train(training)(torch.from_numpy(inputs)).detach().numpy()
        assert (found * run_graph(graph, inputs)).sum(1).mean() > 0.99


def test_pens_run_from_fine_to_broad():
    bar = np.column_stack([np.linspace(0, 1, 20), np.zeros(20)])
    rasters = draw_with_pens(bar, np.arange(20) > 0, np.tile([0, 20], (300, 1)), 0)
    widths = rasters[:, :, 20:40].sum(axis=1).mean(axis=1) / SPAN
    assert np.quantile(widths, [0.02, 0.98]) == pytest.approx([FINEST, BROADEST], rel=0.25)


def test_a_batch_meets_its_own_classes_and_their_look_alikes_but_not_all_classes(torch):
    from inkmesh_training.embedding.learner import ClassVectors, Learner

    twins = np.tile(np.random.default_rng(0).normal(size=(2000, 16)).astype(np.float32), (2, 1))
    learner = Learner(torch.nn.Identity(), ClassVectors(twins, np.ones(4000), np.zeros(4000, bool)))
    rivals = learner.rivals(torch.arange(50), step=0).tolist()
    assert {*range(50), *range(2000, 2050)} <= set(rivals)
    assert len(rivals) < 1200
