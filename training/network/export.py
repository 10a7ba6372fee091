"""The network as an 8-bit ONNX graph, and its class vectors as a `Discriminant`."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from inkmesh.base.arrays import Flags, Floats
from inkmesh_model_store import Bundle, Component, Source, pack_arrays
from inkmesh_training.estimators import (
    Light,
    LinearDiscriminant,
    ModifiedQuadraticDiscriminant,
    discriminant_files,
    read_discriminant,
    read_light,
)
from inkmesh_training.estimators.graphs import Graph, rectified_scale, signed_scale
from inkmesh_training.network.architecture import EMBEDDING, PLANE_LAYERS, SIDE, Architecture
from inkmesh_training.network.lessons import Lesson

State = Mapping[str, Floats]

RADIUS = 10.0  # Of the sphere that class vectors lie on: distances then have the size of MQDF's.
COARSE_DIMENSIONS = 96
BATCH_NORM_EPSILON = 1e-5
WEIGHTS = "weights.npz"  # Not read in recognition: it lets `inkmesh train` go on from a network.
TRIAL_SAMPLES = 1000


def folded_layers(state: State, convolutions: int) -> Iterator[tuple[Floats, Floats]]:
    """Each layer's weights and biases with its batch normalisation folded in. The head is a convolution too."""
    names = [(f"convolutions.{3 * i}", f"convolutions.{3 * i + 1}") for i in range(convolutions)]
    for layer, norm in (*names, ("head.0", "head.1")):
        gain = state[f"{norm}.weight"] / np.sqrt(state[f"{norm}.running_var"] + BATCH_NORM_EPSILON)
        weights = state[f"{layer}.weight"]
        if weights.ndim == 2:
            weights = weights[:, :, None, None]
        yield (weights * gain[:, None, None, None], state[f"{norm}.bias"] - gain * state[f"{norm}.running_mean"])


def _empty_graph(architecture: Architecture) -> Graph:
    return Graph("planes", ("n", SIDE, SIDE, architecture.channels))


def _layers(state: State, architecture: Architecture) -> Iterator[tuple[Floats, Floats, dict[str, list[int]]]]:
    """Each layer's weights, biases and attributes. Only the head has no attributes."""
    attributes = [{"pads": [1] * 4, "strides": [stride] * 2} for _, stride in architecture.layers]
    for layer, own in zip(folded_layers(state, len(attributes)), [*attributes, {}], strict=True):
        yield *layer, own


def _flattened(graph: Graph, maps: str) -> str:
    """Channels last, in one pixel, as the head takes them."""
    return graph.node("Reshape", graph.node("Transpose", maps, perm=[0, 2, 3, 1]), np.array([0, -1, 1, 1]))


def _reaches(state: State, planes: Floats, architecture: Architecture) -> list[float]:
    """How large the input and each layer's output get."""
    graph = _empty_graph(architecture)
    values = [graph.node("Transpose", "planes", perm=[0, 3, 1, 2])]
    for weights, biases, attributes in _layers(state, architecture):
        maps = values[-1] if attributes else _flattened(graph, values[-1])
        value = graph.node("Conv", maps, weights, biases, **attributes)
        values.append(graph.node("Relu", value) if attributes else value)
    return graph.reaches(values, planes)


def trial_inputs(trial: Lesson) -> Floats:
    """Samples from all parts of a lesson, to set the range of each layer's output."""
    return trial.inputs[:: 1 + len(trial.inputs) // TRIAL_SAMPLES].astype(np.float32)


def network_graph(state: State, planes: Floats, architecture: Architecture = PLANE_LAYERS) -> bytes:
    """From planes to a unit vector. `planes` are typical inputs."""
    graph = _empty_graph(architecture)
    *inner, last = _reaches(state, planes, architecture)
    scales = [*map(rectified_scale, inner), signed_scale(last)]
    value = graph.node("Transpose", graph.node("QuantizeLinear", "planes", *scales[0]), perm=[0, 3, 1, 2])
    for depth, (weights, biases, attributes) in enumerate(_layers(state, architecture)):
        value = value if attributes else _flattened(graph, value)
        value = graph.byte_convolution(value, weights, biases, scales[depth], scales[depth + 1], **attributes)
    vectors = graph.node("Flatten", graph.node("DequantizeLinear", value, *scales[-1]))
    return graph.serialised({graph.node("LpNormalization", vectors): ["n", EMBEDDING]})


def packed_weights(state: State) -> bytes:
    layers = {name: value for name, value in state.items() if name != "centres"}
    return pack_arrays({name: value.astype(np.float16) if value.ndim > 1 else value for name, value in layers.items()})


def read_weights(bundle: Bundle, component: str) -> dict[str, Floats]:
    stored = bundle.arrays(component, WEIGHTS)
    return {name: value.astype(np.float32) if value.ndim > 1 else value for name, value in stored.items()}


def network_component(
    state: State, light: Flags, trial: Lesson, settings: dict[str, Any], sources: tuple[Source, ...]
) -> Component:
    """The graph, and the class vectors as a scorer."""
    centres = state["centres"][~light]
    # Turned so that the coarse classifier's first dimensions hold most of the classes' spread.
    lda, mqdf = LinearDiscriminant(EMBEDDING), ModifiedQuadraticDiscriminant(axes=0)
    lda.centre_ = centres.mean(0)
    axes = np.linalg.eigh(np.cov(centres.T))[1][:, ::-1]
    lda.components_ = np.ascontiguousarray(RADIUS * axes, np.float32)
    mqdf.fit_gaussians(mqdf.gaussian(mean[None]) for mean in lda.transform(centres))
    files = discriminant_files(
        lda, mqdf.compact(), COARSE_DIMENSIONS, Light.among(lda.transform(state["centres"]), light)
    )
    files |= {"network.onnx": network_graph(state, trial_inputs(trial)), WEIGHTS: packed_weights(state)}
    return Component("network", files, settings, sources)


def read_state(bundle: Bundle) -> dict[str, Floats]:
    """The reverse of `network_component`."""
    lda, mqdf = read_discriminant(bundle, "network")
    means = read_light(bundle, "network", mqdf.means_).all_means(mqdf.means_)
    return read_weights(bundle, "network") | {"centres": lda.inverse_transform(means)}
