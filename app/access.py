"""Who may call, whose ink they may reach, and the origins whose pages may read a reply.

Every `path` here is relative to the service, without the prefix that it may be mounted under.
"""

import re
from urllib.parse import parse_qsl

from starlette.responses import Response

from inkmesh_app.keys import NO_KEY, ExpiredTokenError, Grant, Keys, SecretKey
from inkmesh_app.problems import Problem
from inkmesh_app.settings import Settings
from inkmesh_app.writers.records import WriterKey

GOOGLE_PATHS = ("/inputtools/request", "/request")
Headers = list[tuple[bytes, bytes]]

# Where keys are set, every path needs one except these.
_OPEN_PATHS = frozenset({"/", "/pad.js", "/docs", "/openapi.json", "/health/live", "/health/ready", "/metrics"})
_OPEN_FOLDERS = ("/page/", "/pad/", "/static-offline-docs/")
_CLOSED_TO_PAGES = ("/v1/writers", "/v1/tokens", "/metrics")
_TEACHING_PATH = re.compile(r"/v1/writers/[^/]+/samples")  # A page with a token may post here.
_CHALLENGE = {"WWW-Authenticate": "Bearer"}


class Access:
    """The rules that the keys and the setting `cors_origins` give."""

    def __init__(self, settings: Settings, local_key: str) -> None:
        self._keys = Keys(settings.api_keys, settings.page_keys, local_key)
        self._needs_key = settings.has_keys
        self._origins = {origin.encode() for origin in settings.cors_origins}

    def grant(self, path: str, query: bytes, headers: dict[bytes, bytes]) -> Grant:
        """What the caller's key allows. Raises a `Problem` if it may not call at all."""
        if path in _OPEN_PATHS or path.startswith(_OPEN_FOLDERS):
            return NO_KEY
        google = path in GOOGLE_PATHS
        status = 403 if google else 401  # Google's clients know no status but 200, 403 and 503.
        try:
            grants = [self._keys.grant_of(key) for key in _offered_keys(headers, query if google else b"")]
        except ExpiredTokenError:
            raise Problem(status, "Authorization: the token has expired", _CHALLENGE, code="token-expired") from None
        grant = min(grants, key=lambda each: each.kind == "unknown", default=NO_KEY)
        if self._needs_key and grant.kind in ("none", "unknown"):
            raise _no_key(grant, "an API key is needed, as Bearer KEY" + " or as key=KEY" * google, status)
        if grant.kind == "secret" and _is_from_another_origin(headers):
            raise Problem(
                403,
                "Authorization: this is a secret key, and every visitor of the page can read it; "
                "give pages a page key (INKMESH_PAGE_KEYS), or a token from POST /v1/tokens",
                code="secret-key-in-page",
            )
        return grant

    def cors_headers(self, method: str, path: str, headers: dict[bytes, bytes]) -> Headers:
        if method == "OPTIONS":
            method = headers.get(b"access-control-request-method", b"").decode("latin-1")
        if path.startswith(_CLOSED_TO_PAGES) and not (method == "POST" and _TEACHING_PATH.fullmatch(path)):
            return []
        origin = headers.get(b"origin")
        exposed = (b"access-control-expose-headers", b"Retry-After, X-Request-ID")
        if b"*" in self._origins:
            return [(b"access-control-allow-origin", b"*"), exposed] if origin else []
        allowed = [(b"access-control-allow-origin", origin), exposed] if origin in self._origins else []
        return [(b"vary", b"Origin"), *allowed]

    def preflight(self, path: str, headers: dict[bytes, bytes]) -> Response:
        if b"access-control-allow-origin" not in dict(self.cors_headers("OPTIONS", path, headers)):
            raise Problem(403, "Origin: pages of this origin may not use this route", code="origin-forbidden")
        asked = headers.get(b"access-control-request-headers", b"content-type, authorization")
        allowed = {
            "Access-Control-Allow-Methods": "GET, POST, OPTIONS",
            "Access-Control-Allow-Headers": ", ".join(asked.decode("latin-1").replace(",", " ").split()),
            "Access-Control-Max-Age": "7200",
        }
        return Response(headers=allowed)


def secret_key_of(grant: Grant) -> SecretKey:
    """The caller's secret key, for what neither a page key nor a token may do."""
    key = _signing_key_of(grant)
    if grant.kind != "secret":
        raise Problem(403, "Authorization: this takes a secret key, not a token", code="writer-forbidden")
    return key


def writer_of(grant: Grant, name: str, *, teach: bool = False) -> WriterKey:
    """The writer, if the caller may recognise with it or, with `teach`, store samples for it."""
    writer = WriterKey(_signing_key_of(grant).owner, name)
    if grant.kind == "token" and name != grant.writer:
        raise Problem(403, "writer: the token is for another writer", code="writer-forbidden")
    if grant.kind == "token" and teach and not grant.teach:
        raise Problem(403, "writer: the token was made without teach, so it stores nothing", code="writer-forbidden")
    return writer


def _signing_key_of(grant: Grant) -> SecretKey:
    if grant.kind == "page":
        detail = "writer: a page key reaches no writer; use a token from POST /v1/tokens"
        raise Problem(403, detail, code="writer-forbidden")
    if grant.key is None:
        raise _no_key(grant, "writers need a key, as Bearer KEY; the local key is in the address that serve prints")
    return grant.key


def _no_key(grant: Grant, advice: str, status: int = 401) -> Problem:
    if grant.kind == "unknown":
        return Problem(status, f"Authorization: the key is not known; {advice}", _CHALLENGE, code="key-unknown")
    return Problem(status, f"Authorization: {advice}", _CHALLENGE, code="key-needed")


def _offered_keys(headers: dict[bytes, bytes], query: bytes) -> list[str]:
    scheme, _, token = headers.get(b"authorization", b"").partition(b" ")
    offered = [token.strip().decode(errors="replace")] if scheme.lower() == b"bearer" else []
    if b"key=" in query:
        # Keys in base64 are often pasted into an address without escaping their `+`.
        offered.append(dict(parse_qsl(query.decode(errors="replace"))).get("key", "").replace(" ", "+"))
    return offered


def _is_from_another_origin(headers: dict[bytes, bytes]) -> bool:
    """Whether a browser made the request for a page of another origin."""
    if site := headers.get(b"sec-fetch-site"):  # The browser's own verdict, which survives a proxy that rewrites Host.
        return site not in (b"same-origin", b"none")
    origin = headers.get(b"origin")
    return origin is not None and origin.partition(b"://")[2].lower() != headers.get(b"host", b"").lower()
