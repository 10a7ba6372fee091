"""Read a component's settings out of a bundle."""

import json
from collections.abc import Callable
from typing import Any, TypeVar

from pydantic import TypeAdapter

from inkmesh_model_store import Bundle, BundleError

Setting = TypeVar("Setting")


def read_setting(bundle: Bundle, component: str, name: str, parse: Callable[[Any], Setting]) -> Setting:
    """One setting, parsed. If it is missing or `parse` refuses it, the error names it."""
    stored = bundle.settings(component)
    try:
        return parse(stored[name])
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise BundleError(f"{bundle.path}: the setting {name} of {component} is wrong: {error!r}") from error


def numbers_of(kind: type[Setting]) -> Callable[[Any], Setting]:
    """A parser for a settings class. It refuses a missing field, a wrong type and a number that is not finite."""
    return lambda stored: TypeAdapter(kind).validate_json(json.dumps(stored, allow_nan=False))
