"""The modified quadratic discriminant function (Kimura et al., 1987), and its compact form."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator
from sklearn.cluster import KMeans

from inkmesh.base.compiled import compiled

Floats = NDArray[np.float32]


class Gaussian(NamedTuple):
    """One class. Off its axes the variance is 1."""

    mean: Floats  # (d,)
    axes: Floats  # (k, d)
    variances: Floats  # (k,)

    def covariance(self) -> Floats:
        return (self.axes.T * (self.variances - 1)) @ self.axes + np.eye(len(self.mean), dtype=np.float32)


def principal_axes(mean: Floats, covariance: Floats, count: int, shrink: float = 0.0) -> Gaussian:
    """Keep the `count` largest eigenvalues, drawn by `shrink` towards 1 and never below it."""
    size = len(mean)
    if not count:
        return Gaussian(mean, np.empty((0, size), np.float32), np.empty(0, np.float32))
    values, vectors = scipy.linalg.eigh(covariance, driver="evd", check_finite=False)
    variances = np.maximum((1 - shrink) * values[::-1][:count] + shrink, 1)
    return Gaussian(mean, np.ascontiguousarray(vectors.T[::-1][:count], np.float32), variances.astype(np.float32))


@compiled
def _nearest_codes(pieces: Floats, columns: Floats) -> NDArray[np.uint8]:
    codes, distances = np.empty(len(pieces), np.uint8), np.empty(256, np.float32)
    keys = distances.view(np.int32)  # Positive floats order as their bits do, which vectorises.
    for i in range(len(pieces)):
        distances[:] = 0
        for d in range(len(columns)):
            value, column = pieces[i, d], columns[d]
            for code in range(256):
                distances[code] += (column[code] - value) * (column[code] - value)
        least = np.int32(2**31 - 1)
        for code in range(256):
            least = min(least, np.int32((keys[code] & -256) | code))
        codes[i] = least & 255
    return codes


class ModifiedQuadraticDiscriminant(BaseEstimator):
    """A Gaussian for each class, whose minor eigenvalues are all replaced by 1.

    Samples must be scaled to suit, as `LinearDiscriminant` does.
    axes: principal axes kept for each class. shrink: see `principal_axes`.
    """

    classes_: NDArray[np.generic]
    means_: Floats  # (C, d)
    axes_: Floats  # (C, k, d)
    variances_: Floats  # (C, k)
    codes_: NDArray[np.uint8]  # (C, k, d / split), once compacted.
    codebook_: NDArray[np.int8]  # (256, split), in units of `step_`.
    step_: float

    def __init__(self, axes: int = 32, shrink: float = 0.2) -> None:
        self.axes, self.shrink = axes, shrink

    def gaussian(self, samples: Floats) -> Gaussian:
        """One class, from its (n, d) samples."""
        mean = samples.mean(0)
        centred = samples - mean
        if 2 * self.axes < len(samples) < len(mean):  # The samples' own span is the cheaper to search.
            span = np.linalg.qr(centred.T)[0]
            inner = centred @ span
            _, axes, variances = principal_axes(inner[0], inner.T @ inner / len(inner), self.axes, self.shrink)
            return Gaussian(mean, axes @ span.T, variances)
        return principal_axes(mean, centred.T @ centred / len(samples), self.axes, self.shrink)

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        samples, labels = np.asarray(X, np.float32), np.asarray(y)
        self.fit_gaussians(self.gaussian(samples[labels == label]) for label in np.unique(labels))
        self.classes_ = np.unique(labels)
        return self

    def fit_gaussians(self, gaussians: Iterable[Gaussian]) -> Self:
        """From classes that were fitted apart, and are numbered in order."""
        self.means_, self.axes_, self.variances_ = map(np.array, zip(*gaussians, strict=True))
        self.classes_ = np.arange(len(self.means_))
        return self

    def gaussian_of(self, index: int) -> Gaussian:
        return Gaussian(self.means_[index], self.axes_[index], self.variances_[index])

    def compact(self, split: int = 2, seed: int = 0) -> Self:
        """Split vector quantisation: every `split` numbers of an axis become one byte."""
        pieces = self.axes_.reshape(-1, split)
        if len(pieces) > 256:
            chosen = pieces[np.random.default_rng(seed).integers(len(pieces), size=min(len(pieces), 50_000))]
            centres = KMeans(256, n_init=1, max_iter=30, random_state=seed).fit(chosen).cluster_centers_
        else:
            centres = np.pad(pieces, ((0, 256 - len(pieces)), (0, 0)))
        step = max(float(np.abs(centres).max()), 1e-6) / 127
        return self.encode(np.round(centres / step).astype(np.int8), step)

    def encode(self, codebook: NDArray[np.int8], step: float) -> Self:
        """Compact with a given codebook. Classes that were compacted with it before stay as they are."""
        words, (count, axes, size) = codebook * np.float32(step), self.axes_.shape
        codes = _nearest_codes(self.axes_.reshape(-1, words.shape[1]), np.ascontiguousarray(words.T))
        self.codes_, self.codebook_, self.step_ = (codes.reshape(count, axes, size // words.shape[1]), codebook, step)
        self.axes_ = words[self.codes_].reshape(count, axes, size)
        self.variances_ = self.variances_.astype(np.float16).astype(np.float32)
        return self

    def gains(self) -> Floats:
        """(C, k) what a squared step along each axis takes off the squared distance."""
        return (1 - 1 / self.variances_) / np.maximum(np.einsum("ckd,ckd->ck", self.axes_, self.axes_), 1)

    def distances(self, X: ArrayLike) -> Floats:
        """(n, C) twice the negative log likelihoods, up to a constant. The graph is held to this."""
        samples = np.asarray(X, np.float32)
        columns = []
        for mean, axes, gains in zip(self.means_, self.axes_, self.gains(), strict=True):
            offsets = samples - mean
            columns.append(np.square(offsets).sum(1) - np.square(offsets @ axes.T) @ gains)
        return np.column_stack(columns) + np.log(self.variances_).sum(1)

    def predict(self, X: ArrayLike) -> NDArray[np.generic]:
        return self.classes_[self.distances(X).argmin(1)]
