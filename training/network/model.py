"""The network in torch, and one step of its training."""

from collections.abc import Mapping

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from inkmesh.base.arrays import Doubles, Flags, Floats, Indices
from inkmesh_training.estimators.muon import HAS_BFLOAT16, Muon
from inkmesh_training.network.architecture import EMBEDDING, PLANE_LAYERS, SIDE, Architecture
from inkmesh_training.network.lessons import NEAR_MISS, Lesson
from inkmesh_training.network.rivals import Rivals
from inkmesh_training.network.winograd import convolved

SHARPNESS = 19.0  # Log odds for each unit of cosine.
MARGIN = 0.22  # Of cosine, by which the right class must win: real ink strays further than synthetic.
JUNK_COSINE = 0.45  # Ink that is no nearer than this to any class is no character.
TYPICAL_CLASSES = 9100  # A class that is taught once in so many samples has no bias.
CENTRE_RATE = 0.1  # Of the way to a misread sample that its class's vector moves.
LESSONS_A_SURVEY = 80  # After which each class's look-alikes are found anew.


class _Convolution(nn.Conv2d):
    """Of maps (side, side, samples, channels), the order that Winograd's method needs."""

    def __init__(self, before: int, after: int, stride: int) -> None:
        super().__init__(before, after, 3, stride, 1, bias=False)

    def forward(self, maps: Tensor) -> Tensor:
        if self.stride == (1, 1):
            with torch.autocast("cpu", enabled=False):  # It is too inexact in bfloat16.
                return convolved(maps.float(), self.weight)
        usual = maps.permute(2, 3, 0, 1).contiguous(memory_format=torch.channels_last)
        return super().forward(usual).permute(2, 3, 0, 1).contiguous()


class _Normalisation(nn.BatchNorm1d):
    """Of such maps."""

    def forward(self, maps: Tensor) -> Tensor:
        return super().forward(maps.flatten(0, 2)).view(maps.shape)


class Embedder(nn.Module):
    """Planes (n, SIDE, SIDE, channels) to vectors whose direction tells the class."""

    def __init__(self, architecture: Architecture = PLANE_LAYERS) -> None:
        super().__init__()
        blocks: list[nn.Module] = []
        channels, side = architecture.channels, SIDE
        for width, stride in architecture.layers:
            blocks += [_Convolution(channels, width, stride), _Normalisation(width), nn.ReLU(inplace=True)]
            channels, side = width, side // stride
        self.convolutions = nn.Sequential(*blocks).to(memory_format=torch.channels_last)
        self.head = nn.Sequential(nn.Linear(channels * side * side, EMBEDDING, bias=False), nn.BatchNorm1d(EMBEDDING))

    def forward(self, planes: Tensor) -> Tensor:
        maps = self.convolutions(planes.permute(1, 2, 0, 3))
        return self.head(maps.permute(2, 0, 1, 3).flatten(1))


class Learner:
    """Trains an embedder and one unit vector a class by cosine softmax with a margin."""

    def __init__(
        self,
        embedder: nn.Module,
        centres: Floats,
        chances: Doubles,
        apart: Flags | None = None,
        centre_rate: float = CENTRE_RATE,
    ) -> None:
        """`chances` is how often each class is taught. With no `centre_rate`, the class vectors stay as they are.

        Classes that are `apart` compete only with each other. Kana are: カ is 力, and no margin can part them.
        """
        self.embedder = embedder
        self.centres = functional.normalize(torch.tensor(centres))
        self._chances = chances
        self._centre_rate = centre_rate
        self._apart = torch.from_numpy(np.zeros(len(centres), np.bool_) if apart is None else apart)
        # Adding how often each class is taught leaves the cosines free of it.
        self._biases = torch.tensor(np.log(chances * TYPICAL_CLASSES + 1e-3), dtype=torch.float32)
        matrices = [weight for weight in embedder.parameters() if weight.ndim > 1]
        others = [weight for weight in embedder.parameters() if weight.ndim == 1]
        self._optimiser = Muon(matrices, others, rate=0.03, adam_rate=0.003, decay=0.05)
        self._rivals: Rivals | None = None
        self._lessons = 0

    def learn(self, lesson: Lesson, rng: np.random.Generator, rate: float, batch: int = 512) -> float:
        """One pass over a lesson at `rate` times the full learning rate. Returns the mean loss."""
        if self._rivals is None or (self._centre_rate and self._lessons % LESSONS_A_SURVEY == 0):
            self._rivals = Rivals(self.centres, self._biases / SHARPNESS, self._chances)
        self._lessons += 1
        self.embedder.train()
        losses = []
        for rows in np.array_split(rng.permutation(len(lesson.classes)), max(len(lesson.classes) // batch, 1)):
            classes = lesson.classes[rows]
            rivals = self._rivals.of(classes[classes >= 0], rng)
            losses.append(self._step(torch.from_numpy(lesson.inputs[rows]).float(), classes, rivals, rate))
        return float(np.mean(losses))

    def _step(self, inputs: Tensor, classes: Indices, rivals: Indices, rate: float) -> float:
        with torch.autocast("cpu", torch.bfloat16, enabled=HAS_BFLOAT16):
            embedded = self.embedder(inputs)
        vectors = functional.normalize(embedded.float())
        centres = self.centres[rivals].requires_grad_(self._centre_rate > 0)
        # The last column stands for no character.
        biases = functional.pad(self._biases[rivals], (0, 1), value=SHARPNESS * JUNK_COSINE)
        logits = functional.linear(SHARPNESS * vectors, functional.pad(centres, (0, 0, 0, 1)), biases)
        right = torch.from_numpy(np.where(classes >= 0, np.searchsorted(rivals, classes), len(rivals)))
        with torch.no_grad():  # Constants, which leave the gradients' path as it is.
            logits[torch.arange(len(right)), right] -= SHARPNESS * MARGIN * torch.from_numpy(classes != NEAR_MISS)
            self._keep_apart(logits, classes, rivals)
        loss = functional.cross_entropy(logits, right)
        loss.backward()
        self._optimiser.step(rate)
        if self._centre_rate:
            self._move_centres(rivals, centres.grad * (-len(classes) / SHARPNESS), rate)
        return float(loss.detach())

    def _move_centres(self, classes: Indices, pull: Tensor, rate: float) -> None:
        """A class turns up in few batches, so its vector moves as a running mean of its samples does."""
        centres = self.centres[classes]
        pull -= (pull * centres).sum(1, keepdim=True) * centres
        self.centres[classes] = functional.normalize(centres + self._centre_rate * rate * pull)

    def _keep_apart(self, logits: Tensor, classes: Indices, rivals: Indices) -> None:
        own = self._apart[np.maximum(classes, 0)] & torch.from_numpy(classes >= 0)
        others = self._apart[rivals]
        logits[(~own).nonzero(), others.nonzero().T] -= 2 * SHARPNESS
        logits[own.nonzero(), (~others).nonzero().T] -= 2 * SHARPNESS

    def state(self) -> dict[str, Floats]:
        """The weights. The optimisers' averages are left out: they build up again within a few steps."""
        weights = {name: tensor.numpy() for name, tensor in self.embedder.state_dict().items()}
        return weights | {"centres": self.centres.numpy()}

    def restore(self, state: Mapping[str, Floats]) -> None:
        self.embedder.load_state_dict({name: torch.tensor(state[name]) for name in self.embedder.state_dict()})
        self.centres = functional.normalize(torch.tensor(state["centres"]))
