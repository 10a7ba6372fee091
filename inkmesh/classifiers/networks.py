"""The small convolutional networks. Each turns a character into a unit vector, and all into the same space.

The classes are points on that sphere. What is no character lands far from them all.
"""

from collections.abc import Callable
from functools import reduce

import numpy as np

from inkmesh.base.arrays import Floats
from inkmesh.base.settings import numbers_of, read_setting
from inkmesh.classifiers.observations import Observations
from inkmesh.classifiers.runtime import Graph
from inkmesh_model_store import Bundle

COMPONENT = "networks"
PLANES, SEQUENCE, PICTURE = "planes", "sequence", "picture"
BATCH = 16  # Rows in one run: their activations stay in the processor's cache.


def plane_input(pen_planes: Floats | None, gradient_planes: Floats) -> Floats:
    """(n, height, width, 16): 8 pen directions, which are zero for a picture, then 8 gradient directions."""
    pen = np.zeros_like(gradient_planes) if pen_planes is None else pen_planes
    planes = np.concatenate([pen, gradient_planes], axis=3)
    return np.sqrt(planes, out=planes)


INPUTS: dict[str, Callable[[Observations], Floats]] = {
    PLANES: lambda seen: plane_input(seen.pen_planes, seen.gradient_planes),
    SEQUENCE: lambda seen: seen.steps,
    PICTURE: lambda seen: np.sqrt(seen.gradient_planes),
}


class Networks:
    """`blends` has each network's share, for `ink` and for a `picture`. The networks make different mistakes."""

    def __init__(self, bundle: Bundle) -> None:
        self.blends = read_setting(bundle, COMPONENT, "blends", numbers_of(dict[str, dict[str, float]]))
        names = {name for blend in self.blends.values() for name in blend}
        self.graphs = {name: Graph(bundle, COMPONENT, f"{name}.onnx") for name in names}

    def embedded(self, seen: Observations, name: str) -> Floats:
        """One network's unit vectors."""
        if name not in seen.vectors:
            inputs = INPUTS[name](seen)
            runs = [self.graphs[name](inputs[first : first + BATCH]) for first in range(0, len(inputs), BATCH)]
            seen.vectors[name] = runs[0] if len(runs) == 1 else np.concatenate(runs)
        return seen.vectors[name]

    def blended(self, seen: Observations) -> Floats:
        blend = self.blends["ink" if seen.paths else "picture"]
        vectors: Floats = reduce(np.add, [share * self.embedded(seen, name) for name, share in blend.items()])
        return vectors / np.sqrt(np.einsum("nd,nd->n", vectors, vectors))[:, None]
