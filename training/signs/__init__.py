"""Trains the specialist for letters, digits and symbols."""
