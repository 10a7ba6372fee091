"""Alembic revisions of the writer database. A revision's id is the database's format version."""
