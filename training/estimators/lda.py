"""Fisher's linear discriminant analysis, from statistics that can be gathered class by class."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, TransformerMixin

Floats = NDArray[np.float32]


@dataclass(frozen=True)
class Scatter:
    """Sums over some classes. Scatters of different classes add."""

    classes: int
    samples: int
    mean_sum: NDArray[np.float64]  # (f,)
    mean_squares: NDArray[np.float64]  # (f, f)
    within: NDArray[np.float64]  # (f, f)

    @classmethod
    def of(cls, classes: Iterable[Floats]) -> Self:
        """From each class's (n, f) samples."""
        groups = list(classes)
        means = np.array([group.mean(0) for group in groups])
        centred = np.concatenate([group - mean for group, mean in zip(groups, means, strict=True)])
        wide = means.astype(np.float64)
        return cls(len(groups), len(centred), wide.sum(0), wide.T @ wide, (centred.T @ centred).astype(np.float64))

    def __add__(self, other: Self) -> Self:
        return type(self)(
            *(mine + theirs for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True))
        )


class LinearDiscriminant(TransformerMixin, BaseEstimator):
    """Projects onto the directions that best separate the class means, the best first.

    ridge: added to the within-class scatter, in units of its mean eigenvalue. Synthetic ink varies in
        fewer ways than real ink, and the ridge stands in for the rest.
    variance: the mean within-class variance of a projected dimension.
    """

    centre_: Floats  # (f,)
    components_: Floats  # (f, dimensions)

    def __init__(self, dimensions: int = 160, ridge: float = 1.0, variance: float = 0.66) -> None:
        self.dimensions, self.ridge, self.variance = dimensions, ridge, variance

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        samples, labels = np.asarray(X, np.float32), np.asarray(y)
        return self.fit_scatter(Scatter.of(samples[labels == label] for label in np.unique(labels)))

    def fit_scatter(self, scatter: Scatter) -> Self:
        centre = scatter.mean_sum / scatter.classes
        between = scatter.mean_squares / scatter.classes - np.outer(centre, centre)
        within = scatter.within / max(scatter.samples - scatter.classes, 1)
        ridge = (self.ridge * np.trace(within) / len(within) + 1e-12) * np.eye(len(within))
        directions = scipy.linalg.eigh(between, within + ridge)[1][:, ::-1][:, : self.dimensions]
        spread = np.einsum("fd,fd->d", directions, within @ directions).mean()
        self.centre_ = centre.astype(np.float32)
        self.components_ = np.ascontiguousarray(directions * np.sqrt(self.variance / spread), np.float32)
        return self

    def transform(self, X: ArrayLike) -> Floats:
        return (np.asarray(X, np.float32) - self.centre_) @ self.components_

    def inverse_transform(self, X: Floats) -> Floats:
        """Only for a projection that keeps every dimension."""
        return X @ np.linalg.inv(self.components_) + self.centre_
