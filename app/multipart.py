"""An upload, sent as the body itself or as the field `file` of a form (RFC 7578). Nothing goes to disk.

Starlette's reader, on the same library, would take a form that was cut short, and read GBK fields as Latin-1.
"""

import logging
from collections.abc import Callable

from python_multipart import FormParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import Field, File, parse_options_header

from inkmesh_app.problems import Problem

_STEP_BYTES = 2**16  # Between two looks at the deadline and the count.
_DAMAGED = (
    "body: the form is cut short or damaged, a part has no Content-Disposition with a name, "
    "or the boundary is not the one in Content-Type"
)

# The parser logs a warning for each bad form, and quotes from it. The reply says what is wrong.
logging.getLogger("python_multipart.multipart").setLevel(logging.CRITICAL)


def read_upload(
    body: bytes, content_type: str, most_fields: int, check_deadline: Callable[[], None]
) -> tuple[bytes, list[tuple[str, str]]]:
    """The file, and the form's other fields."""
    if not content_type.lower().startswith("multipart/"):
        return body, []
    parts = _parts(body, content_type, most_fields, check_deadline)
    files = [content for name, content in parts if name == b"file"]
    if len(files) != 1:
        raise Problem(422, f"file: the form needs exactly one field of this name, and has {len(files)}")
    try:
        return files[0], [(name.decode(), content.decode()) for name, content in parts if name != b"file"]
    except UnicodeDecodeError:
        raise Problem(400, "body: a form field other than file is not UTF-8 text") from None


def _parts(body: bytes, content_type: str, most: int, check_deadline: Callable[[], None]) -> list[tuple[bytes, bytes]]:
    boundary = {name.lower(): value for name, value in parse_options_header(content_type)[1].items()}.get(b"boundary")
    if not boundary:
        raise Problem(400, "Content-Type: the multipart boundary is missing; let the client set this header")
    parts: list[tuple[bytes, bytes]] = []
    ended = []

    def on_field(field: Field) -> None:
        parts.append((field.field_name or b"", field.value or b""))

    def on_file(file: File) -> None:
        file.file_object.seek(0)
        parts.append((file.field_name or b"", file.file_object.read()))

    try:
        in_memory = {"MAX_MEMORY_FILE_SIZE": len(body)}
        parser = FormParser(
            "multipart/form-data", on_field, on_file, lambda: ended.append(1), boundary, config=in_memory
        )
        for start in range(0, len(body), _STEP_BYTES):
            check_deadline()
            parser.write(body[start : start + _STEP_BYTES])
            if len(parts) > most:
                raise Problem(413, f"body: more than {most:,} form fields")
    except FormParserError:
        raise Problem(400, _DAMAGED) from None
    if not ended:
        raise Problem(400, _DAMAGED)
    return parts
