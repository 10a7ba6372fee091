"""The standard stroke forms, by which writing practice is checked."""
