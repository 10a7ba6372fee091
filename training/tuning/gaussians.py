"""Move a scorer's Gaussians towards real samples, with the synthetic ones as their prior."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkmesh.classifiers.calibration import SPACES, Adaptation
from inkmesh.classifiers.means import Means
from inkmesh.classifiers.shifts import Sampled, Shifts
from inkmesh_training.estimators import (
    Gaussian,
    Light,
    LinearDiscriminant,
    ModifiedQuadraticDiscriminant,
    Space,
    principal_axes,
)
from inkmesh_training.estimators.lda import Floats
from inkmesh_training.tuning.spool import Rows
from inkmesh_training.workspace import Workspace

# What the prior counts for, in real samples.
MEAN_WEIGHT, COVARIANCE_WEIGHT, POOLED_WEIGHT = 2.0, 40.0, 2000.0
POOLED_SHARE = 0.35  # Of the variation that all real classes share, in each class's prior.
VARIANCE = 0.75  # Of real samples about their class's mean, on average, in a space that is rescaled.
MOST_POOLED = 50_000  # Samples.
ANCHORS = 2000  # Classes that the shifts of all others rest on.
AXES = 16, 8, 0  # Of each space at least. Real samples earn more than the shipped bundle has room for.
LOCAL = 2.0, 2.0, 0.1  # In place of a profile's: less of what a few writers do in look-alikes is true of other writers.
JOB = 256  # Classes.


@dataclass(frozen=True, eq=False)
class Samples:
    """`groups[c]` is the rows of `vectors` that belong to class c."""

    vectors: NDArray[np.float16]
    groups: dict[int, Rows]

    @classmethod
    def of(cls, vectors: NDArray[np.float16], classes: Rows, rows: Rows) -> "Samples":
        rows = rows[np.argsort(classes[rows], kind="stable")]
        found, firsts = np.unique(classes[rows], return_index=True)
        return cls(vectors, dict(zip(found.tolist(), np.split(rows, firsts[1:]), strict=False)))

    def of_class(self, c: int) -> Floats:
        return self.vectors[self.groups.get(c, [])].astype(np.float32)


def posterior_means(
    settings: Adaptation, space: int, prior: Floats, samples: Samples, count: int
) -> tuple[Floats, NDArray[np.float64]]:
    """Of `count` classes, and the samples that each mean is worth. Classes past the prior's are new."""
    means, weights = np.zeros((count, prior.shape[1]), np.float32), np.zeros(count)
    for c, rows in samples.groups.items():
        means[c], weights[c] = samples.of_class(c).mean(0), len(rows)
    known = len(prior)
    seen = np.flatnonzero(weights[:known])
    # Classes without samples move as the classes that resemble them do.
    settings = replace(settings, local=LOCAL)
    shifts = Shifts(
        settings, space, Means.of(prior), Sampled(seen.astype(np.int32), means[seen], weights[seen]), ANCHORS
    )
    means[:known] = prior + shifts.of(np.arange(known, dtype=np.int32))
    weights[:known] += MEAN_WEIGHT
    return means, weights


def pooled_covariance(samples: Samples, size: int) -> tuple[Floats, float]:
    """The real samples' scatter within classes, and how far there are enough of them to trust it."""
    scatter, freedom = np.zeros((size, size), np.float32), 0
    step = 1 + sum(map(len, samples.groups.values())) // MOST_POOLED
    for c in list(samples.groups)[::step]:
        centred = samples.of_class(c)
        centred -= centred.mean(0)
        scatter, freedom = scatter + centred.T @ centred, freedom + len(centred) - 1
    return scatter / np.float32(max(freedom, 1)), freedom / (freedom + POOLED_WEIGHT)


@dataclass(frozen=True, eq=False)
class _Update:
    prior: ModifiedQuadraticDiscriminant
    rows: Rows  # Of each known class in `prior`.
    samples: Samples
    means: Floats
    pooled: Floats
    share: float
    mapping: Floats | None
    axes: int

    def gaussian(self, c: int) -> Gaussian:
        prior, mean = self.prior, self.means[c]
        # A new class varies as the nearest known one does.
        like = self.rows[c] if c < len(self.rows) else int(np.square(prior.means_ - mean).sum(1).argmin())
        gaussian = prior.gaussian_of(like)._replace(mean=mean if self.mapping is None else mean @ self.mapping)
        if not prior.axes or (self.mapping is None and c not in self.samples.groups):
            more = (0, self.axes - prior.axes)
            variances = np.pad(gaussian.variances, more, constant_values=1)
            return Gaussian(gaussian.mean, np.pad(gaussian.axes, (more, (0, 0))), variances)
        centred = self.samples.of_class(c) - mean
        expected = (1 - self.share) * gaussian.covariance() + self.share * self.pooled
        covariance = (COVARIANCE_WEIGHT * expected + centred.T @ centred) / (COVARIANCE_WEIGHT + len(centred))
        if self.mapping is not None:
            covariance = self.mapping.T @ covariance @ self.mapping
        return principal_axes(gaussian.mean, covariance, self.axes)


def _gaussians(update: _Update, classes: Rows) -> list[Gaussian]:
    return [update.gaussian(c) for c in classes.tolist()]


def _whitening(pooled: Floats, trust: float) -> Floats:
    """Evens out the real samples' variation. It is symmetric, so the leading dimensions stay the leading ones."""
    variances, axes = np.linalg.eigh(pooled)
    gains = (trust * variances + (1.2 - trust) * variances.mean()) ** -0.5
    return (axes * gains * np.sqrt(VARIANCE / np.mean(variances * gains**2))) @ axes.T


class Prior(NamedTuple):
    """One of the base's spaces, its number, and how shifts carry over between its classes."""

    space: Space
    number: int
    adaptation: Adaptation


def updated_space(work: Workspace, base: Prior, samples: Samples, count: int, whiten: bool) -> Space:
    """A space of `count` classes, in which a light class that has samples is a full one.

    `whiten` changes the scale of distances, so it needs a new calibration.
    """
    lda, prior, light = base.space
    pooled, trust = pooled_covariance(samples, lda.dimensions)
    mapping = _whitening(pooled, trust).astype(np.float32) if whiten and trust > 0.2 and pooled.any() else None
    means = posterior_means(base.adaptation, base.number, light.all_means(prior.means_), samples, count)[0]
    axes = max(prior.axes, AXES[base.number])
    update = _Update(prior, light.rows(), samples, means, pooled, POOLED_SHARE * trust, mapping, axes)
    mask = np.pad(light.mask, (0, count - len(light.mask)))
    mask[list(samples.groups)] = False
    full = np.flatnonzero(~mask)
    jobs = [full[first : first + JOB] for first in range(0, len(full), JOB)]
    fitted = work.map(partial(_gaussians, update), jobs, SPACES[base.number])
    mqdf = ModifiedQuadraticDiscriminant(axes).fit_gaussians(g for job in fitted for g in job)
    moved = LinearDiscriminant(lda.dimensions)
    moved.centre_ = lda.centre_
    moved.components_ = lda.components_ if mapping is None else lda.components_ @ mapping
    light_means = means[mask] if mapping is None else means[mask] @ mapping
    neighbours = light.neighbours[mask[np.flatnonzero(light.mask)]]
    return Space(moved, mqdf.compact(seed=work.seed), Light(mask, light_means, neighbours))
