"""Reads files out of wheels, tarballs and Debian packages without unpacking them to disk."""

import io
import tarfile
import zipfile
from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import Path

AR_MAGIC = b"!<arch>\n"
AR_HEADER_BYTES = 60


def read_members(path: Path, pattern: str) -> Iterator[tuple[str, bytes]]:
    """The name and content of each regular file whose name matches the shell pattern."""
    if path.suffix == ".whl":
        with zipfile.ZipFile(path) as wheel:
            yield from ((name, wheel.read(name)) for name in wheel.namelist() if fnmatchcase(name, pattern))
        return
    with (
        _debian_payload(path) if path.suffix == ".deb" else path.open("rb") as stream,
        tarfile.open(fileobj=stream) as tar,
    ):
        for member in tar:
            name = member.name.removeprefix("./")
            if member.isfile() and fnmatchcase(name, pattern) and (content := tar.extractfile(member)):
                yield name, content.read()


def _debian_payload(path: Path) -> io.BytesIO:
    """A .deb is an `ar` archive whose `data.tar.*` holds the files."""
    with path.open("rb") as stream:
        stream.seek(len(AR_MAGIC))
        while header := stream.read(AR_HEADER_BYTES):
            size = int(header[48:58])
            if header.startswith(b"data.tar"):
                return io.BytesIO(stream.read(size))
            stream.seek(size + size % 2, io.SEEK_CUR)
    raise tarfile.ReadError(f"{path.name} holds no data archive")
