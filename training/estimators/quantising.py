"""Export a torch module with torch's exporter, and turn its layers to bytes with ONNX Runtime's quantiser.

Most of a small network's time goes into fetching its weights from memory, and bytes are a quarter as much to fetch.
"""

import logging
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import onnx
import torch
from numpy.typing import NDArray
from onnxruntime import quantization

from inkmesh.base.arrays import Floats

OPSET = 18
Feed = dict[str, NDArray[Any]]


class Feeds(quantization.CalibrationDataReader):
    """Typical inputs, from which the quantiser takes the range of each layer."""

    def __init__(self, feeds: Iterable[Feed]) -> None:
        self._feeds = iter(feeds)

    def get_next(self) -> Feed | None:
        return next(self._feeds, None)


def quantised(module: torch.nn.Module, name: str, typical: Floats, operators: Sequence[str]) -> bytes:
    """A graph with one input, `name`, of any number of rows. The `operators` compute in bytes.

    Weights have 7 bits, since with 8 the sums of byte products saturate on processors without VNNI.
    """
    logging.getLogger("torch.onnx").setLevel(logging.ERROR)  # It warns of each library that it could do without.
    program = torch.onnx.export(
        module.eval(),
        (torch.from_numpy(typical[:2]),),
        input_names=[name],
        dynamic_shapes=({0: torch.export.Dim("rows")},),
        opset_version=OPSET,
        dynamo=True,
        verbose=False,
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph.onnx")
        logging.getLogger().addHandler(silence := logging.NullHandler())  # Or it advises steps that torch has taken.
        quantization.quantize_static(
            program.model_proto,
            path,
            Feeds([{name: typical}]),
            quantization.QuantFormat.QOperator,
            op_types_to_quantize=list(operators),
            per_channel=True,
            reduce_range=True,
            activation_type=quantization.QuantType.QUInt8,
        )
        logging.getLogger().removeHandler(silence)
        model = onnx.load(path)
    for node in model.graph.node:  # The exporter notes the source line of each, with this machine's paths.
        del node.metadata_props[:]
    return model.SerializeToString()
