"""The keys that the service knows, the tokens that they sign, and what each lets its bearer do."""

import hashlib
import hmac
import math
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, Self

import jwt

LOCAL_OWNER = ""  # Of the writers that were stored without API keys.
LOCAL_NAME = "local"
NAMED = "name:"  # Begins the owner of a named key. The owner of any other key is its digest.
_ALGORITHM = "HS256"


class ExpiredTokenError(Exception):
    """The token is genuine, but its time is over."""


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="surrogateescape")).hexdigest()


@dataclass(frozen=True, slots=True)
class SecretKey:
    """`owner` is what its writers are filed under. A client may send any of the `spellings`."""

    owner: str
    spellings: tuple[str, ...] = field(repr=False)

    @classmethod
    def parse(cls, setting: str) -> Self:
        """From `secret` or `name:secret`."""
        name, colon, secret = setting.partition(":")
        if not colon:
            return cls(digest(setting), (setting,))
        if not name.strip() or not secret.strip():
            raise ValueError("a key with a colon is NAME:SECRET, and needs both parts")
        if name.strip() == LOCAL_NAME:
            raise ValueError(f"the name {LOCAL_NAME} stands for the local key")
        return cls(NAMED + name.strip(), (secret.strip(), setting))

    @property
    def id(self) -> str:
        """Names the key in the tokens that it signs."""
        return self._derived(b"id").hex()[:16]

    def sign_token(self, writer: str, seconds: int, *, teach: bool) -> tuple[str, int]:
        """A token for one writer, and the Unix time at which it expires."""
        expires = math.ceil(time.time()) + seconds
        claims = {"sub": writer, "exp": expires, "teach": teach}
        return jwt.encode(claims, self._derived(b"token"), _ALGORITHM, {"kid": self.id}), expires

    def read_token(self, token: str) -> "Grant":
        claims = jwt.decode(token, self._derived(b"token"), [_ALGORITHM])
        return Grant("token", self, claims["sub"], claims["teach"])

    def _derived(self, purpose: bytes) -> bytes:
        return hmac.digest(self.spellings[0].encode(errors="surrogateescape"), b"inkmesh " + purpose, "sha256")


@dataclass(frozen=True, slots=True)
class Grant:
    """What a request's key allows. A token has the `key` that signed it, its one `writer`, and maybe `teach`."""

    kind: Literal["none", "unknown", "page", "token", "secret"]
    key: SecretKey | None = None
    writer: str | None = None
    teach: bool = False
    page_key: str = ""  # Its digest.

    @property
    def account(self) -> str:
        """Callers with the same account have one share of the queues between them."""
        return f"key {self.key.owner}" if self.key else self.page_key


NO_KEY = Grant("none")
UNKNOWN_KEY = Grant("unknown")


class Keys:
    """Looks keys up by digest, so that the time taken says nothing about one."""

    def __init__(self, api_keys: Iterable[str], page_keys: Iterable[str], local_key: str) -> None:
        secret_keys = [SecretKey(LOCAL_OWNER, (local_key,)), *map(SecretKey.parse, api_keys)]
        self._signers = {key.id: key for key in secret_keys}
        self._grants = {digest(key): Grant("page", page_key=digest(key)) for key in page_keys}
        self._grants |= {digest(text): Grant("secret", key) for key in secret_keys for text in key.spellings}

    def grant_of(self, offered: str) -> Grant:
        """What a key or a token allows. Raises `ExpiredTokenError`."""
        if grant := self._grants.get(digest(offered)):
            return grant
        if not offered.isascii():
            return UNKNOWN_KEY
        try:
            signer = self._signers.get(jwt.get_unverified_header(offered).get("kid", ""))
            return signer.read_token(offered) if signer else UNKNOWN_KEY
        except jwt.ExpiredSignatureError:
            raise ExpiredTokenError from None
        except (jwt.InvalidTokenError, RecursionError):
            return UNKNOWN_KEY


def former_owners(api_keys: Iterable[str]) -> dict[str, list[str]]:
    """For each named key's owner, those that its writers had before the key was given the name."""
    former: dict[str, list[str]] = {}
    for key in map(SecretKey.parse, api_keys):
        if key.owner.startswith(NAMED):
            former.setdefault(key.owner, []).extend(map(digest, key.spellings))
    return former
