"""Format version 2: how many writers and bytes each key has, so that its limits are cheap to check."""

import sqlalchemy as sa
from alembic import op

revision = "2"
down_revision = "1"


def upgrade() -> None:
    """Add the totals, and count what is stored."""
    op.add_column("writers", sa.Column("bytes", sa.BigInteger, nullable=False, server_default="0"))
    op.create_table(
        "writer_owners",
        sa.Column("owner", sa.Text, primary_key=True),
        *(sa.Column(name, sa.BigInteger, nullable=False) for name in ("writers", "bytes")),
    )
    op.execute(
        "UPDATE writers SET bytes = (SELECT coalesce(sum(length(strokes) + 4 * length(label)), 0)"
        " FROM samples WHERE samples.writer = writers.id)"
    )
    op.execute("INSERT INTO writer_owners SELECT owner, count(*), sum(bytes) FROM writers GROUP BY owner")
