"""The shapes of the networks that read planes, which training and export share."""

from typing import NamedTuple

SIDE = 16  # Of the input planes.
EMBEDDING = 192


class Architecture(NamedTuple):
    channels: int  # Of the input.
    layers: tuple[tuple[int, int], ...]  # Output channels and stride of each 3x3 convolution.


PLANE_LAYERS = Architecture(16, ((64, 2), (80, 1), (128, 2), (128, 1)))
PICTURE_LAYERS = Architecture(8, ((64, 2), (80, 1), (80, 1), (160, 2), (160, 1), (160, 1), (160, 1)))
