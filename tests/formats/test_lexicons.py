import io

import pytest

from inkmesh import InkmeshError
from inkmesh.formats.lexicons import read_lexicon


def read(text, encoding="utf-8", name="lexicon.txt"):
    return read_lexicon(io.BytesIO(text.encode(encoding)), name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "gb18030"])
@pytest.mark.parametrize(
    "text",
    [
        "北京\n\n上海 \n𠮷野家",
        '"北京"\r\n"上海"\r\n"𠮷野家"\r\n',
        "北京,,\r\n上海,,\r\n,,\r\n𠮷野家,,\r\n",
        "北京,120\r\n上海,80\r\n𠮷野家,3\r\n",
        "1\t北京\n2\t上海\n3\t𠮷野家\n",
        "sep=;\r\n拼音;词语\r\nbei jing;北京\r\nshang hai;上海\r\n;𠮷野家\r\n",
        "地名表,\r\n地方,次数\r\n北京,120\r\n上海,80\r\n𠮷野家,3\r\n",
        "地方,统计\nword,count\n北京,120\n上海,80\n𠮷野家,3\n合计,203\n",
        "北京 34488 ns\n上海 16377 ns\n𠮷野家 3 nz\n",
        "北京 5\n上海 ns\n𠮷野家\n",
        "北京,上海,𠮷野家\n",
        '["北京",\n "上海", "𠮷野家"]',
    ],
)
def test_a_lexicon_is_read_as_people_save_it(text, encoding):
    assert read(text, encoding) == ["北京", "上海", "𠮷野家"]


@pytest.mark.parametrize(
    "entries",
    [
        ["Room 101", "Hall 2"],
        ["教室 101", "教室 102"],
        ["1,000", "¥25,000.50"],
        ["ni hao", "New York"],
        ["姓名", "年龄"],
        ['"', "a"],
    ],
)
def test_plain_entries_stay_whole(entries):
    assert read("\n".join(entries)) == entries


def test_an_export_of_one_column_loses_its_heading_and_its_quotes():
    assert read('word\r\n"你好,世界"\r\n再见\r\n', name="words.csv") == ["你好,世界", "再见"]


@pytest.mark.parametrize(("text", "cause"), [("\n \n", "empty"), ("PK\3\4", "workbook"), ('a,1\n"b,2\nc,3', "line 2")])
def test_a_lexicon_that_cannot_be_read_says_why(text, cause):
    with pytest.raises(InkmeshError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "序号,班级,学生姓名\n1,一班,张伟\n2,一班,王芳\n3,二班,李娜\n",
        "姓名,分数\n张伟,缺考\n王芳,85\n李娜,77\n",
        '["张伟","王芳","李娜",]',
        "张伟、王芳、李娜",
        "张伟、王芳\n李娜\n",
        "张伟，王芳，李娜。\n",
        "张伟 王芳\u3000李娜",
        "1. 张伟\n2. 王芳\n3. 李娜\n",
        "1、张伟\n2、王芳\n3、李娜\n",
        "（1）张伟\n（2）王芳\n（3）李娜\n",
        "1.张伟，2.王芳，3.李娜",
        "- 张伟\n- 王芳\n- 李娜\n",
    ],
)
def test_a_list_is_read_as_people_type_it(text):
    assert read(text) == ["张伟", "王芳", "李娜"]


def test_an_entry_that_looks_like_a_heading_loses_no_rows():
    assert read("十,ten\n名字,name\n学校,school") == ["十", "名字", "学校"]


@pytest.mark.parametrize(
    "entries", [["1.5", "2.5"], ["1 号楼", "2 号楼"], ["你好，世界。", "床前明月光，疑是地上霜。"], ["[1]", "[2]"]]
)
def test_numbers_and_commas_that_belong_to_entries_stay(entries):
    assert read("\n".join(entries)) == entries


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("序号,班级,同学\n1,一班,张伟\n2,一班,王芳\n", "column 2 or 3"),
        ("学生姓名,家长姓名\n张伟,张三\n", "column 1 or 2"),
        ("张伟,王芳\n李娜,刘洋\n", "column 1 or 2"),
        ("名字,name\n学校,school\n", "column 1 or 2"),
        ("张伟，王芳\n李娜，刘洋\n", "in quotes"),
        ("['北京', '上海']", "not valid JSON"),
        ('["北京"\n"上海"]', "line 2"),
        ('{"words": ["北京"]}', "list of strings"),
    ],
)
def test_a_lexicon_that_may_mean_two_things_is_refused(text, cause):
    with pytest.raises(InkmeshError, match=cause):
        read(text)


@pytest.mark.parametrize("named", [None, "big5"])
def test_big5_has_hong_kongs_characters(named):
    assert read_lexicon(io.BytesIO("深水埗\n旺角\n".encode("big5hkscs")), encoding=named) == ["深水埗", "旺角"]


def test_a_named_encoding_settles_a_doubt_and_yields_to_a_mark():
    for data in ("小".encode("gbk"), "小".encode("utf-8-sig"), "小".encode("utf-16")):
        assert read_lexicon(io.BytesIO(data), encoding="gbk") == ["小"]


def test_gbk_is_told_after_a_long_stretch_of_ascii():
    assert read("word\n" * 60_000 + "北京\n上海\n", "gbk")[-2:] == ["北京", "上海"]


@pytest.mark.xfail(strict=True, reason="These bytes are valid UTF-8 too, and chardet then takes them as that.")
def test_gbk_that_is_valid_utf8_is_told():
    assert read("小", "gbk") == ["小"]
