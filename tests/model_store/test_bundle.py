"""The bundle format: round trips, every kind of damage, and writes that are cut off."""

import itertools
import json
import os
import re
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from inkmesh_model_store import (
    SHIPPED,
    Bundle,
    BundleError,
    Component,
    Source,
    find_bundles,
    pack_arrays,
    update_bundle,
    write_bundle,
)

SOURCE = Source("字体", "1.0", "OFL-1.1", "Its notice.")


def component(name="shapes", value=1):
    files = {"means.npz": pack_arrays({"means": np.full((2, 3), value, np.float32)}), "labels": b"ab"}
    return Component(name, files, {"value": value}, (SOURCE,))


@pytest.fixture
def folder(tmp_path):
    write_bundle(tmp_path / "model", [component(), component("language", 2)])
    return tmp_path / "model"


def means_file(folder):
    return next(folder.glob("shapes.means.*"))


def test_round_trip(folder):
    bundle = Bundle.open(folder)
    assert bundle.component("shapes") == component()
    assert bundle.arrays("language", "means.npz")["means"].tolist() == [[2, 2, 2]] * 2
    assert bundle.sources == (SOURCE,)
    assert "Its notice." in (folder / "NOTICE.txt").read_text()


def test_a_source_is_recorded_once(folder):
    assert (folder / "manifest.json").read_text().count("Its notice.") == 1


def test_equal_models_have_equal_bytes(folder, tmp_path):
    write_bundle(tmp_path / "again", [component("language", 2), component()])
    assert {f.name: f.read_bytes() for f in folder.iterdir()} == {
        f.name: f.read_bytes() for f in (tmp_path / "again").iterdir()
    }


def test_an_update_changes_one_file_and_keeps_the_users_own(folder):
    (folder / "my.notes.0123456789ab.txt").write_text("mine")
    before, version = set(folder.iterdir()), Bundle.open(folder).version
    update_bundle(folder, component(value=3))
    assert set(folder.iterdir()) - before == {means_file(folder)}
    assert len(before - set(folder.iterdir())) == 1
    assert Bundle.open(folder).version != version
    assert Bundle.open(folder).settings("language") == {"value": 2}


def test_concurrent_updates_are_all_kept(tmp_path):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: update_bundle(tmp_path / "model", component(f"part{n}")), range(8)))
    assert len(Bundle.open(tmp_path / "model").components) == 8


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda file: file.unlink(), "missing"),
        (lambda file: file.write_bytes(file.read_bytes()[:-1]), "damaged"),
        (lambda file: file.write_bytes(b"x" + file.read_bytes()[1:]), "damaged"),
        (lambda file: file.symlink_to(file.rename(file.parents[1] / "outside")), "leaves"),
    ],
)
def test_a_bad_file_is_named(folder, damage, cause):
    file = means_file(folder)
    damage(file)
    with pytest.raises(BundleError, match=f"{re.escape(str(file))}: .*{cause}"):
        Bundle.open(folder)


def test_a_file_changed_after_opening_is_not_read(folder):
    bundle = Bundle.open(folder)
    means_file(folder).write_bytes(b"other")
    with pytest.raises(BundleError, match="damaged"):
        bundle.read("shapes", "means.npz")


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda text: text[:100], "damaged"),
        (lambda text: "[]", "damaged"),
        (lambda text: "[" * 100_000, "damaged"),
        (lambda text: text.replace('"sha256"', '"sha"'), "field 'sha256' is missing"),
        (lambda text: text.replace('"value": 2', '"value": 3'), "damaged or edited"),
        (lambda text: text.replace('"format_version": 3', '"format_version": 4'), "too new"),
        (lambda text: text.replace('"format_version": 3', '"format_version": "1"'), "not a positive"),
    ],
)
def test_a_bad_manifest_is_named(folder, edit, cause):
    manifest = folder / "manifest.json"
    manifest.write_text(edit(manifest.read_text()))
    with pytest.raises(BundleError, match=rf"manifest\.json: .*{cause}"):
        Bundle.open(folder)


@pytest.mark.parametrize("path", ["../outside", "{outside}", "a/../../outside", "..\\outside", "..", ""])
def test_a_path_cannot_leave_the_folder(folder, path):
    outside = shutil.copy(means_file(folder), folder.parent / "outside")
    manifest = json.loads((folder / "manifest.json").read_text())
    manifest["components"]["shapes"]["files"]["means.npz"]["path"] = path.format(outside=outside)
    (folder / "manifest.json").write_text(json.dumps(manifest))
    with pytest.raises(BundleError, match="leaves the bundle's folder"):
        Bundle.open(folder)


def test_pickles_are_not_loaded(tmp_path):
    np.savez(tmp_path / "objects.npz", objects=np.array([{}], object))
    write_bundle(tmp_path / "model", [Component("c", {"a.npz": (tmp_path / "objects.npz").read_bytes()})])
    with pytest.raises(BundleError, match="not a file of plain arrays"):
        Bundle.open(tmp_path / "model").arrays("c", "a.npz")


def test_another_programs_manifest_is_not_overwritten(tmp_path):
    (tmp_path / "manifest.json").write_text('{"name": "a web app"}')
    with pytest.raises(BundleError):
        write_bundle(tmp_path, [component()])
    assert (tmp_path / "manifest.json").read_text() == '{"name": "a web app"}'


def write_and_die(folder, step):
    """Write in a child that ends abruptly before its `step`th change on disk. Whether it got to finish."""
    if pid := os.fork():
        return os.waitpid(pid, 0)[1] == 0
    steps = itertools.count()
    for name in ("fsync", "rename", "replace", "unlink"):
        real = getattr(os, name)
        setattr(os, name, lambda *a, real=real, **k: os._exit(1) if next(steps) == step else real(*a, **k))
    try:
        write_bundle(folder, [component(value=7), component("language", 7)])
        os._exit(0)
    finally:
        os._exit(2)


@pytest.mark.parametrize("existing", [True, False])
def test_a_write_cut_off_at_any_step_leaves_the_old_model_or_the_new(tmp_path, existing):
    seen = set()
    for step in range(100):
        folder = tmp_path / str(step) / "model"
        if existing:
            write_bundle(folder, [component(), component("language")])
        finished = write_and_die(folder, step)
        if folder.exists():
            bundle = Bundle.open(folder)
            seen.add(tuple(bundle.arrays(name, "means.npz")["means"].max() for name in bundle.components))
        else:
            seen.add(None)
        assert set(find_bundles(folder.parent)) <= {"default", "model"}
        if finished:
            break
    assert seen == {(1, 1) if existing else None, (7, 7)}


def test_bundles_are_found_by_their_folders_names(folder):
    assert find_bundles(folder.parent) == {"default": SHIPPED, "model": folder}
    own = folder.rename(folder.with_name("default"))
    assert find_bundles(folder.parent) == {"default": own}
    with pytest.raises(BundleError, match="this is a bundle itself"):
        find_bundles(own)


def test_the_shipped_bundle_is_within_its_budget():
    sizes = [file.stat().st_size for file in Bundle.open(SHIPPED).path.iterdir()]
    assert sum(sizes) <= 55e6
    assert max(sizes) <= 10e6
