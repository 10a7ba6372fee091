"""Bundles: a trained model as a folder of files that a manifest names and checks."""

from model_store.arrays import pack_arrays
from model_store.bundle import Bundle
from model_store.manifest import FORMAT_VERSION, BundleError, Component, Source
from model_store.registry import DEFAULT, SHIPPED, find_bundles
from model_store.writing import check_destination, update_bundle, write_bundle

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
    "update_bundle",
    "write_bundle",
]
