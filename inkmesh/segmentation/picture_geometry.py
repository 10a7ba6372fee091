"""The class-independent geometric models of pictures: two perceptrons, which judge cuts and candidate patterns."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from inkmesh.base.arrays import Doubles, Floats, Indices, Ranges
from inkmesh.base.rows import Row, Track
from inkmesh.segmentation.cuts import describe_cuts
from inkmesh.segmentation.patterns import SURE, CandidatePatterns, describe_patterns
from inkmesh.segmentation.perceptron import Perceptron, log_sigmoid
from inkmesh_model_store import Bundle, BundleError

COMPONENT, GEOMETRY, PAPER_FILE = "pictures", "geometry.npz", "paper.onnx"
OTHER = 0  # The kind of Han characters, and of whatever else is not one of the signs.
MOST_NODES = 5000  # In one row. Only a scribble has more.
UNFORESEEN = 0.004  # Added to each kind's chance if a pattern is a sign: real hands have forms that training lacks.


@dataclass(frozen=True)
class PictureGeometry:
    """The pattern model also sees the ink's coarse shape, and says which sign a pattern is, if any.

    `kinds` has the signs of each kind, and `log_shares` each kind's log share of the training data.
    """

    cuts: Perceptron
    patterns: Perceptron
    kinds: list[str]
    log_shares: Doubles

    @classmethod
    def load(cls, bundle: Bundle) -> Self:
        arrays = bundle.arrays(COMPONENT, GEOMETRY)
        cuts, patterns = (Perceptron.from_arrays(arrays, name) for name in ("cuts", "edges"))
        kinds, log_shares = (arrays.get(name, np.empty(0)) for name in ("kinds", "log_shares"))
        if not (patterns.layers and len(kinds) == len(log_shares) == patterns.layers[-1].shape[1] - 1):
            raise BundleError(f"{bundle.path}: the parts of {GEOMETRY} of {COMPONENT} do not fit each other")
        return cls(cuts, patterns, kinds.tolist(), log_shares)

    def arrays(self) -> dict[str, NDArray[Any]]:
        layers = self.cuts.arrays("cuts") | self.patterns.arrays("edges")
        return layers | {"kinds": np.array(self.kinds), "log_shares": self.log_shares}

    def judge(self, row: Row, track: Track, ranges: Ranges, features: Floats) -> tuple[Doubles, Floats]:
        """For a row's patterns, log p(one whole character), and (m, kinds) log p of each kind."""
        assert row.shapes
        outputs = self.patterns.outputs(np.hstack([features, row.shapes(ranges, track.height)]))
        chances = np.exp(outputs[:, 1:] - outputs[:, 1:].max(axis=1, keepdims=True))
        chances /= chances.sum(axis=1, keepdims=True)
        chances += UNFORESEEN * (1 - chances[:, OTHER, None]) + 1e-9
        return log_sigmoid(outputs[:, 0]), np.log(chances.clip(max=1))


def candidate_patterns(
    track: Track, model: Perceptron, narrow: bool, least_odds: float
) -> tuple[Indices, CandidatePatterns]:
    """Each node's first primitive, and the patterns between the nodes."""
    places, features = describe_cuts(track, narrow)
    odds = model.log_odds(features).clip(-SURE, SURE)
    kept = odds >= least_odds
    if len(odds) > MOST_NODES:
        kept[np.argsort(odds)[:-MOST_NODES]] = False
    primitives = np.concatenate(([0], places[kept], [len(track.boxes)]))
    return primitives, describe_patterns(track, primitives, np.concatenate(([SURE], odds[kept], [SURE])), narrow)
