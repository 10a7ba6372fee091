"""What a request's options allow as an answer, and which answers they favour."""

import threading
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache, partial

import numpy as np
from cachetools import LRUCache

from inkmesh.base.alphabet import LEARNT, Alphabet, is_han
from inkmesh.base.arrays import Flags, Floats
from inkmesh.base.errors import InvalidInputError
from inkmesh.base.languages import Language
from inkmesh.base.query import Mode, Query
from inkmesh.classifiers.calibration import TAUGHT_LOG_PRIOR
from inkmesh.language.acceptors import CLOSED
from inkmesh.language.class_tables import ClassTables
from inkmesh.language.edits import LONE_SLIP, OVERCONFIDENCE, Slips, rarities
from inkmesh.language.expressions import machine_of
from inkmesh.language.field_formats import machine_of_format
from inkmesh.language.hints import Hints
from inkmesh.language.lexicon import Lexicon
from inkmesh.language.model import LanguageModel
from inkmesh.language.patterns import acceptor_of, named_classes, with_odds
from inkmesh.language.rules import Rules

PINYIN = "pinyin"
CLOSED_SETS = frozenset({"tones", "kana", "zhuyin"})  # Unless a request opens them: カ is 力, and ロ is 口.
LATIN_SETS = frozenset({"letters", "digits", "symbols", LEARNT})
CACHE_BYTES = 48 << 20  # For compiled lexicons, patterns and hints; about three lexicons of 100,000 names.
MOST_NAMED, LONGEST_NAMED = 100, 40  # Entries that a warning names, and characters of each.
MANY_HAN = 200  # A pattern that leaves so many Han characters open holds words, as does one with every small letter.
HINTED_LOG_PRIOR = -9.0  # For the shortlist, a hint's character is at least a fairly common one.
BYTES_A_CLASS = 24  # Of a grammar's tables.
NO_LIMIT = 1 << 30  # On the length of an answer.


@dataclass(frozen=True, eq=False)
class Grammar:
    """The allowed answers, and what follows from them for scoring."""

    rules: Rules
    lexicon: Lexicon
    labels: Sequence[str]  # By class, with those that the writer taught.
    prior: Floats  # By class, as `labels`. It steers the classifier's shortlist; -inf closes a class.
    open_classes: int
    listed: bool  # A list, a pattern or an expected text says which answers are likely.
    singles: bool  # One character may be an answer.
    narrow: bool  # No class is a Han character.
    linguistic: bool  # The language model applies in full.
    word_set: str | None = None  # The holistic model's words that are allowed.
    longest: int = NO_LIMIT  # The most characters in an answer.
    # Each pattern must also be offered its best few classes by this prior, although `prior` may close them:
    # those of the hints or the expected text, or the look-alikes of what a lexicon or a pattern allows.
    extra_prior: Floats | None = None
    near_misses: Slips | None = None  # What the ink may be although a caller's lexicon or pattern forbids it.
    lone_hints: tuple[int, ...] = ()  # The classes that are hints by themselves.
    left_out: tuple[str, ...] = ()  # Warnings about entries and hints that no answer can hold.

    @property
    def has_acceptor(self) -> bool:
        return len(self.rules.acceptor.end_costs) > 0

    @cached_property
    def widest_prior(self) -> Floats:
        """It opens every class that must be scored."""
        return self.prior if self.extra_prior is None else np.maximum(self.prior, self.extra_prior)

    def allows(self, text: Sequence[int]) -> bool:
        """Whether these classes are an entry of the lexicon, or match the pattern."""
        if self.has_acceptor:
            return self.rules.acceptor.accepts(text)
        return bool(self.lexicon.spellings(np.array(text, np.int32)))


def default_sets(names: Iterable[str], language: Language | None) -> frozenset[str]:
    """Which of a bundle's sets are open when a request names none."""
    if language == "en":
        return LATIN_SETS
    return frozenset(names) - (CLOSED_SETS - {"kana"} if language == "ja" else CLOSED_SETS) - {PINYIN}


