"""Trains the lattice decoder: its geometric models and the weights of its path score."""
