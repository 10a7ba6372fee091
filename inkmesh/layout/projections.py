"""The direction of a picture's lines of writing."""

import numpy as np
from scipy import ndimage

from inkmesh.base.arrays import Doubles
from inkmesh.base.compiled import compiled
from inkmesh.images.components import Darkness

MOST_POINTS = 6000
SMOOTHING = 0.22  # Of a projection profile, in character sizes, so that a row shows as one hill.
BINS = 6  # Of a profile, in a character's size.
MARGIN = 30  # Empty bins at each of its ends.


class Projections:
    """How well the ink gathers into lines of a given direction, in degrees clockwise from rightwards."""

    def __init__(self, ink: Darkness, size: float) -> None:
        ys, xs = np.nonzero(ink > ink.max() / 2)
        chosen = np.random.default_rng(0).permutation(len(xs))[:MOST_POINTS]  # A stride would make stripes.
        self._points = np.stack([xs[chosen], ys[chosen]]) / size

    def sharpness(self, angles: Doubles) -> Doubles:
        """The energy of the projection profile, in the band of sizes that rows have."""
        profiles = _profiles(self._points, np.radians(angles))
        fine, broad = (ndimage.gaussian_filter1d(profiles, sigma, axis=1) for sigma in (BINS * SMOOTHING, 7))
        return np.square(fine - broad).sum(axis=1)

    def best(self, centre: float, reach: float) -> tuple[float, float]:
        """The best direction within `reach` of `centre`, and its sharpness."""
        step = float(np.clip(40 / (np.ptp(self._points, axis=1).max() + 1), 1, 4))
        for _ in range(2):
            angles = centre + step * np.arange(-int(reach / step), int(reach / step) + 1)
            values = self.sharpness(angles)
            centre = float(angles[values.argmax()])
            reach = step
            step = step / 4
        return centre, float(values.max())

    def extent(self, angle: float) -> tuple[float, float]:
        """The ink's length along a direction, and across it."""
        cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
        along, across = np.ptp(np.array([[cos, sin], [-sin, cos]]) @ self._points, axis=1).tolist()
        return along + 1e-3, across + 1e-3


@compiled
def _profiles(points: Doubles, radians: Doubles) -> Doubles:
    """For each direction, how the points (2, n) are spread across it. Each is shared between two bins."""
    places = np.empty((len(radians), points.shape[1]))
    length = 0.0
    for at, angle in enumerate(radians):
        across = BINS * np.cos(angle) * points[1] - BINS * np.sin(angle) * points[0]
        least, most = np.inf, -np.inf
        for place in across:
            least, most = min(least, place), max(most, place)
        for point in range(len(across)):
            places[at, point] = across[point] - least + MARGIN
        length = max(length, most - least)
    profiles = np.zeros((len(radians), int(length) + 2 * MARGIN + 2))
    for at in range(len(radians)):
        for place in places[at]:
            lower = int(place)
            profiles[at, lower] += lower + 1 - place
            profiles[at, lower + 1] += place - lower
    return profiles
