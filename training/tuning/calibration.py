"""Fit the scorers' weights on samples that the scorers have not met."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import expit, log_softmax

from inkmesh.classifiers.calibration import Calibration, Fusion
from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.classifiers.observations import Observations
from inkmesh.features.raster import draw_ink
from training.network.lessons import Path, junk_path, pack
from training.tuning.spool import Rows

CANDIDATES = 24
PULL = 1e-5  # Towards the present weights, which settles what the samples leave open.
CHARACTER_SHARE = 0.9  # Of what is classified, before its fit is known.
Doubles = NDArray[np.float64]


def junk_like(paths: list[Path], rng: np.random.Generator, count: int) -> list[Path]:
    """Scribbles, and the intricate among these characters turned or run together."""
    intricate = [
        path
        for path in paths
        if np.hypot(*np.diff(path[0], axis=0).T).sum() > 6 * np.ptp(path[0], axis=0).max()
    ]
    return [junk_path(rng, intricate) for _ in range(count)]


def calibrate(
    classifier: CharacterClassifier,
    seen: Observations,
    classes: Rows,
    junk: list[Path],
    prior: NDArray[np.float32],
) -> Calibration:
    """With new fusions for ink or for images, whichever `seen` is. `prior` opens the classes that compete."""
    ink, ranges = pack(junk)
    others = (
        classifier.observe(ink, ranges)
        if seen.paths
        else Observations(classifier.features, rasters=draw_ink(ink, ranges))
    )
    fusions = dict(classifier.calibration.fusions)
    for rough in (False, True):
        name = ("ink" if seen.paths else "image") + "-rough" * rough
        (distances, found), (junk_distances, _) = (
            _distances(classifier, o, prior, rough) for o in (seen, others)
        )
        listed = found == classes[:, None]
        weights = _class_weights(
            distances[listed.any(1)], listed[listed.any(1)], np.array(fusions[name].weights)
        )
        good, bad = (d[np.arange(len(d)), (d @ weights).argmin(1)] for d in (distances, junk_distances))
        *fit_weights, bias = _fit_weights(good[listed.any(1)], bad).round(2).tolist()
        fusions[name] = Fusion(tuple(weights.round(2).tolist()), tuple(fit_weights), bias)
    return replace(classifier.calibration, fusions=fusions)


def _distances(
    classifier: CharacterClassifier, seen: Observations, prior: NDArray[np.float32], rough: bool
) -> tuple[Doubles, NDArray[np.int32]]:
    """(n, k, 3) log distances, and their (n, k) classes."""
    classes = classifier.score(seen, prior, CANDIDATES, rough=rough).classes
    distances = classifier.log_distances(classifier.project(seen, rough), classes)
    return np.minimum(distances, 30).transpose(1, 2, 0).astype(np.float64), classes


def _class_weights(distances: Doubles, right: NDArray[np.bool_], start: Doubles) -> Doubles:
    def loss(weights: Doubles) -> tuple[float, Doubles]:
        log_p = log_softmax(-distances @ weights, axis=1)
        slope = np.einsum("nk,nks->s", right - np.exp(log_p), distances) / len(right)
        return -log_p[right].mean() + PULL * np.square(weights - start).sum(), slope + 2 * PULL * (
            weights - start
        )

    return (
        minimize(loss, start, jac=True, bounds=[(0, None)] * 3, method="L-BFGS-B").x if len(right) else start
    )


def _fit_weights(good: Doubles, bad: Doubles) -> Doubles:
    """Logistic regression on the best class's log distances: three weights and the bias."""
    centre = good.mean(0)
    signed = np.vstack([np.c_[centre - good, np.ones(len(good))], -np.c_[centre - bad, np.ones(len(bad))]])
    shares = np.repeat([CHARACTER_SHARE / len(good), (1 - CHARACTER_SHARE) / len(bad)], [len(good), len(bad)])

    def loss(weights: Doubles) -> tuple[float, Doubles]:
        odds = signed @ weights
        return shares @ np.logaddexp(0, -odds) + PULL * weights @ weights, 2 * PULL * weights - (
            shares * expit(-odds)
        ) @ signed

    found = minimize(loss, np.zeros(4), jac=True, method="L-BFGS-B").x
    return np.append(found[:3], found[3] + centre @ found[:3])
