"""The languages that a request may name."""

import re
from typing import Literal

from inkmesh.base.errors import InvalidInputError

Language = Literal["zh-Hans", "zh-Hant", "zh-HK", "en", "ja"]

TAGS: dict[str, Language] = {
    "zh-Hans": "zh-Hans",
    "zh": "zh-Hans",
    "zh-CN": "zh-Hans",
    "zh-SG": "zh-Hans",
    "zh-Hant": "zh-Hant",
    "zh-TW": "zh-Hant",
    "zh-HK": "zh-HK",
    "zh-MO": "zh-HK",
    "yue": "zh-HK",
    "en": "en",
    "ja": "ja",
}
# Longer tags that do not mean what their beginning does.
_OTHER_TAGS: dict[str, Language | None] = {
    "zh-Latn": None,  # Pinyin is one of the `sets`.
    "zh-Bopo": None,
    "zh-Hant-HK": "zh-HK",
    "zh-Hant-MO": "zh-HK",
    "zh-yue": "zh-HK",
    "zh-CHT": "zh-Hant",
}
_BY_LOWER_CASE = {tag.lower(): language for tag, language in (TAGS | _OTHER_TAGS).items()}
_MANDARIN = re.compile(r"^(zh-)?cmn\b")
_SUBTAGS = re.compile(r"[a-z0-9]{1,8}(-[a-z0-9]{1,8}){0,31}")


def language_of(tag: str) -> Language | None:
    """The language that a BCP 47 tag names, in any case and with `-` or `_`. None if it is unknown.

    This is the lookup of RFC 4647: subtags are dropped from the end until the tag is known.
    """
    tag = _MANDARIN.sub("zh", tag.replace("_", "-").lower())
    if not _SUBTAGS.fullmatch(tag):
        return None
    while tag and tag not in _BY_LOWER_CASE:
        tag = tag.rpartition("-")[0]
    return _BY_LOWER_CASE.get(tag)


def check_language(value: object) -> Language | None:
    """A request's `language`. None stands for any language."""
    if value is None:
        return None
    language = language_of(value) if isinstance(value, str) else None
    if language is None:
        raise InvalidInputError(f"language: must be one of {', '.join(TAGS)}, or a longer tag that begins with one")
    return language
