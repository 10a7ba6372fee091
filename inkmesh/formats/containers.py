"""gzip, bzip2 and zip, unpacked a piece at a time so that a bomb never fills memory."""

import bz2
import copy
import gzip
import io
import posixpath
import re
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from typing import IO, Any

from inkmesh.base.errors import DeadlineError, InkmeshError, LimitError, UnreadableError
from inkmesh.formats.encodings import encoding_of
from inkmesh.formats.notebooks import notebook_members
from inkmesh.formats.source import CHUNK, LARGEST_RECORD, Source

Order = Callable[[str], Any]

_DEEPEST = 4
_MOST_UPLOADED_MEMBERS = 2_000
_GZIP = re.compile(rb"\x1f\x8b\x08")
_BZIP2 = re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)")
_ZIP = re.compile(rb"PK(\x03\x04|\x05\x06|\x07\x08PK)")
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, OverflowError, RuntimeError)


def unpack(source: Source, order: Order = str, depth: int = 0) -> Iterator[Source | InkmeshError]:
    """Each plain file inside `source`, or `source` itself. Zip members are sorted by `order(name)`."""
    try:
        head = source.peek(10)
        if not (_GZIP.match(head) or _BZIP2.match(head) or _ZIP.match(head)):
            yield source
        elif depth == _DEEPEST:
            raise LimitError(source.about(f"archives are nested more than {_DEEPEST} deep"))
        elif _ZIP.match(head):
            for member in _members(source, order):
                yield from unpack(member, order, depth + 1)
        else:
            plain = Source(_decompressed(source), source.name, source.allowance)
            plain.path = source.path
            yield from unpack(plain, order, depth + 1)
    except InkmeshError as error:
        yield error


def is_clutter(path: str) -> bool:
    """Hidden files, and what macOS adds to archives."""
    return any(part == "__MACOSX" or (part[:1] == "." and part.strip(".")) for part in path.split("/"))


class _Packed:
    """A source as the file that a decompressor reads. Tiny streams and padding cost time, so they count as steps."""

    def __init__(self, source: Source, magic: re.Pattern[bytes]) -> None:
        self._source, self._magic = source, magic

    def read(self, count: int) -> bytes:
        """Only up to a stream's magic, since bz2 takes a stream that fails in its first read for the file's end."""
        magic = self._magic.search(self._source.peek(count))
        self._source.allowance.step(100 if magic else 5)
        return self._source.read(magic.end() if magic else count)


def _decompressed(source: Source) -> Iterator[bytes]:
    is_gzip = _GZIP.match(source.peek(10))
    packed: Any = _Packed(source, _GZIP if is_gzip else _BZIP2)
    try:
        with gzip.GzipFile(fileobj=packed, mode="rb") if is_gzip else bz2.BZ2File(packed) as stream:
            while data := stream.read1(CHUNK):
                source.allowance.unpack(len(data))
                yield data
        if source.peek(CHUNK).strip(b"\0"):  # bz2 stopped at what is no stream.
            raise OSError
    except DeadlineError:  # It is an `OSError`.
        raise
    except EOFError:
        raise source.damage(source.offset, "the compressed data is cut short") from None
    except (zlib.error, OSError):
        raise source.damage(source.offset, "the compressed data before this is damaged") from None


def _members(source: Source, order: Order) -> Iterator[Source]:
    with ExitStack() as stack:
        file = _seekable(source, stack)
        try:
            archive = stack.enter_context(zipfile.ZipFile(file))
        except _ZIP_ERRORS:
            raise UnreadableError(source.about("the zip archive is damaged or cut short")) from None
        members = sorted(_named(archive.infolist()), key=lambda member: order(member[0]))
        members = notebook_members(members, partial(_index, archive, source))
        names = [posixpath.join(source.name, path.lstrip("/")) for path, _ in members]
        for number, (path, info) in enumerate(members, 1):
            source.allowance.step(100)
            if not path.endswith("/") and not is_clutter(path):
                is_upload = source.allowance.max_bytes is not None  # Its messages echo no input.
                name = f"zip member {number}" if is_upload else names[number - 1]
                member = Source(_member_chunks(archive, info, name, source), name, source.allowance)
                member.archived = names
                yield member


def _index(archive: zipfile.ZipFile, source: Source, info: zipfile.ZipInfo) -> bytes:
    """The start of a member that lists the others."""
    name = source.about("the notebook's list of pages")
    return Source(_member_chunks(archive, info, name, source), name, source.allowance).peek(4 * CHUNK)


def _seekable(source: Source, stack: ExitStack) -> IO[bytes]:
    """A zip archive's directory is at its end."""
    if source.allowance.max_bytes is not None:
        data = b"".join(iter(lambda: source.read(CHUNK), b""))
        if data.count(b"PK\x01\x02") > _MOST_UPLOADED_MEMBERS:
            raise LimitError(f"the zip archive has more than the limit of {_MOST_UPLOADED_MEMBERS:,} members")
        return io.BytesIO(data)
    if source.file is not None:
        return source.file
    spool = stack.enter_context(tempfile.SpooledTemporaryFile(LARGEST_RECORD))  # noqa: SIM115
    while chunk := source.read(CHUNK):
        spool.write(chunk)
    return spool


def _named(members: list[zipfile.ZipInfo]) -> Iterator[tuple[str, zipfile.ZipInfo]]:
    """Windows writes names in its own code page, and says so nowhere."""
    raw = {info: info.filename.encode("cp437", "replace") for info in members if not info.flag_bits & 0x800}
    encoding = encoding_of(b"\n".join(raw.values()) + b"\n")
    for info in members:
        name = raw[info].decode(encoding, "replace") if info in raw else info.filename
        yield name.replace("\\", "/"), info


def _member_chunks(archive: zipfile.ZipFile, info: zipfile.ZipInfo, name: str, parent: Source) -> Iterator[bytes]:
    if info.flag_bits & 1:
        raise UnreadableError(f"{name}: is encrypted; unzip it first")
    if info.compress_type == zipfile.ZIP_BZIP2:
        # zipfile would unpack each piece without a bound, so `unpack` gets the bzip2 stream itself.
        info = copy.copy(info)
        info.compress_type, info.file_size = zipfile.ZIP_STORED, info.compress_size
        del info.CRC
    elif info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise UnreadableError(f"{name}: is packed by a method other than deflate or bzip2; unzip it first")
    offset = 0
    try:
        with archive.open(info) as member:
            while chunk := member.read(CHUNK):
                parent.allowance.unpack(len(chunk))
                offset += len(chunk)
                yield chunk
    except LimitError:
        raise
    except _ZIP_ERRORS:
        raise UnreadableError(f"{name}, offset {offset}: the packed data after this is damaged") from None
