"""Saved inventories state the settings that they were made with. Their results are untouched."""

import sqlalchemy as sa
from alembic import op

from inventory.store.upgrades import in_format_2

revision = "2"
down_revision = "1"


def upgrade() -> None:
    """Upgrade one revision at a time, since results can be large."""
    blobs = (sa.column(name, sa.LargeBinary) for name in ("options", "result"))
    table = sa.table("revisions", *map(sa.column, ("item", "number", "summary")), *blobs)
    connection = op.get_bind()
    for item, number in connection.execute(sa.select(table.c.item, table.c.number)).all():
        one = table.c.item == item, table.c.number == number
        saved = connection.execute(table.select().where(*one)).mappings().one()
        connection.execute(table.update().where(*one).values(in_format_2({**saved})))
