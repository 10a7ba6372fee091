"""Storage on both databases, without HTTP."""

import json
import shutil
import sqlite3
import stat
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import Engine, MetaData, create_engine, event, inspect

from inkmesh.base.errors import LimitError
from inkmesh.ink.ink import Ink
from inkmesh_app.writers import StorageError, Writers
from inkmesh_app.writers.database import Database
from inkmesh_app.writers.location import database_url
from inkmesh_app.writers.records import QuotaError, Quotas, Record, WriterKey
from inkmesh_app.writers.tables import VERSION_TABLE, metadata

MEI = WriterKey("", "mei")
STROKES = [[[0.1, 1e-9], [1 / 3, 1e20]], [[5.0, 5.0]]]


def record(label="十", strokes=STROKES):
    return Record.of(label, Ink.from_strokes(strokes))


def exported(writers, key=MEI):
    return [json.loads(line) for line in b"".join(writers.export(key)).splitlines()]


@pytest.fixture
def writers(database):
    with closing(Writers(database, Quotas(450))) as opened:
        yield opened


def test_ink_and_text_come_back_exactly_across_pages(writers):
    key = WriterKey("", "𠮷'; DROP TABLE samples; --")
    labels = [f'𠮷"{index}\n%s' for index in range(450)]
    receipt = writers.add(key, [record(label) for label in labels])
    assert (receipt.ids, receipt.total) == (range(1, 451), 450)
    assert exported(writers, key) == [
        {"label": label, "writer": key.name, "id": number, "strokes": STROKES} for number, label in enumerate(labels, 1)
    ]


def test_a_write_past_a_cap_stores_nothing_and_a_removal_makes_room(writers):
    writers.add(MEI, [record()] * 449)
    with pytest.raises(LimitError, match="may hold 450 samples; this one has 449"):
        writers.add(MEI, [record("人")] * 2)
    with pytest.raises(LimitError, match="may hold 450,000 points"):
        writers.add(MEI, [record("人", [np.zeros((450_000, 2))])])
    assert writers.remove(MEI, 449)
    assert not writers.remove(MEI, 449)
    receipt = writers.add(MEI, [record("人")] * 2)
    assert (list(receipt.ids), receipt.total) == ([450, 451], 450)
    assert [row["label"] for row in exported(writers)] == ["十"] * 448 + ["人"] * 2


def test_a_key_holds_only_so_many_writers_and_bytes_and_erasing_makes_room(database):
    size = record().size
    with closing(Writers(database, Quotas(writers_per_key=2, bytes_per_key=4 * size))) as writers:
        ann, bo = WriterKey("", "ann"), WriterKey("", "bo")
        writers.add(MEI, [record()] * 2)
        writers.add(ann, [record()])
        with pytest.raises(QuotaError, match="a key may hold 2 writers"):
            writers.add(bo, [record()])
        with pytest.raises(QuotaError, match=f"a key may hold {4 * size} bytes; this one has {3 * size}"):
            writers.add(ann, [record()] * 2)
        writers.add(WriterKey("other", "bo"), [record()] * 4)
        writers.remove(MEI, 1)
        writers.add(ann, [record()] * 2)
        assert [writers.erase(ann), writers.erase(ann)] == [True, False]
        with pytest.raises(QuotaError, match="bytes"):
            writers.add(bo, [record()] * 4)
        assert not writers.erase(bo)  # The refused write left no empty writer.
        assert writers.add(bo, [record()] * 3).total == 3


def test_no_statement_needs_a_recent_sqlite(tmp_path):
    statements = []

    def note(_connection, _cursor, statement, *_):
        statements.append(statement)

    with closing(Writers(f"sqlite:///{tmp_path}/writers.db", Quotas())) as writers:
        exported(writers)  # For the migrations, SQLAlchemy and Alembic go by SQLite's version themselves.
        event.listen(Engine, "before_cursor_execute", note)
        writers.add(MEI, [record()] * 2)
        writers.remove(MEI, 1)
        writers.erase(MEI)
        event.remove(Engine, "before_cursor_execute", note)
    assert statements
    assert not [statement for statement in statements if "RETURNING" in statement or "ON CONFLICT" in statement]


def test_owners_and_writers_are_kept_apart(writers):
    keys = [MEI, WriterKey("other", "mei"), WriterKey("", "Mei")]
    for key, label in zip(keys, "一二三", strict=True):
        writers.add(key, [record(label)])
    assert not writers.remove(WriterKey("third", "mei"), 1)
    writers.erase(keys[2])
    writers.add(WriterKey("", "next"), [record("四")])  # SQLite hands the erased row's id out again.
    labels = [[row["label"] for row in exported(writers, key)] for key in (*keys, WriterKey("", "next"))]
    assert labels == [["一"], ["二"], [], ["四"]]


def test_replicas_that_start_together_migrate_once_and_keep_to_the_cap(database):
    def write(_):
        with closing(Writers(database, Quotas(20))) as replica:
            try:
                return list(replica.add(MEI, [record()] * 5).ids)
            except LimitError:
                return []

    with ThreadPoolExecutor(6) as pool:
        ids = [number for some in pool.map(write, range(6)) for number in some]
    assert sorted(ids) == list(range(1, 21))


def test_the_migrations_build_the_schema_that_the_code_expects(database):
    with closing(Database(database_url(database))) as opened, opened.reading() as connection:
        assert (
            compare_metadata(MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE}), metadata)
            == []
        )


