"""Score pieces of ink, or of a picture, as characters."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from inkmesh.classifiers.alphabet import Alphabet
from inkmesh.classifiers.coarse import Classes, Floats
from inkmesh.classifiers.confidence import DIRECTIONS, NETWORK, SHAPE, Fusion, Scores, fuse
from inkmesh.classifiers.discriminant import Discriminant
from inkmesh.classifiers.network import Network
from inkmesh.classifiers.observations import Observations
from inkmesh.classifiers.shortlist import cheapest, merged
from inkmesh.features.directions import checked_runs, direction_planes
from inkmesh.features.raster import draw_ink, fit_pictures
from inkmesh.features.settings import FeatureSettings
from inkmesh.ink.ink import Ink
from inkmesh.stages import Stages
from model_store import Bundle, BundleError

if TYPE_CHECKING:
    from inkmesh.adaptation import WriterProfile

COMPONENTS = ("characters", "image", "network")  # Of the scorers DIRECTIONS, SHAPE and NETWORK.
FEWEST = 16  # Classes that MQDF scores, however few are asked for.
Projections = dict[int, Floats]


class CharacterClassifier:
    """Three scorers, each a `Discriminant`: on pen directions, on gradients, and on the network's output."""

    def __init__(self, bundle: Bundle, stages: Stages | None = None) -> None:
        self.alphabet = Alphabet(bundle)
        self._stages = stages or Stages()
        self.scorers = [
            Discriminant(bundle, name) for name in COMPONENTS if name != "network" or bundle.has(name)
        ]
        self._network = Network(bundle) if bundle.has("network") else None
        try:
            pen, shape = (FeatureSettings.read(bundle.settings(name)["features"]) for name in COMPONENTS[:2])
            calibration = bundle.settings("calibration")
            self._fusions = {
                name: Fusion(*map(np.float32, values.values()))
                for name, values in (
                    (k, {f: v[f] for f in Fusion._fields}) for k, v in calibration["fusions"].items()
                )
            }
            self._floors = [float(floor) for floor in calibration["floors"]]
            self._prior_gains = [np.float32(gain) for gain in calibration["prior_gains"]]
        except (KeyError, TypeError, ValueError) as error:
            raise BundleError(
                f"{bundle.path}: a setting of the character model is missing or wrong: {error}"
            ) from error
        if any(len(scorer.means) != len(self.alphabet) for scorer in self.scorers):
            raise BundleError(f"{bundle.path}: the scorers and the alphabet have different classes")
        linear = {} if self._stages.elastic else {"elasticity": 0.0}
        self.settings = pen._replace(**linear), shape._replace(**linear)

    def observe(
        self, ink: Ink, ranges: ArrayLike | None = None, angles: ArrayLike | None = None
    ) -> Observations:
        """Runs of points, each first turned back by its angle. No `ranges` means the whole ink."""
        runs, turns = checked_runs(ink, ranges, angles)
        planes = direction_planes(ink, runs, self.settings[0], turns)
        return Observations(
            planes, lambda rows: draw_ink(ink, runs[rows], turns[rows]), np.arange(len(runs)), self.settings
        )

    def observe_images(self, pictures: Sequence[NDArray[np.floating]]) -> Observations:
        """2-D pictures of any size, ink 1 on paper 0."""
        return Observations(
            None,
            lambda rows: fit_pictures([pictures[row] for row in rows]),
            np.arange(len(pictures)),
            self.settings,
        )

    def project(self, seen: Observations, rough: bool = False) -> Projections:
        """The observations in the space of each scorer that applies. `rough` takes only the cheapest."""
        inked, features = seen.pen_planes is not None, {}
        if inked:
            features[DIRECTIONS] = seen.directions
        if not inked or (not rough and self._stages.shape):
            features[SHAPE] = seen.gradients
        if not rough and self._stages.network and self._network:
            features[NETWORK] = self._network.embed(seen.pen_planes, seen.shape_planes)
        return {scorer: self.scorers[scorer].project(values) for scorer, values in features.items()}

    def score(
        self,
        seen: Observations,
        prior: Floats,
        count: int = 20,
        extra: Classes | None = None,
        rough: bool = False,
        writer: "WriterProfile | None" = None,
    ) -> Scores:
        """About `count` classes for each observation, and any (n, m) `extra` ones.

        `prior` (C,) is each class's log prior, -inf for closed classes. It steers the shortlist only.
        """
        if not len(seen):
            return Scores(
                np.empty((0, count), np.int32), np.empty((0, count), np.float32), np.empty(0, np.float32)
            )
        projections = self.project(seen, rough)
        fusion = self._fusions[
            ("ink" if DIRECTIONS in projections else "image") + ("" if len(projections) > 1 else "-rough")
        ]
        classes = self._shortlist(projections, np.asarray(prior, np.float32), max(count, FEWEST), fusion)
        if extra is not None:
            classes = merged(classes, np.ascontiguousarray(extra, np.int32))
        log_p, fit = fuse(
            self.log_distances(projections, classes), classes, fusion.weights, fusion.fit_weights
        )
        return Scores(classes, log_p, fit + fusion.fit_bias)

    def log_distances(self, projections: Projections, classes: Classes, quadratic: bool = True) -> Floats:
        """(3, n, k), zero for a scorer that is not in use."""
        found = np.zeros((3, *classes.shape), np.float32)
        for scorer, projected in projections.items():
            discriminant = self.scorers[scorer]
            if quadratic and self._stages.mqdf:
                distances = discriminant.distances(projected, classes)
            else:
                distances = discriminant.squared_distances(projected, classes)
            np.log(distances + self._floors[scorer], out=found[scorer])
        return found

    def _shortlist(self, projections: Projections, prior: Floats, count: int, fusion: Fusion) -> Classes:
        """The backbone's nearest classes and the network's, thinned by plain distances in all spaces."""
        proposers = [min(projections), *([NETWORK] if NETWORK in projections else [])]
        size = count if len(projections) == 1 else count + count // 2
        lists = [
            self.scorers[s].shortlist(projections[s], prior * -self._prior_gains[s], size) for s in proposers
        ]
        if len(projections) == 1:
            return lists[0]
        classes = merged(lists[0], lists[-1])
        log_p, _ = fuse(
            self.log_distances(projections, classes, False), classes, fusion.weights, fusion.fit_weights
        )
        return cheapest(classes, -log_p - prior[classes], count)
