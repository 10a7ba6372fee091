"""Rebuild the shipped bundle from its open sources, one component at a time."""

import logging
import time
from collections.abc import Collection
from importlib import import_module
from pathlib import Path

from inkmesh_model_store import SHIPPED, Bundle, update_bundle, write_bundle
from inkmesh_model_store.manifest import MANIFEST
from inkmesh_training.workspace import Workspace

# Each component's builder, in an order in which it finds what it reads. They are imported when run,
# since only some need torch.
BUILDERS = {
    "alphabet": "inkmesh_training.characters.alphabet:build",
    "calibration": "inkmesh_training.characters.calibration:build",
    "language": "inkmesh_training.language.stage:build",
    "characters": "inkmesh_training.characters.stage:build_characters",
    "image": "inkmesh_training.characters.stage:build_image",
    "signs": "inkmesh_training.signs.stage:build",
    "rotation": "inkmesh_training.rotation.stage:build",
    "partial": "inkmesh_training.partial.stage:build",
    "words": "inkmesh_training.words.stage:build",
    "network": "inkmesh_training.network.stage:build",
    "sequence": "inkmesh_training.sequence.stage:build",
    "picture_network": "inkmesh_training.picture_network.stage:build",
    "strokes": "inkmesh_training.strokes.stage:build",
    "confidence": "inkmesh_training.confidence.stage:build",
    "decoder": "inkmesh_training.decoding.stage:build",
    "singles": "inkmesh_training.singles.stage:build",
    "pictures": "inkmesh_training.paper.geometry_stage:build",
    "paper": "inkmesh_training.paper.stage:build",
}
_log = logging.getLogger("inkmesh")


def rebuild(work: Workspace, out: Path, only: Collection[str] = ()) -> None:
    """Components that an interrupted run finished are kept. With `only`, the others are the shipped ones."""
    if "network" in only:  # The other two networks point at its class vectors.
        only = {*only, "sequence", "picture_network"}
    folder, shipped = work.folder / "bundle", Bundle.open(SHIPPED) if only else None
    done = Bundle.open(folder).components if (folder / MANIFEST).exists() else ()
    places = {name: place.split(":") for name, place in BUILDERS.items() if not only or name in only}
    # A missing package is reported now, not an hour in.
    builders = {name: getattr(import_module(module), function) for name, (module, function) in places.items()}
    for name in BUILDERS:
        if shipped and name not in builders:
            update_bundle(folder, shipped.component(name))
        elif name in done:
            _log.info("%s: kept from the interrupted run", name)
        else:
            started = time.monotonic()
            update_bundle(folder, builders[name](work))
            _log.info("%s: built in %.0f s", name, time.monotonic() - started)
    write_bundle(out, [work.bundle.component(name) for name in BUILDERS])
