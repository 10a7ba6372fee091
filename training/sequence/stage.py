"""Build the `sequence` component."""

from inkmesh.classifiers.network import SEQUENCE
from inkmesh_model_store import Component
from inkmesh_training.network.followers import Follower, train_follower
from inkmesh_training.sequence.export import sequence_component
from inkmesh_training.sequence.lessons import SequenceTeacher
from inkmesh_training.sequence.model import SequenceEmbedder
from inkmesh_training.workspace import Workspace

LESSONS = 600
SEQUENCE_FOLLOWER = Follower(SEQUENCE, 16, SequenceEmbedder, SequenceTeacher, sequence_component)


def build(work: Workspace) -> Component:
    return train_follower(work, SEQUENCE_FOLLOWER, LESSONS)
