"""Read ink as one character, at any angle."""

import math
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.classifiers.coarse import Classes, Floats
from inkmesh.classifiers.confidence import Scores
from inkmesh.classifiers.signs import SignClassifier
from inkmesh.decoding.language import LanguageModel
from inkmesh.features.directions import Points
from inkmesh.ink.ink import Ink
from inkmesh.query import Query
from inkmesh.reading.angle_search import AngleSearch, Views
from inkmesh.reading.character_settings import CharacterSettings
from inkmesh.reading.posterior import pooled, share_of_signs, with_sign_scores
from inkmesh.results import Candidate, Segment
from inkmesh.rotation import AngleModel
from inkmesh.settings import numbers_of, read_setting
from model_store import Bundle

SHORTLIST = 24  # Classes that the full scorer sees, however few are asked for.
SECOND_OPINIONS = 6  # Classes that the sign specialist, or an OCR model, adds to them.
SOME_CHANCE = 0.01  # Of being a sign, at which the specialist is asked.
TAUGHT_LOG_PRIOR = -7.0  # A writer's own shape counts as a fairly common character.
ONE_LETTER_SYLLABLES = "aāáǎàeēéěèoōóǒò"


class SecondOpinion(Protocol):
    def character(self, ink: Ink) -> Floats:
        """(C,) what to add to each class's log probability, for one upright character."""


class CharacterReading(NamedTuple):
    """Best first. `log_p` sums to 1 as probabilities; `fit` is the log odds that the ink is a character."""

    labels: list[str]
    log_p: Points
    angles: Points
    fit: float


class CharacterReader:
    def __init__(
        self,
        bundle: Bundle,
        classifier: CharacterClassifier,
        language: LanguageModel,
        ocr: SecondOpinion | None = None,
        settings: CharacterSettings | None = None,
    ) -> None:
        self._classifier, self._language, self._ocr = classifier, language, ocr
        self._settings = settings or read_setting(
            bundle, "rotation", "reading", numbers_of(CharacterSettings)
        )
        self.angles = AngleModel(bundle)
        self.signs = SignClassifier(bundle, classifier.alphabet)
        self._search = AngleSearch(self.angles, classifier, self._settings)
        self._flat_prior = lru_cache(maxsize=64)(self._prior_of_sets)

    def read(self, ink: Ink, query: Query) -> list[Candidate]:
        """The `top_k` likeliest characters for cleaned ink."""
        labels, log_p, angles, fit = self.weigh(ink, query)
        if not labels:
            return []
        whole = ink.segment("")
        # Rounding must not lift the sum over 1.
        confidences = np.exp(log_p[: query.top_k]) * (0.999999 / (1 + math.exp(min(-fit, 50.0))))
        return [
            Candidate(label, confidence, angle, (Segment(label, whole.box, whole.spans),))
            for label, confidence, angle in zip(labels, confidences.tolist(), angles.tolist(), strict=False)
        ]

    def weigh(self, ink: Ink, query: Query) -> CharacterReading:
        """All the characters that were considered: at least `top_k`, if as many are open."""
        prior = self._prior(query)
        if not len(ink) or prior.max() == -np.inf:
            return CharacterReading([], np.empty(0), np.empty(0), -math.inf)
        views = self._search.views(ink, prior, query)
        query.check_deadline()
        scores = self._scores(ink, views, prior, query)
        evidence = self._search.evidence(views, scores)
        classes, log_p, rows = pooled(
            scores.classes, scores.log_p, prior, evidence, self._settings.temperature
        )
        known, taught = self._classifier.alphabet.labels, query.writer.new_labels if query.writer else ()
        labels = [known[c] if c < len(known) else taught[c - len(known)] for c in classes.tolist()]
        fit = float(scores.fit[evidence.argmax()]) + self._settings.fit_shift
        return CharacterReading(labels, log_p, views.angles[rows], fit)

    def _scores(self, ink: Ink, views: Views, prior: Floats, query: Query) -> Scores:
        """Every scorer that can change the answer, on each view."""
        rough, signs, settings = views.rough, self.signs, self._settings
        best, sign_share = share_of_signs(rough.classes, rough.log_p, prior, signs.shape_of)
        may_be_sign = sign_share > SOME_CHANCE
        settled = len(views.angles) == 1 and best > settings.sure_class and rough.fit[0] > 0
        if (
            settled
            and query.top_k <= rough.classes.shape[1]
            and not (may_be_sign or self._ocr or query.writer)
        ):
            return rough
        extras = []
        if may_be_sign:
            shapes = signs.log_p(ink, [(0, len(ink))] * len(views.angles), views.angles)
            chances = shapes[:, signs.shape_of[signs.classes]] + prior[signs.classes]
            extras.append(_likeliest(chances, signs.classes))
        if self._ocr:
            opinions = np.zeros((len(views.angles), len(prior)), np.float32)
            opinions[:, : len(self._classifier.alphabet)] = self._ocr.character(ink.turned(-views.angles[0]))
            extras.append(_likeliest(opinions + prior, np.arange(len(prior), dtype=np.int32)))
        extra = np.hstack(extras) if extras else None
        scores = self._classifier.score(
            views.seen, prior, max(query.top_k, SHORTLIST), extra, writer=query.writer
        )
        if self._ocr:
            scores = scores._replace(log_p=scores.log_p + np.take_along_axis(opinions, scores.classes, 1))
        if may_be_sign:
            log_p = with_sign_scores(
                scores.classes, scores.log_p, shapes, signs.shape_of, signs.rank_of, settings.sign_share
            )
            scores = scores._replace(log_p=log_p)
        return scores

    def _prior(self, query: Query) -> Floats:
        """The log prior of each class and then of each taught label; -inf for those that are closed."""
        alphabet, taught = self._classifier.alphabet, query.writer.new_labels if query.writer else ()
        if query.lexicon is None:
            prior, taught_open = self._flat_prior(query.sets), [query.sets is None] * len(taught)
        else:
            entries = set(query.lexicon)
            prior, taught_open = np.full(len(alphabet), -np.inf, np.float32), [t in entries for t in taught]
            prior[[alphabet.index[entry] for entry in entries if entry in alphabet.index]] = 0
        if query.language_model:
            prior = prior + self._language.prior(query.context)
        if taught:
            own = np.where(taught_open, TAUGHT_LOG_PRIOR if query.language_model else 0, -np.inf)
            prior = np.concatenate([prior, own], dtype=np.float32)
        return prior

    def _prior_of_sets(self, sets: frozenset[str] | None) -> Floats:
        alphabet = self._classifier.alphabet
        mask = alphabet.mask(alphabet.members.keys() - {"tones"} if sets is None else sets)
        if sets and "pinyin" in sets:
            mask[[alphabet.index[letter] for letter in ONE_LETTER_SYLLABLES if letter in alphabet.index]] = (
                True
            )
        return np.where(mask, 0, -np.inf).astype(np.float32)


def _likeliest(log_p: Floats, classes: Classes) -> Classes:
    """For each row the few best of `classes`, with -1 for any that is closed."""
    best = np.argsort(-log_p, axis=1, kind="stable")[:, :SECOND_OPINIONS]
    return np.where(np.take_along_axis(log_p, best, 1) > -np.inf, classes[best], np.int32(-1))
