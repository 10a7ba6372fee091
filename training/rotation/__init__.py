"""Trains the angle model."""
