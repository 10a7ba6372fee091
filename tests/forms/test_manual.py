"""The examples of the pages on forms and dictation."""

import re

import pytest

import inkmesh
from inkmesh.language.field_formats import FORMATS
from tests.support import ROOT


@pytest.mark.parametrize("page", ["forms.md", "dictation.md"])
def test_an_example_prints_what_its_comments_say(recognizer, monkeypatch, capsys, page):
    monkeypatch.setattr(inkmesh, "Recognizer", lambda: recognizer)
    (example,) = re.findall(r"^```python\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.M | re.S)
    exec(example, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"  # (.*)", example)


def test_every_format_has_its_row():
    page = (ROOT / "docs/forms.md").read_text()
    assert [name for name in FORMATS if f"| `{name}` |" not in page] == []
