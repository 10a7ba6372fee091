"""Chinese handwriting recognition."""
