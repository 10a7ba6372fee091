"""Export a torch module with torch's exporter, and turn its layers to bytes with ONNX Runtime's quantiser.

Most of a small network's time goes into fetching its weights from memory, and bytes are a quarter as much to fetch.
"""

import logging
import tempfile
from collections.abc import Sequence
from pathlib import Path

import onnx
import torch
from onnxruntime import quantization

from inkmesh.base.arrays import Floats

OPSET = 18


class _Typical(quantization.CalibrationDataReader):
    def __init__(self, name: str, inputs: Floats) -> None:
        self._batches = iter([{name: inputs}])

    def get_next(self) -> dict[str, Floats] | None:
        return next(self._batches, None)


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
            _Typical(name, typical),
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
