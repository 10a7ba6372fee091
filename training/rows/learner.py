"""The losses of the row network."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn
from torch.nn import functional

from inkmesh.base.arrays import Floats
from inkmesh.rows.network import CUT
from inkmesh_training.networks.loop import Batch
from inkmesh_training.networks.optimiser import HAS_BFLOAT16
from inkmesh_training.rows.examples import UNKNOWN
from inkmesh_training.rows.network import EMBEDDING, Body, Head, Shape

SHARPNESS = 24.0  # Nats for each unit of cosine between a pattern's vector and a class's.
MARGIN = 0.1  # Of that cosine, by which the right class must lead in training.
SIGN_WEIGHT = 2.5  # Against a Han character, on which the classifier gives a second opinion.
NEIGHBOURS, OTHER_RIVALS = 5, 600  # The softmax has a batch's classes, their neighbours, the signs and these others.
NODES_A_CHARACTER = 2  # Cuts between which wrong patterns are drawn.
FORCED = 0.85  # Share of the true cuts that are among those whatever their odds.
JUDGED = 0.3  # Share of the drawn patterns that are learnt from.


class RowLearner(nn.Module):
    """It learns to point at the character classifier's `class_vectors`, which is far quicker than finding its own.

    Only those of the `signs` move, since size and place tell apart some that share a shape.
    The first `common` classes are the rivals of all. `counts` says how often each class was met.
    """

    def __init__(self, shape: Shape, class_vectors: Floats, common: int, signs: Sequence[int]) -> None:
        super().__init__()
        self.body, self.head = Body(shape), Head(shape)
        self.moves = nn.Parameter(torch.zeros(len(signs), EMBEDDING))
        self._common = common
        starts = _main_axes(torch.tensor(class_vectors), common)
        neighbours = torch.cat([(part @ starts[:common].T).topk(NEIGHBOURS).indices for part in starts.split(2000)])
        self.register_buffer("starts", starts)
        self.register_buffer("counts", torch.full((len(starts),), 0.5))
        self.register_buffer("signs", torch.tensor(signs), persistent=False)
        self.register_buffer("neighbours", neighbours, persistent=False)
        self.to(memory_format=torch.channels_last)

    @property
    def centres(self) -> Floats:
        """Each class's direction, once training is over."""
        return self.starts.index_add(0, self.signs, self.moves.detach()).numpy()

    def follow(self, other: "RowLearner") -> None:
        """Start from another's weights where they fit. Its classes stay fixed, so that one table serves both."""
        self.load_state_dict(other.state_dict() | {"counts": self.counts}, strict=False)
        self.moves.requires_grad_(False)

    def forward(self, batch: Batch) -> dict[str, Tensor]:
        """Each loss is that of one character."""
        with torch.autocast("cpu", torch.bfloat16, enabled=HAS_BFLOAT16):
            seen = torch.cat([self.body.look(batch[way][None], batch[f"{way}_inside"]) for way in ("rows", "columns")])
            states = self.body.follow(seen, batch["quarters"], batch["features"], batch["row_of"])
            odds = self.body.odds(states).float()
            count = len(batch["classes"])
            drawn = _drawn_patterns(odds[:, CUT].detach(), batch, NODES_A_CHARACTER * count)
            ranges = torch.cat([batch["ranges"], batch["row_ranges"], drawn])
            vectors, verdicts = self.head(self.head.pooled(states, batch["places"], ranges))
        truth = batch["odds"]
        of_odds = functional.binary_cross_entropy_with_logits(odds, truth, (truth != UNKNOWN).float(), reduction="sum")
        is_whole, is_known = _wholeness(ranges, batch)
        of_whole = functional.binary_cross_entropy_with_logits(verdicts[:, 0], is_whole, is_known, reduction="sum")
        return {
            "cuts": 2 * of_odds / count,
            "whole": of_whole / count,
            "form": functional.cross_entropy(verdicts[:count, 1:], batch["forms"]),
            "class": self._class_loss(vectors[:count], batch["classes"]),
        }

    def _class_loss(self, vectors: Tensor, classes: Tensor) -> Tensor:
        """The classes' shares are added to the logits, so that the cosines alone favour no class."""
        self.counts.index_add_(0, classes, self.counts.new_ones(len(classes)))
        others = torch.randint(self._common, (OTHER_RIVALS,), device=classes.device)
        rivals = torch.cat([classes, self.neighbours[classes].flatten(), self.signs, others]).unique()
        centres = self.starts[rivals].index_add(0, torch.searchsorted(rivals, self.signs), self.moves)
        logits = (vectors @ functional.normalize(centres).T).float() * SHARPNESS + self.counts[rivals].log()
        right = torch.searchsorted(rivals, classes)
        margins = logits.new_full((len(classes), 1), -SHARPNESS * MARGIN)
        losses = functional.cross_entropy(logits.scatter_add(1, right[:, None], margins), right, reduction="none")
        return (losses * torch.where(torch.isin(classes, self.signs), SIGN_WEIGHT, 1.0)).mean()


def _main_axes(vectors: Tensor, common: int) -> Tensor:
    """Unit vectors along the axes on which the common classes differ most."""
    vectors = functional.normalize(vectors)
    vectors = vectors - vectors[:common].mean(dim=0)
    axes = torch.linalg.eigh(vectors[:common].T @ vectors[:common]).eigenvectors[:, -EMBEDDING:]
    return functional.normalize(vectors @ axes)


def _drawn_patterns(cut_odds: Tensor, batch: Batch, nodes: int) -> Tensor:
    """Runs between the cuts that the network itself would try, so that the wrong ones are hard to tell."""
    scores = cut_odds - 1.5 * torch.empty_like(cut_odds).exponential_().log()
    is_forced = (batch["odds"][:, CUT] == 1) & (torch.rand_like(scores) < FORCED)
    scores = torch.where(is_forced | batch["opens_row"], 99.0, scores)
    scores = torch.where((batch["judged_row"] == UNKNOWN) | ~batch["opens_primitive"], -999.0, scores)
    cuts = scores.topk(min(nodes, int(batch["opens_primitive"].sum()))).indices.sort().values
    runs = torch.cat([torch.stack([cuts[:-step], cuts[step:]], dim=1) for step in (1, 2, 3)])
    return runs[torch.randperm(len(runs), device=runs.device)[: int(JUDGED * len(runs))]]


def _wholeness(ranges: Tensor, batch: Batch) -> tuple[Tensor, Tensor]:
    """Whether each run is one character, and whether that is known."""
    begins, ends = ranges.T
    row = batch["judged_row"][begins]
    return (batch["ends"][begins] == ends).float(), ((row == batch["judged_row"][ends - 1]) & (row != UNKNOWN)).float()
