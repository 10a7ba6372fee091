"""Bundles: a trained model as a folder of files that a manifest names and checks."""

from inkmesh_model_store.arrays import pack_arrays, pack_ascending
from inkmesh_model_store.bundle import Bundle
from inkmesh_model_store.manifest import FORMAT_VERSION, BundleError, Component, Source
from inkmesh_model_store.registry import DEFAULT, SHIPPED, find_bundles
from inkmesh_model_store.writing import check_destination, update_bundle, write_bundle

__all__ = [
    "DEFAULT",
    "FORMAT_VERSION",
    "SHIPPED",
    "Bundle",
    "BundleError",
    "Component",
    "Source",
    "check_destination",
    "find_bundles",
    "pack_arrays",
    "pack_ascending",
    "update_bundle",
    "write_bundle",
]
