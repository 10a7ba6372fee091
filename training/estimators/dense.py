"""Fit and export the small fully connected classifiers."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from sklearn.neural_network import MLPClassifier
from tqdm import tqdm

from inkmesh.base.arrays import Floats
from inkmesh_training.estimators.graphs import Graph, Layer

PORTION = 16_384  # Samples between two snapshots of the weights.
BATCH = 512


def dense_network(
    features: NDArray[np.float16],
    classes: NDArray[np.int64],
    hidden: tuple[int, ...],
    passes: int,
    seed: int,
    description: str,
) -> bytes:
    """A graph from features to the chance of each class. Classes count from 0.

    The weights are the mean over the last pass, which does what a falling learning rate would.
    """
    rng, every_class = np.random.default_rng(seed), np.arange(classes.max() + 1)
    typical = features[:: max(len(features) // PORTION, 1)].astype(np.float32)
    centre = typical.mean(0)
    network = MLPClassifier(hidden, batch_size=BATCH, learning_rate_init=0.002, alpha=0.01, random_state=seed)
    count = max(len(classes) // PORTION, 1)
    portions = [rows for _ in range(passes) for rows in np.array_split(rng.permutation(len(classes)), count)]
    snapshots = []
    for step, rows in enumerate(tqdm(portions, description, leave=False)):
        network.partial_fit(features[rows] - centre, classes[rows], classes=every_class)
        if step >= len(portions) - count:
            snapshots.append([weights.copy() for weights in network.coefs_ + network.intercepts_])
    means = [np.asarray(np.mean(layer, axis=0), np.float32) for layer in zip(*snapshots, strict=True)]
    weights, biases = [matrix.T for matrix in means[: len(hidden) + 1]], means[len(hidden) + 1 :]
    biases[0] -= weights[0] @ centre
    return dense_graph(list(zip(weights, biases, strict=True)), typical)


def dense_graph(layers: Sequence[Layer], typical: Floats) -> bytes:
    """From features to probabilities."""
    graph = Graph("features", [None, typical.shape[1]])
    chances = graph.node("Softmax", graph.byte_perceptron(layers, typical))
    return graph.serialised({chances: [None, len(layers[-1][1])]})
