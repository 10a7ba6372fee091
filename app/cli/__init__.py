"""The `inkmesh` command. Only the subcommand that is asked for is imported."""

import argparse
import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module


class CommandError(Exception):
    """Ends the command with this message and no traceback."""


@dataclass(frozen=True)
class _Command:
    summary: str
    module: str
    add_arguments: str = "add_arguments"
    run: str = "run"


_COMMANDS = {
    "serve": _Command("Serve recognition over HTTP.", "inkmesh_app.cli.serve"),
    "recognize": _Command("Recognise ink files and images, without a server.", "inkmesh_app.cli.recognize"),
    "writers": _Command("List, move and erase stored ink, under any key or none.", "inkmesh_app.cli.writers"),
    "train": _Command(
        "Write a bundle, from open sources or your own data.",
        "inkmesh_training.commands",
        "add_train_arguments",
        "run_train",
    ),
    "evaluate": _Command("Measure a bundle on labelled ink or images.", "inkmesh_training.evaluation.command"),
}
_EXTRAS = dict.fromkeys(
    ("sklearn", "skl2onnx", "onnx", "fontTools", "brotli", "rapidfuzz", "skimage", "threadpoolctl", "tqdm"), "train"
) | {"torch": "train,torch", "psycopg": "postgres"}


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        return _run(list(sys.argv[1:] if arguments is None else arguments))
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # As with `| head`. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except Exception as error:
        message = explain(error)
        if message is None:
            raise
        print(f"inkmesh: {message}", file=sys.stderr)
        return 1


def explain(error: Exception) -> str | None:
    """What to tell the user, or None if the error is a fault of ours."""
    if isinstance(error, ModuleNotFoundError):
        package = (error.name or "").partition(".")[0]
        if package not in _EXTRAS:
            return None
        return f"this needs {package}. In inkmesh's checkout, run: pip install '.[{_EXTRAS[package]}]'"
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}" if error.filename else str(error)
    # Imported late: `serve` has to set up the environment before numpy loads.
    from inkmesh.base.errors import InkmeshError
    from inkmesh_model_store import BundleError

    return str(error) if isinstance(error, CommandError | InkmeshError | BundleError) else None


def _run(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="inkmesh", description="Recognises Chinese handwriting.")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, command in _COMMANDS.items():
        subparser = subparsers.add_parser(name, help=command.summary, description=command.summary)
        if arguments[:1] == [name]:
            getattr(import_module(command.module), command.add_arguments)(subparser)
    parsed = parser.parse_args(arguments)
    command = _COMMANDS[parsed.command]
    return getattr(import_module(command.module), command.run)(parsed) or 0
