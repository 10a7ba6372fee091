"""The standard forms of characters: their strokes, in order."""

from functools import cached_property

import numpy as np

from inkmesh.base.arrays import Points
from inkmesh.base.languages import Language
from inkmesh_model_store import Bundle, BundleError

COMPONENT = "standard_forms"
MAINLAND, JAPAN = "mainland", "japan"
GRID = 127  # Stored coordinates run from 0 to this, with y down.


class Standard:
    """One country's forms."""

    def __init__(self, bundle: Bundle, name: str) -> None:
        arrays = bundle.arrays(COMPONENT, f"{name}.npz")
        try:
            self._code_points = arrays["code_points"]
            self._first_stroke = np.append(0, np.cumsum(arrays["stroke_counts"], dtype=np.int32))
            self._first_point = np.append(0, np.cumsum(arrays["point_counts"], dtype=np.int32))
            self._points = arrays["points"].T
        except KeyError as error:
            raise BundleError(f"{bundle.path}: {name}.npz of {COMPONENT} lacks the array {error}") from None

    def strokes_of(self, character: str) -> list[Points] | None:
        at = int(self._code_points.searchsorted(ord(character)))
        if at == len(self._code_points) or self._code_points[at] != ord(character):
            return None
        firsts = self._first_point[self._first_stroke[at] : self._first_stroke[at + 1] + 1]
        return np.split(self._points[firsts[0] : firsts[-1]] / GRID, firsts[1:-1] - firsts[0])


class Standards:
    """A bundle's standards, each loaded when it is first needed."""

    def __init__(self, bundle: Bundle) -> None:
        self._bundle = bundle

    def strokes_of(self, character: str, language: Language | None) -> list[Points] | None:
        """Japan's form for Japanese, and otherwise mainland China's. Without a language, whichever there is."""
        strokes = None if language == "ja" else self._mainland.strokes_of(character)
        return self._japan.strokes_of(character) if strokes is None and language in (None, "ja") else strokes

    @cached_property
    def _mainland(self) -> Standard:
        return Standard(self._bundle, MAINLAND)

    @cached_property
    def _japan(self) -> Standard:
        return Standard(self._bundle, JAPAN)
