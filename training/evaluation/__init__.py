"""Measure a bundle on labelled ink and images."""
