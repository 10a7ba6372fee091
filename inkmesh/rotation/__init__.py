"""Finding the angle at which ink was written."""
