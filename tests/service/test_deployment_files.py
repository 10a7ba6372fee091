"""What can be checked of the image, the compose file and the manifest without running them."""

import os
import re
import shutil
import subprocess

import kubernetes_validate
import yaml

from inkmesh_app.cli.serve import flag
from inkmesh_app.settings import Settings
from tests.support import ROOT, need

DEFAULTS = Settings.model_construct()
DOCKERFILE = (ROOT / "Dockerfile").read_text()
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
MANIFEST = list(yaml.safe_load_all((ROOT / "deploy/kubernetes.yaml").read_text()))


def test_the_settings_table_is_the_code():
    rows = re.findall(r"^\| `(--[\w-]+)` \| (.*?) ?\| (.*) \|$", (ROOT / "docs/settings.md").read_text(), re.M)
    expected = []
    for name, field in Settings.model_fields.items():
        default = ",".join(field.default) if isinstance(field.default, tuple) else field.default
        expected.append((flag(name), f"`{default}`" if default else "", field.description))
    assert rows == expected


def test_every_variable_that_the_deployments_set_is_a_setting():
    names = set(re.findall(r"INKMESH_(\w+)", f"{DOCKERFILE} {COMPOSE} {MANIFEST}"))
    assert {"HOST", "DATABASE", "API_KEYS"} <= names <= {name.upper() for name in Settings.model_fields}


def test_the_image_is_slim_and_not_root_and_its_files_are_in_the_context():
    assert all("-slim" in base for base in re.findall(r"^FROM (\S+)", DOCKERFILE, re.M))
    assert int(re.search(r"^USER (\d+)", DOCKERFILE, re.M)[1]) > 0  # Kubernetes can only check a number.
    assert re.search(rf"^EXPOSE {DEFAULTS.port}\nHEALTHCHECK ", DOCKERFILE, re.M)
    context = (ROOT / ".dockerignore").read_text().split()
    for sources in re.findall(r"^COPY (\w.*) \S+$", DOCKERFILE, re.M):
        for source in sources.split():
            assert (ROOT / source).is_file()
            assert f"!{source.split('/')[0]}" in context


def test_both_stages_of_the_image_turn_telemetry_off():
    stages = DOCKERFILE.split("FROM ")[1:]
    assert ["ORT_DISABLE_TELEMETRY=1" in stage for stage in stages] == [True, True]


def test_a_checkout_on_windows_keeps_the_scripts_line_ends(tmp_path):
    need((ROOT / ".git").exists(), "this is not a checkout")
    scripts = ["deploy/entrypoint.sh", "deploy/healthcheck.py", "Dockerfile", "Makefile", ".ci/run"]
    windows = ["git", "-c", "core.autocrlf=true", "-c", "core.eol=crlf"]
    subprocess.run([*windows, "checkout-index", f"--prefix={tmp_path}/", *scripts], cwd=ROOT, check=True)
    assert [name for name in scripts if b"\r" in (tmp_path / name).read_bytes()] == []


def test_the_entry_point_keeps_what_was_compiled_on_a_volume_until_the_image_changes(tmp_path):
    shipped, kept = tmp_path / "image/compiled/loop.nbi", tmp_path / "volume/loop.nbi"
    programs = tmp_path / "image/bin"
    for folder in (shipped.parent, programs):
        folder.mkdir(parents=True)
    shutil.copy(ROOT / "deploy/entrypoint.sh", programs)
    (programs / "inkmesh").symlink_to(shutil.which("true"))

    def start() -> str:
        environment = {"PATH": f"{programs}:{os.defpath}", "NUMBA_CACHE_DIR": str(kept.parent)}
        subprocess.run(["sh", programs / "entrypoint.sh"], env=environment, check=True)
        return kept.read_text()

    shipped.write_text("for the builder")
    assert start() == "for the builder"
    kept.write_text("for this processor")
    assert start() == "for this processor"
    shipped.write_text("of the next image")
    assert start() == "of the next image"


def test_containers_are_read_only_and_have_time_to_drain():
    built = [service for service in COMPOSE["services"].values() if "build" in service]
    assert len(built) == 3
    for service in built:
        assert service["read_only"]
        assert int(service["stop_grace_period"].removesuffix("s")) > DEFAULTS.deadline
    pod = MANIFEST[0]["spec"]["template"]["spec"]
    assert pod["terminationGracePeriodSeconds"] > DEFAULTS.deadline
    assert pod["containers"][0]["securityContext"]["readOnlyRootFilesystem"]


def test_the_manifest_fits_kubernetes_schemas_and_its_probes_answer(client):
    for resource in MANIFEST:
        kubernetes_validate.validate(resource, "1.33", strict=True)
    (container,) = MANIFEST[0]["spec"]["template"]["spec"]["containers"]
    for probe in ("startupProbe", "readinessProbe", "livenessProbe"):
        assert client.get(container[probe]["httpGet"]["path"]).status_code == 200
