"""The key that the service makes for itself where `INKMESH_LOCAL_KEY` is unset."""

import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from inkmesh_app.logs import log
from inkmesh_app.writers.location import data_folder

FILE_NAME = "local.key"


def kept_local_key() -> str:
    """The key in the data folder, made at the first start. Without such a folder it lasts for this run."""
    fresh = secrets.token_urlsafe(24)
    if folder := data_folder():
        with suppress(OSError, UnicodeError):
            if not (folder / FILE_NAME).exists():
                _keep(fresh, folder / FILE_NAME)
            if kept := (folder / FILE_NAME).read_text().strip():
                return kept
    log.warning(f"cannot keep {FILE_NAME} in the data folder, so each start makes a new key; set INKMESH_LOCAL_KEY")
    return fresh


def _keep(key: str, path: Path) -> None:
    """The file appears whole and for this user only. Of several that start at once, the first wins."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft, suppress(FileExistsError):
        print(key, file=draft, flush=True)
        path.hardlink_to(draft.name)
