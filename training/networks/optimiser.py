"""Muon for a network's matrices, and Adam for the rest."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import torch
from torch import Tensor

MOMENTUM = 0.95
HAS_BFLOAT16 = torch.backends.mkldnn.is_available() and torch.cpu._is_avx512_bf16_supported()


class Rates(NamedTuple):
    """The full rates, and the shares of the steps in which they rise and die away."""

    muon: float
    adam: float
    decay: float
    warm_up: float = 0.02
    fall: float = 0.7

    def share_at(self, progress: float) -> float:
        return min(0.05 + 0.95 * progress / self.warm_up, 1.0, 0.005 + (1 - progress) / self.fall)


def orthogonalised(steps: Tensor) -> Tensor:
    """Newton-Schulz iteration, from (n, rows, columns) towards the nearest matrices whose singular values are all 1."""
    if steps.shape[1] > steps.shape[2]:
        return orthogonalised(steps.mT).mT
    x = steps / (steps.norm(dim=(1, 2), keepdim=True) + 1e-7)
    x = x.bfloat16() if x.is_cuda or HAS_BFLOAT16 else x
    for _ in range(5):
        gram = x @ x.mT
        x = torch.baddbmm(x, torch.baddbmm(gram, gram, gram, beta=-4.775, alpha=2.0315), x, beta=3.4445)
    return x.float()


class Optimiser:
    """Moves `matrices` by orthogonalised momentum, which needs far fewer steps than Adam, and `others` by Adam.

    torch's own Muon takes no convolutions, and is slow on processors without bfloat16.
    """

    def __init__(self, matrices: Iterable[Tensor], others: Iterable[Tensor], rates: Rates) -> None:
        by_shape = defaultdict(list)
        for matrix in matrices:
            by_shape[matrix.shape].append(matrix)
        self._groups = list(by_shape.values())
        self._momenta = [group[0].new_zeros(len(group), *group[0].shape) for group in self._groups]
        self._adam = torch.optim.Adam(list(others), betas=(0.9, 0.995), fused=True)
        self._rates = rates

    def step(self, progress: float) -> None:
        """Follow the gradients, and clear them. `progress` runs from 0 to 1 over all the steps."""
        share = self._rates.share_at(progress)
        self._adam.param_groups[0]["lr"] = self._rates.adam * share
        self._adam.step()
        self._adam.zero_grad()
        rate = self._rates.muon * share
        with torch.no_grad():
            for group, momenta in zip(self._groups, self._momenta, strict=True):
                gradients = torch.stack([torch.zeros_like(one) if one.grad is None else one.grad for one in group])
                momenta.lerp_(gradients, 1 - MOMENTUM)
                updates = orthogonalised(gradients.lerp(momenta, MOMENTUM).flatten(2)).reshape(gradients.shape)
                for matrix, update in zip(group, updates, strict=True):
                    matrix.mul_(1 - self._rates.decay * rate).sub_(update, alpha=rate)
                    matrix.grad = None

    def state(self) -> dict[str, Any]:
        return {"momenta": self._momenta, "adam": self._adam.state_dict()}

    def restore(self, state: dict[str, Any]) -> None:
        for own, stored in zip(self._momenta, state["momenta"], strict=True):
            own.copy_(stored)
        self._adam.load_state_dict(state["adam"])
