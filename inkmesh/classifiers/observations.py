"""Candidate patterns of ink or of a picture, with features that are computed when asked for."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.arrays import Doubles, Floats, Ranges
from inkmesh.features.directions import direction_planes
from inkmesh.features.gradients import gradient_planes
from inkmesh.features.raster import draw_ink
from inkmesh.features.sequence import pen_steps
from inkmesh.features.settings import FeatureSettings
from inkmesh.ink.ink import Ink


class Paths(NamedTuple):
    """Runs of an ink's points, and the angle to turn each back by."""

    ink: Ink
    runs: Ranges
    angles: Doubles


class Observations:
    """Made from either `paths` or `rasters`. `settings` are those of the pen and of the gradient features."""

    def __init__(
        self, settings: Sequence[FeatureSettings], paths: Paths | None = None, rasters: Floats | None = None
    ) -> None:
        self._settings = settings
        self.paths = paths
        self._rasters = rasters
        self.vectors: dict[str, Floats] = {}  # The classifier keeps here what each network and each LDA gave.

    @cached_property
    def pen_planes(self) -> Floats | None:
        """None for pictures."""
        paths = self.paths
        return direction_planes(paths.ink, paths.runs, self._settings[0], paths.angles) if paths else None

    @cached_property
    def gradient_planes(self) -> Floats:
        rasters = draw_ink(*self.paths) if self.paths else self._rasters
        assert rasters is not None
        return gradient_planes(rasters, self._settings[1])

    @property
    def steps(self) -> Floats:
        assert self.paths
        return pen_steps(*self.paths)

    def take(self, rows: NDArray[np.intp] | slice) -> "Observations":
        """The chosen rows of observations that were scored, without their bulky planes."""
        paths = self.paths and Paths(self.paths.ink, self.paths.runs[rows], self.paths.angles[rows])
        part = Observations(self._settings, paths)
        part.vectors = {name: vectors[rows] for name, vectors in self.vectors.items()}
        return part

    @classmethod
    def joined(cls, parts: Sequence["Observations"]) -> "Observations":
        """Of parts that were scored alike, and are runs of one ink or else pictures."""
        whole = cls(parts[0]._settings)
        if paths := [part.paths for part in parts if part.paths]:
            inks, runs, angles = zip(*paths, strict=True)
            whole.paths = Paths(inks[0], np.concatenate(runs), np.concatenate(angles))
        whole.vectors = {name: np.concatenate([part.vectors[name] for part in parts]) for name in parts[0].vectors}
        return whole
