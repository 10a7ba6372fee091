"""Open and run the bundle's ONNX graphs."""

from typing import Any

import onnxruntime
from numpy.typing import NDArray

from inkmesh_model_store import Bundle, BundleError


def session_of(graph: bytes) -> onnxruntime.InferenceSession:
    """One thread that never spins: requests are small, and a forked worker can share the session."""
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    options.enable_mem_pattern = False  # A plan would be kept for every batch size met.
    options.log_severity_level = 3
    return onnxruntime.InferenceSession(graph, options, providers=["CPUExecutionProvider"])


def open_graph(bundle: Bundle, component: str, file: str) -> onnxruntime.InferenceSession:
    graph = bundle.read(component, file)
    try:
        return session_of(graph)
    except Exception as error:  # ONNX Runtime's errors share no narrower base.
        raise BundleError(f"{bundle.path}: ONNX Runtime cannot load {file} of {component}: {error}") from error


class Graph:
    """A graph with one output, as a function. `sizes` are the widths that its first input and its output must have."""

    def __init__(self, bundle: Bundle, component: str, file: str, sizes: tuple[int, int] | None = None) -> None:
        self._session = open_graph(bundle, component, file)
        inputs, (output,) = self._session.get_inputs(), self._session.get_outputs()
        self._output = [output.name]
        self._names = [given.name for given in inputs]
        if sizes and sizes != (inputs[0].shape[-1], output.shape[-1]):
            raise BundleError(f"{bundle.path}: {file} of {component} does not fit the rest of the component")

    def __call__(self, *inputs: NDArray[Any]) -> NDArray[Any]:
        return self._session.run(self._output, dict(zip(self._names, inputs, strict=True)))[0]
