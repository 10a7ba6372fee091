"""The manual's examples, run as they stand against a real server."""

import json
import re
import subprocess
from pathlib import Path

import pytest
from starlette.testclient import TestClient

import inkmesh
from inkmesh_app.fields import OPTIONS
from inkmesh_app.replies import WARNING_CODES
from tests.formats.files import ALL
from tests.service.helpers import CHARACTER, best, picture
from tests.support import LOCAL_KEY, ROOT, clean_environment, need, need_program

MODULES = Path(__file__).with_name("typescript") / "node_modules"


def examples(page: str, language: str) -> list[str]:
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.M | re.S)


@pytest.fixture
def folder(tmp_path, monkeypatch) -> Path:
    """The working folder, with the files that the examples name."""
    (tmp_path / "name.jpg").write_bytes(picture("JPEG"))
    (tmp_path / "samples.inkml").write_bytes(ALL["inkml"])
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    return tmp_path


def aimed_at(server, example: str) -> str:
    return example.replace("localhost:8000", f"127.0.0.1:{server.port}")


def shell(command: str) -> str:
    done = subprocess.run(
        ["sh", "-ec", command], env=clean_environment({"INKMESH_KEY": LOCAL_KEY}), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("page", ["api.md", "clients.md", "writers.md"])
def test_the_curl_examples(server, folder, page):
    need_program("curl")
    commands = re.findall(r"^curl .*", "".join(examples(page, "sh")).replace("\\\n", ""), re.M)
    assert commands
    replies = [json.loads(shell(aimed_at(server, command))) for command in commands]
    server.client.delete("/v1/writers/mei")
    for reply in replies:
        assert reply.keys() & {"candidates", "results", "stored", "token", "match"}, reply


def test_the_typescript_client_is_generated_compiled_and_used(server, folder):
    need(MODULES.exists(), "run: npm install --prefix tests/service/typescript --no-package-lock")
    (folder / "node_modules").symlink_to(MODULES)
    (folder / "package.json").write_text('{"type": "module"}')
    (generate,) = re.findall(r"^npx (.*)", "".join(examples("clients.md", "sh")), re.M)
    (recipe,) = examples("clients.md", "ts")
    wrong = '// @ts-expect-error\nconst wrong = () => client.POST("/v1/recognize", { body: { top_k: 1 } });\n'
    (folder / "client.ts").write_text(aimed_at(server, recipe) + wrong)
    shell(f"node_modules/.bin/{aimed_at(server, generate)}")
    shell("node_modules/.bin/tsc --strict --skipLibCheck --target es2022 --module nodenext client.ts")
    assert shell("node client.js").split() == ["十", "十"]


def test_the_python_client_and_the_mounted_service(server, folder, capsys, monkeypatch):
    monkeypatch.setenv("INKMESH_DATABASE", f"sqlite:///{folder / 'writers.db'}")
    names = {}
    for example in examples("clients.md", "python"):
        exec(aimed_at(server, example), names)
    assert capsys.readouterr().out == "十\n"
    client = TestClient(names["app"], headers={"authorization": "Bearer change-me"})
    assert best(client.post("/ink/v1/recognize", json=CHARACTER)) == "十"


def test_the_library_examples(folder, capsys):
    exec("".join(examples("library.md", "python")), {})
    plain, listed, symbol, suggested, pictured, *samples, refusal = capsys.readouterr().out.splitlines()
    assert (plain, listed, symbol, samples) == ("十", "十", "+", ["十 十", "人 人"])
    assert "共" in suggested
    assert pictured[0] in "十+"
    assert refusal.startswith("strokes: more than the limit")


def test_every_public_name_option_and_set_is_in_the_manual(recognizer):
    library = (ROOT / "docs/library.md").read_text()
    api = (ROOT / "docs/api.md").read_text()
    assert [name for name in inkmesh.__all__ if f"`{name}" not in library] == []
    assert [name for name in (*OPTIONS, *recognizer.sets) if f"`{name}`" not in api] == []


def test_every_code_of_an_error_or_a_warning_is_in_the_manual():
    source = "".join(path.read_text() for path in (ROOT / "app").rglob("*.py"))
    codes = {*re.findall(r'(?:code=|^    [45]\d\d: )"([a-z-]+)"', source, re.M), *WARNING_CODES.values()}
    assert {"invalid", "token-expired"} <= codes
    api = (ROOT / "docs/api.md").read_text()
    assert [code for code in codes if f"`{code}`" not in api] == []
