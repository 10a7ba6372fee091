"""Whether writing is a given text, and whether its strokes are the standard ones."""
