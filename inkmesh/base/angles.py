"""Angles are degrees clockwise on screen."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Degrees = TypeVar("Degrees", float, NDArray[np.float64])


def wrapped(degrees: Degrees) -> Degrees:
    """The same angle, or angles, in (-180, 180]."""
    return 180.0 - (180.0 - degrees) % 360.0 % 360.0  # The first remainder of a tiny negative number is 360.
