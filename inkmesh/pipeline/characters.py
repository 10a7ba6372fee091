"""Read ink as one character, at any angle."""

import math
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from inkmesh.base.arrays import Classes, Doubles, Floats, Indices
from inkmesh.base.languages import Language
from inkmesh.base.query import Query
from inkmesh.base.results import ALTERNATIVES, Candidate, Segment
from inkmesh.base.settings import numbers_of, read_setting
from inkmesh.classifiers.calibration import TAUGHT_LOG_PRIOR
from inkmesh.classifiers.characters import CharacterClassifier
from inkmesh.classifiers.confidence import Scores
from inkmesh.classifiers.scorer import Scorer
from inkmesh.ink.ink import Ink
from inkmesh.ink.taps import with_drawn_dots
from inkmesh.language import LanguageModel
from inkmesh.language.grammar import Grammars, default_sets
from inkmesh.language.lone import LonePriors, lone_priors
from inkmesh.language.model import end_of
from inkmesh.pipeline.posterior import pooled
from inkmesh.rotation import AngleModel
from inkmesh.rotation.angle_search import AngleSearch, Turns
from inkmesh.rotation.character_settings import CharacterSettings
from inkmesh_model_store import Bundle

SHORTLIST = 14  # Classes that each scorer proposes, however few are asked for.
SECOND_OPINIONS = 6  # Classes that an OCR model adds to them.
ONE_LETTER_SYLLABLES = "aāáǎàeēéěèoōóǒò"


class SecondOpinion(Protocol):
    def character(self, ink: Ink) -> Floats:
        """(C,) what to add to each class's log probability, for one upright character."""


class CharacterReading(NamedTuple):
    """Best first. `log_p` sums to 1 as probabilities; `character_odds` is the log odds that the ink is any of them."""

    classes: Classes
    labels: list[str]
    log_p: Doubles
    angles: Doubles
    character_odds: float


