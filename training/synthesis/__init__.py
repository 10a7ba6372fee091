"""Handwriting made from stroke templates."""
