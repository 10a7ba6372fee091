"""What a searchable PDF is made from."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.results import Candidate
from inkmesh.documents.drawing import Drawing
from inkmesh.images.loading import ImagePage


class KeptPage(NamedTuple):
    """Page `number`, from 0, of a PDF."""

    data: bytes
    number: int


Look = KeptPage | ImagePage | Drawing | NDArray[np.uint8]


class Part(NamedTuple):
    """One page: how it looks, and its reading, whose boxes are in the same coordinates."""

    look: Look
    reading: Candidate | None = None
