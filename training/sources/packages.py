"""Pinned packages, fetched by their registries' own clients and checked before they are read."""

import hashlib
import os
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from shutil import which
from typing import Literal

from platformdirs import user_cache_path

from inkmesh.base.alphabet import is_han
from inkmesh_model_store import Source
from inkmesh_training.sources.archives import read_members
from inkmesh_training.sources.remembered import Arrays, remembered

DOWNLOAD_SECONDS = 1800


class SourceError(OSError):
    """A package cannot be fetched, or is not the one that was pinned."""


@dataclass(frozen=True)
class Package:
    """One release of a package.

    file: its name in the cache.
    licence_file: the member (a shell pattern) that states the licence; its text ships in the bundle.
    licence_phrase: words that this member must contain, which holds `licence` to what the package says.
    credit: attribution that the licence asks for and the member does not give.
    """

    registry: Literal["npm", "pypi", "debian"]
    name: str
    version: str
    file: str
    sha256: str
    licence: str
    licence_file: str
    licence_phrase: str
    credit: str = ""


class Sources:
    """A cache folder of packages: `INKMESH_CACHE`, or else the user's cache folder.

    With `only_han`, the sources are read as if there were no other Han characters, which makes a miniature.
    """

    def __init__(self, cache: Path | None = None, only_han: str | None = None) -> None:
        self.only_han = only_han
        self.cache = Path(cache or os.environ.get("INKMESH_CACHE") or user_cache_path("inkmesh") / "sources")
        self._checked: set[Package] = set()

    def cover(self, text: str) -> bool:
        """Whether the text has no Han character that is left out."""
        return self.only_han is None or all(c in self.only_han for c in text if is_han(c))

    def path(self, package: Package) -> Path:
        """The package's file, downloaded if the cache lacks it."""
        path = self.cache / package.file
        if package not in self._checked:
            if path.exists():
                check_hash(path, package.sha256, f"; delete {path} to fetch it again")
            else:
                self._fetch(package, path)
            self._checked.add(package)
        return path

    def members(self, package: Package, pattern: str) -> Iterator[tuple[str, bytes]]:
        """The name and content of each file that matches a shell pattern."""
        return read_members(self.path(package), pattern)

    def read(self, package: Package, pattern: str) -> bytes:
        """The first file that matches a shell pattern."""
        for _, content in self.members(package, pattern):
            return content
        raise SourceError(f"{package.file} holds no {pattern}")

    def notices(self, *packages: Package) -> tuple[Source, ...]:
        """What a component made from these packages must carry."""
        return tuple(self._notice(package) for package in packages)

    def derived(self, package: Package, recipe: str, make: Callable[[], Arrays]) -> Arrays:
        """Arrays made from a package once. `recipe` is a file name that changes whenever `make` does."""
        folder = "derived" if self.only_han is None else f"derived-{zlib.crc32(self.only_han.encode()):08x}"
        return remembered(self.cache / folder / f"{recipe}-{package.sha256[:12]}.npz", make)

    def _notice(self, package: Package) -> Source:
        text = self.read(package, package.licence_file).decode("utf-8", "replace").replace("\r\n", "\n")
        if package.licence_phrase not in " ".join(text.split()):
            raise SourceError(f"{package.file}: {package.licence_file} does not state {package.licence}")
        notice = "\n\n".join(part.strip() for part in (package.credit, text) if part)
        return Source(package.name, package.version, package.licence, notice)

    def _fetch(self, package: Package, path: Path) -> None:
        self.cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=self.cache) as scratch:
            folder = Path(scratch, "download")
            folder.mkdir()
            program, *arguments = _download_command(package, Path(scratch))
            failure = f"cannot fetch {package.name} {package.version}"
            advice = f"; or put {package.file} into {self.cache} yourself"
            if not (found := which(program)):
                raise SourceError(f"{failure}: install {program}{advice}")
            try:
                subprocess.run(
                    [found, *arguments], cwd=folder, capture_output=True, check=True, timeout=DOWNLOAD_SECONDS
                )
            except subprocess.SubprocessError as error:
                said = (getattr(error, "stderr", None) or b"").decode(errors="replace").strip()[-500:]
                raise SourceError(f"{failure}: {said or error}{advice}") from error
            files = list(folder.iterdir())
            if len(files) != 1:
                raise SourceError(f"{failure}: {program} gave {len(files)} files{advice}")
            check_hash(files[0], package.sha256)
            files[0].replace(path)


def _download_command(package: Package, scratch: Path) -> list[str]:
    """The clients know the user's mirrors and proxies, so no address is written here."""
    if package.registry == "npm":
        return ["npm", "pack", "--ignore-scripts", f"{package.name}@{package.version}"]
    if package.registry == "debian":
        return ["apt-get", "download", f"{package.name}={package.version}"]
    # pip runs a source package's build script, so it has to check the hash itself first.
    requirement = scratch / "requirement.txt"
    requirement.write_text(f"{package.name}=={package.version} --hash=sha256:{package.sha256}\n")
    return [sys.executable, "-m", "pip", "download", "--no-deps", "--requirement", str(requirement.resolve())]


def check_hash(path: Path, pinned: str, advice: str = "") -> None:
    """Refuse a file whose SHA-256 is not the pinned one."""
    with path.open("rb") as stream:
        digest = hashlib.file_digest(stream, "sha256").hexdigest()
    if digest != pinned:
        raise SourceError(f"{path.name} has SHA-256 {digest}, not the pinned {pinned}{advice}")
