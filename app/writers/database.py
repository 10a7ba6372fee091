"""Connections to SQLite or PostgreSQL that are durable, and bring the schema up to date."""

import sqlite3
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import URL, Connection, Engine, create_engine, event, func, inspect, make_url, select
from sqlalchemy.exc import DBAPIError

from inkmesh_app.writers.owners import adopt_writers
from inkmesh_app.writers.records import FormerOwners, StorageError
from inkmesh_app.writers.tables import VERSION_TABLE

CONNECTIONS = 3  # For writes and exports, and as many again for lookups.
_LOCK_WAIT_SECONDS = 15
_MIGRATION_LOCK = int.from_bytes(b"inkmesh")
_POSTGRESQL_OPTIONS = {"connect_timeout": "5", "tcp_user_timeout": "15000", "keepalives_idle": "15"}
if sys.platform == "darwin":  # Looking for Kerberos tickets there crashes a forked process.
    _POSTGRESQL_OPTIONS["gssencmode"] = "disable"


class Database:
    """Connects at first use, and again after any failure."""

    def __init__(self, url: str, former_owners: FormerOwners | None = None) -> None:
        self._former_owners = former_owners or {}
        self._url = make_url(url)
        self.is_sqlite = self._url.get_backend_name() == "sqlite"
        self._engine = _sqlite(self._url) if self.is_sqlite else _postgresql(self._url)
        self._migrated = False
        self._migrating = threading.Lock()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A connection on which each statement sees everything committed so far."""
        self._migrate()
        with self._engine.connect() as connection:
            yield connection.execution_options(isolation_level="AUTOCOMMIT")

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction that is on disk once the block has ended."""
        self._migrate()
        with self._transaction() as connection:
            yield connection

    def scrub(self) -> None:
        """Overwrite deleted rows in SQLite's file and empty its log. PostgreSQL leaves that to vacuum."""
        if self.is_sqlite:
            with self.reading() as connection:
                connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")

    def close(self) -> None:
        """Close the idle connections."""
        self._engine.dispose()

    @contextmanager
    def _transaction(self) -> Iterator[Connection]:
        with self._engine.begin() as connection:
            if self.is_sqlite:  # Wait for the lock now: a reader that turns writer fails without waiting.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    def _migrate(self) -> None:
        with self._migrating:
            if self._migrated:
                return
            if self.is_sqlite:
                path = Path(self._url.database or "")
                path.parent.mkdir(parents=True, exist_ok=True)
                if not path.exists():  # Closing a file that SQLite has open would drop its locks.
                    path.touch(mode=0o600)
            with self._transaction() as connection:
                if not self.is_sqlite:  # Replicas that start together take turns.
                    connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
                _upgrade(connection)
                adopt_writers(connection, self._former_owners)
            self._migrated = True


def cause_of(error: Exception) -> str:
    """Only the driver's first line: the later ones may quote a row."""
    return str(error.orig if isinstance(error, DBAPIError) else error).partition("\n")[0]


def _upgrade(connection: Connection) -> None:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "inkmesh_app.writers:migrations")
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    current = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE}).get_current_revision()
    if current not in {None, *known}:
        raise StorageError("the writer database is in a format that this release does not know")
    if current is None and _is_format_1(connection):
        command.stamp(config, "1")
        _leave_alembics_table(connection)
    command.upgrade(config, "head")


def _is_format_1(connection: Connection) -> bool:
    """Format 1 had no version table of its own, so it is told by its columns."""
    inspector = inspect(connection)
    columns = inspector.get_columns("writers") if inspector.has_table("writers") else []
    return {column["name"] for column in columns} >= {"owner", "epoch", "last_number"}


def _leave_alembics_table(connection: Connection) -> None:
    """Take format 1's row out of `alembic_version`, and drop the table unless another application uses it."""
    if inspect(connection).has_table("alembic_version"):
        connection.exec_driver_sql("DELETE FROM alembic_version WHERE version_num = '1'")
        if not connection.exec_driver_sql("SELECT count(*) FROM alembic_version").scalar():
            connection.exec_driver_sql("DROP TABLE alembic_version")


def _sqlite(url: URL) -> Engine:
    options = {"timeout": _LOCK_WAIT_SECONDS}
    engine = create_engine(url, connect_args=options, hide_parameters=True, pool_size=2 * CONNECTIONS)
    event.listen(engine, "connect", _configure_sqlite)
    return engine


def _configure_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    give_up = time.monotonic() + _LOCK_WAIT_SECONDS
    while True:  # Changing the journal mode does not wait for another worker's lock by itself.
        try:
            connection.execute("PRAGMA journal_mode=WAL")
            break
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > give_up:
                raise
            time.sleep(0.01)
    for pragma in ("synchronous=FULL", "fullfsync=ON", "foreign_keys=ON", "secure_delete=ON"):
        connection.execute(f"PRAGMA {pragma}")


def _postgresql(url: URL) -> Engine:
    options = {name: value for name, value in _POSTGRESQL_OPTIONS.items() if name not in url.query}
    return create_engine(
        url,
        connect_args=options | {"client_encoding": "utf8"},
        hide_parameters=True,
        pool_size=2 * CONNECTIONS,
        pool_pre_ping=True,
    )