def test_erased_ink_is_gone_from_the_sqlite_files(tmp_path):
    def on_disk():  # The log holds the newest rows.
        return b"".join(path.read_bytes() for path in tmp_path.iterdir() if not path.name.endswith("-shm"))

    with closing(Writers(f"sqlite:///{tmp_path}/writers.db", Quotas(10))) as writers:
        writers.add(MEI, [record("秘密", [[[1234.5678, 0]]]), record("第二")])
        assert "秘密".encode() in on_disk()
        writers.remove(MEI, 2)
        assert "第二".encode() not in on_disk()
        writers.erase(MEI)
        assert not any(secret in on_disk() for secret in ("秘密".encode(), b"1234.5678", b"mei"))
    assert stat.S_IMODE((tmp_path / "writers.db").stat().st_mode) == 0o600


@pytest.fixture
def version_1(tmp_path):
    return shutil.copy(Path(__file__).with_name("format-1.sqlite"), tmp_path)


def test_a_database_of_format_version_1_opens_and_grows(version_1):
    with closing(Writers(f"sqlite:///{version_1}", Quotas(10))) as writers:
        assert exported(writers) == [
            {"label": "十", "writer": "mei", "id": 1, "strokes": [[[10, 50], [90, 50]], [[50, 10], [50, 90]]]},
            {"label": "一", "writer": "mei", "id": 3, "strokes": [[[0.5, 2], [80.25, 0]]]},
        ]
        assert writers.add(MEI, [record()]).ids == range(4, 5)


@pytest.mark.parametrize("theirs", ["1", "ae1027a6acf"])
def test_another_applications_alembic_version_is_left_alone(database, theirs, tmp_path):
    (tmp_path / "new").mkdir()
    engine = create_engine(database_url(database))
    with engine.begin() as connection:
        connection.exec_driver_sql("CREATE TABLE alembic_version (version_num VARCHAR(32) PRIMARY KEY)")
        connection.exec_driver_sql(f"INSERT INTO alembic_version VALUES ('{theirs}')")
    with closing(Writers(database, Quotas())) as writers:
        assert writers.add(MEI, [record()]).total == 1
    with engine.connect() as connection:
        assert connection.exec_driver_sql("SELECT * FROM alembic_version").all() == [(theirs,)]
    engine.dispose()


def test_format_1_is_counted_and_gives_up_alembics_table_on_either_database(database, version_1, tmp_path):
    (tmp_path / "new").mkdir()
    old, engine, schema = create_engine(f"sqlite:///{version_1}"), create_engine(database_url(database)), MetaData()
    schema.reflect(old)
    with old.connect() as source, engine.begin() as connection:
        schema.create_all(connection)
        for table in schema.sorted_tables:
            connection.execute(table.insert(), source.execute(table.select()).mappings().all())
    with closing(Writers(database, Quotas(writers_per_key=1, bytes_per_key=1))) as writers:
        rows = exported(writers)
        size = sum(record(row["label"], row["strokes"]).size for row in rows)
        assert [row["id"] for row in rows] == [1, 3]
        with pytest.raises(QuotaError, match=f"bytes; this one has {size} "):
            writers.add(MEI, [record()])
        with pytest.raises(QuotaError, match="writers; this one has 1 "):
            writers.add(WriterKey("", "ann"), [record()])
    assert not inspect(engine).has_table("alembic_version")
    for each in (old, engine):
        each.dispose()


def test_a_newer_format_is_refused_untouched(version_1):
    with closing(Writers(f"sqlite:///{version_1}", Quotas())) as writers:
        exported(writers)
    with closing(sqlite3.connect(version_1)) as connection, connection:
        connection.execute(f"UPDATE {VERSION_TABLE} SET version_num = '999'")
    before = Path(version_1).read_bytes()
    with closing(Writers(f"sqlite:///{version_1}", Quotas(10))) as writers, pytest.raises(StorageError, match="format"):
        writers.add(MEI, [record()])
    assert Path(version_1).read_bytes() == before


@pytest.mark.parametrize("name", ["not-a-database", "not-a-database/writers.db"])
def test_an_unusable_file_is_a_storage_error(tmp_path, name):
    (tmp_path / "not-a-database").write_text("notes " * 100)
    with closing(Writers(f"sqlite:///{tmp_path / name}", Quotas(10))) as writers, pytest.raises(StorageError):
        writers.add(MEI, [record()])
    assert (tmp_path / "not-a-database").read_text() == "notes " * 100


@pytest.mark.parametrize("url", ["writers.db", "mysql://u:secret@db/x", "sqlite://", "sqlite:///:memory:"])
def test_an_unusable_url_is_refused_without_repeating_it(url):
    with pytest.raises(ValueError, match=r"^database: ") as raised:
        Writers(url, Quotas(10))
    assert "secret" not in str(raised.value)


def test_the_default_is_in_the_users_data_folder(monkeypatch, tmp_path):
    for variable in ("HOME", "XDG_DATA_HOME"):
        monkeypatch.setenv(variable, str(tmp_path))
    with closing(Writers(None, Quotas(10))) as writers:
        assert not any(tmp_path.iterdir())
        writers.add(MEI, [record()])
    assert [path.parent.name for path in tmp_path.rglob("writers.db")] == ["inkmesh"]
