"""Google's language codes, as the tags that a request's `language` takes."""

from inkmesh.base.errors import InvalidInputError
from inkmesh.base.languages import TAGS, Language, language_of


class UnknownLanguageError(InvalidInputError):
    """The code names a language that inkmesh does not read."""


def language_of_code(code: str) -> Language | None:
    """The language of `zh_TW`, `zh-hant-t-i0-handwrit` and their like. `und` gives None, which is any language."""
    if code.replace("_", "-").partition("-")[0].lower() == "und":
        return None
    if language := language_of(code):
        return language
    raise UnknownLanguageError(f"language must be one of {', '.join(TAGS)}")
