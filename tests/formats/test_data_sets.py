import io

import numpy as np
import pytest
from PIL import Image

from inkmesh import InvalidInputError, UnreadableError
from inkmesh_training.datasets import holds_text, log_new_classes, previewed, read_data
from tests.formats import files, notes
from tests.formats.test_ink_files import zipped
from tests.support import need_shared

PIXELS = np.where(np.eye(12, 20), 0, 255).astype(np.uint8)


def save(folder, name, data=None):
    if data is None:
        Image.fromarray(PIXELS).save(png := io.BytesIO(), "png")
        data = png.getvalue()
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_bytes(data)
    return folder / name


def labels(*paths):
    return [sample.label for sample in read_data(paths)]


@pytest.mark.parametrize(("write", "label"), [(files.gnt, "十"), (files.dgrl, "十个人")])
def test_casias_image_formats(tmp_path, write, label):
    (sample,) = read_data([save(tmp_path, "1001-c.gnt", write([(label, PIXELS)]))])
    assert (sample.label, sample.writer) == (label, "1001")
    assert np.array_equal(sample.pixels(), PIXELS)


def test_a_real_dgrl_page_has_the_labels_of_its_scans():
    rows = need_shared("data/scans/labels.tsv").read_text(encoding="utf-8").splitlines()
    assert labels(need_shared("data/samples/page.dgrl")) == [row.split("\t")[1] for row in rows]


@pytest.mark.parametrize(
    "table",
    [
        "a.png\t十,人\nb.png\t007\n".encode(),
        'label,file\r\n"十,人",a.png\r\n007,b.png\r\n'.encode("utf-8-sig"),
        "file;label\r\na.png;十,人\r\n\r\nb.png;007\r\n".encode("utf-16"),
    ],
)
def test_tables_of_labels_as_spreadsheets_save_them(tmp_path, table):
    for name, data in (("a.png", None), ("b.png", None), ("labels.csv", table)):
        save(tmp_path, name, data)
    assert labels(tmp_path) == ["十,人", "007"]


def test_folders_and_files_beside_name_labels(tmp_path):
    for name, data in (("U+002F/1.png", None), ("x/2.png", None), ("x/2.gt.txt", "一行".encode()), ("十/3.png", None)):
        save(tmp_path, name, data)
    assert sorted(labels(tmp_path)) == ["/", "一行", "十"]


def test_a_missing_image_or_label_is_named(tmp_path):
    with pytest.raises(InvalidInputError, match=r"scan\.png.*no label"):
        labels(save(tmp_path, "pictures/scan.png"))
    with pytest.raises(UnreadableError, match="line 1"):
        labels(save(tmp_path, "other/labels.tsv", b"gone.png\tx\n"))


@pytest.mark.parametrize("name", ["貂" * 100 + ".png", "a/" * 3000 + "b.png", "good.png/inner.png"], ids=len)
def test_a_row_that_names_an_impossible_file_spoils_no_other(tmp_path, name):
    save(tmp_path, "good.png")
    table = save(tmp_path, "labels.tsv", f"good.png\t好\n{name}\t坏\n".encode())
    errors = []
    assert [sample.label for sample in read_data([table], on_damage=errors.append)] == ["好"]
    (error,) = errors
    assert "line 2" in str(error)
    assert "the image that this row names is missing" in str(error)


def test_each_file_is_one_writer_unless_it_names_them(tmp_path):
    for name, data in (("a.pot", files.pot()), ("b.pot", files.pot()), ("c.jsonl", files.ALL["json_lines"])):
        save(tmp_path, name, data)
    writers = [sample.writer for sample in read_data([tmp_path, tmp_path / "a.pot"])]
    assert (len(writers), len(set(writers)), writers[-1]) == (6, 3, "w")


def test_prose_is_told_from_ink(tmp_path):
    assert holds_text(save(tmp_path, "news.txt", "今天天气很好。\n".encode()))
    assert not holds_text(save(tmp_path, "ink.txt", files.ALL["zinnia"]))


def table(folder, text):
    for name, data in (("a.png", None), ("b.png", None), ("labels.csv", text.encode())):
        save(folder, name, data)
    return [(sample.label, sample.writer) for sample in read_data([folder])]


@pytest.mark.parametrize(
    "text",
    [
        "file,person,answer\na.png,amy,十\nb.png,bo,𠮷\n",
        "文件名,内容,姓名\na.png,十,amy\nb.png,𠮷,bo\n",
        "作者\t图片\t字迹\namy\ta.png\t十\nbo\tb.png\t𠮷\n",
        "Scans, May\n\nNo.;Writer ID;name;Label\n1;amy;a.png;十\n2;bo;b.png;𠮷\n",
        "a.png\t十\tamy\nb.png\t𠮷\tbo\n",
    ],
)
def test_columns_are_read_by_their_headings(tmp_path, text):
    assert table(tmp_path, text) == [("十", "amy"), ("𠮷", "bo")]


