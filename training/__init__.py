"""Builds and evaluates bundles."""
