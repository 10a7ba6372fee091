"""The one training loop. It runs on any accelerator or the CPU, and goes on from its last checkpoint."""

import logging
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import torch
from threadpoolctl import threadpool_limits
from torch import Tensor, nn
from torch.utils.data import DataLoader

from inkmesh_training.networks.optimiser import Optimiser, Rates
from inkmesh_training.sources.remembered import Arrays

CHECKPOINT_SECONDS = 60
Batch = Mapping[str, Tensor]
_log = logging.getLogger("inkmesh")


class Schedule(NamedTuple):
    """`batch_of` makes the batch of one step from its number alone, so that a run can start at any step."""

    batch_of: Callable[[int], Arrays]
    steps: int
    rates: Rates


def train(learner: nn.Module, schedule: Schedule, checkpoint: Path, jobs: int) -> None:
    """Train in place, and leave the learner on the CPU, ready to export.

    Called with a batch, the learner gives its losses by name. Its convolutions and linear layers are moved by Muon.
    """
    device = torch.accelerator.current_accelerator(check_available=True) or torch.device("cpu")
    workers = jobs // 2 if device.type == "cpu" else max(jobs - 1, 1)
    torch.set_num_threads(max(jobs - workers, 1))
    torch.set_flush_denormal(True)
    learner.to(device).train()
    optimiser = _optimiser(learner, schedule.rates)
    first = _resume(learner, optimiser, checkpoint)
    batches = DataLoader(
        _Batches(schedule.batch_of),
        batch_size=None,
        sampler=range(first, schedule.steps),
        num_workers=workers,
        pin_memory=device.type == "cuda",
        worker_init_fn=_use_one_thread,
    )
    saved_at = time.monotonic()
    for step, batch in enumerate(batches, first):
        with torch.autocast(device.type, torch.bfloat16, enabled=device.type == "cuda"):
            losses = learner({name: values.to(device, non_blocking=True) for name, values in batch.items()})
        torch.stack(list(losses.values())).sum().backward()
        optimiser.step(step / schedule.steps)
        if step + 1 == schedule.steps or time.monotonic() > saved_at + CHECKPOINT_SECONDS:
            _save(learner, optimiser, step + 1, checkpoint)
            saved_at = time.monotonic()
            figures = ", ".join(f"{name} {loss.item():.3f}" for name, loss in losses.items())
            _log.info("%s: step %d of %d: %s", checkpoint.stem, step + 1, schedule.steps, figures)
    learner.cpu().eval()


@dataclass(frozen=True)
class _Batches:
    batch_of: Callable[[int], Arrays]

    def __getitem__(self, step: int) -> Arrays:
        return dict(self.batch_of(step))


def _use_one_thread(_worker: int) -> None:
    threadpool_limits(1)


def _optimiser(learner: nn.Module, rates: Rates) -> Optimiser:
    layers = [layer for layer in learner.modules() if isinstance(layer, nn.Linear | nn.Conv1d | nn.Conv2d)]
    # A layer with only a few outputs gives odds, whose scale Muon would not let settle.
    matrices = dict.fromkeys(layer.weight for layer in layers if layer.weight.requires_grad and len(layer.weight) > 16)
    others = [weight for weight in learner.parameters() if weight.requires_grad and weight not in matrices]
    return Optimiser(matrices, others, rates)


def _resume(learner: nn.Module, optimiser: Optimiser, checkpoint: Path) -> int:
    """The number of steps that were taken before."""
    if not checkpoint.exists():
        return 0
    stored = torch.load(checkpoint, map_location="cpu")
    learner.load_state_dict(stored["learner"])
    optimiser.restore(stored["optimiser"])
    return int(stored["steps"])


def _save(learner: nn.Module, optimiser: Optimiser, steps: int, checkpoint: Path) -> None:
    """The file appears whole or not at all."""
    checkpoint.parent.mkdir(parents=True, exist_ok=True)
    unfinished = checkpoint.with_suffix(".unfinished")
    torch.save({"learner": learner.state_dict(), "optimiser": optimiser.state(), "steps": steps}, unfinished)
    unfinished.replace(checkpoint)
