"""The settings of feature extraction. They travel in the bundle beside the model trained with them."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class FeatureSettings(NamedTuple):
    """Lengths are in character sizes. A tuple, so that compiled loops can take it."""

    rows: int = 8
    columns: int = 8
    spread: float = 1.8  # Standard deviations of the ink from its centre to the frame's edge.
    thinness: float = 0.35  # The shorter axis counts as at least this share of the longer: 一 stays flat.
    elasticity: float = 0.7  # 0: a linear mesh. 1: each row and column of cells holds equal ink.
    locality: float = 0.75  # 0: straight mesh lines. 1: each of three strips is meshed by its own ink.
    blur: float = 0.5  # Standard deviation of a cell's Gaussian window, in cells.
    step: float = 0.04  # Distance between resampled points.
    imaginary: float = 0.5  # Weight of the pen's moves through the air.
    dot: float = 0.05  # A stroke shorter than this is a dot, which points in every direction.

    @property
    def size(self) -> int:
        """The number of features."""
        return self.rows * self.columns * 8

    @classmethod
    def read(cls, stored: Mapping[str, Any]) -> "FeatureSettings":
        """From a bundle's JSON. Raises ValueError for values that compiled loops could not survive."""
        settings = cls(*(type(default)(stored[name]) for name, default in cls._field_defaults.items()))
        sized = 2 <= settings.rows <= 32 and 2 <= settings.columns <= 32
        lengths = all(0.001 <= value <= 10 for value in (settings.spread, settings.blur, settings.step))
        shares = (settings.thinness, settings.elasticity, settings.locality, settings.imaginary)
        if not (sized and lengths and 0.001 <= settings.dot <= 1 and all(0 <= share <= 1 for share in shares)):
            raise ValueError("a feature setting is out of range")
        return settings
