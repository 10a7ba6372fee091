"""Score candidate patterns, of ink or of a picture, as characters."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import reduce
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from inkmesh.base.alphabet import LEARNT, Alphabet
from inkmesh.base.arrays import Classes, Flags, Floats, Indices
from inkmesh.base.settings import read_setting
from inkmesh.base.stages import Stages
from inkmesh.classifiers.calibration import DIRECTIONS, NETWORK, SHAPE, Calibration, Fusion
from inkmesh.classifiers.confidence import Scores, close_rivals, discount, doubtful_rows, fuse, share_out, with_rows
from inkmesh.classifiers.discriminant import Discriminant
from inkmesh.classifiers.network import PICTURE_NETWORK, SEQUENCE, Network, blended, network_input, picture_input
from inkmesh.classifiers.observations import Glimpse, Observations, Paths
from inkmesh.classifiers.shortlist import merged
from inkmesh.classifiers.signs import SignClassifier
from inkmesh.features.directions import checked_runs
from inkmesh.features.raster import fit_pictures
from inkmesh.features.sequence import pen_steps
from inkmesh.features.settings import FeatureSettings
from inkmesh.ink.ink import Ink
from inkmesh_model_store import Bundle, BundleError

COMPONENTS = ("characters", "image", "network")  # Of the scorers DIRECTIONS, SHAPE and NETWORK.
UNFAMILIAR_SHARE = 0.6  # Of the backbone's distance: the least that the network's counts as, for a new class.
SEQUENCE_SHARE, PICTURE_SHARE = 0.6, 0.7  # Of those networks, in the blend with the plane network.
MOST_RIVALS = 12  # Classes of one pattern that MQDF decides among.
# A glance settles a pattern whose best class leads by these log odds, and which has these of being a character.
SURE_ALONE = 4.5, 6.0
SURE_IN_TEXT = 3.0, 4.0  # Context mends much of what is left.
Projections = dict[int, Floats]


class CharacterClassifier:
    """Three scorers: on pen directions, on gradients, and on the networks' output.

    Plain distances to the class means rank a shortlist, and MQDF decides among close rivals. Ink first gets a
    glance from the sequence network alone, and the rest is spent only where that leaves doubt.
    """

    new_labels: tuple[str, ...] = ()  # Only a writer's profile has classes that the alphabet lacks.

    def __init__(self, bundle: Bundle, stages: Stages | None = None) -> None:
        self.alphabet = Alphabet(bundle)
        self.calibration = Calibration.load(bundle)
        self._stages = stages or Stages()
        self.discriminants = [Discriminant(bundle, name) for name in COMPONENTS]
        self._familiar = int(np.count_nonzero(~self.alphabet.mask([LEARNT])))  # Users' classes come after these.
        self._network = Network(bundle, "network")
        has_sequence = SEQUENCE in bundle.components and self._stages.sequence and self._stages.network
        self._sequence = Network(bundle, SEQUENCE) if has_sequence else None
        self._of_pictures = Network(bundle, PICTURE_NETWORK) if PICTURE_NETWORK in bundle.components else None
        self.glances = has_sequence and self._familiar == len(self.alphabet)  # It knows no others.
        self.signs = SignClassifier(bundle, self.alphabet)
        if any(len(scorer.means) != len(self.alphabet) for scorer in self.discriminants):
            raise BundleError(f"{bundle.path}: the scorers and the alphabet have different classes")
        self.light = np.append(np.ones(len(self.alphabet), np.bool_), False)  # In any scorer; the last is for -1.
        self.light[reduce(np.intersect1d, [scorer.full for scorer in self.discriminants])] = False
        pen, shape = (read_setting(bundle, name, "features", FeatureSettings.read) for name in COMPONENTS[:2])
        self.features = (pen, shape)
        if not self._stages.elastic:
            self.features = pen._replace(elasticity=0.0), shape._replace(elasticity=0.0)

    def painstaking(self) -> Self:
        """This classifier with the slower weighing of ink, if the bundle has one. They share their models."""
        other = copy(self)
        other.calibration = replace(self.calibration, ink=self.calibration.painstaking or self.calibration.ink)
        return other

    def observe(self, ink: Ink, ranges: ArrayLike | None = None, angles: ArrayLike | None = None) -> Observations:
        """Runs of points, each first turned back by its angle. No `ranges` means the whole ink."""
        return Observations(self.features, Paths(ink, *checked_runs(ink, ranges, angles)))

    def observe_images(self, pictures: Sequence[NDArray[np.floating]]) -> Observations:
        """2-D pictures of any size, ink 1 on paper 0."""
        return Observations(self.features, rasters=fit_pictures(pictures))

    def glimpse(self, seen: Observations) -> Glimpse | None:
        """None for pictures, and without a sequence network."""
        if seen.glimpse is None and seen.paths and self._sequence:
            vectors = self._sequence.embed(pen_steps(*seen.paths))
            seen.glimpse = Glimpse(vectors, self.discriminants[NETWORK].project(vectors))
        return seen.glimpse

    def project(self, seen: Observations, with_shape: bool = True) -> Projections:
        """The observations in the space of each scorer that applies. Only ink can do without the shape scorer."""
        known = seen.projections
        if seen.paths and DIRECTIONS not in known:
            known[DIRECTIONS] = self.discriminants[DIRECTIONS].project(seen.directions)
        if (not seen.paths or (with_shape and self._stages.shape)) and SHAPE not in known:
            known[SHAPE] = self.discriminants[SHAPE].project(seen.gradients)
        if self._stages.network and NETWORK not in known:
            known[NETWORK] = self.discriminants[NETWORK].project(self._embedded(seen))
        return known

    def _embedded(self, seen: Observations) -> Floats:
        """The plane network's unit vectors, blended with those of the picture or sequence network, if there is one."""
        vectors = self._network.embed(network_input(seen.pen_planes, seen.shape_planes))
        if self._of_pictures and not seen.paths:
            return blended(vectors, self._of_pictures.embed(picture_input(seen.shape_planes)), PICTURE_SHARE)
        glimpse = self.glimpse(seen)
        return blended(vectors, glimpse.vectors, SEQUENCE_SHARE) if glimpse else vectors

    def score(
        self, seen: Observations, prior: Floats, count: int = 20, extra: Classes | None = None, rough: bool = False
    ) -> Scores:
        """At least `count` classes for each observation, if as many are open, and any (n, m) `extra` ones.

        `prior` (C,) is each class's log prior, -inf for closed classes. It only steers where work is spent.
        `rough` stops at plain distances to one scorer's nearest classes.
        """
        calibration = self.calibration
        if self.glances and calibration.glance and (glimpse := self.glimpse(seen)):
            glanced = {NETWORK: glimpse.projected}
            if seen.contenders is None or extra is None:
                classes = self._candidates(glanced, prior, count, extra, rough)
            else:  # The rough scores were this glance's, and their classes are among the extra ones.
                classes = merged(np.empty((len(extra), 0), np.int32), np.ascontiguousarray(extra, np.int32))
            scores = self._fused(glanced, classes, calibration.glance)
            if not rough and len(rows := _left_in_doubt(scores, prior, seen.contenders)):
                # All scorers propose more classes, since a glance misses those in a strange stroke order.
                doubted = seen if len(rows) == len(classes) else seen.take(rows)
                scores = with_rows(scores, rows, self._by_all(doubted, prior, count, classes[rows], False))
        else:
            scores = self._by_all(seen, prior, count, extra, rough)
        if rough or not self._stages.signs:
            return scores
        return self.signs.rescore(seen, scores, prior, calibration.sign_share)

    def _by_all(self, seen: Observations, prior: Floats, count: int, extra: Classes | None, rough: bool) -> Scores:
        """By all the scorers that apply."""
        fusion = self.calibration.ink if seen.paths else self.calibration.image
        projections = self.project(seen, fusion.weighs(SHAPE))
        scores = self._fused(projections, self._candidates(projections, prior, count, extra, rough), fusion)
        if not rough:
            self._decide_among_rivals(projections, scores, fusion, prior)
        return scores

    def _candidates(
        self, projections: Projections, prior: Floats, count: int, extra: Classes | None, rough: bool
    ) -> Classes:
        """The network's nearest classes, the backbone's unless it is `rough`, and the `extra` ones."""
        costs = prior * -self.calibration.prior_gain
        backbone = min(projections)
        first = NETWORK if NETWORK in projections else backbone
        classes = self.shortlist(first, projections[first], costs, count, not rough)
        if first != backbone and not rough:
            classes = merged(classes, self.shortlist(backbone, projections[backbone], costs, count, False))
        return classes if extra is None else merged(classes, np.ascontiguousarray(extra, np.int32))

    def _decide_among_rivals(self, projections: Projections, scores: Scores, fusion: Fusion, prior: Floats) -> None:
        """In place, by MQDF."""
        rivals, contested = close_rivals(*scores[:2], prior, self.calibration.rival_margin, MOST_RIVALS)
        if contested and self._stages.mqdf:
            share_out(scores.log_p, rivals, self._fused(projections, rivals, fusion, quadratic=True).log_p)

    def _fused(self, projections: Projections, classes: Classes, fusion: Fusion, quadratic: bool = False) -> Scores:
        distances = self.distances(projections, classes, quadratic)
        weights = fusion.quadratic if quadratic else fusion.plain
        log_p, odds = fuse(distances, classes, self.calibration.floors, weights, fusion.fit, fusion.fit_bias)
        discount(log_p, classes, self.light, fusion.light_cost)
        return Scores(classes, log_p, odds)

    def shortlist(self, scorer: int, projected: Floats, costs: Floats, count: int, thorough: bool) -> Classes:
        """(n, count) classes by one scorer's squared distance plus `costs`."""
        return self.discriminants[scorer].shortlist(projected, costs, count, thorough)

    def measure(self, scorer: int, projections: Projections, classes: Classes, quadratic: bool) -> Floats:
        """(n, k) distances in one scorer's space."""
        discriminant = self.discriminants[scorer]
        return (discriminant.distances if quadratic else discriminant.squared_distances)(projections[scorer], classes)

    def distances(self, projections: Projections, classes: Classes, quadratic: bool) -> Floats:
        """(3, n, k), zero for a scorer that is not in use."""
        found = np.zeros((3, *classes.shape), np.float32)
        for scorer in projections:
            found[scorer] = self.measure(scorer, projections, classes, quadratic)
        may_be_unfamiliar = NETWORK in projections and not self.glances
        if may_be_unfamiliar and (unfamiliar := classes >= self._familiar).any():
            # To the network, all shapes that it never learnt look alike, and like every scribble.
            least = UNFAMILIAR_SHARE * found[min(projections)]
            np.maximum(found[NETWORK], least, out=found[NETWORK], where=unfamiliar)
        return found


def _left_in_doubt(glanced: Scores, prior: Floats, contenders: Flags | None) -> Indices:
    """The rows that are worth a second look."""
    if contenders is None:
        return doubtful_rows(*glanced, prior, *SURE_ALONE)
    rows = doubtful_rows(*glanced, prior, *SURE_IN_TEXT)
    return rows[contenders[rows]]
