"""The files, folders and flags of `inkmesh recognize`."""

import json
from pathlib import Path

import numpy as np
import pypdfium2
import pytest

from inkmesh_app.cli import main
from tests.engine.test_y_axis import upward
from tests.formats import files
from tests.formats.test_data_sets import save
from tests.formats.test_ink_files import zipped
from tests.handwriting import drawn, saved, sketch, written
from tests.support import need_shared


def readings(capsys, *arguments):
    assert main(["recognize", "--json", *map(str, arguments)]) == 0
    return [reply["candidates"][0]["text"] for reply in map(json.loads, capsys.readouterr().out.splitlines())]


def test_a_folder_may_hold_ink_pages_and_archives(tmp_path, capsys, caplog):
    picture = drawn(sketch("天"))
    save(tmp_path, "a.tdic", files.ALL["tdic"])
    save(tmp_path, "b/page.dgrl", files.dgrl([("天", np.asarray(picture))]))
    save(tmp_path, "c.zip", zipped(scan=saved(picture)))
    save(tmp_path, "README", b"Samples.")
    assert readings(capsys, tmp_path) == ["十", "人", "天", "天"]
    assert "README" in caplog.text


def test_the_y_axis_is_applied_once(tmp_path, capsys):
    ink = save(tmp_path, "ink", json.dumps(upward(sketch("好"))).encode())
    assert readings(capsys, ink, "--y-axis", "up", "--language", "zh-Hans") == ["好"]


def test_a_lexicon_that_cannot_match_says_so(tmp_path, capsys):
    lexicon = save(tmp_path, "lexicon", "中华人民共和国\n".encode())
    assert main(["recognize", str(save(tmp_path, "ink", files.ALL["pot"])), "--lexicon", str(lexicon)]) == 0
    printed, errors = capsys.readouterr()
    assert "(no match)" in printed
    assert "lexicon: no entry can match" in errors


def replies(capsys, *arguments):
    assert main(["recognize", "--json", *map(str, arguments)]) == 0
    return list(map(json.loads, capsys.readouterr().out.splitlines()))


def test_the_flags_for_fields_reach_the_recognizer(tmp_path, capsys):
    ink = save(tmp_path, "ink", json.dumps(sketch("十")).encode())
    assert readings(capsys, ink, "--pattern", "[+-]") == ["+"]
    assert all(c["text"][-1].isdigit() for c in replies(capsys, ink, "--format", "number")[0]["candidates"])
    (best, *_) = replies(capsys, ink, "--no-segments")[0]["candidates"]
    assert (best["lines"][0]["text"], best.get("segments") or None) == ("十", None)


def test_hints_are_words_or_a_file_of_them(tmp_path, capsys):
    ink = save(tmp_path, "ink", json.dumps(written("明天")).encode())
    given = ([], ["--hints", "明夫，北京"], ["--hints", save(tmp_path, "hints", "明夫\n北京\n".encode())])
    plain, listed, filed = (replies(capsys, ink, *flags) for flags in given)
    assert plain != listed == filed
    assert main(["recognize", str(ink), "--hints", "missing.txt"]) == 1


def test_the_expected_text_is_verified(tmp_path, capsys):
    ink = save(tmp_path, "ink", json.dumps(written("明天")).encode())
    assert [replies(capsys, ink, "--expected", text)[0]["match"] for text in ("明天", "明月")] == [True, False]
    assert main(["recognize", str(ink), "--expected", "明月"]) == 0
    assert "different at 1: 月 / 天" in capsys.readouterr().out


@pytest.mark.parametrize("kind", ["gif", "avif"])
def test_gif_and_avif_are_read(tmp_path, capsys, kind):
    assert readings(capsys, save(tmp_path, "photo", saved(drawn(sketch("天")), kind))) == ["天"]


def test_a_heic_photo_is_read_upright_and_a_cut_one_is_refused(tmp_path, capsys):
    photo = Path(__file__).with_name("sideways.heic")  # 明天, stored turned, as a phone that is held upright does.
    assert readings(capsys, photo, "--rotation", "off", "--pdf", tmp_path / "out.pdf") == ["明天"]
    width, height = pypdfium2.PdfDocument(tmp_path / "out.pdf")[0].get_size()
    assert width > height
    assert main(["recognize", str(save(tmp_path, "cut.heic", photo.read_bytes()[:-200]))]) == 1
    assert "HEIF file is damaged" in capsys.readouterr().err


def test_a_line_is_read_from_every_apps_file(capsys):
    found = readings(capsys, *sorted(need_shared("data/samples/apps").glob("line.*")))
    assert found == 7 * ["主机之间的端到端通信"]
