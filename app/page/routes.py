"""Serves `static/`. The policy lets the page load nothing from elsewhere, and no other page frame it."""

from pathlib import Path

from fastapi import APIRouter, HTTPException, Response

_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_FILES = {
    path.name: (path.read_bytes(), _TYPES[path.suffix])
    for path in Path(__file__).with_name("static").iterdir()
    if path.suffix in _TYPES
}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}

router = APIRouter(include_in_schema=False)


@router.api_route("/", methods=["GET", "HEAD"])
async def page() -> Response:
    """The page itself."""
    return await asset("index.html")


@router.get("/page/{name}")
async def asset(name: str) -> Response:
    """One of its files."""
    if name not in _FILES:
        raise HTTPException(404, "the page has no such file")
    content, kind = _FILES[name]
    return Response(content, media_type=kind, headers=_HEADERS)
