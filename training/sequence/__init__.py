"""Faults of stroke order."""
