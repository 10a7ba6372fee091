"""The library's options."""

from dataclasses import replace

import pytest

from inkmesh import InvalidInputError
from inkmesh.base.languages import check_language
from inkmesh.recognizer import Options
from tests.handwriting import sketch


def test_none_is_the_default_of_every_option(recognizer):
    nothing = dict.fromkeys(Options.__optional_keys__)
    assert recognizer.recognize(sketch("大"), **nothing) == recognizer.recognize(sketch("大"))
    assert recognizer.suggest(None, None) == recognizer.suggest()


def test_segments_can_be_left_out(recognizer):
    whole, short = (recognizer.recognize(sketch("大"), segments=kept).candidates for kept in (True, False))
    assert all(candidate.segments for candidate in whole)
    assert short == tuple(replace(candidate, segments=()) for candidate in whole)


@pytest.mark.parametrize(
    ("language", "tags"),
    [
        ("zh-Hans", "zh zh-Hans ZH_cn zh-SG zh-Hans-CN"),
        ("zh-Hant", "zh-hant zh_TW zh-Hant-TW"),
        ("zh-HK", "zh-HK yue zh-Hant-HK"),
        ("en", "en EN en-GB en_US"),
        ("ja", "ja ja-JP"),
    ],
)
def test_language_tags(language, tags):
    assert {check_language(tag) for tag in tags.split()} == {language}


@pytest.mark.parametrize("tag", ["fr", "", "zh-Latn", "english", 3])
def test_another_language_is_refused_with_the_list(recognizer, tag):
    with pytest.raises(InvalidInputError, match=r"language: .*zh-Hant.*ja"):
        recognizer.recognize(sketch("大"), language=tag)
