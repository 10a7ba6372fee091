"""3x3 convolutions of small maps by Winograd's method (Lavin and Gray, 2016), which trains them 2.5 times as fast.

Maps and kernels are evaluated as polynomials at a few points, multiplied there, and brought back. The whole map is one
tile, so its side may be at most 8: beyond that, rounding errors grow too large.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from inkmesh.base.arrays import Doubles


class _Transforms(NamedTuple):
    """Matrices that act along one axis."""

    from_map: Tensor
    from_kernel: Tensor
    to_map: Tensor


def convolved(maps: Tensor, kernels: Tensor) -> Tensor:
    """Maps are (side, side, samples, channels), and padded with zeros. `kernels` are those of a `Conv2d`."""
    transforms = _transforms(len(maps))
    spread_maps = _along_both_axes(transforms.from_map, maps)
    spread_kernels = _along_both_axes(transforms.from_kernel, kernels.permute(2, 3, 1, 0))
    return _along_both_axes(transforms.to_map, spread_maps @ spread_kernels)


def _along_both_axes(matrix: Tensor, grid: Tensor) -> Tensor:
    after, before = matrix.shape
    rows = (matrix @ grid.reshape(before, -1)).view(after, before, -1)
    return torch.bmm(matrix.expand(after, after, before), rows).view(after, after, *grid.shape[2:])


@cache
def _transforms(side: int) -> _Transforms:
    count = side + 2
    from_padded_map = np.linalg.inv(_evaluation(count, count)).T
    matrices = from_padded_map[:, 1:-1], _evaluation(count, 3), _evaluation(count, side).T
    return _Transforms(*(torch.tensor(matrix, dtype=torch.float32) for matrix in matrices))


def _evaluation(points: int, coefficients: int) -> Doubles:
    """Takes a polynomial to its values. Points that are evenly spread in angle keep rounding errors small."""
    angles = np.pi * np.arange(points)[:, None] / points
    powers = np.arange(coefficients)
    return np.sin(angles) ** powers * np.cos(angles) ** powers[::-1]
