"""The kinds of text in Latin letters: English words in each case, other spellings, letters and pinyin."""

import random
import string
import unicodedata
from collections import defaultdict
from itertools import islice

from inkmesh.language.automata import StoredAutomata
from inkmesh_training.language.automata import Weights, flattened, mixture, ngram, one_character, sampled, trie
from inkmesh_training.language.figures import VARIABLES
from inkmesh_training.language.sources import english_spellings, english_words
from inkmesh_training.sources import Sources
from inkmesh_training.sources.words import TONE_MARKS, character_readings

LOWER_CASE_WORDS, CAPITALISED_WORDS, UPPER_CASE_WORDS = 45_000, 22_000, 9_000
FLATTENING = 0.75  # Notes and forms have fewer of the commonest words than running English has.
DOUBTFUL_WORD = 0.25  # The weight of a name without its capital, or of a long word that no dictionary has.
NAME_GAIN, ABBREVIATION_GAIN = 5.0, 60.0  # Over a common word that is written with capitals.
PINYIN_WORDS = 15_000

# Model-written: what Chinese text often has in Latin letters, and the English lists lack or spell otherwise.
TERMS = (
    "iPhone iPad iOS macOS WiFi Wi-Fi App APP QQ PPT PDF KTV VIP CT DNA pH OK WeChat YouTube GitHub JavaScript "
    "PowerPoint MacBook PhD e-mail E-mail T-shirt e.g. i.e. etc. Mr. Mrs. Dr. a.m. p.m. C++ www. http:// https://"
)
ADDRESS_ENDINGS = (
    ".com .cn .com.cn .org .net .edu.cn .gov.cn .io .hk .tw .txt .pdf .doc .jpg .py "
    "@qq.com @163.com @126.com @gmail.com @outlook.com @hotmail.com @sina.com @foxmail.com"
)


def latin_automata(sources: Sources, chinese_words: Weights) -> dict[str, StoredAutomata]:
    """By the name of their kind. `chinese_words`, commonest first, are spelt in pinyin."""
    words = {word: share for word, share in english_words(sources).items() if len(word) > 1 or word in "ai"}
    weights = flattened(dict(islice(words.items(), 2 * LOWER_CASE_WORDS)), FLATTENING)
    spellings = defaultdict(list)
    for spelling in english_spellings(sources):
        spellings[spelling.lower()].append(spelling)
    lower, capitalised, upper = _by_case(weights, spellings)
    letters = mixture((0.5, dict.fromkeys(string.ascii_letters, 1)), (0.5, {c: VARIABLES.count(c) for c in VARIABLES}))
    return {
        "lower case": trie(lower),
        "capitalised": trie(capitalised),
        "upper case": trie(upper),
        "initials": ngram(_initials(lower), 4, 200, shape=lambda text: "A" * len(text)),
        "term": trie(dict.fromkeys(TERMS.split(), 1)),
        "address": trie(dict.fromkeys(ADDRESS_ENDINGS.split(), 1) | {".com": 8}),
        "letter": one_character(letters),
        "spelling": ngram(_spelling_examples(list(weights), upper), 5, 30, caution=3),
        "pinyin": ngram(_pinyin_examples(sources, chinese_words), 5, 20),
    }


def _by_case(weights: Weights, spellings: dict[str, list[str]]) -> tuple[Weights, Weights, Weights]:
    """A dictionary tells names and abbreviations. A short word that it lacks is most often an abbreviation."""
    lower = {}
    capitalised = {}
    upper = {}
    for word, weight in weights.items():
        known = spellings.get(word, [])
        common = word in known and word != "i"
        abbreviation = not common and (word.upper() in known or (not known and len(word) <= 4))
        name = next((spelling for spelling in known if spelling != word and not spelling[1:].isupper()), None)
        lower[word] = weight * (1 if common or (abbreviation and not known) else DOUBTFUL_WORD)
        capitalised[name or word.capitalize()] = weight * (NAME_GAIN if name and not common else 1)
        if len(word) > 1:
            upper[word.upper()] = weight * (ABBREVIATION_GAIN if abbreviation else 1)
    return (
        _heaviest(lower, LOWER_CASE_WORDS),
        _heaviest(capitalised, CAPITALISED_WORDS),
        _heaviest(upper, UPPER_CASE_WORDS),
    )


def _heaviest(weights: Weights, count: int) -> Weights:
    return dict(sorted(weights.items(), key=lambda item: -item[1])[:count])


def _initials(words: Weights) -> Weights:
    """Abbreviations that no list has: the first letters of two to four words."""
    letters = [word[0].upper() for word in words if word[0] in string.ascii_lowercase]
    choose = random.Random(0)
    return sampled(lambda: "".join(choose.choices(letters, k=choose.choice([2, 2, 3, 3, 3, 4]))), 20_000)


def _spelling_examples(words: list[str], upper: Weights) -> Weights:
    """Every word counts once, since unlisted words are like rare ones. Beginnings stand for abbreviations."""
    examples = dict.fromkeys(words[::2], 1.0)
    examples |= dict.fromkeys((word.capitalize() for word in words[1::5]), 1.0)
    examples |= dict.fromkeys((word[: 3 + at % 2] for at, word in enumerate(words[:20_000])), 1.0)
    return examples | dict.fromkeys(upper, 1.0)


def _pinyin_examples(sources: Sources, chinese_words: Weights) -> Weights:
    """Syllables and words without their tones."""
    toneless = str.maketrans("", "", TONE_MARKS)
    syllable = {
        character: unicodedata.normalize("NFD", readings[0]).translate(toneless).replace("u\u0308", "v")
        for character, readings in character_readings(sources).items()
    }
    examples: defaultdict[str, float] = defaultdict(float)
    for word in islice(chinese_words, PINYIN_WORDS):
        syllables = [syllable[character] for character in word]
        for text in ("".join(syllables[:3]), syllables[0], syllables[-1]):
            examples[text] += 0.7
            examples[text.capitalize()] += 0.3
    return examples
