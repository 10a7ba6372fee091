"""Pieces of ink or of a picture that may be characters, with features that are computed when asked for."""

from collections.abc import Callable
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from inkmesh.features.gradients import gradient_planes
from inkmesh.features.mesh import Floats, sample_cells
from inkmesh.features.settings import FeatureSettings


class Observations:
    """`pen_planes` is None for pictures. `draw` gives the rasters of chosen `rows` of the first observation."""

    def __init__(
        self,
        pen_planes: Floats | None,
        draw: Callable[[NDArray[np.intp]], Floats],
        rows: NDArray[np.intp],
        settings: tuple[FeatureSettings, FeatureSettings],
    ) -> None:
        self.pen_planes, self._draw, self._rows, self._settings = pen_planes, draw, rows, settings
        self._directions: Floats | None = None
        self._shape_planes: Floats | None = None

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def directions(self) -> Floats:
        """(n, 512) 8-direction features."""
        if self._directions is None:
            if self.pen_planes is None:
                raise ValueError("a picture has no pen directions")
            self._directions = sample_cells(self.pen_planes, self._settings[0])
        return self._directions

    @property
    def shape_planes(self) -> Floats:
        if self._shape_planes is None:
            self._shape_planes = gradient_planes(self._draw(self._rows), self._settings[1])
        return self._shape_planes

    @property
    def gradients(self) -> Floats:
        """(n, 512) gradient features."""
        return sample_cells(self.shape_planes, self._settings[1])

    def take(self, rows: ArrayLike | slice) -> Self:
        """The chosen rows, with whatever was computed for them."""
        chosen = rows if isinstance(rows, slice) else np.asarray(rows)
        planes = None if self.pen_planes is None else self.pen_planes[chosen]
        part = type(self)(planes, self._draw, self._rows[chosen], self._settings)
        part._directions = None if self._directions is None else self._directions[chosen]
        part._shape_planes = None if self._shape_planes is None else self._shape_planes[chosen]
        return part
