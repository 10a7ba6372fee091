"""The builders of the language model's automata, and what a user's corpus changes."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from inkmesh.language import LanguageModel
from inkmesh.language.automata import StoredAutomata
from inkmesh_model_store import Bundle, update_bundle
from inkmesh_training.language.automata import ngram, trie
from inkmesh_training.language.corpus import with_corpus
from inkmesh_training.language.figures import AMOUNT_DIGITS, AMOUNT_PLACES, in_words

SMALL = Path(__file__).parents[1] / "model_store" / "format-2"  # Its trigrams are quick to train.


def p_of(stored, text, node=0):
    """A plain walk, without the compiled lookups."""
    nodes, arcs, symbols = stored.expanded()
    p = 1.0
    for character in text:
        found = []
        weight = 1.0
        while node >= 0:
            own = range(nodes[node]["first_arc"], nodes[node]["end_arc"])
            found += [(weight * arcs[at]["share"], arcs[at]["target"]) for at in own if symbols[at] == ord(character)]
            weight *= nodes[node]["rest"]
            node = nodes[node]["lower"]
        if not found:
            return 0.0
        p *= sum(share for share, _ in found)
        node = found[0][1]
    return p * nodes[node]["end"]


def test_a_trie_gives_each_string_its_share():
    automaton = trie({"a": 1, "ab": 2, "cab": 5})
    found = [p_of(automaton, text) for text in ("a", "ab", "cab", "ca", "b")]
    assert found == pytest.approx([1 / 8, 2 / 8, 5 / 8, 0, 0], rel=0.1)


def test_an_ngram_sums_to_one_and_allows_unseen_strings():
    automaton = ngram({"ab": 30, "aab": 10, "b": 5}, 3, 1)
    texts = ["".join("ab"[number >> at & 1] for at in range(size)) for size in range(1, 8) for number in range(2**size)]
    p = {text: p_of(automaton, text) for text in texts}
    assert sum(p.values()) == pytest.approx(1, abs=0.01)
    assert p["ab"] > p["aab"] > p["b"] > p["ba"] > 0


def test_a_shape_carries_over_to_other_digits():
    automaton = ngram({"1:11": 50, "2:22": 50}, 5, 1, shape=lambda text: text.replace("2", "1"))
    assert p_of(automaton, "1:21") == pytest.approx(p_of(automaton, "1:11"), rel=0.1)


def test_joined_automata_keep_their_probabilities():
    parts = [ngram({"ab": 3, "b": 1}, 2, 1), ngram({"ba": 2, "bb": 1}, 2, 1)]
    whole, starts = StoredAutomata.joined(parts)
    for part, start in zip(parts, starts, strict=True):
        assert [p_of(whole, text, start) for text in ("b", "bab")] == [p_of(part, text) for text in ("b", "bab")]


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (7, "柒"),
        (10, "壹拾"),
        (105, "壹佰零伍"),
        (1200, "壹仟贰佰"),
        (20500, "贰万零伍佰"),
        (3_000_010, "叁佰万零壹拾"),
    ],
)
def test_formal_numerals(number, text):
    assert in_words(number, AMOUNT_DIGITS, AMOUNT_PLACES) == text


def test_a_corpus_teaches_its_script_its_latin_words_and_its_rare_characters(tmp_path):
    update_bundle(folder := tmp_path / "bundle", Bundle.open(SMALL).component("language"))
    corpus = tmp_path / "corpus.txt"
    corpus.write_text("這個 Zyxwell 屬於\U0002a6a5先生♥。\n" * 200, encoding="utf-8")
    alphabet = SimpleNamespace(labels=tuple("內内容Zyxwel\U0002a6a5\U0002b746♥♦"))
    before = LanguageModel(Bundle.open(folder), alphabet)
    for _ in range(2):  # A bundle that was trained can be trained further.
        update_bundle(folder, with_corpus(Bundle.open(folder), [corpus]))
        after = LanguageModel(Bundle.open(folder), alphabet)
        for taught, other in [("內容", "内容"), ("Zyxwell", "Zyxwlel"), ("\U0002a6a5", "\U0002b746"), ("♥", "♦")]:
            assert after.log_p(taught) > after.log_p(other)
            assert after.log_p(taught) - after.log_p(other) > before.log_p(taught) - before.log_p(other) + 2
        assert np.isfinite(after.prior()).all()
