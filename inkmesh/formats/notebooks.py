"""Zip archives that are one notebook: reMarkable's `.rmdoc`, and Xournal++'s package."""

import json
import posixpath
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

Info = TypeVar("Info")


def notebook_members(members: list[tuple[str, Info]], read: Callable[[Info], bytes]) -> list[tuple[str, Info]]:
    """A notebook's pages in its own order, without previews and attachments. Any other archive stays as it is."""
    by_name = dict(members)
    if {"mimetype", "content.xml", "META-INF/version"} <= by_name.keys():
        return [("content.xml", by_name["content.xml"])]
    indexes = [name for name in by_name if name.endswith(".content")]
    if len(indexes) != 1 or not any(name.endswith(".rm") for name in by_name):
        return members
    data = read(by_name[indexes[0]])
    with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
        folder = indexes[0].removesuffix(".content")
        names = [posixpath.join(folder, f"{page}.rm") for page in _page_ids(json.loads(data))]
        if pages := [(name, by_name[name]) for name in dict.fromkeys(names) if name in by_name]:
            return pages
    return members


def _page_ids(content: Any) -> list[str]:
    if "cPages" not in content:  # Before software 3.
        return list(content["pages"])
    pages = [page for page in content["cPages"]["pages"] if not page.get("deleted", {}).get("value")]
    return [page["id"] for page in sorted(pages, key=lambda page: page.get("idx", {}).get("value", ""))]
