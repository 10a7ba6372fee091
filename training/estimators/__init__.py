"""LDA and MQDF as scikit-learn style estimators, and their export to ONNX."""

from inkmesh_training.estimators.export import FINE_STEP, Space, Storage
from inkmesh_training.estimators.lda import LinearDiscriminant, Scatter
from inkmesh_training.estimators.light import Light
from inkmesh_training.estimators.mqdf import Gaussian, ModifiedQuadraticDiscriminant, principal_axes

__all__ = [
    "FINE_STEP",
    "Gaussian",
    "Light",
    "LinearDiscriminant",
    "ModifiedQuadraticDiscriminant",
    "Scatter",
    "Space",
    "Storage",
    "principal_axes",
]
