import bz2
import gzip
import io
import zipfile

import pytest

from inkmesh import InkmeshError, LimitError, UnreadableError, UnsupportedFormatError
from inkmesh.formats import read_samples
from tests.formats import files
from tests.formats.files import ALL, BINARY, SAMPLES, TEXT
from tests.support import need_shared


def read(data, **options):
    samples = read_samples(io.BytesIO(data), "file", **options)
    return [(sample.label, [stroke.tolist() for stroke in sample.ink.strokes()]) for sample in samples]


def zipped(**members):
    with zipfile.ZipFile(archive := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as writer:
        for name, data in members.items():
            writer.writestr(name, data)
    return archive.getvalue()


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lambda data: zipped(a=data)])
@pytest.mark.parametrize("name", ALL)
def test_every_format_is_told_by_content(name, pack):
    assert read(pack(ALL[name])) == SAMPLES


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("name", TEXT)
def test_text_is_read_as_windows_saves_it(name, encoding):
    assert read(TEXT[name].replace("\n", "\r\n").encode(encoding)) == SAMPLES


@pytest.mark.parametrize("encoding", ["gbk", "big5"])
@pytest.mark.parametrize("name", ["zinnia", "json_lines", "unipen"])
def test_a_legacy_encoding_is_told_or_named(name, encoding):
    data = TEXT[name].encode(encoding)
    assert read(data, encoding=encoding) == SAMPLES
    assert read(data) == SAMPLES


def test_xml_declares_its_encoding():
    assert read(('<?xml version="1.0" encoding="Big5"?>' + TEXT["tegaki"]).encode("big5")) == SAMPLES


def test_an_archive_may_mix_formats_and_clutter():
    members = {"a.pot": ALL["pot"], "__MACOSX/._a.pot": b"\0\5\x16\7", "README": b"Ink.", "b": ALL["inkml"]}
    assert read(zipped(**members)) == 2 * SAMPLES


def test_inkml_differences_keep_their_prefix_by_channel():
    trace = b"""<ink><trace>10 20, '2 '3, "1 "-1, 0 0, !50 1</trace><trace type="penUp">1 1, 2 2</trace></ink>"""
    assert read(trace) == [(None, [[[10, 20], [12, 23], [15, 25], [18, 27], [50, 30]]])]


def test_unipen_counts_hover_components_and_turns_y_down():
    text = b'.COORD Y X\n.SEGMENT CHARACTER 0-2 ? "t"\n.PEN_DOWN\n9 1\n0 1\n.PEN_UP\n5 5\n.PEN_DOWN\n6 0\n6 3\n'
    assert read(text) == [("t", [[[1, -9], [1, 0]], [[0, -6], [3, -6]]])]


def test_tegakis_zinnia_export_lacks_its_last_bracket():
    assert read(TEXT["zinnia"].replace(")\n", "\n").encode()) == SAMPLES


@pytest.mark.parametrize("name", BINARY)
def test_a_file_that_is_cut_short_names_the_offset(name):
    with pytest.raises(UnreadableError, match=r"file, offset \d+"):
        read(BINARY[name][:-3])


def test_reading_goes_on_past_a_damaged_record_when_asked():
    first = files.pot(SAMPLES[:1])
    errors = []
    assert read(first + b"\x08\0" + first[2:] + files.pot(SAMPLES[1:]), on_damage=errors.append) == SAMPLES
    assert [f"offset {len(first)}" in str(error) for error in errors] == [True]


def test_a_bad_json_line_is_placed():
    with pytest.raises(InkmeshError, match="line 3"):
        read(ALL["json_lines"] + b'{"label": "a", "strokes": [[[1, "x"]]]}\n')


@pytest.mark.parametrize("data", [b"", b"hello", b"\x89PNG\r\n\x1a\n" + bytes(40), b"<html></html>"])
def test_what_is_no_ink_is_refused_as_such(data):
    with pytest.raises(UnsupportedFormatError):
        read(data)


def test_an_upload_may_not_unpack_past_its_limit():
    with pytest.raises(LimitError):
        read(gzip.compress(ALL["zinnia"] + b" " * 3_000_000), max_bytes=1_000_000)


def test_samples_come_before_the_file_is_read_to_its_end():
    stream = io.BytesIO(ALL["pot"] * 200_000)
    assert next(read_samples(stream)).label == "十"
    assert stream.tell() < len(stream.getvalue()) / 4


