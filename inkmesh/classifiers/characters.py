"""Score candidate patterns, of ink or of a picture, as characters."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from inkmesh.base.alphabet import LEARNT, Alphabet
from inkmesh.base.arrays import Classes, Floats
from inkmesh.base.settings import numbers_of, read_setting
from inkmesh.base.stages import Stages
from inkmesh.classifiers import calibration, networks
from inkmesh.classifiers.calibration import GRADIENT, NETWORK, PEN, SPACES, Adaptation, Calibration, Fusion
from inkmesh.classifiers.confidence import Scores, close_rivals, fuse, share_out, with_rows
from inkmesh.classifiers.discriminant import Discriminant
from inkmesh.classifiers.networks import SEQUENCE, Networks
from inkmesh.classifiers.observations import Observations, Paths
from inkmesh.classifiers.shortlist import merged
from inkmesh.classifiers.signs import SignClassifier
from inkmesh.features.directions import checked_runs
from inkmesh.features.mesh import sample_cells
from inkmesh.features.raster import fit_pictures
from inkmesh.features.settings import FeatureSettings
from inkmesh.ink.ink import Ink
from inkmesh_model_store import Bundle, BundleError

COMPONENT = "characters"
COMPONENTS = COMPONENT, COMPONENT, networks.COMPONENT  # Of each of the `SPACES`.
MOST_RIVALS = 12  # Classes of one pattern that MQDF decides among.
FIRST_PASS = "first pass"
Projections = dict[int, Floats]  # By space.


class CharacterClassifier:
    """Measures a pattern in three spaces: of pen directions, of gradients, and of the networks' vectors.

    Plain distances to the class means rank a shortlist, and MQDF decides among close rivals. Ink gets a first pass
    from the sequence network alone, and the rest is spent only where that leaves doubt.
    """

    new_labels: tuple[str, ...] = ()  # Only a writer's profile has classes that the alphabet lacks.

    def __init__(self, bundle: Bundle, stages: Stages | None = None) -> None:
        self._stages = stages = stages or Stages()
        self.alphabet = Alphabet(bundle)
        self.calibration = read_setting(bundle, calibration.COMPONENT, "scorers", numbers_of(Calibration))
        self.adaptation = read_setting(bundle, calibration.COMPONENT, "adaptation", numbers_of(Adaptation))
        self.adapted = read_setting(bundle, COMPONENT, "adapted", bool)
        self.spaces = [Discriminant(bundle, *names) for names in zip(COMPONENTS, SPACES, strict=True)]
        if any(len(space.means) != len(self.alphabet) for space in self.spaces):
            raise BundleError(f"{bundle.path}: the scorers and the alphabet have different classes")
        self.light = np.append(
            np.any([space.light.mask for space in self.spaces], axis=0), False
        )  # The last is for -1.
        self._familiar = int(np.count_nonzero(~self.alphabet.mask([LEARNT])))  # Users' classes come after these.
        self._signs = SignClassifier(bundle, self.alphabet)
        self.networks = Networks(bundle)
        if not (stages.sequence and stages.network):
            self.networks.blends["ink"].pop(SEQUENCE, None)
        # The sequence network cannot tell classes that it never learnt.
        self.has_first_pass = SEQUENCE in self.networks.blends["ink"] and self._familiar == len(self.alphabet)
        stored = [read_setting(bundle, COMPONENT, f"{name}_features", FeatureSettings.read) for name in SPACES[:2]]
        self.features = [own if stages.elastic else own._replace(elasticity=0.0) for own in stored]

    def thorough(self) -> Self:
        """This classifier with the slower weighing of ink. They share their models."""
        other = copy(self)
        other.calibration = replace(self.calibration, ink=self.calibration.thorough_ink)
        return other

    def with_spaces(self, spaces: list[Discriminant]) -> Self:
        """This classifier with other class means, which are those of all the networks together."""
        other = self.thorough()
        other.spaces = spaces
        other.has_first_pass = False
        return other

    def observe(self, ink: Ink, ranges: ArrayLike | None = None, angles: ArrayLike | None = None) -> Observations:
        """Runs of points, each first turned back by its angle. No `ranges` means the whole ink."""
        return Observations(self.features, Paths(ink, *checked_runs(ink, ranges, angles)))

    def observe_images(self, pictures: Sequence[NDArray[np.floating]]) -> Observations:
        """2-D pictures of any size, ink 1 on paper 0."""
        return Observations(self.features, rasters=fit_pictures(pictures))

    def first_pass(self, seen: Observations) -> Projections:
        """The sequence network's vectors of ink, in the space of the networks."""
        if FIRST_PASS not in seen.vectors:
            seen.vectors[FIRST_PASS] = self.spaces[NETWORK].project(self.networks.embedded(seen, SEQUENCE))
        return {NETWORK: seen.vectors[FIRST_PASS]}

    def project(self, seen: Observations, with_gradients: bool = True) -> Projections:
        """The observations in each space that applies. Only ink can do without its gradients."""
        applies = bool(seen.paths), (with_gradients and self._stages.shape) or not seen.paths, self._stages.network
        spaces = [space for space in (PEN, GRADIENT, NETWORK) if applies[space]]
        for space in spaces:
            if SPACES[space] not in seen.vectors:
                seen.vectors[SPACES[space]] = self.spaces[space].project(self._features(seen, space))
        return {space: seen.vectors[SPACES[space]] for space in spaces}

    def _features(self, seen: Observations, space: int) -> Floats:
        if space == NETWORK:
            return self.networks.blended(seen)
        planes = seen.pen_planes if space == PEN else seen.gradient_planes
        assert planes is not None
        return sample_cells(planes, self.features[space])

    def score(
        self, seen: Observations, prior: Floats, count: int = 20, extra: Classes | None = None, rough: bool = False
    ) -> Scores:
        """At least `count` classes for each observation, if as many are open, and any (n, m) `extra` ones.

        `prior` (C,) is each class's log prior, -inf for closed classes. It only steers where work is spent.
        `rough` stops at plain distances to the nearest classes in one space.
        """
        if seen.paths and self.has_first_pass and self.calibration.first_pass:
            scores = self._in_two_passes(seen, prior, count, extra, rough)
        else:
            scores = self._in_all_spaces(seen, prior, count, extra, rough)
        return self._signs.rescore(seen, scores, prior) if self._stages.signs and not rough else scores

    def _in_two_passes(
        self, seen: Observations, prior: Floats, count: int, extra: Classes | None, rough: bool
    ) -> Scores:
        settings = self.calibration
        assert settings.first_pass
        projections = self.first_pass(seen)
        classes = self._candidates(projections, prior, count, extra, rough)
        scores = self._fused(projections, classes, settings.first_pass)
        if rough:
            return scores
        lead, least_odds = settings.sure
        doubtful = close_rivals(classes, scores.log_p, prior, lead, 0)[1] | (scores.character_odds < least_odds)
        rows = np.flatnonzero(doubtful)
        if not len(rows):
            return scores
        # The second pass proposes more classes, since the first misses those in a strange stroke order.
        doubted = seen if len(rows) == len(classes) else seen.take(rows)
        return with_rows(scores, rows, self._in_all_spaces(doubted, prior, count, classes[rows], False))

    def _in_all_spaces(
        self, seen: Observations, prior: Floats, count: int, extra: Classes | None, rough: bool
    ) -> Scores:
        fusion = self.calibration.ink if seen.paths else self.calibration.picture
        projections = self.project(seen, any(own[GRADIENT] for own in (fusion.plain, fusion.quadratic, fusion.fit)))
        scores = self._fused(projections, self._candidates(projections, prior, count, extra, rough), fusion)
        if self._stages.mqdf and not rough:
            rivals, contested = close_rivals(*scores[:2], prior, self.calibration.rival_margin, MOST_RIVALS)
            if contested.any():
                share_out(scores.log_p, rivals, self._fused(projections, rivals, fusion, quadratic=True).log_p)
        return scores

    def _candidates(
        self, projections: Projections, prior: Floats, count: int, extra: Classes | None, rough: bool
    ) -> Classes:
        """The nearest classes in the networks' space, those in the first one unless it is `rough`, and the `extra`."""
        costs = prior * -self.calibration.prior_gain
        backbone = min(projections)
        first = NETWORK if NETWORK in projections else backbone
        classes = self.spaces[first].shortlist(projections[first], costs, count, not rough)
        if first != backbone and not rough:
            classes = merged(classes, self.spaces[backbone].shortlist(projections[backbone], costs, count, False))
        return classes if extra is None else merged(classes, np.ascontiguousarray(extra, np.int32))

    def _fused(self, projections: Projections, classes: Classes, fusion: Fusion, quadratic: bool = False) -> Scores:
        own = fusion.quadratic if quadratic else fusion.plain
        weights = own, fusion.fit, fusion.fit_bias, fusion.light_cost, self.calibration.floors, self.calibration.far
        return Scores(classes, *fuse(self.distances(projections, classes, quadratic), classes, self.light, weights))

    def distances(self, projections: Projections, classes: Classes, quadratic: bool) -> Floats:
        """(3, n, k), zero in a space that is not in use."""
        found = np.zeros((3, *classes.shape), np.float32)
        for space, projected in projections.items():
            found[space] = self.spaces[space].distances(projected, classes, quadratic)
        if NETWORK in projections and not self.has_first_pass:
            # To the networks, all shapes that they never learnt look alike, and like every scribble.
            least = self.calibration.unfamiliar_share * found[min(projections)]
            np.maximum(found[NETWORK], least, out=found[NETWORK], where=classes >= self._familiar)
        return found
