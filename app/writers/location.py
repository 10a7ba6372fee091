"""Where the writer database is. Checked at the start, without loading SQLAlchemy."""

from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from platformdirs import user_data_path

_POSTGRESQL = ("postgres", "postgresql", "postgresql+psycopg")


def database_url(given: str | None) -> str:
    """The SQLAlchemy URL for a `database` setting. An error never repeats it: it may hold a password."""
    if not given:
        if folder := data_folder():
            return f"sqlite:///{folder / 'writers.db'}"
        raise ValueError(
            "database: this user has no home folder to keep writers in; "
            "give --database sqlite:////PATH/writers.db, or set INKMESH_DATABASE"
        )
    scheme, _, rest = given.partition("://")
    if scheme in _POSTGRESQL:
        if find_spec("psycopg") is None:
            raise ValueError("database: PostgreSQL needs a driver; install inkmesh with its `postgres` extra")
        return f"postgresql+psycopg://{rest}"
    if scheme != "sqlite" or not rest.startswith("/"):
        raise ValueError("database: give sqlite:///PATH or postgresql://USER:PASSWORD@HOST/NAME")
    if rest == "/" or ":memory:" in rest or "mode=memory" in rest:
        raise ValueError("database: SQLite needs a file, or samples would not outlive the process")
    return given


def data_folder() -> Path | None:
    """None for a user with no home."""
    with suppress(RuntimeError, KeyError):  # How platformdirs says that there is no home depends on its version.
        folder = user_data_path("inkmesh", appauthor=False)
        if folder.is_absolute():
            return folder
    return None
