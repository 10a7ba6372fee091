"""Normalisation and feature extraction."""
