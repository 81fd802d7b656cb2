"""Files and drafts that are kept for a day, so that an address can stand for a page."""

import re
import secrets
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import sqlalchemy as sa

from inventory.store.database import Database, now, one_line
from inventory.store.tables import uploads

KEPT_HOURS = 24
_KEPT_MILLISECONDS = KEPT_HOURS * 3_600_000
# Anyone may upload, so uploads must not be able to crowd out what is saved.
MOST_KEPT_BYTES = 2 * 2**30


@dataclass(frozen=True)
class Upload:
    """A file as it was sent. With a workspace, its token alone does not open it.

    A draft has a `version`, which is new each time that it is written.
    """

    name: str
    data: bytes
    workspace: str | None = None
    version: str | None = None


class UploadInfo(NamedTuple):
    """A kept file's name, its size in bytes, its owner, and a draft's version."""

    name: str
    size: int
    workspace: str | None
    version: str | None


class Uploads:
    """Each file is reached by a token that cannot be guessed."""

    def __init__(self, database: Database) -> None:
        self.database = database

    def put(self, upload: Upload) -> str:
        """Keep a file, and return its token."""
        token = secrets.token_hex(16)
        self._write(uploads.insert().values(token=token), upload)
        return token

    def put_at(self, token: str, draft: Upload) -> bool:
        """Keep a draft under a token that was chosen for it. False if that is taken."""
        with suppress(sa.exc.IntegrityError):
            return self._write(uploads.insert().values(token=token), draft)
        return False

    def update(self, token: str, draft: Upload, versions: Sequence[str]) -> bool:
        """Write over a draft if its version starts as one of some does, and start its day anew."""
        known = sa.or_(*map(uploads.c.version.startswith, versions))
        own = uploads.c.workspace.is_(None) | (uploads.c.workspace == draft.workspace)
        return self._write(uploads.update().where(uploads.c.token == token, known, own), draft)

    def describe(self, token: str) -> UploadInfo | None:
        """What is known of a file without loading it, unless it has expired."""
        row = self._select(token, *(uploads.c[name] for name in UploadInfo._fields))
        return UploadInfo(**row._asdict()) if row else None

    def get(self, token: str) -> Upload | None:
        """The file, unless it has expired."""
        row = self._select(token, *(uploads.c[field.name] for field in fields(Upload)))
        return Upload(**row._asdict()) if row else None

    def _write(self, statement: sa.Insert | sa.Update, upload: Upload) -> bool:
        """Whether a row was written. Expired ones go first, and the oldest if room is short."""
        size = len(upload.data)
        running = sa.func.sum(uploads.c.size).over(order_by=uploads.c.created.desc())
        sizes = sa.select(uploads.c.token, running.label("running")).subquery()
        surplus = sa.select(sizes.c.token).where(
            sizes.c.running > sa.literal(MOST_KEPT_BYTES - size, sa.BigInteger)
        )
        row = vars(upload) | {"name": one_line(upload.name)[:200], "created": now(), "size": size}
        with self.database.writing() as connection:
            self._delete(connection, ~_fresh() | uploads.c.token.in_(surplus))
            return connection.scalar(statement.values(row).returning(uploads.c.size)) is not None

    def _select(self, token: str, *columns: sa.Column[Any]) -> sa.Row[Any] | None:
        if not re.fullmatch("[0-9a-f]{32}", token):
            return None
        query = sa.select(*columns).where(uploads.c.token == token, _fresh())
        with self.database.reading() as connection:
            return connection.execute(query).first()

    def delete_expired(self) -> float:
        """Delete the files whose time has ended. Returns the seconds until that of the next."""
        if self._seconds_left() <= 0:  # Looking first takes no lock from those who save.
            with self.database.writing() as connection:
                self._delete(connection, ~_fresh())
            if self.database.is_sqlite:
                self._empty_write_ahead_log()
        return max(self._seconds_left(), 0)

    def _empty_write_ahead_log(self) -> None:
        """It holds a copy of what was written. Writers would queue behind a long wait for it."""
        with self.database.reading() as connection:
            connection.detach()  # So that no one else gets its short patience.
            for statement in ("END", "PRAGMA busy_timeout=1000", "PRAGMA wal_checkpoint(TRUNCATE)"):
                connection.exec_driver_sql(statement)

    def _seconds_left(self) -> float:
        with self.database.reading() as connection:
            oldest: int | None = connection.scalar(sa.select(sa.func.min(uploads.c.created)))
        age = 0 if oldest is None else now() - oldest
        return (_KEPT_MILLISECONDS - age) / 1000

    def _delete(self, connection: sa.Connection, which: sa.ColumnElement[bool]) -> None:
        if self.database.is_sqlite:  # Else the bytes stay in the file until the room is needed.
            connection.exec_driver_sql("PRAGMA secure_delete = ON")
        connection.execute(uploads.delete().where(which))


def _fresh() -> sa.ColumnElement[bool]:
    return uploads.c.created > now() - _KEPT_MILLISECONDS
