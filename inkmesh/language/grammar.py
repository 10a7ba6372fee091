"""What a request's `mode`, `sets` and `lexicon` allow as an answer."""

import math
import threading
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from cachetools import LRUCache
from numpy.typing import NDArray

from inkmesh.base.alphabet import LEARNT, Alphabet, is_han
from inkmesh.base.languages import Language
from inkmesh.base.query import Mode, Query
from inkmesh.classifiers.learning_settings import TAUGHT_LOG_PRIOR
from inkmesh.language.lexicon import Lexicon, Rules
from inkmesh.language.model import LanguageModel

PINYIN = "pinyin"
CLOSED_SETS = frozenset({"tones", "kana", "zhuyin"})  # Unless a request opens them: カ is 力, and ロ is 口.
LATIN_SETS = frozenset({"letters", "digits", "symbols", LEARNT})
USUAL_CLASSES = 9074  # About how many classes the classifier chooses among. Rare ones hardly change its scores.
CACHE_BYTES = 48 << 20  # For compiled lexicons; about three of 100,000 names.
MOST_NAMED, LONGEST_NAMED = 100, 40  # Entries that a warning names, and characters of each.


@dataclass(frozen=True, eq=False)
class Grammar:
    """The allowed answers, and what follows from them for scoring."""

    rules: Rules
    lexicon: Lexicon
    labels: Sequence[str]  # By class, with those that the writer taught.
    prior: NDArray[np.float32]  # By class, as `labels`. It steers the classifier's shortlist; -inf closes a class.
    open_classes: int
    listed: bool  # Every answer is made of entries.
    singles: bool  # One character may be an answer.
    narrow: bool  # No class is a Han character.
    linguistic: bool  # The language model applies in full.
    word_set: str | None  # The holistic model's words that are allowed.

    @property
    def flat_cost(self) -> float:
        """-log p of a class under the classifier's flat prior, whose place the language model takes.

        It is the same for every large alphabet, so that adding rare classes moves no cut.
        """
        return math.log(min(self.open_classes, USUAL_CLASSES))


def default_sets(names: Iterable[str], language: Language | None) -> frozenset[str]:
    """Which of a bundle's sets are open when a request names none."""
    if language == "en":
        return LATIN_SETS
    return frozenset(names) - (CLOSED_SETS - {"kana"} if language == "ja" else CLOSED_SETS) - {PINYIN}


class Grammars:
    """Makes each query's grammar. A list is compiled once, and kept in a bounded cache."""

    def __init__(
        self,
        alphabet: Alphabet,
        language: LanguageModel,
        lists: dict[str, list[str]],
        unlisted_cost: float,
        plain_unlisted_cost: float,
    ) -> None:
        self._alphabet = alphabet
        self._lists = lists
        self._unlisted_cost = unlisted_cost
        self._plain_unlisted_cost = plain_unlisted_cost
        self._frequencies = cache(language.frequencies)
        self._han = np.array([is_han(label) for label in alphabet.labels])
        self._set_names = alphabet.members.keys() | lists.keys() | {LEARNT}
        self._lexicons: LRUCache[Hashable, tuple[Lexicon, int]] = LRUCache(CACHE_BYTES, lambda kept: kept[1])
        self._built_in: dict[tuple[str, ...], Lexicon] = {}
        self._lock = threading.Lock()
        self._usual = lru_cache(maxsize=32)(self._of_options)

    def of(self, query: Query, taught: tuple[str, ...] = ()) -> Grammar:
        """`taught` are the labels after the alphabet's. Also warns of lexicon entries that cannot be answers."""
        if query.lexicon is None and not taught:
            return self._usual(query.mode, query.sets, query.language_model, query.language)
        return self._make(query, taught)

    def _of_options(
        self, mode: Mode, sets: frozenset[str] | None, language_model: bool, language: Language | None
    ) -> Grammar:
        return self._make(Query(mode, sets=sets, language_model=language_model, language=language), ())

    def _make(self, query: Query, taught: tuple[str, ...]) -> Grammar:
        sets = frozenset() if query.lexicon is not None else query.sets or default_sets(self._set_names, query.language)
        known = len(self._alphabet)
        free = np.full(known + len(taught), query.sets is None and query.lexicon is None)
        free[:known] = self._alphabet.mask(sets - {PINYIN})
        word_sets = sorted(sets & (self._lists.keys() - {PINYIN}), key=lambda name: len(self._lists[name]))
        word_set = word_sets[-1] if word_sets else None  # Each holds the smaller ones.
        if query.lexicon is not None:
            lexicon = self._callers(query.lexicon, taught)
            _warn(query, lexicon.left_out)
        else:
            listed_words = word_set
            if query.mode != "word" and "gb1" in sets and "gb2" in sets:  # The words' characters are free anyway.
                word_set = None
                favours_words = query.mode == "auto" and query.language_model and self._plain_unlisted_cost > 0
                listed_words = listed_words if favours_words else None
            lexicon = self._own(tuple(name for name in (listed_words, PINYIN) if name and name in sets))
        repeat = query.mode in ("line", "overlaid") and query.lexicon is None
        free_cost = 0.0
        if query.lexicon is None and listed_words and not repeat:
            cost = self._unlisted_cost if word_set else self._plain_unlisted_cost
            free_cost = cost * (2 if query.mode == "word" else 1)
        opened = free.copy()
        opened[: len(lexicon.used)] |= lexicon.used
        listed = not free.any()
        linguistic = query.language_model and (not listed or word_set is not None)
        prior = np.zeros(len(free), np.float32)
        if linguistic:
            prior[:known] = self._frequencies(query.language)
            prior[known:] = TAUGHT_LOG_PRIOR
        return Grammar(
            Rules(lexicon.trie, free, repeat, free_cost),
            lexicon,
            self._alphabet.labels + taught if taught else self._alphabet.labels,
            np.where(opened, prior, np.float32(-np.inf)),
            int(np.count_nonzero(opened)),
            listed,
            not listed or lexicon.shortest == 1,
            not (opened[:known] & self._han).any(),
            linguistic,
            word_set,
        )

    def _own(self, names: tuple[str, ...]) -> Lexicon:
        if names not in self._built_in:
            entries = [entry for name in names for entry in self._lists[name]]
            self._built_in[names] = Lexicon.compile(entries, self._alphabet.index)
        return self._built_in[names]

    def _callers(self, entries: tuple[str, ...], taught: tuple[str, ...]) -> Lexicon:
        key = entries, taught
        with self._lock:
            kept = self._lexicons.get(key)
        if kept:
            return kept[0]
        known = len(self._alphabet)
        index = self._alphabet.index | {label: known + at for at, label in enumerate(taught)}
        lexicon = Lexicon.compile(entries, index)
        size = _bytes_of(entries, lexicon)
        if size <= CACHE_BYTES:
            with self._lock:
                self._lexicons[key] = lexicon, size
        return lexicon


def _bytes_of(key: tuple[str, ...], lexicon: Lexicon) -> int:
    """About what a lexicon and its key occupy."""
    return lexicon.used.nbytes + 120 * len(key) + 12 * sum(map(len, key))


def _warn(query: Query, left_out: Sequence[str]) -> None:
    if left_out:
        names = [f'"{entry[:LONGEST_NAMED]}{"…" * (len(entry) > LONGEST_NAMED)}"' for entry in left_out[:MOST_NAMED]]
        more = f" and {len(left_out) - MOST_NAMED:,} more" * (len(left_out) > MOST_NAMED)
        warning = f"lexicon: left out as blank or with a character that the model lacks: {', '.join(names)}{more}"
        if warning not in query.warnings:
            query.warnings.append(warning)
