"""Puts the routes together as one ASGI application."""

import json
from collections.abc import Mapping
from importlib import metadata
from typing import Any

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from inkmesh_app import google, logs, page
from inkmesh_app.gate import Gate, refuse
from inkmesh_app.problems import EXPECTED
from inkmesh_app.routes import files, operations, recognition, tokens, verification
from inkmesh_app.schemas import ProblemDetails
from inkmesh_app.service import Service
from inkmesh_app.settings import Settings
from inkmesh_app.writers import routes as writers


def embedded_app(keywords: Mapping[str, Any]) -> Gate:
    """The service for a process and an event loop that belong to someone else."""
    settings = Settings(**{name: value for name, value in keywords.items() if value is not None})
    logs.configure_embedded(settings.log_level)
    return Gate(create_api(), Service(settings, own_loop=False))


def create_api() -> FastAPI:
    """The routes. They expect to be called through a `Gate`."""
    api = FastAPIOffline(
        title="inkmesh",
        summary="Recognises Chinese handwriting, from strokes or from images.",
        version=_version(),
        license_info={"name": "Apache-2.0", "identifier": "Apache-2.0"},
        redoc_url=None,
        redirect_slashes=False,
        swagger_ui_parameters={"validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
        exception_handlers=dict.fromkeys((*EXPECTED, Exception), refuse),
    )
    for routes in (recognition, files, verification, writers, tokens, google, operations, page):
        api.include_router(routes.router)
    generate = api.openapi
    api.openapi = lambda: _complete(generate())  # type: ignore[method-assign]
    return api


def _complete(document: dict[str, Any]) -> dict[str, Any]:
    """Add what FastAPI cannot see: bodies that routes read themselves, problems and API keys."""
    schemas = document["components"]["schemas"]
    schemas[ProblemDetails.__name__] = ProblemDetails.model_json_schema()
    document["components"]["securitySchemes"] = {"apiKey": {"type": "http", "scheme": "bearer"}}
    for operations_ in document["paths"].values():
        for operation in operations_.values():
            schemas |= operation.pop("$defs", {})
            if "401" in operation["responses"]:
                operation["security"] = [{"apiKey": []}, {}]  # Needed only where keys are set.
    for schema in schemas.values():
        _describe_defaults(schema)
    return document


def _describe_defaults(schema: dict[str, Any]) -> None:
    """Move defaults into the descriptions, since openapi-typescript makes a field with a default required."""
    for field in schema.get("properties", {}).values():
        default = field.pop("default", None)
        if default is not None:
            field["description"] = f"{field.get('description', '')} Default: `{json.dumps(default)}`.".lstrip()


def _version() -> str:
    try:
        return metadata.version("inkmesh")
    except metadata.PackageNotFoundError:  # A checkout that is not installed.
        return "0"
