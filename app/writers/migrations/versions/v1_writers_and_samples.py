"""Format version 1: writers and their ink."""

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None


def upgrade() -> None:
    """Create both tables."""
    op.create_table(
        "writers",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("owner", "name", "epoch")),
        *(sa.Column(name, sa.BigInteger, nullable=False) for name in ("last_number", "samples", "points")),
        sa.UniqueConstraint("owner", "name", name="writers_owner_name"),
    )
    op.create_table(
        "samples",
        sa.Column("writer", sa.BigInteger, sa.ForeignKey("writers.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("number", sa.BigInteger, primary_key=True),
        sa.Column("label", sa.Text, nullable=False),
        sa.Column("points", sa.Integer, nullable=False),
        sa.Column("strokes", sa.Text, nullable=False),
    )
