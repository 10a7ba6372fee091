"""An embedder as an 8-bit ONNX graph, and back again."""

from collections.abc import Iterator

import numpy as np
import onnx
import torch
from onnx import numpy_helper

from inkmesh.base.arrays import Floats
from inkmesh_training.embedding.models import Embedder
from inkmesh_training.estimators.quantising import quantised


def exported(embedder: Embedder, typical: Floats) -> bytes:
    """`typical` inputs set the range of each layer's bytes."""
    return quantised(embedder, "inputs", typical, ["Conv", "Relu"])


def restore(embedder: Embedder, graph: bytes, typical: Floats) -> None:
    """Make the embedder compute what the graph does, so that a bundle needs no second copy of the weights.

    A graph has each normalisation folded into its convolution. They are parted again by the statistics of `typical`
    inputs, with weights of the size that training gives them.
    """
    embedder.eval()
    for (convolution, norm), (weights, biases) in zip(embedder.layers, _layers(graph), strict=True):
        weights = torch.from_numpy(weights).view(convolution.weight.shape)
        lengths = weights.flatten(1).norm(dim=1).clamp(min=1e-6)
        gains = lengths * max(len(weights) / weights[0].numel(), 1) ** 0.5
        with torch.no_grad(), norm.register_forward_pre_hook(_take_statistics):
            convolution.weight.copy_(weights / gains[:, None, None, None])
            embedder(torch.from_numpy(typical))
            norm.weight.copy_(gains * (norm.running_var + norm.eps).sqrt())
            norm.bias.copy_(gains * norm.running_mean + torch.from_numpy(biases))


def _take_statistics(norm: torch.nn.BatchNorm2d, inputs: tuple[torch.Tensor]) -> None:
    norm.running_var, norm.running_mean = torch.var_mean(inputs[0], (0, 2, 3))


def _layers(graph: bytes) -> Iterator[tuple[Floats, Floats]]:
    """The weights of each layer in bytes, an output to a row, and its biases."""
    model = onnx.load_from_string(graph).graph
    constants = {tensor.name: numpy_helper.to_array(tensor) for tensor in model.initializer}
    for at, node in enumerate(model.node):
        given = [constants.get(name, np.empty(0)) for name in node.input]
        if node.op_type == "QLinearConv":
            _, scale, _, small, steps, *_, biases = given
            yield small.reshape(len(small), -1) * steps[:, None], (biases * steps * scale).astype(np.float32)
        elif node.op_type == "MatMulInteger":  # Between a QuantizeLinear, and a Cast, a Mul and an Add.
            scale, steps, biases = (constants[model.node[at + offset].input[1]] for offset in (-1, 2, 3))
            yield np.ascontiguousarray(given[1].T * (steps / scale)[:, None]), biases.copy()
