"""The tables as they are today. A change here needs a migration."""

import sqlalchemy as sa

FORMAT = 3
metadata = sa.MetaData()

# Times are milliseconds since 1970, which every database stores and sorts alike.
secrets = sa.Table(
    "secrets",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("value", sa.Text, nullable=False),
)
uploads = sa.Table(
    "uploads",
    metadata,
    sa.Column("token", sa.Text, primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("created", sa.BigInteger, nullable=False, index=True),
    sa.Column("workspace", sa.Text),
    sa.Column("size", sa.BigInteger, nullable=False),
    sa.Column("data", sa.LargeBinary, nullable=False),
    # Only a draft has one. A file never changes.
    sa.Column("version", sa.Text),
)
keys = sa.Table(
    "keys",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("workspace", sa.Text, nullable=False),
    sa.Column("digest", sa.Text, nullable=False, unique=True),
    sa.Column("created", sa.BigInteger, nullable=False),
    sa.Column("revoked", sa.BigInteger),
)
sessions = sa.Table(
    "sessions",
    metadata,
    sa.Column("digest", sa.Text, primary_key=True),
    sa.Column("key", sa.Text, sa.ForeignKey("keys.id"), nullable=False),
    sa.Column("created", sa.BigInteger, nullable=False),
)
failures = sa.Table(
    "failures",
    metadata,
    sa.Column("address", sa.Text, nullable=False),
    sa.Column("created", sa.BigInteger, nullable=False),
)
items = sa.Table(
    "items",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("workspace", sa.Text, nullable=False),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("words", sa.Text, nullable=False),
    sa.Column("revision", sa.Integer, nullable=False),
    sa.Column("created", sa.BigInteger, nullable=False),
    sa.Column("updated", sa.BigInteger, nullable=False),
    # Names the request that changed it last, so that a second click changes nothing.
    sa.Column("once", sa.Text),
    sa.Index("ix_items_shelf", "workspace", "kind", "updated"),
    sa.Index("ix_items_once", "once", unique=True),
)
revisions = sa.Table(
    "revisions",
    metadata,
    sa.Column("item", sa.Text, sa.ForeignKey("items.id"), primary_key=True),
    sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("created", sa.BigInteger, nullable=False),
    sa.Column("file_name", sa.Text, nullable=False),
    sa.Column("summary", sa.Text, nullable=False),
    # Each of these is packed with zlib.
    *(
        sa.Column(part, sa.LargeBinary, nullable=False)
        for part in ("options", "result", "rows", "file")
    ),
)
