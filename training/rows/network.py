"""The row network in torch: a body, which gives each corner a state, and a head for the candidate patterns.

In training, many rows lie end to end. Masks keep them apart, so that each is read just as it would be alone.
"""

from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from inkmesh.rows.corner_features import CORNER_FEATURES
from inkmesh.rows.forms import FORMS
from inkmesh.rows.inputs import PLANES
from inkmesh.rows.pooling import BOX_FEATURES, MOMENTS, SAMPLES

EMBEDDING = 128
ODDS = 3  # For each corner: of a cut, of a space and of a late stroke.


class Shape(NamedTuple):
    """The widths and depths of the body and the head."""

    channels: tuple[int, ...]  # On the planes, after each halving.
    depths: tuple[int, ...]  # Residual blocks there.
    width: int  # Of a state.
    dilations: tuple[int, ...]
    hidden: int


class Unit(nn.Module):
    """A convolution with batch normalisation."""

    def __init__(self, before: int, after: int, kernel: int, stride: int = 1) -> None:
        super().__init__()
        self.convolution = nn.Conv2d(before, after, kernel, stride, (kernel - stride + 1) // 2, bias=False)
        self.norm = nn.BatchNorm2d(after)

    def forward(self, maps: Tensor) -> Tensor:
        return self.norm(self.convolution(maps))


class PlaneBlock(nn.Module):
    def __init__(self, channels: int) -> None:
        super().__init__()
        self.wide = Unit(channels, channels, 3)
        self.narrow = Unit(channels, channels, 1)
        nn.init.constant_(self.narrow.norm.weight, 0.3)

    def forward(self, maps: Tensor) -> Tensor:
        return functional.relu(maps + self.narrow(functional.relu(self.wide(maps))))


class Planes(nn.Module):
    """Convolutions over a row's planes. It halves them once for each of the shape's `channels`."""

    def __init__(self, planes: int, shape: Shape) -> None:
        super().__init__()
        befores = (planes, *shape.channels)
        kernels = (4, *[3] * len(shape.channels))
        self.halvings = nn.ModuleList(map(Unit, befores, shape.channels, kernels, [2] * len(shape.channels)))
        blocks = zip(shape.channels, shape.depths, strict=True)
        self.stages = nn.ModuleList(nn.ModuleList(PlaneBlock(wide) for _ in range(deep)) for wide, deep in blocks)

    def forward(self, planes: Tensor, inside: Tensor | None = None) -> Tensor:
        """From (1, height, width, planes) bytes to (1, channels, ., .). `inside` is 0 between rows."""
        maps = planes.permute(0, 3, 1, 2) * (1 / 128)
        for halving, blocks in zip(self.halvings, self.stages, strict=True):
            maps = functional.relu(halving(maps))
            inside = None if inside is None else inside[:, :, ::2, ::2].to(maps.dtype)
            for block in blocks:
                maps = block(maps if inside is None else maps * inside)
            maps = maps if inside is None else maps * inside
        return maps


class SequenceBlock(nn.Module):
    """A residual convolution over three states, `dilation` apart. States are (1, width, 1, n)."""

    def __init__(self, width: int, dilation: int) -> None:
        super().__init__()
        self.dilation = dilation
        self.wide = nn.Conv2d(width, width, (1, 3), padding=(0, dilation), dilation=(1, dilation), bias=False)
        self.norm = nn.BatchNorm2d(width)
        self.narrow = Unit(width, width, 1)
        nn.init.constant_(self.narrow.norm.weight, 0.3)

    def forward(self, states: Tensor, rows: Tensor | None) -> Tensor:
        mixed = self.wide(states) if rows is None else self._within_rows(states, rows)
        return functional.relu(states + self.narrow(functional.relu(self.norm(mixed))))

    def _within_rows(self, states: Tensor, rows: Tensor) -> Tensor:
        flat = flattened(states)
        before, after = (flat.roll(by, 0) * (rows.roll(by) == rows)[:, None] for by in (self.dilation, -self.dilation))
        weight = self.wide.weight.permute(0, 2, 3, 1).flatten(1)
        return in_a_row(functional.linear(torch.cat([before, flat, after], dim=1), weight))


class Sequential(nn.Module):
    """From (n, features) to (n, width), along each row."""

    def __init__(self, features: int, width: int, dilations: Sequence[int]) -> None:
        super().__init__()
        self.entry = Unit(features, width, 1)
        self.blocks = nn.ModuleList(SequenceBlock(width, dilation) for dilation in dilations)

    def forward(self, features: Tensor, rows: Tensor | None) -> Tensor:
        states = functional.relu(self.entry(in_a_row(features)))
        for block in self.blocks:
            states = block(states, rows)
        return flattened(states)


def flattened(maps: Tensor) -> Tensor:
    """From (1, channels, height, width) to (cells, channels)."""
    return maps.permute(0, 2, 3, 1).reshape(-1, maps.shape[1])


def in_a_row(states: Tensor) -> Tensor:
    """From (n, channels) to (1, channels, 1, n)."""
    return states[None, None].permute(0, 3, 1, 2)


class Body(nn.Module):
    """Each corner takes what the planes show where it lies, and convolutions then follow the pen."""

    def __init__(self, shape: Shape) -> None:
        super().__init__()
        self.planes = Planes(PLANES, shape)
        self.quarter = 3 * shape.width // 4
        self.quarters = Unit(shape.channels[-1], 4 * self.quarter, 1)
        self.sequence = Sequential(self.quarter + CORNER_FEATURES, shape.width, shape.dilations)
        self.odds = nn.Linear(shape.width, ODDS)

    def look(self, planes: Tensor, inside: Tensor | None = None) -> Tensor:
        """(quarters, channels)."""
        return flattened(functional.relu(self.quarters(self.planes(planes, inside)))).reshape(-1, self.quarter)

    def follow(self, seen: Tensor, quarters: Tensor, features: Tensor, rows: Tensor | None = None) -> Tensor:
        return self.sequence(torch.cat([seen.index_select(0, quarters), features.to(seen.dtype)], dim=1), rows)

    def forward(self, planes: Tensor, quarters: Tensor, features: Tensor) -> tuple[Tensor, Tensor]:
        states = self.follow(self.look(planes), quarters, features)
        return states, self.odds(states)


class Head(nn.Module):
    """Judges runs of states: whether each is one whole character, its form, and its class vector."""

    def __init__(self, shape: Shape) -> None:
        super().__init__()
        self.gate = nn.Linear(shape.width, 1)
        self.first = nn.Linear((MOMENTS + 2) * shape.width + BOX_FEATURES, shape.hidden)
        self.vector = nn.Linear(shape.hidden, EMBEDDING)
        self.verdicts = nn.Linear(shape.hidden, 1 + len(FORMS))
        nn.init.zeros_(self.gate.weight)
        self.register_buffer("times", torch.linspace(0, 1, SAMPLES), persistent=False)

    def pooled(self, states: Tensor, places: Tensor, ranges: Tensor) -> Tensor:
        """As the engine's `pooled` does, but with gradients."""
        counts = (ranges[:, 1:] - ranges[:, :1]).float()
        picks = ranges[:, :1] + (self.times * (counts - 1) + 0.5).long()
        own = functional.embedding(picks, states)
        points = functional.embedding(picks, places)
        shares = self.gate(own).float().softmax(dim=1)  # A corner may be part of a ligature.
        centre = (shares * points).sum(dim=1, keepdim=True)
        spread = ((shares * (points - centre) ** 2).sum(dim=1, keepdim=True) + 1e-3).sqrt()
        offsets = (points - centre) / spread
        time = (3.4 * self.times - 1.7)[None, :, None] * shares
        weights = torch.cat([shares, offsets * shares, (offsets[..., :1] ** 2 - 1).clamp(max=3) * shares, time], dim=2)
        moments = (weights.transpose(1, 2).to(own.dtype) @ own).flatten(1)
        extent = (points.amax(dim=1) - points.amin(dim=1)).clamp(max=4)
        box = torch.cat([extent, (extent + 0.05).log(), 5 * spread[:, 0].clamp(max=1), counts.clamp(max=300).log()], 1)
        return torch.cat([moments, own[:, 0], own[:, -1], box.to(own.dtype), box[:, -1:].to(own.dtype) / 4], dim=1)

    def forward(self, pooled: Tensor) -> tuple[Tensor, Tensor]:
        """(m, EMBEDDING) unit vectors, and (m, 1 + forms) log odds."""
        hidden = functional.relu(self.first(pooled))
        return functional.normalize(self.vector(hidden).float()), self.verdicts(hidden).float()
