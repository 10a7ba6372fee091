"""Writers' samples in SQL. No statement needs a recent SQLite."""

import secrets
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, and_, bindparam, delete, select, update

from inkmesh_app.writers.database import Database
from inkmesh_app.writers.owners import grow_owner, lock_owner
from inkmesh_app.writers.records import QuotaError, Quotas, Receipt, Record, Version, WriterKey
from inkmesh_app.writers.tables import samples, writers

POINTS_PER_SAMPLE = 1000  # On average: it bounds the bytes that one writer can hold.
_PAGE = 200
_RECORD = (samples.c.label, samples.c.strokes, samples.c.points)

# Built once, because every recognition for a writer runs it.
_VERSION = select(writers.c.epoch, writers.c.last_number).where(
    writers.c.owner == bindparam("owner"), writers.c.name == bindparam("name")
)


class SampleStore:
    """Changes under one key take turns on that key's row, so sample numbers grow in commit order."""

    def __init__(self, database: Database, quotas: Quotas) -> None:
        self.database = database
        self._quotas = quotas

    def add(self, key: WriterKey, records: Sequence[Record]) -> Receipt:
        """Store all of the records or none."""
        count, quotas = len(records), self._quotas
        points, size = sum(record.points for record in records), sum(record.size for record in records)
        with self.database.writing() as connection:
            owner = lock_owner(connection, key.owner)
            writer = _find(connection, key)
            if writer is None:
                _check_quota("a key", "writers", owner.writers, 1, quotas.writers_per_key)
                writer = _create(connection, key)
            _check_quota("a writer", "samples", writer.samples, count, quotas.samples_per_writer)
            _check_quota("a writer", "points", writer.points, points, quotas.samples_per_writer * POINTS_PER_SAMPLE)
            _check_quota("a key", "bytes", owner.bytes, size, quotas.bytes_per_key)
            numbers = range(writer.last_number + 1, writer.last_number + count + 1)
            pairs = zip(numbers, records, strict=True)
            rows = [asdict(record) | {"writer": writer.id, "number": number} for number, record in pairs]
            connection.execute(samples.insert(), rows)
            _grow(connection, writer, last_number=count, samples=count, points=points, bytes=size)
        return Receipt(numbers, writer.samples + count)

    def version(self, key: WriterKey) -> Version | None:
        """None for a writer that was never stored, or was erased."""
        with self.database.reading() as connection:
            row = connection.execute(_VERSION, {"owner": key.owner, "name": key.name}).first()
        return Version(*row) if row else None

    def page(self, key: WriterKey, after: int) -> dict[int, Record]:
        """The next few records by number, oldest first; empty at the end."""
        query = (
            select(samples.c.number, *_RECORD)
            .join(writers)
            .where(_is(key), samples.c.number > after)
            .order_by(samples.c.number)
            .limit(_PAGE)
        )
        with self.database.reading() as connection:
            return {number: Record(*fields) for number, *fields in connection.execute(query)}

    def remove(self, key: WriterKey, number: int) -> bool:
        """Whether there was such a sample."""
        with self.database.writing() as connection:
            lock_owner(connection, key.owner)
            if (writer := _find(connection, key)) is None:
                return False
            is_it = and_(samples.c.writer == writer.id, samples.c.number == number)
            if (fields := connection.execute(select(*_RECORD).where(is_it)).first()) is None:
                return False
            record = Record(*fields)
            connection.execute(delete(samples).where(is_it))
            connection.execute(update(writers).where(_is(key)).values(epoch=secrets.token_hex(8)))
            _grow(connection, writer, samples=-1, points=-record.points, bytes=-record.size)
        self.database.scrub()
        return True

    def erase(self, key: WriterKey) -> bool:
        """Delete the writer and, by cascade, the ink. Returns whether there was such a writer."""
        with self.database.writing() as connection:
            lock_owner(connection, key.owner)
            if (writer := _find(connection, key)) is None:
                return False
            connection.execute(delete(writers).where(_is(key)))
            grow_owner(connection, key.owner, count=-1, size=-writer.bytes)
        self.database.scrub()
        return True


def _is(key: WriterKey) -> ColumnElement[bool]:
    return and_(writers.c.owner == key.owner, writers.c.name == key.name)


def _find(connection: Connection, key: WriterKey) -> Row[Any] | None:
    return connection.execute(select(writers).where(_is(key))).first()


def _create(connection: Connection, key: WriterKey) -> Row[Any]:
    empty = dict.fromkeys(("last_number", "samples", "points", "bytes"), 0)
    connection.execute(writers.insert().values(asdict(key) | empty | {"epoch": secrets.token_hex(8)}))
    grow_owner(connection, key.owner, count=1, size=0)
    return connection.execute(select(writers).where(_is(key))).one()


def _grow(connection: Connection, writer: Row[Any], **growth: int) -> None:
    sums = {name: writers.c[name] + more for name, more in growth.items()}
    connection.execute(update(writers).where(writers.c.id == writer.id).values(sums))
    grow_owner(connection, writer.owner, count=0, size=growth["bytes"])


def _check_quota(holder: str, unit: str, held: int, more: int, quota: int) -> None:
    if held + more > quota:
        raise QuotaError(
            f"samples: {holder} may hold {quota:,} {unit}; this one has {held:,} and would get {more:,} more, "
            "so nothing was stored"
        )
