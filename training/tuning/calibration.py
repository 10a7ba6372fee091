"""Fit the scorers' weights on samples that the scorers have not met."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import expit, log_softmax

from inkmesh.base.arrays import Classes
from inkmesh.classifiers.calibration import Calibration, Fusion, Triple
from inkmesh.classifiers.characters import CharacterClassifier, Projections
from inkmesh.classifiers.observations import Observations
from inkmesh.features.raster import draw_ink
from inkmesh_training.embedding.characters import pack
from inkmesh_training.embedding.junk import Path, Stock, junk_path
from inkmesh_training.tuning.spool import Rows

CANDIDATES = 16
PULL = 1e-5  # Towards the present weights, which settles what the samples leave open.
CHARACTER_SHARE = 0.9  # Of what is classified, before its fit is known.
Doubles = NDArray[np.float64]


def junk_like(paths: list[Path], rng: np.random.Generator, count: int) -> list[Path]:
    """Scribbles, and the intricate among these characters turned or run together."""
    intricate = [
        path for path in paths if np.hypot(*np.diff(path[0], axis=0).T).sum() > 6 * np.ptp(path[0], axis=0).max()
    ]
    return [junk_path(rng, Stock(intricate)) for _ in range(count)]


def calibrate(
    classifier: CharacterClassifier, seen: Observations, classes: Rows, junk: list[Path], prior: NDArray[np.float32]
) -> Calibration:
    """With new fusions for ink or for images, whichever `seen` is. `prior` opens the classes that compete."""
    ink, ranges = pack(junk)
    others = (
        classifier.observe(ink, ranges)
        if seen.paths
        else Observations(classifier.features, rasters=draw_ink(ink, ranges))
    )
    found, mistaken = (classifier.score(own, prior, CANDIDATES).classes for own in (seen, others))
    listed = found == classes[:, None]
    kept = listed.any(1)
    calibration = classifier.calibration
    if not kept.any():
        return calibration

    def refitted(start: Fusion, projections: Projections, of_junk: Projections) -> Fusion:
        good, precise = (_log_distances(classifier, projections, found, mqdf)[kept] for mqdf in (False, True))
        return _fusion(start, good, precise, listed[kept], _log_distances(classifier, of_junk, mistaken, False))

    spaces = classifier.project(seen), classifier.project(others)
    if not seen.paths:
        return replace(calibration, picture=refitted(calibration.picture, *spaces))
    first_pass = calibration.first_pass if classifier.has_first_pass else None
    if first_pass:
        first_pass = refitted(first_pass, classifier.first_pass(seen), classifier.first_pass(others))
    ink_fusion = refitted(calibration.ink, *spaces)
    return replace(calibration, ink=ink_fusion, thorough_ink=ink_fusion, first_pass=first_pass)


def _fusion(start: Fusion, good: Doubles, precise: Doubles, right: NDArray[np.bool_], bad: Doubles) -> Fusion:
    """From the plain and the MQDF log distances of characters, and the plain ones of junk."""
    plain = _class_weights(good, right, np.array(start.plain))
    quadratic = _class_weights(precise, right, np.array(start.quadratic))
    fit, bias = _fit_weights(*(own[np.arange(len(own)), (own @ plain).argmin(1)] for own in (good, bad)))
    return Fusion(_rounded(plain), _rounded(quadratic), _rounded(fit), bias, start.light_cost)


def _rounded(weights: Doubles) -> Triple:
    pen, gradient, network = weights.round(1).tolist()
    return pen, gradient, network


def _log_distances(
    classifier: CharacterClassifier, projections: Projections, classes: Classes, quadratic: bool
) -> Doubles:
    """(n, k, 3)."""
    distances = classifier.distances(projections, classes, quadratic).transpose(1, 2, 0)
    return np.minimum(np.log(distances + np.array(classifier.calibration.floors)), 30)


def _class_weights(distances: Doubles, right: NDArray[np.bool_], start: Doubles) -> Doubles:
    def loss(weights: Doubles) -> tuple[float, Doubles]:
        log_p = log_softmax(-distances @ weights, axis=1)
        slope = np.einsum("nk,nks->s", right - np.exp(log_p), distances) / len(right)
        return -log_p[right].mean() + PULL * np.square(weights - start).sum(), slope + 2 * PULL * (weights - start)

    return minimize(loss, start, jac=True, bounds=[(0, None)] * 3, method="L-BFGS-B").x


def _fit_weights(good: Doubles, bad: Doubles) -> tuple[Doubles, float]:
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
    weights = found[:3].round(1)
    return weights, round(float(found[3] + centre @ weights), 1)
