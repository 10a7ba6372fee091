"""The encoding of a text file."""

import codecs
import re

import chardet

from inkmesh.base.errors import InvalidInputError

_MARKED = ("utf-8-sig", "utf-16", "utf-32")
_USUAL = ("ascii", "utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be", "gb18030", "big5hkscs")
_KNOWN = re.compile(
    r"utf-(8|16|32)|gb|big5|cp(874|932|949|950|125\d)|iso8859-\d|euc_(jp|kr|jis_2004)|shift_jis(_2004)?$|mac-roman|ascii"
)
_COORDINATES = re.compile(rb"(?<=[\t-~]{64})[\t-~]{64,}")  # They would drown the few words of an ink file.
_WIDER = {  # What files that go by a name really hold. Hong Kong's Big5 has characters such as 埗.
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "big5": "big5hkscs",
    "ascii": "utf-8",
    "utf-8-sig": "utf-8",
    "utf-16": "utf-16-le",
    "utf-32": "utf-32-le",
}


def known_encoding(name: str) -> str:
    """The codec for a name given by a file or a user. Names of Python's other codecs are refused."""
    try:
        codec = codecs.lookup(name).name
    except (LookupError, ValueError):
        codec = ""
    if not _KNOWN.match(codec):
        raise InvalidInputError("the encoding is unknown; use one such as utf-8, gbk, big5 or shift_jis")
    return _WIDER.get(codec, codec)


def encoding_of(data: bytes, given: str | None = None, declared: str | None = None) -> str:
    """The codec for `data`. A `given` one yields only to a byte-order mark; a `declared` one is a further choice."""
    choices = (*_MARKED, *_USUAL, declared or "utf-8")
    words = _COORDINATES.sub(b" ", data)
    found = chardet.detect(words, include_encodings=choices, compat_names=False, no_match_encoding=None)["encoding"]
    return found if found in _MARKED else given or found or "utf-8"