class CharacterReader:
    def __init__(
        self,
        bundle: Bundle,
        classifier: CharacterClassifier,
        language: LanguageModel,
        grammars: Grammars,
        ocr: SecondOpinion | None = None,
    ) -> None:
        self._classifier = classifier
        self._language = language
        self._grammars = grammars
        self._ocr = ocr
        self._settings = read_setting(bundle, "rotation", "reading", numbers_of(CharacterSettings))
        self._search = AngleSearch(AngleModel(bundle), classifier, self._settings)
        self._flat_prior = lru_cache(maxsize=16)(self._prior_of_sets)
        self._usual_prior = lru_cache(maxsize=16)(self._prior_of_options)

    def read(self, ink: Ink, query: Query, scorer: Scorer) -> list[Candidate]:
        """The `top_k` likeliest characters for cleaned ink."""
        reading = self.weigh(ink, query, scorer)
        return self.candidates(reading, ink, query) if reading else []

    @staticmethod
    def candidates(reading: CharacterReading, ink: Ink, query: Query) -> list[Candidate]:
        _, labels, log_p, angles, character_odds = reading
        whole = ink.segment("")
        # Rounding must not lift the sum over 1.
        confidences = np.exp(log_p[: query.top_k]) * (0.999999 / (1 + math.exp(min(-character_odds, 50.0))))
        candidates = list[Candidate]()
        for label, confidence, angle in zip(labels, confidences.tolist(), angles.tolist(), strict=False):
            alternatives = () if candidates else tuple(labels[1 : 1 + ALTERNATIVES])
            segment = Segment(label, whole.box, whole.spans, confidence, alternatives)
            candidates.append(Candidate(label, confidence, angle, (segment,)))
        return candidates

    def weigh(self, ink: Ink, query: Query, scorer: Scorer) -> CharacterReading | None:
        """All the characters that were considered: at least `top_k`, if as many are open."""
        priors = self._priors(query, scorer.new_labels)
        prior = priors.scored
        if not len(ink) or (prior if priors.answers is None else priors.answers).max() == -np.inf:
            return None
        ink = with_drawn_dots(ink)
        turns = self._search.turns(ink, prior, query, scorer)
        query.check_deadline()
        scores = self._scores(ink, turns, priors, query, scorer)
        evidence = turns.log_odds + self._settings.fit_weight * scores.character_odds
        classes, log_p, rows = pooled(scores.classes, scores.log_p, prior, evidence, self._settings.temperature)
        outside_odds = -np.inf
        if priors.answers is not None:
            classes, log_p, rows, outside_odds = _answers_among(classes, log_p, rows, priors.answers)
        if not len(classes):
            return None
        known = self._classifier.alphabet.labels
        taught = scorer.new_labels
        labels = [known[c] if c < len(known) else taught[c - len(known)] for c in classes.tolist()]
        character_odds = -float(np.logaddexp(-scores.character_odds[rows[0]] - self._settings.fit_shift, outside_odds))
        return CharacterReading(classes, labels, log_p, turns.angles[rows], character_odds)

    def _scores(self, ink: Ink, turns: Turns, priors: LonePriors, query: Query, scorer: Scorer) -> Scores:
        """At each angle, with any second opinion on the first."""
        count = max(query.top_k, SHORTLIST)
        settings = self._settings
        prior = priors.scored
        offered = (
            None if priors.offered is None else scorer.score(turns.seen, priors.offered, count, rough=True).classes
        )
        if self._ocr is None:
            return scorer.score(turns.seen, prior, count, offered)
        opinion = np.full(len(prior), -10.0, np.float32)  # It knows nothing of what a writer taught.
        opinion[: len(self._classifier.alphabet)] = self._ocr.character(ink.turned(-turns.angles[0]))
        proposed = np.argsort(-opinion - prior)[:SECOND_OPINIONS].astype(np.int32)
        extra = np.tile(proposed[prior[proposed] > -np.inf], (len(turns.angles), 1))
        scores = scorer.score(turns.seen, prior, count, extra if offered is None else np.hstack([extra, offered]))
        return scores._replace(log_p=scores.log_p + np.float32(settings.opinion) * opinion[scores.classes])

    def _priors(self, query: Query, taught: tuple[str, ...]) -> LonePriors:
        """The log priors of each class and then of each taught label; -inf for those that are closed."""
        sets = frozenset(self._classifier.alphabet.members) if query.is_constrained else query.sets
        prior = self._usual_prior(sets, query.language, end_of(query.context) if query.language_model else None)
        if taught:
            is_open = query.sets is None or query.is_constrained
            own = (TAUGHT_LOG_PRIOR if query.language_model else 0) if is_open else -np.inf
            prior = np.append(prior, np.full(len(taught), own, np.float32))
        is_plain = not (query.is_constrained or query.hints)
        return LonePriors(prior) if is_plain else lone_priors(self._grammars.of(query, taught), prior)

    def _prior_of_options(self, sets: frozenset[str] | None, language: Language | None, context: str | None) -> Floats:
        """`context` is None without a language model."""
        flat = self._flat_prior(sets, language)
        return flat if context is None else flat + self._likelihoods(context, language)

    def _likelihoods(self, context: str, language: Language | None) -> Floats:
        likely = self._language.prior(context, language)
        return likely + self._settings.frequent_gain * np.maximum(likely - self._settings.frequent, 0)

    def _prior_of_sets(self, sets: frozenset[str] | None, language: Language | None) -> Floats:
        alphabet = self._classifier.alphabet
        mask = alphabet.mask(default_sets(alphabet.members, language) if sets is None else sets)
        if sets and "pinyin" in sets:
            mask[[alphabet.index[letter] for letter in ONE_LETTER_SYLLABLES if letter in alphabet.index]] = True
        return np.where(mask, 0, -np.inf).astype(np.float32)


def _answers_among(
    classes: Classes, log_p: Doubles, rows: Indices, prior: Floats
) -> tuple[Classes, Doubles, Indices, float]:
    """The classes that `prior` opens, ranked by it too, and the log odds that the ink is one of the others."""
    is_answer = prior[classes] > -np.inf
    outside_odds = np.logaddexp.reduce(log_p[~is_answer]) - np.logaddexp.reduce(log_p[is_answer])
    log_p = log_p + prior[classes]
    order = np.argsort(-log_p, kind="stable")[: np.count_nonzero(is_answer)]
    return classes[order], log_p[order] - np.logaddexp.reduce(log_p), rows[order], float(outside_odds)
