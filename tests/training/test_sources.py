"""The files of real ink, the check of the packages, and the Unihan database from a small stand-in."""

import bz2
import hashlib
import io
import tarfile
from dataclasses import replace

import pytest

from inkmesh.base.alphabet import is_han
from inkmesh_training.pipeline import rebuild
from inkmesh_training.requirements import PACKAGES
from inkmesh_training.sources import SourceError, Sources, unihan
from inkmesh_training.sources.archives import AR_MAGIC
from inkmesh_training.sources.open_ink import OMNIGLOT, PEN_DIGITS, TOMOE, open_ink
from inkmesh_training.workspace import Workspace


def pinned(source, content):
    return replace(source, sha256=hashlib.sha256(content).hexdigest())


@pytest.mark.parametrize(("ink", "count", "first"), [(OMNIGLOT, 520, "a"), (PEN_DIGITS, 7494, "8")])
def test_the_open_ink_needs_no_download(tmp_path, ink, count, first):
    samples = open_ink(Sources(tmp_path), ink)
    assert len(samples) == count
    assert first in {sample.label for sample in samples}
    assert not list(tmp_path.iterdir())


def test_a_miniature_has_only_its_own_han_characters(tmp_path):
    labels = {sample.label for sample in open_ink(Sources(tmp_path, only_han="十人"), TOMOE)}
    assert set(filter(is_han, labels)) == set("十人")
    assert "あ" in labels


def test_a_changed_file_is_refused(tmp_path):
    with pytest.raises(SourceError, match="not the pinned"):
        open_ink(Sources(tmp_path), pinned(OMNIGLOT, b"other"))


def test_every_faulty_source_is_named_before_any_work_starts(tmp_path):
    packages = PACKAGES["standard_forms"]
    for package in packages:
        (tmp_path / package.file).write_text("other")
    work = Workspace(tmp_path / "work", sources=Sources(tmp_path))
    with pytest.raises(SourceError, match=r"(?s)" + ".*".join(package.file for package in packages)):
        rebuild(work, tmp_path / "out", ["calibration", "standard_forms"])
    assert not work.folder.exists()


def debian_package(name, content):
    with tarfile.open(fileobj=(payload := io.BytesIO()), mode="w") as tar:
        member = tarfile.TarInfo(f"./{name}")
        member.size = len(content)
        tar.addfile(member, io.BytesIO(content))
    return AR_MAGIC + f"{'data.tar':48}{payload.tell():<10}`\n".encode() + payload.getvalue()


def test_unihan_fields_come_in_code_point_order(tmp_path, monkeypatch):
    rows = b"# kTGH\nU+20164\tkTGH\t2013:6593\nU+4E00\tkBigFive\tA440\nU+4E00\tkTGH\t2013:1\nU+4E00\tkTGHZ2013\t1\n"
    content = debian_package("usr/share/unicode/Unihan_OtherMappings.txt.bz2", bz2.compress(rows))
    monkeypatch.setattr(unihan, "UNICODE", pinned(unihan.UNICODE, content))
    (tmp_path / unihan.UNICODE.file).write_bytes(content)
    assert list(unihan.unihan_field(Sources(tmp_path), "kTGH").items()) == [("一", "2013:1"), ("𠅤", "2013:6593")]