def test_real_casia_files():
    data = min(need_shared("data/cursive").glob("*.pot")).read_bytes()
    labels = [label for label, _ in read(data)]
    assert len(set(labels)) == data.count(b"\xff\xff\0\0\xff\xff\xff\xff") > 3700
    assert {"啊", "座"} < set(labels)
    assert [label for label, _ in read(need_shared("data/samples/symbols.pot").read_bytes())][:2] == ["!", '"']


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "gb18030"])
@pytest.mark.parametrize("name", TEXT)
def test_a_label_may_lie_outside_the_bmp(name, encoding):
    text = TEXT[name].replace("十", "𠮷").replace("&#x5341;", "&#x20BB7;")
    assert [label for label, _ in read(text.encode(encoding))] == ["𠮷", "人"]


def test_a_four_byte_gb_code_is_a_label():
    assert [label for label, _ in read(files.pot([("𠮷", SAMPLES[0][1])]))] == ["𠮷"]
    assert [label for label, _ in read(files.couch([("𠮷", SAMPLES[0][1])]))] == ["𠮷"]


def test_a_damaged_tdic_record_is_placed_and_stepped_over():
    errors = []
    assert read(("一\n:2\n2 (1 5) (9 5)\n\n" + TEXT["tdic"]).encode(), on_damage=errors.append) == SAMPLES
    assert [str(error) for error in errors] == ["file, line 1, offset 0: the record announces 2 strokes and has 1"]


def test_a_tdic_label_may_be_a_digit_or_a_bracket():
    assert [label for label, _ in read(b"[\n:1\n2 (5 1) (5 9)\n1\n:1\n2 (5 1) (5 9)\n")] == ["[", "1"]


def test_the_resolution_of_an_inkml_digitiser_does_not_stretch_the_ink():
    text = b"""<ink><inkSource><traceFormat><channel name="X"/><channel name="Y"/></traceFormat><channelProperties>
        <channelProperty channel="X" name="resolution" value="10"/>
        <channelProperty channel="Y" name="resolution" value="20"/>
        </channelProperties></inkSource><trace>0 0, 10 20</trace></ink>"""
    assert read(text) == [(None, [[[0, 0], [10, 20]]])]


@pytest.mark.parametrize("name", ALL)
def test_y_axis_overrules_the_formats_own(name):
    own, other = ("up", "down") if name == "unipen" else ("down", "up")
    mirrored = [(label, [[[x, -y] for x, y in stroke] for stroke in strokes]) for label, strokes in SAMPLES]
    assert read(ALL[name], y_axis=own) == SAMPLES
    assert read(ALL[name], y_axis=other) == mirrored


def test_a_saved_request_names_its_own_y_axis():
    request = b'{"strokes": [[[1, 2]]], "y_axis": "up"}'
    assert read(request) == read(request, y_axis="up") == [(None, [[[1, -2]]])]


def test_samples_inherit_the_axis_and_writer_beside_them():
    own = b'{"strokes": [[[1, 2]]], "y_axis": "down", "writer": "bo"}'
    data = b'{"y_axis": "up", "writer": "amy", "samples": [{"strokes": [[[1, 2]]]}, %s]}' % own
    found = [(sample.writer, sample.strokes) for sample in read_samples(io.BytesIO(data))]
    assert found == [("amy", [[[1, -2]]]), ("bo", [[[1, 2]]])]


@pytest.mark.parametrize("encoding", ["gbk", "big5"])
def test_the_encoding_is_told_from_a_few_labels_among_many_points(encoding):
    rows = "".join(
        f'{{"label": "{label}", "strokes": [[{"[123, 456], " * 300}[1, 2]]]}}\n' for label in ("北京", "上海")
    )
    assert [label for label, _ in read(rows.encode(encoding))] == ["北京", "上海"]


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress])
def test_compressed_streams_may_follow_each_other_but_not_be_damaged(pack):
    packed = pack(ALL["pot"])
    assert read(2 * packed + bytes(100)) == 2 * SAMPLES
    for damaged in (packed + packed[:-9], packed + packed[:12] + b"\xff" * 8 + packed[20:]):
        with pytest.raises(UnreadableError, match="compressed data"):
            read(damaged)
    with pytest.raises(LimitError, match="more parts"):
        read(packed + pack(b"") * 20_000, max_bytes=1_000_000)
