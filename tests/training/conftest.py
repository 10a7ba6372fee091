import numpy as np
import pytest

from inkmesh.base.alphabet import is_han
from inkmesh_training.glyphs import Template
from inkmesh_training.synthesis.hand import Hand
from tests.handwriting import SKETCHES, sketch

LABELS = [label for label in SKETCHES if is_han(label)]


@pytest.fixture(scope="session")
def hand():
    return Hand({c: [Template(tuple(np.array(s) / 100 + 0.05 for s in sketch(c)), 1, "table")] for c in LABELS})
