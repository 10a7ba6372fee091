"""The sequence network's shape, and its 8-bit ONNX graph."""

from typing import Any, NamedTuple

from inkmesh.base.arrays import Floats
from inkmesh.classifiers.network import SEQUENCE
from inkmesh.features.sequence import CHANNELS, STEPS
from inkmesh_model_store import Component, Source
from inkmesh_training.estimators.graphs import Graph, rectified_scale, signed_scale
from inkmesh_training.network.architecture import EMBEDDING
from inkmesh_training.network.export import WEIGHTS, State, folded_layers, packed_weights, trial_inputs
from inkmesh_training.network.lessons import Lesson

INPUT = "steps", ("n", 1, STEPS, CHANNELS)


class Layer(NamedTuple):
    """A convolution along the path."""

    channels: int
    reach: int
    stride: int

    @property
    def padding(self) -> int:
        return (self.reach - self.stride) // 2

    @property
    def attributes(self) -> dict[str, list[int]]:
        return {"pads": [0, self.padding] * 2, "strides": [1, self.stride]}


LAYERS = (
    Layer(64, 8, 4),
    Layer(96, 3, 1),
    Layer(128, 4, 2),
    Layer(144, 3, 1),
    Layer(160, 3, 1),
    Layer(256, 4, 2),
    Layer(768, 1, 1),
)


def _reaches(state: State, steps: Floats) -> list[float]:
    """How large the input, each convolution's output and the average along the path get."""
    graph = Graph(*INPUT)
    values = [graph.node("Transpose", "steps", perm=[0, 3, 1, 2])]
    for layer, (weights, biases) in zip(LAYERS, folded_layers(state, len(LAYERS)), strict=False):
        values.append(graph.node("Relu", graph.node("Conv", values[-1], weights, biases, **layer.attributes)))
    return graph.reaches([*values, graph.node("GlobalAveragePool", values[-1])], steps)


def sequence_graph(state: State, steps: Floats) -> bytes:
    """From the pen's steps to a unit vector. `steps` are typical inputs."""
    graph = Graph(*INPUT)
    first, *inner, last = _reaches(state, steps)
    scales = [signed_scale(first), *map(rectified_scale, inner)]
    *convolutions, (head_weights, head_biases) = folded_layers(state, len(LAYERS))
    value = graph.node("Transpose", graph.node("QuantizeLinear", "steps", *scales[0]), perm=[0, 3, 1, 2])
    for depth, (weights, biases) in enumerate(convolutions):
        before, after = scales[depth : depth + 2]
        value = graph.byte_convolution(value, weights, biases, before, after, **LAYERS[depth].attributes)
    maps = graph.node("DequantizeLinear", graph.node("Transpose", value, perm=[0, 2, 3, 1]), *scales[-1])
    mean = graph.node("ReduceMean", maps, axes=[1, 2], keepdims=0)
    scale = rectified_scale(last)
    product = graph.byte_product(graph.node("QuantizeLinear", mean, *scale), head_weights[:, :, 0, 0], scale)
    return graph.serialised({graph.node("LpNormalization", graph.node("Add", product, head_biases)): ["n", EMBEDDING]})


def sequence_component(state: State, trial: Lesson, settings: dict[str, Any], sources: tuple[Source, ...]) -> Component:
    files = {"network.onnx": sequence_graph(state, trial_inputs(trial)), WEIGHTS: packed_weights(state)}
    return Component(SEQUENCE, files, settings, sources)
