"""Reading a bundle."""

import copy
import os
import zipfile
import zlib
from pathlib import Path
from typing import Any, Self

from numpy.typing import NDArray

from inkmesh_model_store.arrays import unpack_arrays
from inkmesh_model_store.files import Part, checked_parts
from inkmesh_model_store.manifest import FORMAT_VERSION, MANIFEST, BundleError, Component, Source, read_manifest
from inkmesh_model_store.registry import SHIPPED
from inkmesh_model_store.upgrade import upgrade


class Bundle:
    """A bundle whose manifest and files have been checked, in today's format whichever it is stored in.

    >>> from inkmesh_model_store import SHIPPED
    >>> "alphabet" in Bundle.open(SHIPPED).components
    True
    """

    def __init__(self, path: Path, version: str, parts: dict[str, Part]) -> None:
        self.path = path
        self.version = version
        self._parts = parts

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> Self:
        """Raises `BundleError`, naming the file, if anything is missing, damaged or too new."""
        folder = Path(path).absolute()
        while True:
            manifest = read_manifest(folder)
            try:
                parts = checked_parts(folder, manifest.entries)
                break
            except BundleError:
                # Unless a writer has just published another version, the fault is real.
                if read_manifest(folder).version == manifest.version:
                    raise
        if manifest.format_version < FORMAT_VERSION:
            try:
                parts = upgrade(parts, cls.open(SHIPPED)._parts)
            except (KeyError, TypeError, ValueError) as error:
                raise BundleError(f"{folder / MANIFEST}: a part of the model is missing or wrong: {error}") from error
        return cls(folder, manifest.version, parts)

    @property
    def components(self) -> tuple[str, ...]:
        return tuple(self._parts)

    @property
    def sources(self) -> tuple[Source, ...]:
        return tuple(sorted({source for part in self._parts.values() for source in part.sources}))

    def settings(self, component: str) -> dict[str, Any]:
        return copy.deepcopy(self._part(component).settings)

    def read(self, component: str, file: str) -> bytes:
        files = self._part(component).files
        if file not in files:
            raise BundleError(f"{self.path / MANIFEST}: the component {component} has no file {file}")
        return files[file]()

    def arrays(self, component: str, file: str) -> dict[str, NDArray[Any]]:
        """What `pack_arrays` stored."""
        try:
            return unpack_arrays(self.read(component, file))
        except (KeyError, IndexError, ValueError, TypeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
            raise BundleError(f"{self.path}: {file} of {component} is not a file of plain arrays") from error

    def component(self, name: str) -> Component:
        """The whole component, to carry over into another bundle."""
        part = self._part(name)
        return Component(name, {file: read() for file, read in part.files.items()}, self.settings(name), part.sources)

    def _part(self, component: str) -> Part:
        if component not in self._parts:
            raise BundleError(f"{self.path / MANIFEST}: the component {component} is missing")
        return self._parts[component]
