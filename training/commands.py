"""`inkmesh train`."""

import argparse
import hashlib
import logging
import shutil
import signal
import sys
from pathlib import Path

from inkmesh.base.errors import InvalidInputError
from inkmesh_model_store import SHIPPED, Bundle, check_destination
from inkmesh_training.arguments import add_reading_arguments, damage_handler, show_log, whole_number
from inkmesh_training.datasets import holds_text
from inkmesh_training.pipeline import BUILDERS, MINIATURE, rebuild
from inkmesh_training.private_folder import private_folder, remove_abandoned
from inkmesh_training.sources import Sources
from inkmesh_training.tuning import Plan, tune
from inkmesh_training.workspace import Workspace, available_cores

_log = logging.getLogger("inkmesh")


def add_train_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "data",
        nargs="*",
        type=Path,
        metavar="DATA",
        help="files, folders or archives of labelled ink or images, or of plain text",
    )
    add("--out", required=True, type=Path, metavar="DIR", help="the bundle to write")
    add("--base", type=Path, metavar="DIR", help="the bundle that DATA adds to (default: the shipped one)")
    add("--text", action="append", type=Path, default=[], metavar="PATH", help="plain text for the language model")
    add(
        "--epochs",
        type=whole_number(0),
        metavar="N",
        help="passes of the network over DATA; needs torch (default: 3 with torch and large DATA, else 0)",
    )
    add("--keep-suspects", action="store_true", help="also learn from samples that look mislabelled")
    add(
        "--only",
        nargs="+",
        choices=BUILDERS,
        default=[],
        metavar="STAGE",
        help=f"without DATA, rebuild only these: {', '.join(BUILDERS)}",
    )
    add("--miniature", action="store_true", help="without DATA, try every stage on a few characters")
    add("--seed", type=whole_number(0), default=0)
    add("--jobs", type=whole_number(1), default=available_cores(), help="processes (default: one a core)")
    add_reading_arguments(parser)


def run_train(given: argparse.Namespace) -> None:
    show_log()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))  # So that workers and scratch files are cleaned up.
    own = given.data or given.text
    if given.miniature and (own or given.only):
        raise InvalidInputError("--miniature rebuilds everything, so it takes no DATA and no --only")
    if own and given.only:
        raise InvalidInputError("--only rebuilds from the open sources, so it takes no DATA")
    if not own and (given.base or given.epochs is not None or given.keep_suspects):
        raise InvalidInputError("--base, --epochs and --keep-suspects need DATA")
    check_destination(given.out)
    out = given.out.resolve()
    remove_abandoned(out.parent)
    if own:
        _train_on_data(given, out)
    else:
        # Hidden, so that `serve --models` passes over it, and named for what a run may be resumed with.
        purpose = hashlib.sha256(repr((given.seed, sorted(given.only), given.miniature)).encode()).hexdigest()
        sources = Sources(only_han=MINIATURE if given.miniature else None)
        work = Workspace(out.with_name(f".{out.name}.work-{purpose[:8]}"), given.seed, given.jobs, sources)
        rebuild(work, out, given.only)
        shutil.rmtree(work.folder, ignore_errors=True)
    _log.info("wrote %s", given.out)


def _train_on_data(given: argparse.Namespace, out: Path) -> None:
    texts = [path for path in given.data if holds_text(path)]
    data = [path for path in given.data if path not in texts]
    on_damage = damage_handler(given)
    plan = Plan(data, texts + given.text, given.encoding, on_damage, given.epochs, given.keep_suspects, given.y_axis)
    with private_folder(out) as folder:
        tune(Workspace(folder, given.seed, given.jobs), Bundle.open(given.base or SHIPPED), plan, out)
