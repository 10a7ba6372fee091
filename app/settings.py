"""Every setting of the service. Each is a flag of `inkmesh serve` and an `INKMESH_*` variable."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from inkmesh.base.limits import Limits
from inkmesh_app.keys import SecretKey
from inkmesh_app.writers.records import Quotas

MEGABYTE = 2**20
CommaSeparated = Annotated[tuple[str, ...], NoDecode]


def _positive(default: float, description: str) -> Any:
    return Field(default, gt=0, allow_inf_nan=False, description=description)


def _secrets(info: ValidationInfo) -> set[str]:
    return {text for key in info.data.get("api_keys", ()) for text in SecretKey.parse(key).spellings}


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="INKMESH_", env_ignore_empty=True, frozen=True, hide_input_in_errors=True
    )

    host: str = Field("127.0.0.1", min_length=1, description="Address to listen on.")
    port: int = Field(8000, ge=0, le=65535, description="Port to listen on; 0 takes a free one.")
    workers: int = _positive(1, "Worker processes. Give each a core.")
    models: Path | None = Field(None, description="Folder of bundles, each served under its folder's name.")
    ocr_model: str | Path | None = Field(
        None, description="PaddleOCR recogniser, as a second opinion: an ONNX file, a folder or a Hugging Face name."
    )
    database: str | None = Field(
        None, repr=False, description="URL of the writers' database; SQLite in the data folder if unset."
    )
    api_keys: CommaSeparated = Field((), repr=False, description="Comma-separated secret keys: SECRET or NAME:SECRET.")
    page_keys: CommaSeparated = Field(
        (), repr=False, description="Comma-separated keys that may be published. They reach no writer."
    )
    local_key: str | None = Field(
        None, repr=False, description="Opens the writers stored without API keys; made and kept if unset."
    )
    cors_origins: CommaSeparated = Field(("*",), description="Comma-separated origins allowed to recognise.")
    log_level: Literal["debug", "info", "warning", "error"] = Field(
        "info", description="debug, info, warning or error. Above info, requests are not logged."
    )

    max_body_bytes: int = _positive(16 * MEGABYTE, "Bytes in a request's body, and in it once unpacked.")
    max_reply_bytes: int = _positive(16 * MEGABYTE, "Bytes of results in one reply, before compression.")
    max_points: int = _positive(Limits.points, "Points in one ink.")
    max_strokes: int = _positive(Limits.strokes, "Strokes in one ink.")
    max_lexicon_entries: int = _positive(Limits.lexicon_entries, "Entries in a lexicon.")
    max_pixels: int = _positive(Limits.pixels, "Pixels in an image.")
    max_items: int = _positive(256, "Items in a batch, or samples in an uploaded file.")
    samples_per_write: int = _positive(1000, "Samples stored by one request.")
    samples_per_writer: int = _positive(Quotas.samples_per_writer, "Samples kept for one writer.")
    writers_per_key: int = _positive(Quotas.writers_per_key, "Writers kept under one key.")
    bytes_per_key: int = _positive(Quotas.bytes_per_key, "Bytes of ink kept under one key.")

    deadline: float = _positive(30, "Seconds from a request's arrival to its answer, or it gets 503.")
    queue_size: int = _positive(64, "Requests that may wait in each lane of a worker.")
    queue_bytes: int = _positive(64 * MEGABYTE, "Bytes of large bodies that a worker holds at once.")
    image_bytes: int = _positive(240_000_000, "Bytes of memory that a worker spends on the images it is reading.")
    threads: int = _positive(4, "Threads of a worker for lines, lexicons and writers.")
    heavy_threads: int = _positive(2, "Threads of a worker for images, files and large bodies.")
    max_connections: int = _positive(2048, "Open connections of a worker.")
    client_timeout: float = _positive(10, "Seconds that a client may stall while sending or receiving.")
    keep_alive: float = _positive(30, "Seconds that an idle connection stays open.")

    @field_validator("api_keys", "page_keys", "cors_origins", mode="before")
    @classmethod
    def _split(cls, value: object) -> object:
        if not isinstance(value, str):
            return value
        parts = tuple(part.strip() for part in value.split(",") if part.strip())
        if not parts:  # Taking it for "no keys" would open the service.
            raise ValueError("it is set but lists nothing")
        return parts

    @field_validator("api_keys", "page_keys")
    @classmethod
    def _none_is_blank(cls, keys: tuple[str, ...]) -> tuple[str, ...]:
        if not all(key.strip() for key in keys):
            raise ValueError("a key is empty")
        return keys

    @field_validator("api_keys")
    @classmethod
    def _each_secret_has_one_owner(cls, keys: tuple[str, ...]) -> tuple[str, ...]:
        owners: dict[str, str] = {}
        for key in map(SecretKey.parse, keys):
            if owners.setdefault(key.spellings[0], key.owner) != key.owner:
                raise ValueError("one secret stands in two keys")
        return keys

    @field_validator("page_keys")
    @classmethod
    def _none_is_secret(cls, keys: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        if _secrets(info) & set(keys):
            raise ValueError("a page key is public, so it cannot also be one of the API keys")
        return keys

    @field_validator("local_key")
    @classmethod
    def _is_no_other_key(cls, key: str | None, info: ValidationInfo) -> str | None:
        if key is None:
            return None
        if not key.strip():
            raise ValueError("it is set but blank")
        if key.strip() in _secrets(info) | set(info.data.get("page_keys", ())):
            raise ValueError("it must differ from the API keys and the page keys")
        return key.strip()

    @field_validator("cors_origins")
    @classmethod
    def _as_browsers_send_them(cls, origins: tuple[str, ...]) -> tuple[str, ...]:
        origins = tuple(origin.lower().removesuffix("/") for origin in origins)
        if not all(re.fullmatch(r"\*|null|[a-z][a-z0-9+.-]*://[^/*\s]+", origin) for origin in origins):
            raise ValueError("an origin is * or a scheme and a host, such as https://example.com")
        return tuple(re.sub(r"^(https://.+):443$|^(http://.+):80$", r"\1\2", origin) for origin in origins)

    @property
    def has_keys(self) -> bool:
        """Whether recognition needs a key."""
        return bool(self.api_keys or self.page_keys)

    @property
    def quotas(self) -> Quotas:
        return Quotas(self.samples_per_writer, self.writers_per_key, self.bytes_per_key)

    @property
    def limits(self) -> Limits:
        return Limits(
            points=self.max_points,
            strokes=self.max_strokes,
            lexicon_entries=self.max_lexicon_entries,
            pixels=self.max_pixels,
        )
