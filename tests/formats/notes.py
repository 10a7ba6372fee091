"""Small files as note apps write them, made from strokes."""

import gzip
import io
import json
import struct

import numpy as np
import pikepdf

RM_HEADER = "reMarkable .lines file, version={}"


def operators(strokes, paint="S"):
    """PDF paths for strokes whose y points down on a page 800 high."""
    paths = (" ".join(f"{x:.2f} {800 - y:.2f} {'l' if i else 'm'}" for i, (x, y) in enumerate(s)) for s in strokes)
    return " ".join(f"{path} {paint}" for path in paths)


def outline(stroke, width=2.0):
    """Down one side of a stroke and back up the other."""
    points = np.asarray(stroke, float) @ [1, 1j]
    along = np.append(0, np.abs(np.diff(points)).cumsum())
    points = np.interp(np.linspace(0, along[-1], 40), along, points)
    across = 1j * np.exp(1j * np.angle(np.gradient(points))) * width / 2
    ring = np.concatenate([points + across, (points - across)[::-1]])
    return np.column_stack([ring.real, ring.imag])


def pdf(*contents, change=None, **options):
    document = pikepdf.new()
    for content in contents:
        page = document.add_blank_page(page_size=(600, 800))
        page.Contents = document.make_stream(content.encode())
        font = pikepdf.Dictionary(Type=pikepdf.Name.Font, Subtype=pikepdf.Name.Type1, BaseFont=pikepdf.Name.Helvetica)
        page.Resources = pikepdf.Dictionary(ExtGState={"/Half": {"/CA": 0.4, "/ca": 0.4}}, Font={"/F": font})
    if change:
        change(document)
    document.save(file := io.BytesIO(), **options)
    return file.getvalue()


def ink_annotation(strokes, **more):
    lists = [[value for x, y in stroke for value in (float(x), 800 - float(y))] for stroke in strokes]
    fields = {"Rect": [0, 0, 600, 800], "InkList": lists, "C": [0, 0, 1], "BS": {"/W": 2}, "F": 4} | more
    return pikepdf.Dictionary(Type=pikepdf.Name.Annot, Subtype=pikepdf.Name.Ink, **fields)


def annotated(*annotations):
    def change(document):
        document.pages[0].Annots = [document.make_indirect(annotation) for annotation in annotations]

    return pdf("", change=change)


def svg(strokes, more=""):
    paths = "".join(f'<polyline points="{" ".join(f"{x},{y}" for x, y in stroke)}"/>\n' for stroke in strokes)
    pen = 'fill="none" stroke="navy" stroke-width="2"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 600 800">\n<g {pen}>{paths}</g>{more}</svg>'.encode()


def xournal_stroke(stroke, tool="pen", colour="#000000ff", width="2"):
    return f'<stroke tool="{tool}" color="{colour}" width="{width}">{" ".join(map(str, np.ravel(stroke)))}</stroke>\n'


def xournal(*pages, more=""):
    background = '<background type="solid" color="#ffffffff" style="lined"/>'
    layers = ("".join(map(xournal_stroke, strokes)) + more for strokes in pages)
    body = "".join(f'<page width="600" height="800">{background}<layer>{layer}</layer></page>' for layer in layers)
    return gzip.compress(f'<?xml version="1.0"?>\n<xournal fileversion="4">{body}</xournal>'.encode())


def freedraw(stroke, **more):
    x, y = map(float, stroke[0])
    return {"type": "freedraw", "x": x, "y": y, "points": (np.asarray(stroke) - (x, y)).tolist()} | more


def excalidraw(strokes, *more):
    return json.dumps({"type": "excalidraw", "elements": [*map(freedraw, strokes), *more]}, indent=1).encode()


def remarkable_5(strokes, tools=None):
    lines = b"".join(
        struct.pack("<IIIfII", (tools or {}).get(index, 15), 0, 0, 2, 0, len(stroke))
        + b"".join(struct.pack("<6f", x, y, 0, 0, 3, 1) for x, y in stroke)
        for index, stroke in enumerate(strokes)
    )
    return RM_HEADER.format(5).ljust(43).encode() + struct.pack("<II", 1, len(strokes)) + lines


def _tagged(*fields):
    """Pairs of an index and a value: a number is an identifier, a list a block of fields, and bytes are plain."""
    data = b""
    for index, value in fields:
        if isinstance(value, int):
            kind, value = 0xF, bytes([0, value])
        elif isinstance(value, list):
            value = b"".join(part if isinstance(part, bytes) else _tagged(part) for part in value)
            kind, value = 0xC, struct.pack("<I", len(value)) + value
        else:
            kind = len(value)
        tag = 16 * index + kind
        data += (bytes([tag]) if tag < 128 else bytes([tag | 128, 1])) + value
    return data


def remarkable_6(strokes, tools=None, *, visible=True, anchor_x=None):
    item = [(2, 20), (3, 0), (4, 0), (5, bytes(4))]
    node = [(1, 11), (3, [(1, 0), (2, bytes([visible]))])]
    if anchor_x is not None:
        node += [(7, [(1, 0), (2, 14)]), (10, [(1, 0), (2, struct.pack("<f", anchor_x))])]
    blocks = [(1, [(1, 11), (2, 0), (3, b"\1"), (4, [(1, 1)])]), (2, node), (4, [(1, 1), *item, (6, [b"\2", (2, 11)])])]
    for index, stroke in enumerate(strokes):
        points = [struct.pack("<2f2H2B", x, y, 0, 12, 0, 0) for x, y in stroke]
        line = [b"\3", (1, struct.pack("<I", (tools or {}).get(index, 15))), (2, bytes(4)), (5, points)]
        blocks.append((5, [(1, 11), *item, (6, line)]))
    blocks.append((5, [(1, 11), *item]))  # A deleted stroke.
    bodies = ((kind, _tagged(*fields)) for kind, fields in blocks)
    packed = b"".join(struct.pack("<I4B", len(body), 0, 2, 2, kind) + body for kind, body in bodies)
    return RM_HEADER.format(6).ljust(43).encode() + packed


WRITERS = {
    "stroked PDF": lambda strokes: pdf("2 w " + operators(strokes)),
    "outlined PDF": lambda strokes: pdf(operators(map(outline, strokes), "h f")),
    "annotated PDF": lambda strokes: annotated(ink_annotation(strokes)),
    "SVG": svg,
    "Xournal++": xournal,
    "Excalidraw": excalidraw,
    "reMarkable 5": remarkable_5,
    "reMarkable 6": remarkable_6,
}
