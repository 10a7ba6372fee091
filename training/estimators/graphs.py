"""Write the ONNX graphs of the networks, whose layers mostly compute in bytes.

Most of a small network's time goes into fetching its weights from memory, and bytes are a quarter as much to fetch.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from onnx import TensorProto, helper, numpy_helper

from inkmesh.base.arrays import Floats
from inkmesh.classifiers.runtime import session_of

OPSET = 17
IR_VERSION = 8
LARGEST_WEIGHT = 63  # With 8 bits, sums of byte products saturate on processors without VNNI.
NEARLY_ALL = 0.99999  # The share of a layer's values that its bytes can hold.
LEAST_SPAN = 0.1

Layer = tuple[Floats, Floats]  # (outputs, inputs) weights, and biases.
Shape = Sequence[int | str | None] | None
Scale = tuple[np.float32, np.uint8]  # The value of one step of a byte, and the byte that stands for 0.


def rectified_scale(reach: float) -> Scale:
    """The byte 0 stands for the value 0, so a layer that gives such bytes needs no rectifier."""
    return np.float32(reach / 255), np.uint8(0)


def in_bytes(weights: Floats) -> tuple[NDArray[np.int8], Floats]:
    """The weights of each output, along the first axis, as bytes; and the value of one step for each."""
    steps = np.abs(weights).reshape(len(weights), -1).max(axis=1) / np.float32(LARGEST_WEIGHT) + np.float32(1e-9)
    return np.round(weights.T / steps).T.astype(np.int8), steps


class Graph:
    """Has one input of floats."""

    def __init__(self, name: str, shape: Shape) -> None:
        self.input = name
        self._shape = shape
        self._nodes: list[Any] = []
        self._constants: list[Any] = []

    def node(self, kind: str, *inputs: Any, **attributes: Any) -> str:
        """Returns the name of its output. An input is such a name, or a constant."""
        names = [value if isinstance(value, str) else self._constant(value) for value in inputs]
        self._nodes.append(helper.make_node(kind, names, [f"v{len(self._nodes)}"], **attributes))
        return f"v{len(self._nodes) - 1}"

    def byte_product(self, value: str, weights: Floats, scale: Scale) -> str:
        """Floats, from bytes on a rectified `scale` and (outputs, inputs) weights."""
        small, steps = in_bytes(weights)
        sums = self.node("Cast", self.node("MatMulInteger", value, small.T), to=TensorProto.FLOAT)
        return self.node("Mul", sums, steps * scale[0])

    def byte_perceptron(self, layers: Sequence[Layer], typical: Floats) -> str:
        """The input through fully connected layers, with rectifiers between them. `typical` are some inputs."""
        # Each input is brought to the range 0 to 1, since their sizes differ widely.
        low = typical.min(axis=0)
        span = np.maximum(typical.max(axis=0) - low, LEAST_SPAN)
        value = self.node("Div", self.node("Sub", self.input, low), span)
        first_weights, first_biases = layers[0]
        typical = (typical - low) / span
        for weights, biases in [(first_weights * span, first_biases + first_weights @ low), *layers[1:]]:
            scale = rectified_scale(float(np.quantile(typical, NEARLY_ALL)) + 1e-6)
            product = self.byte_product(self.node("QuantizeLinear", value, *scale), weights, scale)
            value = self.node("Add", product, biases)
            typical = np.maximum(typical @ weights.T + biases, 0)
        return value

    def reaches(self, values: Sequence[str], typical: Floats) -> list[float]:
        """How large each of the `values` gets on `typical` input, but for a very few of its numbers."""
        outputs = session_of(self.serialised(dict.fromkeys(values))).run(None, {self.input: typical})
        return [float(np.quantile(np.abs(output), NEARLY_ALL)) + 1e-6 for output in outputs]

    def serialised(self, outputs: Mapping[str, Shape]) -> bytes:
        given = helper.make_tensor_value_info(self.input, TensorProto.FLOAT, self._shape)
        made = [helper.make_tensor_value_info(name, TensorProto.FLOAT, shape) for name, shape in outputs.items()]
        graph = helper.make_graph(self._nodes, "network", [given], made, self._constants)
        model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", OPSET)], ir_version=IR_VERSION)
        return model.SerializeToString()

    def _constant(self, value: Any) -> str:
        self._constants.append(numpy_helper.from_array(np.asarray(value), f"c{len(self._constants)}"))
        return self._constants[-1].name
