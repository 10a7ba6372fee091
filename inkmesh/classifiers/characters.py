"""Score pieces of ink, or of a picture, as characters."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from inkmesh.classifiers.alphabet import Alphabet
from inkmesh.classifiers.calibration import DIRECTIONS, NETWORK, SHAPE, Calibration, Fusion
from inkmesh.classifiers.coarse import Classes, Floats
from inkmesh.classifiers.confidence import Scores, fuse
from inkmesh.classifiers.discriminant import Discriminant
from inkmesh.classifiers.network import Network
from inkmesh.classifiers.observations import Observations, Paths
from inkmesh.classifiers.shortlist import cheapest, merged
from inkmesh.classifiers.signs import SignClassifier
from inkmesh.features.directions import checked_runs
from inkmesh.features.raster import fit_pictures
from inkmesh.features.settings import FeatureSettings
from inkmesh.ink.ink import Ink
from inkmesh.settings import read_setting
from inkmesh.stages import Stages
from model_store import Bundle, BundleError

if TYPE_CHECKING:
    from inkmesh.adaptation import WriterProfile

COMPONENTS = ("characters", "image", "network")  # Of the scorers DIRECTIONS, SHAPE and NETWORK.
FEWEST = 12  # Classes that MQDF scores, however few are asked for.
Projections = dict[int, Floats]


class Scorer(Protocol):
    """A `Discriminant`, or one that is adapted to a writer."""

    means: Floats

    def project(self, features: Floats) -> Floats: ...

    def shortlist(self, projected: Floats, costs: Floats, count: int) -> Classes: ...

    def squared_distances(self, projected: Floats, classes: Classes) -> Floats: ...

    def distances(self, projected: Floats, classes: Classes) -> Floats: ...


class CharacterClassifier:
    """Three scorers: on pen directions, on gradients, and on the network's output."""

    def __init__(self, bundle: Bundle, stages: Stages | None = None) -> None:
        self.alphabet, self.calibration = Alphabet(bundle), Calibration.load(bundle)
        self._stages = stages or Stages()
        self.discriminants = [Discriminant(bundle, name) for name in COMPONENTS]
        self.scorers: Sequence[Scorer] = self.discriminants
        self.network, self.signs = Network(bundle), SignClassifier(bundle, self.alphabet)
        if any(len(scorer.means) != len(self.alphabet) for scorer in self.scorers):
            raise BundleError(f"{bundle.path}: the scorers and the alphabet have different classes")
        pen, shape = (read_setting(bundle, name, "features", FeatureSettings.read) for name in COMPONENTS[:2])
        self.features = (pen, shape)
        if not self._stages.elastic:
            self.features = pen._replace(elasticity=0.0), shape._replace(elasticity=0.0)

    def observe(
        self, ink: Ink, ranges: ArrayLike | None = None, angles: ArrayLike | None = None
    ) -> Observations:
        """Runs of points, each first turned back by its angle. No `ranges` means the whole ink."""
        return Observations(self.features, Paths(ink, *checked_runs(ink, ranges, angles)))

    def observe_images(self, pictures: Sequence[NDArray[np.floating]]) -> Observations:
        """2-D pictures of any size, ink 1 on paper 0."""
        return Observations(self.features, rasters=fit_pictures(pictures))

    def project(self, seen: Observations, rough: bool = False) -> Projections:
        """The observations in the space of each scorer that applies. `rough` takes only the cheapest."""
        wanted = [DIRECTIONS if seen.paths else SHAPE]
        if not rough:
            wanted += [SHAPE] * bool(seen.paths and self._stages.shape) + [NETWORK] * self._stages.network
        for scorer in wanted:
            if scorer not in seen.projections:
                seen.projections[scorer] = self.scorers[scorer].project(self._features_for(scorer, seen))
        return {scorer: seen.projections[scorer] for scorer in wanted}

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
        if writer is not None:
            return writer.score(seen, prior, count, extra, rough)
        projections = self.project(seen, rough)
        name = ("ink" if seen.paths else "image") + "-rough" * (len(projections) == 1)
        fusion = self.calibration.fusions[name]
        classes = self._shortlist(projections, prior, max(count, FEWEST), fusion)
        if extra is not None:
            classes = merged(classes, np.ascontiguousarray(extra, np.int32))
        distances = self.log_distances(projections, classes)
        log_p, fit = fuse(distances, classes, fusion.weights, fusion.fit_weights)
        scores = Scores(classes, log_p, fit + fusion.fit_bias)
        if not rough and self._stages.signs:
            self.signs.rescore(seen, scores, prior, self.calibration.sign_share)
        return scores

    def log_distances(self, projections: Projections, classes: Classes, quadratic: bool = True) -> Floats:
        """(3, n, k), zero for a scorer that is not in use."""
        found = np.zeros((3, *classes.shape), np.float32)
        for number, projected in projections.items():
            scorer = self.scorers[number]
            measure = scorer.distances if quadratic and self._stages.mqdf else scorer.squared_distances
            np.log(measure(projected, classes) + self.calibration.floors[number], out=found[number])
        return found

    def _features_for(self, scorer: int, seen: Observations) -> Floats:
        if scorer == NETWORK:
            return self.network.embed(seen.pen_planes, seen.shape_planes)
        return seen.directions if scorer == DIRECTIONS else seen.gradients

    def _shortlist(self, projections: Projections, prior: Floats, count: int, fusion: Fusion) -> Classes:
        """The backbone's nearest classes and the network's, thinned by plain distances in all spaces."""

        def nearest(scorer: int) -> Classes:
            costs = prior * np.float32(-self.calibration.prior_gains[scorer])
            return self.scorers[scorer].shortlist(projections[scorer], costs, count)

        classes = nearest(min(projections))
        if NETWORK not in projections:
            return classes
        classes = merged(classes, nearest(NETWORK))
        log_p, _ = fuse(
            self.log_distances(projections, classes, False), classes, fusion.weights, fusion.fit_weights
        )
        return cheapest(classes, -log_p - prior[classes], count)