@pytest.mark.parametrize(
    ("heading", "cause"),
    [("file\tfoo\tbar", "file, foo, bar"), ("file,label,text", "label and text"), ("file,姓名", "file, 姓名")],
)
def test_headings_that_leave_a_doubt_are_refused_by_name(tmp_path, heading, cause):
    delimiter = heading[4]
    with pytest.raises(UnreadableError, match=f"line 1.*({cause})"):
        table(tmp_path, f"{heading}\n" + delimiter.join(["a.png", "x", "y"]))


@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_quoted_label_may_hold_a_line_break_or_a_tab(tmp_path, delimiter):
    found = table(tmp_path, f'a.png{delimiter}"十\r\n\r\n人"\r\nb.png{delimiter}"十\t人"\r\n')
    assert [label for label, _ in found] == ["十\n\n人", "十\t人"]


def test_a_quote_between_tabs_may_be_the_label(tmp_path):
    assert [label for label, _ in table(tmp_path, 'a.png\t"\nb.png\t"\n')] == ['"', '"']


def test_an_unquoted_comma_does_not_cut_a_label(tmp_path):
    with pytest.raises(UnreadableError, match=r"line 2.*more cells"):
        table(tmp_path, "file,label\na.png,十,人\n")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("文件,姓名,班级\na.png,张伟,一班\n", "says which is the label"),
        ("file,name,date\na.png,amy,2024-05-01\n", "says which is the label"),
        ("file,label,character\na.png,0,十\n", "label and character"),
        ("a.png\t0\t十\n", "which cell is the label"),
        ('a.png\t[{"transcription": "十", "points": [[0, 0], [9, 9]]}]\n', "rec_gt.txt"),
    ],
)
def test_a_table_never_trains_on_a_column_that_may_not_be_the_label(tmp_path, text, cause):
    with pytest.raises(UnreadableError, match=cause):
        table(tmp_path, text)


@pytest.mark.parametrize("row", ['{} "{}"', '{}\t"{}"', "{}，{}", "{}\u3000{}", "C:\\Users\\amy\\scans\\{},{}"])
def test_rows_as_people_type_them(tmp_path, row):
    text = row.format("a.png", "十") + "\n" + row.format("b.png", "人")
    assert [label for label, _ in table(tmp_path, text)] == ["十", "人"]


@pytest.mark.parametrize("given", ["set", "set/labels.csv", "set.zip"])
@pytest.mark.parametrize("name", ["a.jpg", "Images/A.jpg", "set/images/a.JPG", "D:\\old\\images\\a.jpg"])
def test_a_row_finds_its_image_in_a_folder_and_in_any_case(tmp_path, name, given):
    image, rows = save(tmp_path, "set/images/a.JPG"), save(tmp_path, "set/labels.csv", f"{name},十\n".encode())
    save(tmp_path, "set.zip", zipped(**{"set/images/a.JPG": image.read_bytes(), "set/labels.csv": rows.read_bytes()}))
    assert labels(tmp_path / given) == ["十"]


@pytest.mark.parametrize(("name", "cause"), [("a.png", r"could name .*a\.png or .*a\.png"), ("z/a.png", "missing")])
def test_a_row_takes_no_image_that_only_shares_its_name(tmp_path, name, cause):
    save(tmp_path, "x/a.png"), save(tmp_path, "y/a.png")
    with pytest.raises(UnreadableError, match=cause):
        labels(save(tmp_path, "labels.csv", f"{name},十\n".encode()))


@pytest.mark.parametrize("name", ["王/十.png", "王/十_2.png", "王/北京.png"])
def test_a_folder_and_a_file_name_that_disagree_are_refused(tmp_path, name):
    save(tmp_path, name)
    with pytest.raises(UnreadableError, match="its folder says 王 and its name says"):
        labels(tmp_path)


def test_the_preview_shows_files_with_their_labels_and_new_classes(tmp_path, caplog):
    caplog.set_level("INFO", "inkmesh")
    save(tmp_path, "十/1.png")
    assert [sample.label for sample in previewed(read_data([tmp_path]))] == ["十"]
    log_new_classes(["С"])
    assert "1.png is labelled '十'" in caplog.text
    assert "new classes: 'С'" in caplog.text


def test_bad_unipen_segments_are_not_learnt_from(tmp_path):
    text = b'.COORD X Y\n.SEGMENT CHARACTER 0 BAD "a"\n.SEGMENT CHARACTER 1 OK "b"\n' + b".PEN_DOWN\n1 1\n2 2\n" * 2
    assert labels(save(tmp_path, "ink.dat", text)) == ["b"]


def test_a_note_apps_page_is_labelled_as_an_image_is(tmp_path, caplog):
    strokes = [[(10, 50), (90, 48)], [(50, 10), (52, 95)]]
    save(tmp_path, "十/a.svg", notes.svg(strokes)), save(tmp_path, "x/b.xopp", notes.xournal(strokes))
    save(tmp_path, "x/labels.csv", "b.xopp,人\n".encode()), save(tmp_path, "README.pdf", notes.pdf(""))
    assert sorted((sample.label, len(sample.strokes)) for sample in read_data([tmp_path])) == [("人", 2), ("十", 2)]
    assert "README.pdf" in caplog.text
