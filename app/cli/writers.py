"""`inkmesh writers`: the operator's view of all stored ink. It works on the database, beside a running service."""

import argparse
import os
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

import orjson
from sqlalchemy import Connection, make_url
from sqlalchemy.exc import SQLAlchemyError

from inkmesh_app.cli import CommandError
from inkmesh_app.keys import LOCAL_NAME, LOCAL_OWNER, NAMED, SecretKey, digest
from inkmesh_app.writers import StorageError, owners
from inkmesh_app.writers.database import Database, cause_of
from inkmesh_app.writers.location import database_url

_DIGEST = "sha256:"
_SHOWN_DIGITS = 12
_KEY = f"as `list` shows it: {LOCAL_NAME}, a key's name, or {_DIGEST}… for a key without one"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION")
    listing = actions.add_parser("list", help="show each writer, with its key and its size")
    listing.add_argument("key", nargs="?", metavar="KEY", help=f"only this key's writers; {_KEY}")
    listing.add_argument("--json", action="store_true", help="print one JSON object a writer")
    moving = actions.add_parser("move", help="file writers under another key")
    moving.add_argument("key", metavar="FROM", help=_KEY)
    moving.add_argument("target", metavar="TO", help="the same, or the name of a key that has no writers yet")
    moving.add_argument("ids", nargs="*", metavar="ID", help="the writers to move (default: all)")
    moving.add_argument("--merge", action="store_true", help="where both keys have an id, join the samples")
    erasing = actions.add_parser("erase", help="erase writers for good")
    erasing.add_argument("key", metavar="KEY", help=_KEY)
    erasing.add_argument("ids", nargs="*", metavar="ID", help="the writers to erase")
    erasing.add_argument("--all", action="store_true", help="erase every writer of the key")
    for action, act in ((listing, _list), (moving, _move), (erasing, _erase)):
        action.set_defaults(act=act)
        default = os.environ.get("INKMESH_DATABASE")
        action.add_argument("--database", metavar="URL", default=default, help="as for `inkmesh serve`")


def run(arguments: argparse.Namespace) -> None:
    try:
        with closing(Database(_existing(arguments.database))) as database:
            arguments.act(database, arguments)
    except (SQLAlchemyError, StorageError) as error:
        raise CommandError(f"the writer database failed: {cause_of(error)}") from None
    except ValueError as error:
        raise CommandError(str(error)) from None


def _existing(setting: str | None) -> str:
    url = database_url(setting)
    if url.startswith("sqlite") and not (path := Path(make_url(url).database or "")).exists():
        raise CommandError(f"{path}: there is no database here; --database or INKMESH_DATABASE says where it is")
    return url


def _list(database: Database, arguments: argparse.Namespace) -> None:
    with database.reading() as connection:
        owner = None if arguments.key is None else _stored_owner(connection, arguments.key)
        if not arguments.json:
            print(f"{'KEY':<20} {'SAMPLES':>7} {'BYTES':>11}  ID")
        for writer in owners.list_writers(connection, owner):
            key = _shown(writer.owner)
            if arguments.json:
                row = {"key": key, "writer": writer.name, "samples": writer.samples, "bytes": writer.bytes}
                print(orjson.dumps(row).decode())
            else:
                print(f"{key:<20} {writer.samples:>7} {writer.bytes:>11}  {writer.name}")


def _move(database: Database, arguments: argparse.Namespace) -> None:
    with database.writing() as connection:
        source = _stored_owner(connection, arguments.key, arguments.ids)
        target = _owner(connection, arguments.target)
        if source == target:
            raise CommandError("FROM and TO are the same key")
        if (shared := owners.clashes(connection, source, target, arguments.ids)) and not arguments.merge:
            raise CommandError(
                f"nothing was moved: both keys have {_count(len(shared))} of the same id, such as {shared[0]}; "
                "give --merge if they are the same people"
            )
        moved = owners.move_writers(connection, source, target, arguments.ids)
    print(f"moved {_count(moved)} from {_shown(source)} to {_shown(target)}")


def _erase(database: Database, arguments: argparse.Namespace) -> None:
    if bool(arguments.ids) == arguments.all:
        raise CommandError("give either the ids of the writers to erase, or --all")
    with database.writing() as connection:
        owner = _stored_owner(connection, arguments.key, arguments.ids)
        erased = owners.erase_writers(connection, owner, arguments.ids)
    database.scrub()
    print(f"erased {_count(erased)} of {_shown(owner)}")


def _stored_owner(connection: Connection, key: str, ids: Sequence[str] = ()) -> str:
    """The owner that `key` stands for, which must have writers, and among them all of `ids`."""
    owner = _owner(connection, key)
    if owner not in owners.owners_with_ink(connection):
        raise CommandError("that key has no writers; `inkmesh writers list` shows those that have")
    if ids and (missing := set(ids) - {writer.name for writer in owners.list_writers(connection, owner, ids)}):
        raise CommandError(f"nothing was changed: {_shown(owner)} has no writer {min(missing)}")
    return owner


def _owner(connection: Connection, key: str) -> str:
    """From what `list` shows, or from the secret of a key that is set or that has writers."""
    if key == LOCAL_NAME:
        return LOCAL_OWNER
    for owner in owners.owners_with_ink(connection):
        if key == _shown(owner) or digest(key) == owner:
            return owner
    for setting in os.environ.get("INKMESH_API_KEYS", "").split(","):
        if key and key in (known := SecretKey.parse(setting.strip())).spellings:
            return known.owner
    if ":" in key or not key.strip():
        raise CommandError(f"there is no such key; give it {_KEY}")
    return NAMED + key.strip()


def _shown(owner: str) -> str:
    if owner == LOCAL_OWNER:
        return LOCAL_NAME
    return owner.removeprefix(NAMED) if owner.startswith(NAMED) else _DIGEST + owner[:_SHOWN_DIGITS]


def _count(writers: int) -> str:
    return f"{writers:,} writer{'s' * (writers != 1)}"
