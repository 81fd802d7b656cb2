"""Sessions, drafts, and saves that take effect once. Summaries name their factor set."""

import sqlalchemy as sa
from alembic import op

from inventory.store.upgrades import in_format_3

revision = "3"
down_revision = "2"


def upgrade() -> None:
    """Add the table and the columns, and upgrade each summary."""
    op.create_table(
        "sessions",
        sa.Column("digest", sa.Text, primary_key=True),
        sa.Column("key", sa.Text, sa.ForeignKey("keys.id"), nullable=False),
        sa.Column("created", sa.BigInteger, nullable=False),
    )
    op.add_column("uploads", sa.Column("version", sa.Text))
    op.add_column("items", sa.Column("once", sa.Text))
    op.create_index("ix_items_once", "items", ["once"], unique=True)
    options = sa.column("options", sa.LargeBinary)
    table = sa.table("revisions", *map(sa.column, ("item", "number", "summary")), options)
    connection = op.get_bind()
    for item, number in connection.execute(sa.select(table.c.item, table.c.number)).all():
        one = table.c.item == item, table.c.number == number
        saved = connection.execute(table.select().where(*one)).mappings().one()
        connection.execute(table.update().where(*one).values(in_format_3({**saved})))
