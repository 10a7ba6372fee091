"""The language model, bound to an alphabet."""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import Protocol

import numpy as np

from inkmesh.base.arrays import Classes, Floats
from inkmesh.base.languages import Language
from inkmesh.base.results import Suggestion
from inkmesh.language.followers import UsualForms, token_shares
from inkmesh.language.groups import AMID_HAN, HAN, LANGUAGES, SIMPLIFIED
from inkmesh.language.kinds import ONE_CHARACTER
from inkmesh.language.state import States
from inkmesh.language.storage import StoredModel
from inkmesh.language.suggestions import Suggester
from inkmesh.language.tables import LEAST_P, bind
from inkmesh.language.texts import SPACE, next_p, start_state, walk
from inkmesh_model_store import Bundle

CONTEXT_CHARACTERS = 32  # Nothing further back changes a probability noticeably.
FIRST_OF_A_TEXT = 0.15  # The share of lone characters, without a context, that begin a text.
UNRELATED = 0.1  # The share of lone characters that have nothing to do with their context.


class Labelled(Protocol):
    """An alphabet: a class is an index into `labels`."""

    @property
    def labels(self) -> Sequence[str]: ...


class LanguageModel:
    """The probability of any text in the classes of an alphabet. The arrays that it returns are read-only.

    >>> model = LanguageModel(bundle, alphabet)  # doctest: +SKIP
    >>> model.log_p("北京") > model.log_p("北凉")  # doctest: +SKIP
    True
    """

    def __init__(self, bundle: Bundle, alphabet: Labelled) -> None:
        stored = StoredModel.load(bundle)
        self.labels = alphabet.labels
        self.tables = bind(stored, self.labels)
        self._index = {label: index for index, label in enumerate(self.labels)}
        self._symbol_count = int(self.tables.classes["symbol"].max()) + 1
        self._alone_kind = stored.kinds.roster.names.tolist().index(ONE_CHARACTER)
        self.usual = UsualForms.of(self.tables, stored.kinds.roster.starts)
        self._suggester = Suggester(self.tables.words, self._usual_labels, stored.vocabulary.respellings)
        self._states = lru_cache(maxsize=256)(self._state_after)
        self._prior = lru_cache(maxsize=32)(self._make_prior)
        self._alone = lru_cache(maxsize=len(LANGUAGES))(self._alone_p)

    def encode(self, text: str) -> Classes:
        """The classes of a text, without its white space; -1 for a character that the alphabet lacks."""
        return np.array([self._class_of(c) for c in "".join(text.split())], np.int32)

    def state_after(self, context: str, language: Language | None) -> States:
        """(1,) the settled state after a context. It is shared, so copy it before changing it."""
        return self._states(end_of(context), language)

    def prior(self, context: str = "", language: Language | None = None) -> Floats:
        """log p(class) of one character that is written by itself after a context.

        People often write a rare character alone, so this is flatter than the frequencies of running text.
        """
        return self._prior(end_of(context), language)

    def frequencies(self, language: Language | None = None) -> Floats:
        """log p(class) where nothing is known of the characters around it."""
        first = self._next_p(self.state_after("", language))
        return _frozen_log((first + self._next_p(self._amid_prose(language))) / 2)

    def log_p(self, text: str, context: str = "", language: Language | None = None) -> float:
        """log p(the text comes after the context, and nothing after it)."""
        _, log_p = walk(self.tables, self.state_after(context, language), self._with_spaces(text))
        return float(log_p[:, 0].sum())

    def context_gain(self, classes: Sequence[int], context: str, language: Language | None = None) -> float:
        """How much likelier a context makes these classes than they are in running text, in nats."""
        text = np.array(classes, np.int32)
        _, after = walk(self.tables, self.state_after(context, language), text)
        _, anywhere = walk(self.tables, self._amid_prose(language), text)
        return float((after - anywhere)[:-1].mean(axis=1).sum())

    def suggest(self, context: str, top_k: int = 10) -> tuple[Suggestion, ...]:
        """The likeliest ways to finish the word under way, and the likeliest next words."""
        tokens = self.tables.classes["token"][self.encode(end_of(context))]
        script = int(self.state_after(context, None)["scripts"].argmax())
        return self._suggester.suggest(tokens, script, top_k)

    def _state_after(self, ending: str, language: Language | None) -> States:
        state = start_state(self.tables, LANGUAGES.index(language))
        return walk(self.tables, state, self._with_spaces(ending))[0]

    def _amid_prose(self, language: Language | None) -> States:
        """The state after Chinese text of which nothing is known."""
        state = self.state_after("", language).copy()
        state["situation"] = AMID_HAN + HAN
        return walk(self.tables, state, np.empty(0, np.int32))[0]

    def _with_spaces(self, text: str) -> Classes:
        return np.array([SPACE if c == " " else self._class_of(c) for c in " ".join(text.split())], np.int32)

    def _class_of(self, character: str) -> int:
        found = self._index.get(character)  # Else perhaps a full-width digit or letter.
        return self._index.get(unicodedata.normalize("NFKC", character), -1) if found is None else found

    def _next_p(self, state: States) -> Floats:
        """p(class | some class comes next), with or without a space before it."""
        p = next_p(self.tables, state, self._symbol_count)
        if state["space"][0] > 0:
            spaced, _ = walk(self.tables, state, np.array([SPACE], np.int32))
            p += state["space"][0] * next_p(self.tables, spaced, self._symbol_count)
        return p / p.sum()

    def _make_prior(self, ending: str, language: Language | None) -> Floats:
        alone = UNRELATED if ending else 1 - FIRST_OF_A_TEXT
        in_text = self._next_p(self.state_after(ending, language))
        return _frozen_log(alone * self._alone(language) + (1 - alone) * in_text)

    def _alone_p(self, language: Language | None) -> Floats:
        classes = self.tables.classes[:-1]
        openings = self.tables.openings
        running_total = np.append(0, np.cumsum(openings["p"] * (openings["kind"] == self._alone_kind), dtype=float))
        p = running_total[classes["end_opening"]] - running_total[classes["first_opening"]]
        p = p * (classes["forms"] @ self.state_after("", language)["scripts"][0]) + LEAST_P
        return (p / p.sum()).astype(np.float32)

    def _usual_labels(self, script: int) -> dict[int, str]:
        """By token. A token with no one usual form, such as a digit, is left out."""
        usual = self.usual.by_token[[SIMPLIFIED, script]]
        clear = (usual.min(axis=0) >= 0) & (token_shares(self.tables, SIMPLIFIED)[usual[0]] > 0.4)
        return {token: self.labels[usual[1, token]] for token in np.flatnonzero(clear).tolist()}


def end_of(context: str) -> str:
    """As much of a context's end as matters, without white space after it."""
    return unicodedata.normalize("NFC", context.rstrip()[-CONTEXT_CHARACTERS:])


def _frozen_log(p: Floats) -> Floats:
    log_p = np.log(p, dtype=np.float32)
    log_p.flags.writeable = False
    return log_p
