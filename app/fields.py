"""The names of a request's fields, in JSON and in a query. The recognizer checks their values."""

import re
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from typing import Any
from urllib.parse import parse_qsl

from pydantic import BaseModel

from inkmesh_app.problems import Problem
from inkmesh_app.schemas import Options

OPTIONS = frozenset(Options.model_fields)
_FIELD_NAME = re.compile(r"[A-Za-z_][\w\[\]-]{0,23}", re.ASCII)
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


def check_fields(
    value: object, allowed: Collection[str], required: Collection[str] = (), place: str = ""
) -> dict[str, Any]:
    """The object's fields, less those that are null: null reads as left out."""
    prefix = f"{place}." if place else ""
    if not isinstance(value, dict):
        wanted = ", ".join(f'"{name}": …' for name in required) or "…"
        raise Problem(422, f"{place or 'body'}: expected a JSON object, {{{wanted}}}")
    for name in value:
        if name not in allowed:
            raise Problem(422, prefix + _unknown(name, allowed))
    for name in required:
        if value.get(name) is None:
            raise Problem(422, f"{prefix}{name}: this field is required")
    return {name: field for name, field in value.items() if field is not None}


def _unknown(name: str, allowed: Collection[str]) -> str:
    fields = f"the fields are {', '.join(sorted(allowed))}"
    if not _FIELD_NAME.fullmatch(name):  # Only what looks like a field's name is a place to point at.
        return f"unknown field; {fields}"
    near = get_close_matches(name.lower(), allowed, 1)
    return f"{name}: unknown field; " + (f"did you mean {near[0]}?" if near else fields)


def query_pairs(query: bytes) -> list[tuple[str, str]]:
    try:
        return parse_qsl(query.decode(), keep_blank_values=True, errors="strict")
    except UnicodeDecodeError:
        raise Problem(400, "query: not percent-encoded UTF-8") from None


def options_from_text(pairs: Iterable[tuple[str, str]], fields: type[BaseModel]) -> dict[str, Any]:
    """Options as JSON would give them. `lexicon` and `hints` repeat; `sets` repeats or has commas."""
    texts: dict[str, list[str]] = {}
    for name, text in pairs:
        texts.setdefault(name, []).append(text)
    known = fields.model_fields
    return {name: _typed(name, values, known[name].annotation) for name, values in check_fields(texts, known).items()}


def _typed(name: str, values: list[str], annotation: object) -> object:
    if name in ("lexicon", "hints"):
        return values
    if name == "sets":
        return [part.strip() for value in values for part in value.split(",")]
    if len(values) > 1:
        raise Problem(422, f"{name}: given more than once")
    text = values[0]
    if name == "top_k" and re.fullmatch(r"-?[0-9]{1,9}", text):
        return int(text)
    return _BOOLEANS.get(text.lower(), text) if annotation is bool else text
