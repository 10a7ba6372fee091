"""Writers by owner, which stands for a key: the totals, and listing, moving and erasing many at once."""

import logging
import secrets
from collections.abc import Iterator, Sequence
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, and_, delete, func, select, update
from sqlalchemy.dialects import postgresql

from inkmesh_app.writers.records import FormerOwners
from inkmesh_app.writers.tables import owners, samples, writers

_log = logging.getLogger("inkmesh.writers")


def lock_owner(connection: Connection, owner: str) -> Row[Any]:
    """The owner's totals. Until the transaction ends, nothing else changes the owner's writers."""
    if connection.dialect.name == "sqlite":
        create = owners.insert().prefix_with("OR IGNORE")
    else:
        create = postgresql.insert(owners).on_conflict_do_nothing()
    connection.execute(create.values(owner=owner, writers=0, bytes=0))
    return connection.execute(select(owners).where(owners.c.owner == owner).with_for_update()).one()


def grow_owner(connection: Connection, owner: str, *, count: int, size: int) -> None:
    """Add `count` writers and `size` bytes to the totals of a locked owner."""
    sums = {"writers": owners.c.writers + count, "bytes": owners.c.bytes + size}
    connection.execute(update(owners).where(owners.c.owner == owner).values(sums))


def owners_with_ink(connection: Connection) -> list[str]:
    return list(connection.scalars(select(writers.c.owner).distinct()))


def list_writers(connection: Connection, owner: str | None, names: Sequence[str] = ()) -> Iterator[Row[Any]]:
    """The writers of one owner or of all. Here and below, no `names` means every writer of the owner."""
    query = select(writers).order_by(writers.c.owner, writers.c.name)
    return iter(connection.execute(query if owner is None else query.where(_among(owner, names))))


def clashes(connection: Connection, source: str, target: str, names: Sequence[str] = ()) -> list[str]:
    """The ids that both owners have. It locks both."""
    for owner in sorted((source, target)):
        lock_owner(connection, owner)
    other = writers.alias()
    taken = select(other.c.name).where(other.c.owner == target)
    return list(connection.scalars(select(writers.c.name).where(_among(source, names), writers.c.name.in_(taken))))


def move_writers(connection: Connection, source: str, target: str, names: Sequence[str] = ()) -> int:
    """Returns how many were moved. A writer whose id the target has is merged into that one."""
    shared = clashes(connection, source, target, names)
    for name in shared:
        _merge(connection, *(next(list_writers(connection, owner, [name])) for owner in (source, target)))
    moved = connection.execute(update(writers).where(_among(source, names)).values(owner=target)).rowcount
    for owner in (source, target):
        _recount(connection, owner)
    return moved + len(shared)


def erase_writers(connection: Connection, owner: str, names: Sequence[str] = ()) -> int:
    """Returns how many were erased."""
    lock_owner(connection, owner)
    erased = connection.execute(delete(writers).where(_among(owner, names))).rowcount
    _recount(connection, owner)
    return erased


def adopt_writers(connection: Connection, former: FormerOwners) -> None:
    """A key that was given a name takes its writers along, unless that would mix the ink of two keys."""
    for owner, earlier in former.items():
        sources = list(connection.scalars(select(writers.c.owner).where(writers.c.owner.in_(earlier)).distinct()))
        if len(sources) == 1 and not clashes(connection, sources[0], owner):
            move_writers(connection, sources[0], owner)
        elif sources:
            _log.warning("a named key has writers from before it had the name; `inkmesh writers move` brings them over")


def _among(owner: str, names: Sequence[str]) -> ColumnElement[bool]:
    return and_(writers.c.owner == owner, writers.c.name.in_(names)) if names else writers.c.owner == owner


def _merge(connection: Connection, source: Row[Any], target: Row[Any]) -> None:
    """The source's samples follow the target's, under new ids."""
    renumbered = {"writer": target.id, "number": samples.c.number + target.last_number}
    connection.execute(update(samples).where(samples.c.writer == source.id).values(renumbered))
    sums = {name: writers.c[name] + getattr(source, name) for name in ("last_number", "samples", "points", "bytes")}
    connection.execute(update(writers).where(writers.c.id == target.id).values(epoch=secrets.token_hex(8), **sums))
    connection.execute(delete(writers).where(writers.c.id == source.id))


def _recount(connection: Connection, owner: str) -> None:
    totals = select(func.count(), func.coalesce(func.sum(writers.c.bytes), 0)).where(writers.c.owner == owner)
    count, size = connection.execute(totals).one()
    connection.execute(update(owners).where(owners.c.owner == owner).values(writers=count, bytes=int(size)))
