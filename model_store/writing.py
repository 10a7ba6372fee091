"""Writing a bundle so that a reader, or a crash, finds the old model or the new one and never a mix.

A file's name holds its hash, so new files overwrite nothing that the old manifest needs. Replacing
the manifest is the one step that publishes them.
"""

import hashlib
import json
import os
import re
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath

from inkmesh_model_store.manifest import (
    FORMAT_VERSION,
    MANIFEST,
    PLAIN_NAME,
    BundleError,
    Component,
    Entry,
    StoredFile,
    format_manifest,
    read_manifest,
)

NOTICES = "NOTICE.txt"
_STAGING = ".inkmesh-staging"
_STORED_NAME = re.compile(r"[\w+-]+\..+\.[0-9a-f]{12}(\.\w+)?")


def write_bundle(path: str | os.PathLike[str], components: Iterable[Component]) -> None:
    """Make `path` a bundle of just these components, in place of any bundle that is there."""
    _publish(Path(path), list(components), keep_others=False)


def update_bundle(path: str | os.PathLike[str], component: Component) -> None:
    """Add or replace one component, creating the bundle if there is none."""
    _publish(Path(path), [component], keep_others=True)


def check_destination(path: str | os.PathLike[str]) -> None:
    """Refuse a place that cannot take a bundle. Call it before long training."""
    folder = Path(path).absolute()
    nearest = next(place for place in (folder, *folder.parents) if place.exists())
    if not nearest.is_dir():
        raise BundleError(f"{nearest}: not a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise BundleError(f"{nearest}: not writable")
    if (folder / MANIFEST).exists():
        read_manifest(folder)  # It may be some other program's, and must not be overwritten.
    elif (folder / NOTICES).exists():
        raise BundleError(f"{folder / NOTICES}: not part of a bundle, and would be overwritten")


def _publish(folder: Path, components: list[Component], *, keep_others: bool) -> None:
    folder = folder.resolve()
    check_destination(folder)
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with _locked(folder.parent):
            exists = folder.is_dir()
            entries = _entries_of(folder) if keep_others and (folder / MANIFEST).exists() else {}
            staging = folder / _STAGING if exists else folder.with_name(f"{_STAGING}-{folder.name}")
            shutil.rmtree(staging, ignore_errors=True)
            staging.mkdir()
            try:
                entries |= {component.name: _stage(staging, component) for component in components}
                _write(staging / NOTICES, _notices(entries))
                _write(staging / MANIFEST, format_manifest(entries))
                if exists:
                    _move_in(staging, folder, entries)
                else:
                    _sync(staging)
                    staging.rename(folder)
                    _sync(folder.parent)
            finally:
                shutil.rmtree(staging, ignore_errors=True)
    except OSError as error:
        raise BundleError(f"{folder}: cannot write the bundle: {error.strerror}") from error


def _entries_of(folder: Path) -> dict[str, Entry]:
    manifest = read_manifest(folder)
    if manifest.format_version < FORMAT_VERSION:
        raise BundleError(f"{folder / MANIFEST}: a bundle of an earlier format can only be replaced as a whole")
    return manifest.entries


def _stage(staging: Path, component: Component) -> Entry:
    files = {}
    for name, data in sorted(component.files.items()):
        digest = hashlib.sha256(data).hexdigest()
        stored = f"{component.name}.{name.removesuffix(PurePath(name).suffix)}.{digest[:12]}"
        stored += PurePath(name).suffix
        if not PLAIN_NAME.fullmatch(stored):
            raise BundleError(f"{component.name}/{name}: names take only letters, digits and . _ + -")
        _write(staging / stored, data)
        files[name] = StoredFile(stored, digest)
    # As a reader will see them: tuples as lists and keys as strings.
    return Entry(files, json.loads(json.dumps(component.settings)), tuple(component.sources))


def _move_in(staging: Path, folder: Path, entries: dict[str, Entry]) -> None:
    for file in list(staging.iterdir()):
        if file.name not in (MANIFEST, NOTICES):
            file.replace(folder / file.name)
    _sync(folder)
    for name in (MANIFEST, NOTICES):
        (staging / name).replace(folder / name)
    _sync(folder)
    needed = {stored.path for entry in entries.values() for stored in entry.files.values()}
    for file in list(folder.iterdir()):
        if file.name not in needed and _is_stored_file(file):
            file.unlink()


def _is_stored_file(file: Path) -> bool:
    """Only a file that is named for its own hash is ours to remove."""
    if not (_STORED_NAME.fullmatch(file.name) and file.is_file()):
        return False
    return hashlib.sha256(file.read_bytes()).hexdigest()[:12] in file.name


def _notices(entries: dict[str, Entry]) -> bytes:
    sources = sorted({source for entry in entries.values() for source in entry.sources})
    parts = [f"== {s.name} {s.version} ({s.licence}) ==\n\n{s.notice.strip()}\n" for s in sources]
    return "\n".join(["This model was trained from the following sources.\n", *parts]).encode()


def _write(path: Path, data: bytes) -> None:
    with path.open("wb") as stream:
        stream.write(data)
        stream.flush()
        os.fsync(stream.fileno())


if sys.platform == "win32":  # A folder cannot be opened there, to lock or to sync.

    @contextmanager
    def _locked(folder: Path) -> Iterator[None]:
        yield

    def _sync(folder: Path) -> None:
        return None

else:
    import fcntl

    @contextmanager
    def _opened(folder: Path) -> Iterator[int]:
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            yield descriptor
        finally:
            os.close(descriptor)

    @contextmanager
    def _locked(folder: Path) -> Iterator[None]:
        with _opened(folder) as descriptor:
            fcntl.flock(descriptor, fcntl.LOCK_EX)
            yield

    def _sync(folder: Path) -> None:
        with _opened(folder) as descriptor:
            os.fsync(descriptor)
