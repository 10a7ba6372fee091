"""One JSON object a line on standard error. Ink, text, keys, queries and writers' ids never go there."""

import asyncio
import contextlib
import logging
import os
import select
import traceback
from datetime import UTC, datetime

import orjson

log = logging.getLogger("inkmesh")
_held = bytearray()  # Lines that wait for the event loop's next turn.


def write_line(level: str, event: str, fields: dict[str, object]) -> None:
    """One write, so that the lines of several workers do not mix. Requests call it directly, for speed."""
    _write(_line(level, event, fields))


def write_line_soon(level: str, event: str, fields: dict[str, object]) -> None:
    """For a flood, on the worker's event loop: as many lines share a write as a pipe takes whole."""
    line = _line(level, event, fields)
    if len(_held) + len(line) > select.PIPE_BUF:
        _write_held()
    if not _held:
        asyncio.get_running_loop().call_soon(_write_held)
    _held.extend(line)


def _line(level: str, event: str, fields: dict[str, object]) -> bytes:
    line = {"time": datetime.now(UTC), "level": level, "event": event, "pid": os.getpid(), **fields}
    return orjson.dumps(line, default=str, option=orjson.OPT_APPEND_NEWLINE | orjson.OPT_UTC_Z)


def _write_held() -> None:
    if _held:
        _write(bytes(_held))
        _held.clear()


def _write(lines: bytes) -> None:
    with contextlib.suppress(OSError):  # A full disk must not stop the service.
        os.write(2, lines)


class _JsonHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        fields = dict(getattr(record, "fields", {}))
        if record.exc_info and record.exc_info[0]:
            # Without the exception's message, which may quote a request.
            frames = traceback.extract_tb(record.exc_info[2])
            fields["exception"] = record.exc_info[0].__qualname__
            fields["traceback"] = [f"{frame.filename}:{frame.lineno} {frame.name}" for frame in frames]
        event = record.getMessage().strip().encode(errors="replace").decode()
        write_line(record.levelname.lower(), event, fields)


def configure_embedded(level: str) -> None:
    """Set up inkmesh's own logger, and leave the rest of the process's logging alone."""
    if not log.handlers:
        log.addHandler(_JsonHandler())
        log.propagate = False
    log.setLevel(level.upper())


def configure(level: str) -> None:
    """Send every library's messages and warnings to the JSON log."""
    logging.basicConfig(handlers=[_JsonHandler()], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    log.setLevel(level.upper())
