"""Candidate patterns of ink or of a picture, with features that are computed when asked for."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.arrays import Doubles, Flags, Floats, Ranges
from inkmesh.features.directions import direction_planes
from inkmesh.features.gradients import gradient_planes
from inkmesh.features.mesh import sample_cells
from inkmesh.features.raster import draw_ink
from inkmesh.features.settings import FeatureSettings
from inkmesh.ink.ink import Ink


class Paths(NamedTuple):
    """Runs of an ink's points, and the angle to turn each back by."""

    ink: Ink
    runs: Ranges
    angles: Doubles


class Glimpse(NamedTuple):
    """What the sequence network makes of each path."""

    vectors: Floats
    projected: Floats  # Into the space of the network's classes.


class Observations:
    """Made from either `paths` or `rasters`. `settings` are those of pen and of shape features."""

    def __init__(
        self,
        settings: tuple[FeatureSettings, FeatureSettings],
        paths: Paths | None = None,
        rasters: Floats | None = None,
    ) -> None:
        self._settings = settings
        self.paths = paths
        self._rasters = rasters
        self.projections: dict[int, Floats] = {}  # Kept by the classifier, by scorer.
        self.glimpse: Glimpse | None = None  # Likewise.
        # Set for the patterns of a lattice once they have rough scores: which of them are near the best path.
        self.contenders: Flags | None = None

    @property
    def rasters(self) -> Floats:
        if self._rasters is None:
            assert self.paths
            self._rasters = draw_ink(*self.paths)
        return self._rasters

    @cached_property
    def pen_planes(self) -> Floats | None:
        """None for pictures."""
        paths = self.paths
        return direction_planes(paths.ink, paths.runs, self._settings[0], paths.angles) if paths else None

    @cached_property
    def shape_planes(self) -> Floats:
        return gradient_planes(self.rasters, self._settings[1])

    @property
    def directions(self) -> Floats:
        """(n, 512) 8-direction features."""
        if self.pen_planes is None:
            raise ValueError("a picture has no pen directions")
        return sample_cells(self.pen_planes, self._settings[0])

    @property
    def gradients(self) -> Floats:
        """(n, 512) gradient features."""
        return sample_cells(self.shape_planes, self._settings[1])

    def take(self, rows: NDArray[np.intp] | slice) -> "Observations":
        """The chosen rows of observations that were scored, without their bulky planes."""
        paths = self.paths and Paths(self.paths.ink, self.paths.runs[rows], self.paths.angles[rows])
        part = Observations(self._settings, paths)
        part.projections = {scorer: vectors[rows] for scorer, vectors in self.projections.items()}
        part.glimpse = self.glimpse and Glimpse(self.glimpse.vectors[rows], self.glimpse.projected[rows])
        part.contenders = None if self.contenders is None else self.contenders[rows]
        return part

    @classmethod
    def joined(cls, parts: Sequence["Observations"]) -> "Observations":
        """Of scored parts that are runs of one ink, or pictures."""
        first = parts[0]
        paths = [part.paths for part in parts if part.paths]
        whole = cls(first._settings)
        if paths:
            runs = np.concatenate([p.runs for p in paths])
            angles = np.concatenate([p.angles for p in paths])
            whole.paths = Paths(paths[0].ink, runs, angles)
        whole.projections = {s: np.concatenate([part.projections[s] for part in parts]) for s in first.projections}
        if glimpses := [part.glimpse for part in parts if part.glimpse]:
            whole.glimpse = Glimpse._make(map(np.concatenate, zip(*glimpses, strict=True)))
        return whole
