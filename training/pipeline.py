"""Rebuild the shipped bundle from its open sources, one stage at a time."""

import logging
import time
from collections.abc import Collection
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from inkmesh_model_store import SHIPPED, Bundle, Component, update_bundle, write_bundle
from inkmesh_model_store.manifest import MANIFEST
from inkmesh_training.requirements import check_sources
from inkmesh_training.workspace import Workspace

# Each stage's builder, in an order in which it finds what it reads. A builder makes a component, or adds to one.
# They are imported when run, since only some need torch.
BUILDERS = {
    "alphabet": "inkmesh_training.characters.alphabet:build",
    "calibration": "inkmesh_training.confidence.calibration:build",
    "language": "inkmesh_training.language.stage:build",
    "standard_forms": "inkmesh_training.standard_forms.stage:build",
    "pen": "inkmesh_training.characters.stage:build_pen",
    "gradient": "inkmesh_training.characters.stage:build_gradient",
    "signs": "inkmesh_training.signs.stage:build",
    "rotation": "inkmesh_training.rotation.stage:build",
    "partial": "inkmesh_training.partial.stage:build",
    "words": "inkmesh_training.words.stage:build",
    "planes": "inkmesh_training.embedding.stage:build_planes",
    "sequence": "inkmesh_training.embedding.stage:build_sequence",
    "picture_network": "inkmesh_training.embedding.stage:build_picture",
    "variety": "inkmesh_training.embedding.variety:build",
    "rows": "inkmesh_training.rows.stage:build",
    "confidence": "inkmesh_training.confidence.stage:build",
    "paper": "inkmesh_training.paper.stage:build",
    "decoder": "inkmesh_training.decoding.stage:build",
}
# The Han characters of a miniature: common ones that make words and figures, a few traditional and a few rare ones.
MINIATURE = "一二三十人入大天火木山口中日月明女子好工土士干内己万年元了的是不我你他在有上下国家学生水心文字手写"
MINIATURE += "翰肠艺必車門燚堃丏亍"
_log = logging.getLogger("inkmesh")


def rebuild(work: Workspace, out: Path, only: Collection[str] = ()) -> None:
    """Stages that an interrupted run finished are kept. With `only`, the others' work is that of the shipped bundle."""
    if "planes" in only:  # The other two networks point at its class vectors.
        only = {*only, "sequence", "picture_network"}
    if {"sequence", "picture_network"} & {*only}:
        only = {*only, "variety"}
    places = {stage: place.split(":") for stage, place in BUILDERS.items() if not only or stage in only}
    # A missing library or source is reported now, not an hour in.
    builders = {stage: getattr(import_module(module), function) for stage, (module, function) in places.items()}
    check_sources(work.sources, builders)
    folder = work.folder / "bundle"
    if only and not (folder / MANIFEST).exists():
        _copy(Bundle.open(SHIPPED), folder)
    for stage, build in builders.items():
        finished = work.folder / f"{stage}.finished"
        if finished.exists():
            _log.info("%s: kept from the interrupted run", stage)
            continue
        started = time.monotonic()
        add_stage(folder, stage, build(work), work.seed)
        finished.touch()
        _log.info("%s: built in %.0f s", stage, time.monotonic() - started)
    _copy(work.bundle, out)


def add_stage(folder: Path, stage: str, built: Component, seed: int) -> None:
    """Put a stage's work into its component. The setting `recipe` goes into `recipes`, under the stage's name."""
    bundle = Bundle.open(folder) if (folder / MANIFEST).exists() else None
    before = bundle.component(built.name) if bundle and built.name in bundle.components else Component(built.name)
    settings = dict(built.settings)
    recipe = settings.pop("recipe", {}) | {"seed": seed}
    settings["recipes"] = before.settings.get("recipes", {}) | {stage: recipe}
    update_bundle(folder, before.updated(replace(built, settings=settings)))


def _copy(bundle: Bundle, folder: Path) -> None:
    write_bundle(folder, [bundle.component(name) for name in bundle.components])
