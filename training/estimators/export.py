"""skl2onnx converters for our estimators, and the files that `Discriminant` runs."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import onnx
from numpy.typing import NDArray
from onnx import numpy_helper
from skl2onnx import convert_sklearn, update_registered_converter
from skl2onnx.common.data_types import FloatTensorType, Int32TensorType
from sklearn.base import BaseEstimator

from inkmesh_model_store import Bundle, pack_arrays
from inkmesh_training.estimators.lda import LinearDiscriminant
from inkmesh_training.estimators.light import Light
from inkmesh_training.estimators.mqdf import ModifiedQuadraticDiscriminant

OPSET = 17
LARGEST_WEIGHT = 63  # With 8 bits, sums of byte products saturate on processors without VNNI.
USUAL_COARSE_DIMENSIONS = 64
FINE_STEP = 1 / 32  # For the means of a bundle whose size does not matter.


class CoarseLevel(BaseEstimator):
    """The coarse classifier's first level: products with the class means' first dimensions, in bytes."""

    def __init__(self, dimensions: int = USUAL_COARSE_DIMENSIONS) -> None:
        self.dimensions = dimensions

    def fit(self, means: NDArray[np.float32]) -> Self:
        leading = means[:, : self.dimensions]
        reach = max(float(np.quantile(np.abs(leading), 0.9999)), 1e-3)
        small = np.round(leading.T * LARGEST_WEIGHT / reach)
        self.weights_ = small.clip(-LARGEST_WEIGHT, LARGEST_WEIGHT).astype(np.int8)
        self.step_ = 1.25 * reach / 127
        self.scale_ = 2 * self.step_ * reach / LARGEST_WEIGHT
        self.biases_ = np.square(self.weights_ * np.float32(reach / LARGEST_WEIGHT)).sum(0)
        return self


class _Converter:
    """Adds nodes to a converter's container."""

    def __init__(self, scope: Any, container: Any) -> None:
        self._scope, self._container = scope, container

    def constant(self, name: str, value: Any) -> str:
        array = np.asarray(value)
        kind = onnx.helper.np_dtype_to_tensor_dtype(array.dtype)
        self._container.add_initializer(name, kind, array.shape, numpy_helper.from_array(array, name))
        return name

    def node(self, kind: str, *inputs: str, output: str | None = None, **attributes: Any) -> str:
        output = output or self._scope.get_unique_variable_name(kind)
        name = self._scope.get_unique_operator_name(kind)
        self._container.add_node(kind, list(inputs), [output], op_version=OPSET, name=name, **attributes)
        return output


def _convert_lda(scope: Any, operator: Any, container: Any) -> None:
    lda, graph = operator.raw_operator, _Converter(scope, container)
    centred = graph.node("Sub", "features", graph.constant("centre", lda.centre_))
    graph.node("MatMul", centred, graph.constant("components", lda.components_), output=operator.outputs[0].full_name)


def _convert_coarse(scope: Any, operator: Any, container: Any) -> None:
    level, graph = operator.raw_operator, _Converter(scope, container)
    bounds = {"first": 0, "end": len(level.weights_), "axis": 1}
    leading = graph.node("Slice", "projected", *(graph.constant(k, np.array([v])) for k, v in bounds.items()))
    zero = graph.constant("zero", np.uint8(128))
    small = graph.node("QuantizeLinear", leading, graph.constant("step", np.float32(level.step_)), zero)
    weights = graph.constant("weights", level.weights_)
    graph.node("MatMulInteger", small, weights, zero, output=operator.outputs[0].full_name)


def _convert_mqdf(scope: Any, operator: Any, container: Any) -> None:
    """Scores pairs of an offset from a class's mean and that class.

    The axes are an input: the runtime expands each class's from their codes, in the codebook's units.
    """
    mqdf, graph = operator.raw_operator, _Converter(scope, container)
    last = graph.constant("last", np.array([-1]))
    rows = graph.node("Unsqueeze", "offsets", graph.constant("middle", np.array([1])))
    along = graph.node("Flatten", graph.node("MatMul", rows, graph.node("Transpose", "axes", perm=[0, 2, 1])))
    gains = graph.constant("gains", (mqdf.gains() * mqdf.step_**2).astype(np.float32))
    explained = graph.node("Mul", graph.node("Mul", along, along), graph.node("Gather", gains, "classes"))
    whole = graph.node("ReduceSumSquare", "offsets", axes=[1], keepdims=0)
    left = graph.node("Sub", whole, graph.node("ReduceSum", explained, last, keepdims=0))
    volumes = graph.constant("log_determinants", np.log(mqdf.variances_).sum(1))
    graph.node("Add", left, graph.node("Gather", volumes, "classes"), output=operator.outputs[0].full_name)


