"""Build the `picture_network` component."""

from functools import partial
from typing import Any

from inkmesh.classifiers.network import PICTURE_NETWORK
from inkmesh_model_store import Component, Source
from inkmesh_training.network.architecture import PICTURE_LAYERS
from inkmesh_training.network.export import WEIGHTS, State, network_graph, packed_weights, trial_inputs
from inkmesh_training.network.followers import Follower, train_follower
from inkmesh_training.network.lessons import Lesson
from inkmesh_training.network.model import Embedder
from inkmesh_training.picture_network.lessons import PictureTeacher
from inkmesh_training.workspace import Workspace

LESSONS = 560


def picture_component(state: State, trial: Lesson, settings: dict[str, Any], sources: tuple[Source, ...]) -> Component:
    graph = network_graph(state, trial_inputs(trial), PICTURE_LAYERS)
    return Component(PICTURE_NETWORK, {"network.onnx": graph, WEIGHTS: packed_weights(state)}, settings, sources)


PICTURE_FOLLOWER = Follower(PICTURE_NETWORK, 17, partial(Embedder, PICTURE_LAYERS), PictureTeacher, picture_component)


def build(work: Workspace) -> Component:
    return train_follower(work, PICTURE_FOLLOWER, LESSONS)
