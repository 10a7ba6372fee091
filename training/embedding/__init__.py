"""Trains the networks that turn a character into a unit vector: on planes, on the pen's steps, and on pictures."""
