"""What a bundle is made of, and the `manifest.json` that records it."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Self

FORMAT_VERSION = 3  # `upgrade` turns the earlier ones into this.
MANIFEST = "manifest.json"
PLAIN_NAME = re.compile(r"\w[\w.+-]*", re.ASCII)  # No separator, so it cannot leave the folder.


class BundleError(Exception):
    """A bundle is missing, damaged or too new. The message starts with the file at fault."""


@dataclass(frozen=True, order=True)
class Source:
    """Something that a component was trained from, with the notice that its licence asks for."""

    name: str
    version: str
    licence: str
    notice: str = ""


@dataclass(frozen=True)
class Component:
    """One part of a model, in memory. `settings` is anything that JSON can hold."""

    name: str
    files: dict[str, bytes] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    sources: tuple[Source, ...] = ()

    def updated(self, other: Self) -> Self:
        """This component with the files, settings and sources of `other` added, or put in place of its own."""
        sources = tuple(dict.fromkeys(self.sources + other.sources))
        return type(self)(self.name, self.files | other.files, self.settings | other.settings, sources)


@dataclass(frozen=True)
class StoredFile:
    """`path` is a name in the bundle's folder."""

    path: str
    sha256: str


@dataclass(frozen=True)
class Entry:
    """A component as the manifest records it."""

    files: dict[str, StoredFile]
    settings: dict[str, Any]
    sources: tuple[Source, ...]


class Manifest(NamedTuple):
    format_version: int
    version: str
    entries: dict[str, Entry]


def version_of(entries: Mapping[str, Entry]) -> str:
    """A digest of all hashes and settings: it names the model, and shows damage to the manifest."""
    text = json.dumps({name: asdict(entry) for name, entry in entries.items()}, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def format_manifest(entries: Mapping[str, Entry]) -> bytes:
    """Each source stands once, at the end, and components give its place in that list."""
    sources = sorted({source for entry in entries.values() for source in entry.sources})
    components = {
        name: asdict(entry) | {"sources": [*map(sources.index, entry.sources)]}
        for name, entry in sorted(entries.items())
    }
    manifest = {"format_version": FORMAT_VERSION, "version": version_of(entries), "components": components}
    manifest["sources"] = [*map(asdict, sources)]
    return json.dumps(manifest, ensure_ascii=False, indent=1).encode() + b"\n"


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    try:
        manifest = json.loads(path.read_bytes())
        found = manifest["format_version"]
        if type(found) is not int or found < 1:
            raise BundleError(f"{path}: format_version is not a positive integer")
        if found > FORMAT_VERSION:
            raise BundleError(
                f"{path}: format_version {found} is too new: this release reads up to {FORMAT_VERSION}. Upgrade inkmesh"
            )
        sources = manifest.get("sources", [])
        entries = {name: _entry(path, name, value, sources) for name, value in manifest["components"].items()}
        if manifest["version"] != version_of(entries):
            raise BundleError(f"{path}: damaged or edited: its contents do not match its version")
    except FileNotFoundError:
        raise BundleError(f"{path}: missing, so this is not a bundle") from None
    except OSError as error:
        raise BundleError(f"{path}: {error.strerror}") from error
    except KeyError as error:
        raise BundleError(f"{path}: damaged: the field {error} is missing") from error
    except (IndexError, ValueError, TypeError, AttributeError, RecursionError) as error:
        raise BundleError(f"{path}: damaged: {error}") from error
    return Manifest(found, manifest["version"], entries)


def _entry(path: Path, name: str, value: dict[str, Any], listed: list[Any]) -> Entry:
    """A source is given by its place among the `listed` ones, or in full."""
    files = {file: StoredFile(stored["path"], stored["sha256"]) for file, stored in value["files"].items()}
    for file, stored in files.items():
        if not PLAIN_NAME.fullmatch(stored.path):
            raise BundleError(f"{path}: components.{name}.files.{file}.path leaves the bundle's folder")
    sources = (listed[source] if isinstance(source, int) else source for source in value["sources"])
    return Entry(files, dict(value["settings"]), tuple(Source(**source) for source in sources))
