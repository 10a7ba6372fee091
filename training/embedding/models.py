"""The three networks in torch. Each is a stack of convolutions, of which the last is its head."""

from collections.abc import Callable, Sequence
from functools import partial

import torch
from torch import Tensor, nn
from torch.nn import functional

from inkmesh.classifiers.networks import PICTURE, PLANES, SEQUENCE
from inkmesh.features.sequence import CHANNELS

SIDE = 16  # Of the input planes.
EMBEDDING = 192
# Output channels and stride of each 3x3 convolution.
PLANE_LAYERS = ((64, 2), (80, 1), (128, 2), (128, 1))
PICTURE_LAYERS = ((64, 2), (80, 1), (80, 1), (160, 2), (160, 1), (160, 1), (160, 1))
# Output channels, reach and stride of each convolution along the path.
SEQUENCE_LAYERS = ((64, 8, 4), (96, 3, 1), (128, 4, 2), (144, 3, 1), (160, 3, 1), (256, 4, 2), (768, 1, 1))


class Embedder(nn.Module):
    """From (n, height, width, channels) to unit vectors. Each layer is a convolution and its normalisation.

    The head sees the last maps side by side, or else their `averaged` value.
    """

    def __init__(self, convolutions: Sequence[nn.Conv2d], head_inputs: int, averaged: bool) -> None:
        super().__init__()
        convolutions = [*convolutions, nn.Conv2d(head_inputs, EMBEDDING, 1, bias=False)]
        self.layers = nn.ModuleList(nn.Sequential(own, nn.BatchNorm2d(own.out_channels)) for own in convolutions)
        self._averaged = averaged
        self.to(memory_format=torch.channels_last)

    def forward(self, inputs: Tensor) -> Tensor:
        maps = inputs.permute(0, 3, 1, 2)
        *layers, head = self.layers
        for layer in layers:
            maps = layer(maps).relu()
        maps = maps.permute(0, 2, 3, 1)
        pooled = maps.mean((1, 2)) if self._averaged else maps
        return functional.normalize(head(pooled.reshape(-1, head[0].in_channels, 1, 1)).flatten(1).float())


def _on_planes(channels: int, layers: Sequence[tuple[int, int]]) -> Embedder:
    convolutions = []
    side = SIDE
    for width, stride in layers:
        convolutions.append(nn.Conv2d(channels, width, 3, stride, 1, bias=False))
        channels, side = width, side // stride
    return Embedder(convolutions, channels * side * side, averaged=False)


def _on_steps() -> Embedder:
    """Averaged along the path, so that a component is found wherever it comes in the stroke order."""
    convolutions = []
    channels = CHANNELS
    for width, reach, stride in SEQUENCE_LAYERS:
        convolutions.append(nn.Conv2d(channels, width, (1, reach), (1, stride), (0, (reach - stride) // 2), bias=False))
        channels = width
    return Embedder(convolutions, channels, averaged=True)


EMBEDDERS: dict[str, Callable[[], Embedder]] = {
    PLANES: partial(_on_planes, 16, PLANE_LAYERS),
    SEQUENCE: _on_steps,
    PICTURE: partial(_on_planes, 8, PICTURE_LAYERS),
}
