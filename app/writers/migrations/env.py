"""Alembic runs this with the connection that `inkmesh_app.writers.database` has locked."""

from alembic import context

from inkmesh_app.writers.tables import VERSION_TABLE

context.configure(
    connection=context.config.attributes["connection"], transactional_ddl=True, version_table=VERSION_TABLE
)
context.run_migrations()
