"""The optimiser of the small networks that are trained with torch."""

from collections.abc import Iterable

import torch
from torch import Tensor

MOMENTUM = 0.9
HAS_BFLOAT16 = torch.backends.mkldnn.is_available() and torch.cpu._is_avx512_bf16_supported()


def pace_at(progress: float, warm_up: float, fall: float) -> float:
    """The share of the full rate: it rises in the first `warm_up` of the steps, and dies away in the last `fall`."""
    return min(0.1 + 0.9 * progress / warm_up, 1.0, 0.01 + (1 - progress) / fall)


def orthogonalised(step: Tensor) -> Tensor:
    """Newton-Schulz iteration towards the nearest matrix whose singular values are all 1."""
    if step.shape[0] > step.shape[1]:
        return orthogonalised(step.T).T
    x = (step / (step.norm() + 1e-7)).to(torch.bfloat16 if HAS_BFLOAT16 else torch.float32)
    for _ in range(5):
        gram = x @ x.T
        x = 3.4445 * x + (2.0315 * gram @ gram - 4.775 * gram) @ x
    return x.float()


class Muon:
    """Moves `matrices` by orthogonalised momentum, which needs far fewer steps than Adam, and `others` by Adam.

    torch's own Muon takes no convolutions, and is slow on processors without bfloat16.
    """

    def __init__(
        self, matrices: Iterable[Tensor], others: Iterable[Tensor], rate: float, adam_rate: float, decay: float
    ) -> None:
        self._momenta = {matrix: torch.zeros_like(matrix) for matrix in matrices}
        self._adam = torch.optim.Adam(list(others), betas=(0.9, 0.995), fused=True)
        self._rate = rate
        self._adam_rate = adam_rate
        self._decay = decay

    def step(self, pace: float) -> None:
        """Follow the gradients at `pace` times the full rates, and clear them."""
        self._adam.param_groups[0]["lr"] = self._adam_rate * pace
        self._adam.step()
        self._adam.zero_grad()
        rate = self._rate * pace
        with torch.no_grad():
            for matrix, momentum in self._momenta.items():
                momentum.lerp_(matrix.grad, 1 - MOMENTUM)
                update = orthogonalised(matrix.grad.lerp(momentum, MOMENTUM).flatten(1))
                matrix.mul_(1 - self._decay * rate).sub_(update.reshape(matrix.shape), alpha=rate)
                matrix.grad = None
