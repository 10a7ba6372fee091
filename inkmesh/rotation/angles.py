"""A small network, trained on rotated samples, that says how far a character is turned."""

import numpy as np

from inkmesh.base.arrays import Floats, Points
from inkmesh.base.compiled import compiled
from inkmesh.base.settings import read_setting
from inkmesh.classifiers.runtime import Graph
from inkmesh.features.directions import direction_features
from inkmesh.features.settings import FeatureSettings
from inkmesh.ink.ink import Ink
from inkmesh.rotation.rectification import rectify
from inkmesh_model_store import Bundle

FILE = "dense.onnx"
BINS = 72
BIN_DEGREES = 360 / BINS
DOUBT = 0.01  # Share spread over all angles: real ink surprises a model of synthetic ink.


@compiled
def _unposed(chances: Floats, poses: Points) -> Points:
    """From chances by angle from each pose to log densities by angle on screen."""
    densities = np.empty((len(poses), BINS))
    for n in range(len(poses)):
        whole = np.floor(poses[n] / BIN_DEGREES)
        part = poses[n] / BIN_DEGREES - whole
        for k in range(BINS):
            at = k - int(whole)
            chance = (1 - part) * chances[n, at % BINS] + part * chances[n, (at - 1) % BINS]
            densities[n, k] = np.log(DOUBT + (1 - DOUBT) * BINS * chance)
    return densities


@compiled
def peaks(log_densities: Points, count: int, spacing: int, margin: float) -> tuple[Points, Points]:
    """Up to `count` angles and their log densities: the likeliest, each `spacing` bins from those before.

    Angles more than `margin` below the best are left out.
    """
    left = log_densities.copy()
    angles = np.empty(count)
    heights = np.empty(count)
    for found in range(count):
        k = np.argmax(left)
        if found and not left[k] > heights[0] - margin:
            return angles[:found], heights[:found]
        before = log_densities[k - 1]
        here = log_densities[k]
        after = log_densities[(k + 1) % BINS]
        is_summit = here > before and here > after
        vertex = 0.5 * (after - before) / (2 * here - before - after) if is_summit else 0.0
        angles[found] = 180.0 - (180.0 - (k + vertex) * BIN_DEGREES) % 360.0
        heights[found] = here
        for near in range(k - spacing + 1, k + spacing):
            left[near % BINS] = -np.inf
    return angles, heights


class AngleModel:
    """Looks at a character in its rectified pose and gives the chance of each angle that remains."""

    def __init__(self, bundle: Bundle) -> None:
        self._features = read_setting(bundle, "rotation", "features", FeatureSettings.read)
        self._network = Graph(bundle, "rotation", FILE, (self._features.size, BINS))

    def log_densities(self, ink: Ink) -> Points:
        """(72,): how much likelier than chance it is that the ink is turned by 5k degrees, as a logarithm."""
        poses = rectify(ink)
        return _unposed(self._network(direction_features(ink, None, self._features, poses)), poses)[0]
