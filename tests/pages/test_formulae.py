"""Which Han characters are read again as signs. The first reading is given, so the tests hold for any model."""

import json

import numpy as np
import pytest

from inkmesh.base.query import Query
from inkmesh.base.results import Candidate
from inkmesh.ink.ink import Ink
from inkmesh.pipeline.formulae import SIGN_SETS, with_formulae
from tests.pages.test_rows import TEXTS, best, row
from tests.support import need_shared

DOUBTFUL = "希批土"


def mended(text, **options):
    """The text once each stretch that is read again has become as many x's."""
    labels = text.replace(" ", "")
    ink = Ink.from_strokes([[at, 0], [at, 1]] for at in range(len(labels)))

    def reading(part, labels, text):
        segments = [part.take(np.arange(2 * at, 2 * at + 2)).segment(label) for at, label in enumerate(labels)]
        segments = [type(s)(s.text, s.box, s.spans, 0.4 if s.text in DOUBTFUL else 0.99) for s in segments]
        return [Candidate(text, 0.5, 0.0, tuple(segments))]

    def read(part, query):
        assert query.sets == SIGN_SETS
        return reading(part, "x" * (len(part) // 2), "x" * (len(part) // 2))

    candidates = with_formulae(read, ink, Query(**options), reading(ink, labels, text))
    assert [span.stroke for s in candidates[0].segments for span in s.spans] == list(range(len(labels)))
    assert sum(candidate.confidence for candidate in candidates) <= 0.5
    return candidates[0].text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("F(s)=希+1", "F(s)xxx1"),
        ("y =1[f比]+2", "y =1[xxx+2"),
        ("a=希+批+土=b c", "axxxxxxxb c"),
        ("D=abcde希aij", "D=abcdxxxij"),
        ("L[等]=1", "Lxxx=1"),
        ("设f批在[0,1]", "设xx在[0,1]"),
        ("a+希则b≠批+1", "axx则bxxx1"),
        ("故土[f]", "故xxf]"),
    ],
)
def test_doubtful_characters_in_a_formula_become_signs(text, expected):
    assert mended(text) == expected


@pytest.mark.parametrize("text", ["设f(x)=0则g(x)=1", "S=(长+宽)×高", "（土地）和（批发）", "x=1时批发土地的希望(甲)"])
def test_words_stay(text):
    assert mended(text) == text


def test_the_callers_sets_are_kept():
    assert mended("F(s)=希+1", sets=frozenset({"gb1", "letters"})) == "F(s)=希+1"


def test_bars_beside_words_stay_characters(recognizer):
    assert best(recognizer, [*row(TEXTS[0]), *row("二", 0, 160), *row(TEXTS[1], 400, 160)]).lines[1].text[0] == "二"


def test_the_signs_between_fractions_are_no_numerals(recognizer):
    page = json.loads(need_shared("data/ink-pages.jsonl").read_text(encoding="utf-8").splitlines()[6])
    lines = [set(line) - {" "} for line in best(recognizer, page["strokes"]).text.splitlines()]
    assert {"=", "+"} in lines
    assert not any(line <= set("一二十") for line in lines)
