"""`inkmesh writers`, and what becomes of writers when keys change."""

import json
from contextlib import closing

import pytest

from inkmesh_app.cli import main
from inkmesh_app.keys import SecretKey, former_owners
from inkmesh_app.writers import Writers
from inkmesh_app.writers.records import QuotaError, Quotas, WriterKey
from tests.writers.test_storage import exported, record


def under(key, name):
    return WriterKey(SecretKey.parse(key).owner if key else "", name)


def labels(writers, key, name):
    return "".join(row["label"] for row in exported(writers, under(key, name)))


@pytest.fixture
def writers(database, monkeypatch):
    """Ink from before keys were set, under a key without a name, and under a named one."""
    monkeypatch.setenv("INKMESH_DATABASE", database)
    monkeypatch.delenv("INKMESH_API_KEYS", raising=False)
    with closing(Writers(database, Quotas(writers_per_key=2))) as opened:
        for key, name, label in (("", "mei", "一"), ("", "王 芳", "二"), ("old", "bo", "三"), ("shop:s", "mei", "四")):
            opened.add(under(key, name), [record(label)])
        yield opened


@pytest.fixture
def inkmesh(capsys):
    def run(*arguments):
        code = main(["writers", *arguments])
        printed, errors = capsys.readouterr()
        assert bool(code) == bool(errors)
        return printed + errors

    return run


def listed(inkmesh, *arguments):
    rows = map(json.loads, inkmesh("list", "--json", *arguments).splitlines())
    return [(row["key"], row["writer"], row["samples"]) for row in rows]


def test_all_ink_is_listed_and_can_be_moved_by_what_the_list_shows(writers, inkmesh):
    *local, (unnamed, *bo), named = listed(inkmesh)
    assert (local, bo, named) == ([("local", "mei", 1), ("local", "王 芳", 1)], ["bo", 1], ("shop", "mei", 1))
    assert inkmesh("list", "shop").split() == ["KEY", "SAMPLES", "BYTES", "ID", "shop", "1", str(record().size), "mei"]
    assert inkmesh("move", unnamed, "school") == f"moved 1 writer from {unnamed} to school\n"
    inkmesh("move", "local", "school", "王 芳")
    assert labels(writers, "school:any", "bo") + labels(writers, "school:any", "王 芳") == "三二"
    writers.add(under("", "fits now"), [record()])
    with pytest.raises(QuotaError, match="this one has 2"):
        writers.add(under("school:any", "third"), [record()])


def test_ink_moves_to_a_key_that_has_no_name_by_its_secret(writers, inkmesh, monkeypatch):
    monkeypatch.setenv("INKMESH_API_KEYS", "shop:s, new")
    assert "new" not in inkmesh("move", "old", "new")
    assert labels(writers, "new", "bo") == "三"


def test_writers_of_one_id_are_joined_only_when_asked(writers, inkmesh):
    before = listed(inkmesh)
    assert "--merge" in inkmesh("move", "local", "shop")
    assert listed(inkmesh) == before
    assert inkmesh("move", "local", "shop", "--merge").startswith("moved 2 writers")
    assert writers.add(under("shop:s", "mei"), [record("五")]).total == 3
    assert labels(writers, "shop:s", "mei") == "四一五"


def test_only_what_is_named_is_erased(writers, inkmesh):
    before = listed(inkmesh)
    assert "--all" in inkmesh("erase", "local")
    assert "no writer bo" in inkmesh("erase", "local", "mei", "bo")
    assert "no writers" in inkmesh("erase", "shpo", "--all")
    assert listed(inkmesh) == before
    assert inkmesh("erase", "local", "mei") == "erased 1 writer of local\n"
    inkmesh("erase", "old", "--all")
    assert listed(inkmesh) == [("local", "王 芳", 1), ("shop", "mei", 1)]


def test_a_database_that_is_not_there_is_not_made(inkmesh, tmp_path):
    assert "no database here" in inkmesh("list", "--database", f"sqlite:///{tmp_path}/typo.db")
    assert not any(tmp_path.iterdir())


def test_a_key_that_is_given_a_name_keeps_its_writers(writers, database):
    with closing(Writers(database, Quotas(), former_owners(["school:old"]))) as renamed:
        assert labels(renamed, "school:old", "bo") == "三"


def test_the_writers_of_two_keys_are_not_mixed_unasked(writers, database):
    writers.add(under("other", "ann"), [record()])
    with closing(Writers(database, Quotas(), former_owners(["school:old", "school:other"]))) as renamed:
        assert [labels(renamed, key, "bo") for key in ("school:old", "old")] == ["", "三"]
