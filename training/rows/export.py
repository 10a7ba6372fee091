"""The trained row network as a bundle's files: ONNX graphs that compute in bytes, and the class vectors."""

import tempfile
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
from onnxruntime.quantization import QuantType, quant_pre_process, quantize_static
from torch import nn

from inkmesh.base.arrays import Flags, Floats
from inkmesh.classifiers.runtime import session_of
from inkmesh.rows.classes import CLASSES_FILE, SCAN_FILE
from inkmesh.rows.network import file_names
from inkmesh.rows.pooling import pooled
from inkmesh_model_store import pack_arrays
from inkmesh_training.estimators.graphs import Graph, in_bytes
from inkmesh_training.estimators.quantising import OPSET, Feed, Feeds
from inkmesh_training.rows.examples import Example
from inkmesh_training.rows.learner import SHARPNESS
from inkmesh_training.rows.network import Head
from inkmesh_training.synthesis.lettering import is_square

EVERYDAY = 3755  # So many characters count as equally likely before any language model has its say.


def network_files(kind: str, body: nn.Module, head: Head, typical: Sequence[Example]) -> dict[str, bytes]:
    """The `typical` rows set the range of each layer's bytes."""
    body_graph = _graph(body, [example.inputs.feed for example in typical], ("states", "odds"), ["Conv", "Add", "Relu"])
    session = session_of(body_graph)
    gate = head.gate.weight.detach().numpy()[0]
    patterns = [
        {"pooled": pooled(session.run(None, inputs.feed)[0], inputs.places, gate, ranges)}
        for inputs, _, _, ranges, *_ in typical
        if len(ranges) > 1
    ]
    head_graph = _graph(head, patterns, ("vectors", "verdicts"), ["Gemm", "Relu"], ("/verdicts/Gemm",))
    return dict(zip(file_names(kind), (body_graph, head_graph, pack_arrays({"gate": gate})), strict=True))


def class_files(labels: Sequence[str], common: Flags, centres: Floats, counts: Floats) -> dict[str, bytes]:
    """A class's share is that of the training data, but frequent characters gain nothing on other everyday ones."""
    squares = np.array([is_square(label) for label in labels])
    most = np.sort(counts[squares])[-min(EVERYDAY, int(squares.sum()))]
    shares = np.where(squares, np.minimum(counts, most), counts)
    vectors = np.round(127 * centres / np.abs(centres).max(axis=1, keepdims=True))
    arrays = {
        "codes": np.array([ord(label) for label in labels], np.int32),
        "common": common,
        "vectors": vectors.astype(np.int8),
        "scales": (SHARPNESS / np.linalg.norm(vectors, axis=1)).astype(np.float32),
        "log_shares": np.log(shares / shares.sum()).astype(np.float16),
    }
    return {CLASSES_FILE: pack_arrays(arrays), SCAN_FILE: _scan(centres[common])}


def _scan(centres: Floats) -> bytes:
    """From unit vectors to their logits. ONNX Runtime makes one product in bytes of these nodes."""
    small, steps = in_bytes(SHARPNESS * centres / np.linalg.norm(centres, axis=1, keepdims=True))
    graph = Graph("vectors", ("m", centres.shape[1]))
    scale = np.float32(1 / 127), np.uint8(128)
    vectors = graph.node("DequantizeLinear", graph.node("QuantizeLinear", graph.input, *scale), *scale)
    weights = graph.node("DequantizeLinear", small.T, steps, np.zeros(len(steps), np.int8), axis=1)
    return graph.serialised({graph.node("MatMul", vectors, weights): ("m", len(centres))})


def _graph(
    module: nn.Module, feeds: Sequence[Feed], outputs: Sequence[str], quantised: list[str], exact: Sequence[str] = ()
) -> bytes:
    """Weights keep 7 bits, since processors without VNNI overflow on 8."""
    axes: Mapping[str, Any] = {
        name: {1: "height", 2: "width"} if values.ndim == 4 else {0: name} for name, values in feeds[0].items()
    }
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder, "graph.onnx")
        inputs = tuple(torch.from_numpy(values) for values in feeds[0].values())
        names = {"input_names": list(feeds[0]), "output_names": list(outputs)}
        torch.onnx.export(module.eval(), inputs, path, **names, dynamic_axes=axes, opset_version=OPSET, dynamo=False)
        quant_pre_process(path, path, skip_symbolic_shape=True)
        quantize_static(
            path,
            path,
            Feeds(feeds),
            op_types_to_quantize=quantised,
            nodes_to_exclude=list(exact),
            per_channel=True,
            reduce_range=True,
            activation_type=QuantType.QUInt8,
            extra_options={"OpTypesToExcludeOutputQuantization": ["Gemm"]},
        )
        return path.read_bytes()
