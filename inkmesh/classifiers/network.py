"""The small convolutional networks. Each turns a character into a unit vector, and all into the same space.

The classes are points on that sphere. What is no character lands far from them all.
"""

import numpy as np

from inkmesh.base.arrays import Floats
from inkmesh.classifiers.runtime import open_graph
from inkmesh_model_store import Bundle

SEQUENCE = "sequence"  # The component of the network that reads the pen's steps.
PICTURE_NETWORK = "picture_network"  # And of the one for pictures. The component `network` reads the planes of ink.
BATCH = 16  # Rows in one run: their activations stay in the processor's cache.


def network_input(pen_planes: Floats | None, shape_planes: Floats) -> Floats:
    """(n, height, width, 16): 8 pen directions, which are zero for a picture, then 8 gradient directions."""
    pen = np.zeros_like(shape_planes) if pen_planes is None else pen_planes
    planes = np.concatenate([pen, shape_planes], axis=3)
    return np.sqrt(planes, out=planes)


def picture_input(shape_planes: Floats) -> Floats:
    """(n, height, width, 8)."""
    return np.sqrt(shape_planes)


def blended(by_planes: Floats, by_other: Floats, share: float) -> Floats:
    """Unit vectors between those of two networks, which make different mistakes."""
    between = by_planes + np.float32(share) * (by_other - by_planes)
    return between / np.sqrt(np.einsum("nd,nd->n", between, between))[:, None]


class Network:
    def __init__(self, bundle: Bundle, component: str) -> None:
        self._session = open_graph(bundle, component, "network.onnx")
        self._input = self._session.get_inputs()[0].name

    def embed(self, inputs: Floats) -> Floats:
        batches = (inputs[first : first + BATCH] for first in range(0, len(inputs), BATCH))
        runs = [self._session.run(None, {self._input: batch})[0] for batch in batches]
        return runs[0] if len(runs) == 1 else np.concatenate(runs)