class Grammars:
    """Makes each query's grammar. A list or a pattern is compiled once, and kept in a bounded cache."""

    def __init__(
        self, alphabet: Alphabet, language: LanguageModel, lists: dict[str, list[str]], unlisted_cost: float
    ) -> None:
        self._alphabet = alphabet
        self._lists = lists
        self._unlisted_cost = unlisted_cost
        self._frequencies = cache(language.frequencies)
        self._han = np.array([is_han(label) for label in alphabet.labels])
        self._set_names = alphabet.members.keys() | lists.keys() | {LEARNT}
        self._compiled: LRUCache[Hashable, tuple[Grammar, int]] = LRUCache(CACHE_BYTES, lambda kept: kept[1])
        self._built_in: dict[tuple[str, ...], Lexicon] = {}
        self._lock = threading.Lock()
        self._usual = lru_cache(maxsize=32)(self._of_sets)
        self._classes = lru_cache(maxsize=4)(partial(ClassTables, alphabet))

    def of(self, query: Query, taught: tuple[str, ...] = ()) -> Grammar:
        """`taught` are the labels after the alphabet's. Also warns of entries and hints that no answer can hold."""
        options = query.mode, query.sets, query.language_model, query.language, taught
        if not (query.is_constrained or query.hints):
            return self._usual(*options)
        key = *options, query.lexicon, query.pattern, query.format, query.expected
        grammar = self._cached(key, lambda: self._constrained(query, taught)) if query.is_constrained else None
        grammar = grammar or self._usual(*options)
        if hints := query.hints:
            grammar = self._cached((key, hints), partial(self._hinted, grammar, hints, taught), hints)
        query.warnings.extend(warning for warning in grammar.left_out if warning not in query.warnings)
        return grammar

    def _cached(self, key: Hashable, make: Callable[[], Grammar], hints: Sequence[str] = ()) -> Grammar:
        with self._lock:
            kept = self._compiled.get(key)
        if kept:
            return kept[0]
        grammar = make()
        size = _bytes_of(grammar, hints)
        if size <= CACHE_BYTES:
            with self._lock:
                self._compiled[key] = grammar, size
        return grammar

    def _of_sets(
        self,
        mode: Mode,
        named: frozenset[str] | None,
        with_model: bool,
        language: Language | None,
        taught: tuple[str, ...],
    ) -> Grammar:
        sets = named or default_sets(self._set_names, language)
        free = np.append(self._alphabet.mask(sets - {PINYIN}), np.full(len(taught), named is None))
        word_sets = sorted(sets & (self._lists.keys() - {PINYIN}), key=lambda name: len(self._lists[name]))
        word_set = word_sets[-1] if word_sets else None  # Each holds the smaller ones.
        if mode != "word" and "gb1" in sets and "gb2" in sets:  # The words' characters are free anyway.
            word_set = None
        lexicon = self._own(tuple(name for name in (word_set, PINYIN) if name and name in sets))
        repeat = mode in ("line", "overlaid")
        free_cost = self._unlisted_cost * (2 if mode == "word" else 1) if word_set and not repeat else 0.0
        listed = not free.any()
        opened = free.copy()
        opened[: len(lexicon.used)] |= lexicon.used
        linguistic = with_model and (not listed or word_set is not None)
        grammar = self._grammar(Rules(lexicon.trie, free, repeat, free_cost), opened, taught, linguistic, language)
        longest = lexicon.longest if listed and not repeat else NO_LIMIT
        singles = not listed or lexicon.shortest == 1
        return replace(grammar, lexicon=lexicon, listed=listed, singles=singles, word_set=word_set, longest=longest)

    def _constrained(self, query: Query, taught: tuple[str, ...]) -> Grammar:
        classes = self._classes(taught)
        if query.expected is not None:
            return self._of_expected(query.expected, classes, query.language)
        grammar = self._of_lexicon(query.lexicon, classes) if query.lexicon else self._of_pattern(query, classes)
        costs = self._wrong_costs(classes, query.language, grammar.narrow)
        costs[classes.twins_of(grammar.prior > -np.inf)] = np.inf
        extra_prior = np.where(grammar.prior > -np.inf, np.float32(-np.inf), grammar.prior.max() - LONE_SLIP - costs)
        overconfidence = 1.0 if grammar.narrow else OVERCONFIDENCE  # The scores of letters and digits have none.
        worth = -float(grammar.rules.acceptor.arcs["cost"].mean()) if grammar.has_acceptor and grammar.narrow else 0.0
        near_misses = Slips(classes.symbols, costs, longest_gap=1, overconfidence=overconfidence, worth=worth)
        return replace(grammar, extra_prior=extra_prior, near_misses=near_misses)

    def _of_lexicon(self, entries: tuple[str, ...], classes: ClassTables) -> Grammar:
        lexicon = Lexicon.compile(entries, classes.index)
        rules = Rules(lexicon.trie, np.zeros(len(lexicon.used), np.bool_), False, 0.0)
        grammar = self._grammar(rules, lexicon.used, classes.taught)
        left_out = _warning("lexicon", lexicon.left_out)
        return replace(
            grammar, lexicon=lexicon, singles=lexicon.shortest == 1, longest=lexicon.longest, left_out=left_out
        )

    def _of_pattern(self, query: Query, classes: ClassTables) -> Grammar:
        machine = machine_of_format(query.format) if query.format else machine_of(query.pattern or "")
        is_open = self._usual(query.mode, query.sets, False, query.language, classes.taught).prior > -np.inf
        if query.sets is None:
            is_open |= named_classes(machine, classes.code_points)
        acceptor = acceptor_of(machine, classes.code_points, is_open)
        if not acceptor.arcs_of(0):
            cause = "within the sets" if query.sets else "that the model can read"
            raise InvalidInputError(f"{'format' if query.format else 'pattern'}: no text {cause} matches it")
        opened = acceptor.symbols != CLOSED
        has_words = np.count_nonzero(opened[: len(self._han)] & self._han) > MANY_HAN or opened[classes.small].all()
        linguistic = query.language_model and bool(has_words)
        rules = Rules(self._own(()).trie, opened, False, 0.0, acceptor if has_words else with_odds(acceptor))
        grammar = self._grammar(rules, opened, classes.taught, linguistic, query.language)
        return replace(grammar, listed=not has_words, singles=bool(acceptor.costs_alone().min() < np.inf))

    def _of_expected(self, expected: str, classes: ClassTables, language: Language | None) -> Grammar:
        text = classes.spell(expected)
        if CLOSED in text:
            place = [at for at, character in enumerate(expected) if not character.isspace()][text.index(CLOSED)]
            raise InvalidInputError(f"expected: the model lacks the character at index {place}")
        is_expected = np.isin(classes.symbols, text)
        costs = self._wrong_costs(classes, language)
        costs[classes.twins_of(is_expected & (classes.code_points >= ord("一")))] = np.inf  # 一 is no wrong dash.
        rules = Rules(self._own(()).trie, is_expected, False, 0.0, Slips(classes.symbols, costs).of(text))
        prior = np.where(is_expected, np.float32(0), -LONE_SLIP - costs)
        grammar = self._grammar(rules, prior > -np.inf, classes.taught)
        return replace(grammar, prior=prior, extra_prior=np.where(is_expected, prior, np.float32(-np.inf)))

    def _wrong_costs(self, classes: ClassTables, language: Language | None, narrow: bool = False) -> Floats:
        """By class, for a slip. Where only signs are allowed, a rare sign would only blur their scores."""
        is_open = self._alphabet.mask(
            ("letters", "digits", "gb1") if narrow else default_sets(self._set_names, language)
        )
        costs = np.where(is_open, rarities(self._frequencies(language)), np.float32(np.inf))
        return np.append(costs, np.zeros(len(classes.taught), np.float32))

    def _hinted(self, grammar: Grammar, given: tuple[str, ...], taught: tuple[str, ...]) -> Grammar:
        classes = self._classes(taught)
        spelt = {hint: classes.spell(unicodedata.normalize("NFC", hint)) for hint in given}
        left_out = [hint for hint, text in spelt.items() if not text or CLOSED in text]
        grammar = replace(grammar, left_out=grammar.left_out + _warning("hints", left_out))
        texts = set(spelt.values()) - {spelt[hint] for hint in left_out}
        if not texts:
            return grammar
        hints = Hints.compile(sorted(texts), classes.symbols)
        is_hinted = np.isin(classes.symbols, hints.automata.symbols) & (grammar.prior > -np.inf)
        prior = np.where(is_hinted, np.maximum(grammar.prior, np.float32(HINTED_LOG_PRIOR)), grammar.prior)
        extra_prior = np.where(is_hinted, prior, np.float32(-np.inf))
        return replace(
            grammar,
            rules=grammar.rules._replace(hints=hints),
            prior=prior,
            extra_prior=extra_prior if grammar.extra_prior is None and is_hinted.any() else grammar.extra_prior,
            lone_hints=tuple(text[0] for text in texts if len(text) == 1),
        )

    def _grammar(
        self,
        rules: Rules,
        opened: Flags,
        taught: tuple[str, ...],
        linguistic: bool = False,
        language: Language | None = None,
    ) -> Grammar:
        """What follows from the open classes. The other fields are those of a list of answers of any length."""
        known = len(self._alphabet)
        prior = np.zeros(len(opened), np.float32)
        if linguistic:
            prior[:known] = self._frequencies(language)
            prior[known:] = TAUGHT_LOG_PRIOR
        return Grammar(
            rules,
            self._own(()),
            self._alphabet.labels + taught if taught else self._alphabet.labels,
            np.where(opened, prior, np.float32(-np.inf)),
            open_classes=int(np.count_nonzero(opened)),
            listed=True,
            singles=True,
            narrow=not (opened[:known] & self._han).any(),
            linguistic=linguistic,
        )

    def _own(self, names: tuple[str, ...]) -> Lexicon:
        if names not in self._built_in:
            entries = [entry for name in names for entry in self._lists[name]]
            self._built_in[names] = Lexicon.compile(entries, self._alphabet.index)
        return self._built_in[names]


def _bytes_of(grammar: Grammar, hints: Sequence[str]) -> int:
    """About what a grammar and its key occupy."""
    texts = (*grammar.lexicon.entries, *grammar.lexicon.left_out, *hints)
    automata = grammar.rules.acceptor.arcs, *grammar.rules.hints.automata
    return (
        BYTES_A_CLASS * len(grammar.prior)
        + sum(a.nbytes for a in automata)
        + 120 * len(texts)
        + 12 * sum(map(len, texts))
    )


def _warning(field: str, left_out: Sequence[str]) -> tuple[str, ...]:
    if not left_out:
        return ()
    names = [f'"{entry[:LONGEST_NAMED]}{"…" * (len(entry) > LONGEST_NAMED)}"' for entry in left_out[:MOST_NAMED]]
    more = f" and {len(left_out) - MOST_NAMED:,} more" * (len(left_out) > MOST_NAMED)
    return (f"{field}: left out as blank or with a character that the model lacks: {', '.join(names)}{more}",)
