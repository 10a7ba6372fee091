"""Patterns, expected texts and hints in the beam search, on lattices that a reader can check."""

import math
import re

import numpy as np
import pytest

from inkmesh.base.query import Query
from inkmesh.language.edits import OVERCONFIDENCE, REPLACED
from inkmesh.language.hints import BEGINS, GOES_ON
from inkmesh.language.patterns import USUAL_CHOICE
from tests.decoder.builders import every_path, random_patterns
from tests.decoder.test_search import assert_same, best_texts, in_a_row


@pytest.fixture
def rules(reader):
    """Those of a query, but that a pattern's arcs are free, so that scores are plain sums."""

    def of(**options):
        rules = reader.decoder.grammars.of(Query(**options)).rules
        arcs = rules.acceptor.arcs.copy()
        arcs["cost"] *= "expected" in options
        return rules._replace(acceptor=rules.acceptor._replace(arcs=arcs))

    return of


def test_a_character_is_likelier_where_a_pattern_leaves_less_choice(reader, searcher):
    rules = reader.decoder.grammars.of(Query(pattern=r"\d-")).rules
    assert searcher.best(in_a_row("1", "-"), 1, rules)[0][1] == pytest.approx(math.log(USUAL_CHOICE**2 / 10))


@pytest.mark.parametrize("pattern", ["[天大]+人?", "(明天|日月)*.", "[^日]{2,3}"])
def test_a_pattern_equals_brute_force(searcher, rules, pattern):
    for seed in range(15):
        patterns = random_patterns(np.random.default_rng(seed), "明天日月大人")
        expected = best_texts([path for path in every_path(patterns) if re.fullmatch(pattern, path[0])], 4)
        found = searcher.best(patterns, 4, rules(pattern=pattern))
        assert_same(found[: len(expected)], expected)
        assert all(re.fullmatch(pattern, text) for text, _ in found)


def test_a_pattern_finds_what_a_narrow_beam_would_drop(searcher, rules):
    patterns = in_a_row(*[{"O": 0.0, "o": -1.0, "0": -2.0}] * 12)
    assert searcher.best(patterns, 1, rules(pattern=r"\d+"), width=1) == [("0" * 12, -24.0)]


def test_a_check_digit_mends_the_doubtful_digit(searcher, rules):
    digits = [{digit: 0.0, "8": -9.0} if digit != "8" else digit for digit in "11010519491231002X"]
    digits[4] = {"6": 0.0, "0": -1.0}
    assert searcher.best(in_a_row(*digits), 1, rules(format="cn-id")) == [("11010519491231002X", -1.0)]


@pytest.mark.parametrize("trigram", [0.0, 1.0])
@pytest.mark.parametrize(
    ("pattern", "written", "gaps", "expected"),
    [
        (r"\d{4}", "1234", [2], "1234"),
        (r"\d\d \d\d", "1234", [], "12 34"),
        (r"\d+ ?\d+", "1234", [3], "123 4"),
        (r"\d+ ?\d+", "1234", [], "1234"),
        (r".+ .+", "明天好", [2], "明天 好"),
        (r".+", "明天好", [2], "明天好"),
    ],
)
def test_a_pattern_says_where_spaces_stand(searcher, rules, trigram, pattern, written, gaps, expected):
    odds = dict.fromkeys(range(len(written)), -8.0) | dict.fromkeys(gaps, 12.0)
    found = searcher.best(in_a_row(*written), 1, rules(pattern=pattern), space_odds=odds, trigram=trigram)
    assert found[0][0] == expected


def test_an_edit_costs_more_in_a_longer_text(searcher, rules):
    for text in ("大", "明天大", "明天" * 10 + "大"):
        found = dict(searcher.best(in_a_row(*text[:-1], "大人"), 2, rules(expected=text)))
        cost = OVERCONFIDENCE * (REPLACED + math.log(len(text)))
        assert found == pytest.approx({text: 0.0, text[:-1] + "人": -cost}, abs=1e-4)


@pytest.mark.parametrize("trigram", [0.0, 1.0])
@pytest.mark.parametrize("hints", [("京北凉",), ("去京北海", "北凉")], ids=["whole", "inside an unfinished one"])
def test_a_hint_is_favoured_wherever_it_stands(searcher, rules, hints, trigram):
    patterns = in_a_row(*"我去京北", {"京": 0.0, "凉": -1.0}, "了")
    assert searcher.best(patterns, trigram=trigram)[0][0] == "我去京北京了"
    assert searcher.best(patterns, 1, rules(hints=hints), trigram=trigram)[0][0] == "我去京北凉了"


def test_a_hint_has_its_own_probability_however_rare_its_characters(searcher, rules):
    patterns = in_a_row("龘", "龖")
    ((_, score),) = searcher.best(patterns, 1, rules(hints=("龘龖", "王芳")), trigram=1.0, finished=False)
    assert score == pytest.approx(math.log(BEGINS / 2 * GOES_ON), abs=0.01)


def test_hints_leave_other_text_as_it_was(searcher, rules):
    patterns = random_patterns(np.random.default_rng(0), "明天日月大人")
    assert_same(
        searcher.best(patterns, 5, rules(hints=("王芳",)), trigram=1.0), searcher.best(patterns, 5, trigram=1.0)
    )