def _export(estimator: BaseEstimator, converter: Any, inputs: dict[str, Any], output: Any) -> bytes:
    name = type(estimator).__name__

    def shape(operator: Any) -> None:
        operator.outputs[0].type = output

    def parse(scope: Any, model: Any, variables: Any, custom_parsers: Any = None) -> Any:
        operator = scope.declare_local_operator(name, model)
        operator.inputs = variables
        operator.outputs.append(scope.declare_local_variable("output", output))
        return operator.outputs

    update_registered_converter(type(estimator), name, shape, converter, parser=parse)
    return convert_sklearn(estimator, name, list(inputs.items()), target_opset=OPSET).SerializeToString()


@dataclass(frozen=True)
class Storage:
    """How a space is stored. Means are rounded to `mean_step`, in a space where a class's deviation is near 1."""

    coarse_dimensions: int = USUAL_COARSE_DIMENSIONS
    mean_step: float = FINE_STEP


class Space(NamedTuple):
    """What `inkmesh.classifiers.discriminant.Discriminant` runs. `mqdf` has the full classes, and must be compact."""

    lda: LinearDiscriminant
    mqdf: ModifiedQuadraticDiscriminant
    light: Light

    def files(self, name: str, storage: Storage) -> dict[str, bytes]:
        lda, mqdf, light = self
        (features, size), (count, axes) = lda.components_.shape, mqdf.variances_.shape
        steps = np.rint(light.all_means(mqdf.means_) / storage.mean_step).astype(np.int16)
        level = CoarseLevel(storage.coarse_dimensions).fit(steps[~light.mask] * np.float32(storage.mean_step))
        arrays = {
            "means": steps.T.astype(np.int8)
            if np.abs(steps).max() < 128
            else steps.T,  # Rows of like size deflate well.
            "mean_step": np.float64(storage.mean_step),
            "light": np.flatnonzero(light.mask).astype(np.int32),
            "neighbours": light.neighbours.astype(np.min_scalar_type(len(light.mask))),
            "variances": mqdf.variances_.astype(np.float16),
            "codebook": mqdf.codebook_,
            "step": np.float64(mqdf.step_),
            "biases": level.biases_,
            "scale": np.float64(level.scale_),
        }
        vectors = FloatTensorType([None, size])
        files = {
            "lda.onnx": _export(lda, _convert_lda, {"features": FloatTensorType([None, features])}, vectors),
            "coarse.onnx": _export(level, _convert_coarse, {"projected": vectors}, Int32TensorType([None, count])),
            "classes.npz": pack_arrays(arrays),
            "axes.bin": mqdf.codes_.tobytes(),
        }
        if axes:
            inputs = {
                "offsets": vectors,
                "classes": Int32TensorType([None]),
                "axes": FloatTensorType([None, axes, size]),
            }
            files["mqdf.onnx"] = _export(mqdf, _convert_mqdf, inputs, FloatTensorType([None]))
        return {f"{name}-{file}": content for file, content in files.items()}

    @classmethod
    def read(cls, bundle: Bundle, component: str, name: str) -> Self:
        """The estimators that a space was exported from."""
        graph = onnx.load_from_string(bundle.read(component, f"{name}-lda.onnx")).graph
        weights = {tensor.name: numpy_helper.to_array(tensor) for tensor in graph.initializer}
        arrays = bundle.arrays(component, f"{name}-classes.npz")
        means = arrays["means"].T * np.float32(arrays["mean_step"])
        mask = np.isin(np.arange(len(means)), arrays["light"])
        size, (count, axes) = means.shape[1], arrays["variances"].shape
        lda, mqdf = LinearDiscriminant(size), ModifiedQuadraticDiscriminant(axes)
        lda.centre_, lda.components_ = weights["centre"], weights["components"]
        mqdf.classes_, mqdf.codebook_, mqdf.step_ = np.arange(count), arrays["codebook"], float(arrays["step"])
        mqdf.means_, mqdf.variances_ = means[~mask], arrays["variances"].astype(np.float32)
        codes = np.frombuffer(bundle.read(component, f"{name}-axes.bin"), np.uint8)
        mqdf.codes_ = codes.reshape(count, axes, size // mqdf.codebook_.shape[1])
        mqdf.axes_ = (mqdf.codebook_ * np.float32(mqdf.step_))[mqdf.codes_].reshape(count, axes, size)
        return cls(lda, mqdf, Light(mask, means[mask], arrays["neighbours"].astype(np.int64)))
