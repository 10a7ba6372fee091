"""Trains the holistic word model."""
