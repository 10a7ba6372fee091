"""The image that a table's row means, where the row spells its path as another machine or a person did."""

import glob
import os
import posixpath
import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from inkmesh.base.errors import UnreadableError

_ABSOLUTE = re.compile(r"/|[A-Za-z]:/")


class ImageFinder:
    """Finds the images of a table in `folder`: among `files`, and in that folder and those just under it."""

    def __init__(self, folder: str, files: Sequence[str]) -> None:
        self._folder, self._files = folder, files

    def find(self, cell: str) -> str:
        """The image's `path_key`. Raises `UnreadableError` if the row fits several images equally well."""
        written = cell.replace("\\", "/")
        exact = path_key(posixpath.join(self._folder, written))
        if os.path.isfile(exact):  # noqa: PTH113 (`Path.is_file` raises for a name that no file can have)
            return exact
        parts = _parts(written)
        namesakes = self._by_name.get(parts[-1], {})
        if exact in namesakes:
            return exact
        fits = {path: self._fit(written, parts, own) for path, own in namesakes.items()}
        most = max(fits.values(), default=0)
        best = [path for path, fit in fits.items() if fit == most > 0]
        if len(best) > 1:
            raise UnreadableError(f"the row could name {best[0]} or {best[1]}; give its path from the table's folder")
        return best[0] if best else exact

    def _fit(self, written: str, parts: list[str], own: list[str]) -> int:
        """How many last parts the paths share, or 0 if the row names a folder that the image is not in."""
        shared = len(os.path.commonprefix([parts[::-1], own[::-1]]))  # noqa: RUF071 (lists of parts, not strings)
        reaches_table = own[: len(own) - shared] == self._folder_parts
        return shared if shared == len(parts) or reaches_table or _ABSOLUTE.match(written) else 0

    @cached_property
    def _folder_parts(self) -> list[str]:
        return _parts(_absolute(self._folder))

    @cached_property
    def _by_name(self) -> dict[str, dict[str, list[str]]]:
        folder = glob.escape(self._folder)
        nearby = [path for depth in ("*", "*/*") for path in glob.iglob(posixpath.join(folder, depth))]  # noqa: PTH207
        found: dict[str, dict[str, list[str]]] = defaultdict(dict)
        for absolute, path in {_absolute(path): path for path in (*nearby, *self._files)}.items():
            parts = _parts(absolute)
            found[parts[-1]][path_key(path.replace(os.sep, "/"))] = parts
        return found


def path_key(path: str) -> str:
    """One spelling for all those that name the same file."""
    return unicodedata.normalize("NFC", posixpath.normpath(path))


def _absolute(path: str) -> str:
    return os.path.abspath(path).replace(os.sep, "/")  # noqa: PTH100 (a link keeps its own name)


def _parts(path: str) -> list[str]:
    """Without their case, which Windows and macOS ignore."""
    return path_key(path).casefold().split("/")
