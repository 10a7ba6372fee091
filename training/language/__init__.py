"""Builds the language model, and mixes a user's text into it."""
