"""Serves `static/`. The policy lets the page load nothing from elsewhere, and no other page frame it."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from fastapi import APIRouter, HTTPException, Request, Response

_STATIC = Path(__file__).with_name("static")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' blob: data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}
_METHODS = ["GET", "HEAD"]


@dataclass(frozen=True, slots=True)
class _File:
    content: bytes
    media_type: str
    tag: str


def _load(path: Path) -> _File:
    content = path.read_bytes()
    return _File(content, _TYPES[path.suffix], f'"{hashlib.sha256(content).hexdigest()[:16]}"')


_FILES = {path.relative_to(_STATIC).as_posix(): _load(path) for path in _STATIC.rglob("*") if path.suffix in _TYPES}

router = APIRouter(include_in_schema=False)


@router.api_route("/", methods=_METHODS)
async def page(request: Request) -> Response:
    """The page itself."""
    return _serve("index.html", request)


@router.api_route("/page/{name}", methods=_METHODS)
async def page_part(name: str, request: Request) -> Response:
    """One of the page's files."""
    return _serve(f"page/{name}", request)


@router.api_route("/pad.js", methods=_METHODS)
async def pad(request: Request) -> Response:
    """The module that defines `<inkmesh-pad>`."""
    return _serve("pad.js", request)


@router.api_route("/pad/{name}", methods=_METHODS)
async def pad_part(name: str, request: Request) -> Response:
    """One of the modules that it imports."""
    return _serve(f"pad/{name}", request)


def _serve(name: str, request: Request) -> Response:
    file = _FILES.get(name)
    if file is None:
        raise HTTPException(404, "the page has no such file")
    headers = _HEADERS | {"ETag": file.tag}
    if file.tag in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    return Response(file.content, media_type=file.media_type, headers=headers)
