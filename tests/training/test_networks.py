"""Each network learns a few characters, and its 8-bit graph agrees with torch."""

from importlib.util import find_spec

import numpy as np
import pytest

from inkmesh.classifiers.runtime import session_of
from inkmesh.features.raster import SPAN
from inkmesh.features.settings import FeatureSettings
from inkmesh_training.network.architecture import EMBEDDING, PICTURE_LAYERS
from inkmesh_training.network.export import network_graph
from inkmesh_training.network.lessons import Mix, Teacher
from inkmesh_training.network.scrawler import Scrawler
from inkmesh_training.picture_network.lessons import PictureTeacher
from inkmesh_training.sequence.lessons import SequenceTeacher
from inkmesh_training.synthesis.corpus import FONT_WEIGHTS, Corpus
from inkmesh_training.synthesis.pens import BROADEST, FINEST, draw_with_pens
from inkmesh_training.synthesis.signs import SignHand
from tests.support import need
from tests.training.conftest import LABELS

CHANCES = np.full(len(LABELS), 1 / len(LABELS))


@pytest.fixture
def torch():
    need(find_spec("torch"), "torch is not installed")
    import torch

    torch.manual_seed(0)
    return torch


@pytest.fixture
def teacher(hand):
    corpus = Corpus(hand, LABELS, {font: {} for font in FONT_WEIGHTS})
    return Teacher(corpus, np.arange(len(LABELS)), CHANCES, (FeatureSettings(),) * 2, Mix())


@pytest.fixture
def scrawler(teacher, hand):
    return Scrawler(teacher, SignHand(hand, {}, []), np.linspace(0, 1, len(LABELS)))


def check_learning(torch, embedder, teacher, graph_of, gain, **options):
    """Returns how far the class vectors moved."""
    from inkmesh_training.network.model import Learner

    rng = np.random.default_rng(0)
    learner = Learner(embedder, rng.normal(size=(len(LABELS), EMBEDDING)).astype(np.float32), CHANCES, **options)
    before = learner.centres.clone()
    losses = [learner.learn(teacher.lesson(rng, 1024), rng, 0.5, batch=128) for _ in range(4)]
    assert losses[-1] < losses[0] / gain
    inputs = teacher.lesson(rng, 256).inputs.astype(np.float32)
    session = session_of(graph_of(learner.state(), inputs))
    ours = session.run(None, {session.get_inputs()[0].name: inputs})[0]
    theirs = torch.nn.functional.normalize(embedder.eval()(torch.from_numpy(inputs))).detach().numpy()
    assert (ours * theirs).sum(1).min() > 0.99
    return float((learner.centres - before).abs().max())


def test_the_plane_network_learns_with_its_class_vectors(torch, teacher):
    from inkmesh_training.network.model import Embedder

    assert check_learning(torch, Embedder(), teacher, network_graph, gain=3) > 0


def test_the_sequence_network_learns_fixed_vectors(torch, scrawler):
    from inkmesh_training.sequence.export import sequence_graph
    from inkmesh_training.sequence.model import SequenceEmbedder

    of_sequences = SequenceTeacher(scrawler)
    assert check_learning(torch, SequenceEmbedder(), of_sequences, sequence_graph, gain=2, centre_rate=0.0) == 0


def test_the_picture_network_learns_fixed_vectors(torch, scrawler):
    from inkmesh_training.network.model import Embedder

    def graph_of(state, inputs):
        return network_graph(state, inputs, PICTURE_LAYERS)

    of_pictures = PictureTeacher(scrawler)
    assert check_learning(torch, Embedder(PICTURE_LAYERS), of_pictures, graph_of, gain=2, centre_rate=0.0) == 0


@pytest.mark.parametrize("side", [4, 8])
def test_winograds_convolution_is_torchs(torch, side):
    from inkmesh_training.network.winograd import convolved

    maps, kernels = torch.randn(3, 5, side, side), torch.randn(7, 5, 3, 3)
    found = convolved(maps.permute(2, 3, 0, 1), kernels).permute(2, 3, 0, 1)
    assert torch.allclose(found, torch.nn.functional.conv2d(maps, kernels, padding=1), atol=0.01)


def test_pens_run_from_fine_to_broad():
    bar = np.column_stack([np.linspace(0, 1, 20), np.zeros(20)])
    rasters = draw_with_pens(bar, np.arange(20) > 0, np.tile([0, 20], (300, 1)), 0)
    widths = rasters[:, :, 20:40].sum(axis=1).mean(axis=1) / SPAN
    assert np.quantile(widths, [0.02, 0.98]) == pytest.approx([FINEST, BROADEST], rel=0.25)


def test_a_batch_meets_its_own_classes_and_their_look_alikes_but_not_all_classes(torch):
    from inkmesh_training.network.rivals import Rivals

    rng = np.random.default_rng(0)
    twins = torch.nn.functional.normalize(torch.tensor(rng.normal(size=(2000, 16)), dtype=torch.float32).repeat(2, 1))
    rivals = Rivals(twins, torch.zeros(4000), np.ones(4000)).of(np.arange(50), rng).tolist()
    assert {*range(50), *range(2000, 2050)} <= set(rivals)
    assert len(rivals) < 1200
