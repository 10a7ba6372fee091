"""Turn a bundle of format 1 or 2 into today's model as it is opened. Nothing else knows of those formats.

The bundle keeps all that `inkmesh train DATA` can have changed: its classes, its character classifier and its
language model. It borrows everything else from the shipped bundle, whose other components name classes by label.
"""

import hashlib
from collections.abc import Mapping
from functools import partial

import numpy as np

from inkmesh_model_store.arrays import pack_arrays, unpack_arrays
from inkmesh_model_store.files import Part, Reader

Parts = Mapping[str, Part]

_GRAPHS = {"planes": "network", "sequence": "sequence", "picture": "picture_network"}  # And their old components.
# How those networks were blended, and when their first pass was enough. The shipped ones differ.
_BLENDS = {"ink": {"planes": 0.4, "sequence": 0.6}, "picture": {"planes": 0.3, "picture": 0.7}}
_SURE = 4.5, 6.0
# Format 1 kept each character's share of its token after a text in no particular script, and after one in each script.
_NEUTRAL, _SIMPLIFIED, _TRADITIONAL = range(3)
_UNTRAINED = "53ece9caf859", "27cec1763d21"  # How the hashes of the class vectors that each format shipped begin.
_OWN_MARKS = 0.7  # The share of a trained bundle's own punctuation, beside the shipped one's.


def upgrade(old: Parts, shipped: Parts) -> dict[str, Part]:
    """Raises KeyError, TypeError or ValueError for a bundle that is no whole model."""
    return dict(shipped) | {
        "alphabet": old["alphabet"],
        "characters": _characters(old),
        "networks": _networks(old, shipped["networks"]),
        "confidence": _confidence(old["calibration"], shipped["confidence"]),
        "language": _language(old["language"], shipped["language"]),
    }


def _characters(old: Parts) -> Part:
    pen, gradient = old["characters"], old["image"]
    settings = {"pen_features": pen.settings["features"], "gradient_features": gradient.settings["features"]}
    settings["adapted"] = hashlib.sha256(old["network"].files["classes.npz"]()).hexdigest()[:12] not in _UNTRAINED
    files = _space("pen", pen.files) | _space("gradient", gradient.files)
    return Part(files, settings, tuple(sorted({*pen.sources, *gradient.sources})))


def _networks(old: Parts, shipped: Part) -> Part:
    """The shipped sequence and picture networks point at other class vectors, so only that of signs is borrowed."""
    graphs = {name: old[component].files["network.onnx"] for name, component in _GRAPHS.items() if component in old}
    files = {f"{name}.onnx": graph for name, graph in graphs.items()} | {"signs.onnx": shipped.files["signs.onnx"]}
    settings = {name: value for name, value in shipped.settings.items() if name != "recipes"}
    settings["blends"] = {
        kind: {name: share for name, share in blend.items() if name in graphs} for kind, blend in _BLENDS.items()
    }
    sources = tuple(sorted({*old["network"].sources, *shipped.sources}))
    return Part(files | _space("network", old["network"].files), settings, sources)


def _space(name: str, old: Mapping[str, Reader]) -> dict[str, Reader]:
    kept = [file for file in ("lda.onnx", "coarse.onnx", "mqdf.onnx", "axes.bin") if file in old]
    classes = partial(_classes, old["classes.npz"], old.get("light.npz"))
    return {f"{name}-{file}": old[file] for file in kept} | {f"{name}-classes.npz": classes}


def _classes(full: Reader, light: Reader | None) -> bytes:
    """The means of the full and the light classes become one array of whole numbers."""
    arrays = unpack_arrays(full())
    means = arrays["means"].astype(np.float32)
    arrays |= {"light": np.empty(0, np.int32), "neighbours": np.empty((0, 1), np.int32)}
    if light:
        rare = unpack_arrays(light())
        arrays |= {"light": rare["classes"], "neighbours": rare["hosts"]}
        places = rare["classes"] - np.arange(len(rare["classes"]))
        means = np.insert(means, places, rare["means"] * np.float32(rare["step"]), axis=0)
    step = max(np.abs(means).max(), 1e-6) / np.iinfo(np.int16).max
    whole = np.rint(means.T / step).astype(np.int16)
    return pack_arrays(arrays | {"means": whole, "mean_step": np.float64(step)}, compressed=False)


def _confidence(calibration: Part, shipped: Part) -> Part:
    old = calibration.settings["scorers"]
    fusions = {"ink": old["ink"], "picture": old["image"], "first_pass": old.get("glance")}
    fusions["thorough_ink"] = old.get("painstaking") or old["ink"]
    own = {name: fusion and {"light_cost": 0.0} | fusion for name, fusion in fusions.items()}
    own |= {name: old[name] for name in ("floors", "prior_gain", "rival_margin")} | {"sure": list(_SURE)}
    return shipped._replace(settings=shipped.settings | {"scorers": shipped.settings["scorers"] | own})


def _language(old: Part, shipped: Part) -> Part:
    if "corpus_characters" not in old.settings:  # It was not trained on text, so it is an earlier shipped one.
        return shipped
    if "kinds.npz" in old.files:
        return old
    kinds = partial(_kinds, old.files["vocabulary.npz"], shipped.files["kinds.npz"])
    return Part(old.files | {"kinds.npz": kinds}, old.settings, tuple(sorted({*old.sources, *shipped.sources})))


def _kinds(old_vocabulary: Reader, shipped_kinds: Reader) -> bytes:
    """The shipped kinds of text, with the script, the forms and the punctuation that a corpus taught format 1."""
    vocabulary, kinds = unpack_arrays(old_vocabulary()), unpack_arrays(shipped_kinds())
    shares = np.exp(vocabulary["forms"])

    traditional = vocabulary["style"] == _TRADITIONAL
    lean = np.median(shares[_NEUTRAL, traditional] / shares[_TRADITIONAL, traditional]).clip(0, 0.99)
    scripts = kinds["forms.scripts"][0]  # Of a request that names no language. The first is simplified.
    moved = max(scripts[0] - (1 - lean), 0)
    scripts[:2] += -moved, moved

    _, forms, own = np.intersect1d(kinds["forms.code_points"], vocabulary["code_points"], return_indices=True)
    kinds["forms.shares"][:2, forms] = shares[[_SIMPLIFIED, _TRADITIONAL]][:, own].clip(1e-6)

    _, marks, own = np.intersect1d(kinds["marks.code_points"], vocabulary["code_points"], return_indices=True)
    mixed = kinds["marks.shares"]
    mixed[:, marks] += _OWN_MARKS * (shares[_NEUTRAL, own] - mixed[:, marks])
    sorts = kinds["marks.sorts"]
    mixed /= np.array([np.bincount(sorts, row)[sorts] for row in mixed]).clip(1e-9)
    return pack_arrays(kinds, compressed=False)
