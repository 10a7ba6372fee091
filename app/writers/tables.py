"""The current schema. Every change here needs a revision in `migrations/versions`."""

from sqlalchemy import BigInteger, Column, ForeignKey, Integer, MetaData, Table, Text, UniqueConstraint

VERSION_TABLE = "inkmesh_version"  # Another application in the database may have Alembic's usual one.

metadata = MetaData()

writers = Table(
    "writers",
    metadata,
    Column("id", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
    Column("owner", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("epoch", Text, nullable=False),
    Column("last_number", BigInteger, nullable=False),
    Column("samples", BigInteger, nullable=False),
    Column("points", BigInteger, nullable=False),
    Column("bytes", BigInteger, nullable=False, server_default="0"),
    UniqueConstraint("owner", "name", name="writers_owner_name"),
)

owners = Table(
    "writer_owners",
    metadata,
    Column("owner", Text, primary_key=True),
    Column("writers", BigInteger, nullable=False),
    Column("bytes", BigInteger, nullable=False),
)

samples = Table(
    "samples",
    metadata,
    Column("writer", BigInteger, ForeignKey("writers.id", ondelete="CASCADE"), primary_key=True),
    Column("number", BigInteger, primary_key=True),
    Column("label", Text, nullable=False),
    Column("points", Integer, nullable=False),
    Column("strokes", Text, nullable=False),
)
