"""Opens the database, brings it up to date, and tells its failures in plain words."""

import os
import secrets
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import platformdirs
import sqlalchemy as sa

from factors.message import _
from inventory.store import tables

WAIT_SECONDS = 30
_MIGRATION_LOCK, _ENCODING = 0x4261726E, "UTF8"


class StoreError(OSError):
    """The database cannot do this now. The message is fit to show, and names no secret."""


class StoreFullError(StoreError):
    """There is no room left."""


class Database:
    """`BARNLEDGER_DATABASE_URL`, else an SQLite file in the data folder.

    One that is opened `to_export` must exist, and may be of any encoding.
    """

    def __init__(
        self, data_dir: str | os.PathLike[str] | None = None, to_export: bool = False
    ) -> None:
        self.engine = _engine(os.environ.get("BARNLEDGER_DATABASE_URL") or _file_in(data_dir))
        self.is_sqlite = self.engine.dialect.name == "sqlite"
        with self.reading() as connection:
            found = _format(connection)
            encoding = (
                _ENCODING if self.is_sqlite else connection.scalar(sa.text("SHOW server_encoding"))
            )
        if encoding != _ENCODING and not to_export:
            self.engine.dispose()
            words = _(
                "The database's encoding is {encoding}, which cannot hold every name. Make one "
                "with "
                "`createdb --encoding UTF8 --template template0 --locale C NAME`, and set "
                "BARNLEDGER_DATABASE_URL to it. `barnledger export` and `import` move what is "
                "saved.",
                encoding=encoding,
            )
            raise StoreError(words)
        if not found and to_export:
            words = _(
                "There is no Barnledger database here. Check --data-dir, BARNLEDGER_DATA_DIR and "
                "BARNLEDGER_DATABASE_URL."
            )
            raise StoreError(words)
        if found != str(tables.FORMAT):
            self._migrate()
        self.engine.dispose()  # A server may fork next, and connections must not be shared.

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        """A transaction that sees one state of the database throughout."""
        with _plain_errors(), self.engine.connect() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """A transaction that is on disk, whole, when the block ends; or not at all."""
        with _plain_errors(), self.engine.begin() as connection:
            if self.is_sqlite:
                # Taking the lock first makes a writer wait its turn, where it would else fail.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    def signing_secret(self) -> str:
        """What signs cookies. It is made with the tables, and is the same for every worker."""
        with self.reading() as connection:
            secret: str = connection.execute(sa.select(tables.secrets.c.value)).scalar_one()
        self.engine.dispose()
        return secret

    def _migrate(self) -> None:
        from alembic import command
        from alembic.config import Config

        with self.writing() as connection:
            if not self.is_sqlite:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
            found = _format(connection)
            if found and not (found.isdigit() and int(found) <= tables.FORMAT):
                words = _(
                    "The database is of format {found}, from a newer Barnledger; this one reads "
                    "up to {format}. Upgrade Barnledger. Nothing was changed.",
                    found=found,
                    format=tables.FORMAT,
                )
                raise StoreError(words)
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", "inventory.store:migrations")
            command.upgrade(config, "head")
            if not found:
                secret = {"name": "signing", "value": secrets.token_hex(32)}
                connection.execute(tables.secrets.insert(), secret)


def now() -> int:
    """The time as the tables hold it."""
    return time.time_ns() // 10**6


def timestamp(milliseconds: int) -> str:
    """A stored time in ISO 8601."""
    return f"{datetime.fromtimestamp(milliseconds // 1000, UTC):%Y-%m-%dT%H:%M:%SZ}"


def one_line(text: str) -> str:
    """A user's name for something, as any database and header can hold it."""
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())


def _file_in(data_dir: str | os.PathLike[str] | None) -> sa.URL:
    folder = Path(
        data_dir
        or os.environ.get("BARNLEDGER_DATA_DIR")
        or platformdirs.user_data_dir("barnledger")
    )
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    path = folder.resolve() / "barnledger.sqlite"
    # Closing the file would drop the locks that SQLite holds on it in this process.
    if not path.exists():
        path.touch(mode=0o600)
    return sa.URL.create("sqlite", database=str(path))


def _engine(address: str | sa.URL) -> sa.Engine:
    # Parameters are users' data, and must not reach a log through an error.
    options: dict[str, Any] = {"hide_parameters": True, "max_overflow": 20}
    try:
        url = sa.make_url(address)
    except (sa.exc.ArgumentError, ValueError):
        url = sa.URL.create("unknown")
    if url.get_backend_name() in ("postgres", "postgresql"):
        url = url.set(drivername="postgresql+psycopg")
        speaking = {"client_encoding": "utf8"}
        return sa.create_engine(url, pool_pre_ping=True, connect_args=speaking, **options)
    if url.drivername != "sqlite" or url.database in (None, "", ":memory:"):
        words = _("Write BARNLEDGER_DATABASE_URL as postgresql://USER:PASSWORD@HOST/NAME.")
        raise StoreError(words)
    by_hand = {"timeout": WAIT_SECONDS, "isolation_level": None}
    engine = sa.create_engine(url, connect_args=by_hand, **options)
    sa.event.listen(engine, "connect", _prepare_sqlite)
    return engine


def _prepare_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    connection.executescript("PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;")
    deadline = time.monotonic() + WAIT_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as fault:
            # This one statement does not wait for a lock, and workers may start together.
            if not fault.sqlite_errorname.startswith("SQLITE_BUSY") or time.monotonic() > deadline:
                raise
            time.sleep(0.02)


def _format(connection: sa.Connection) -> str | None:
    if not sa.inspect(connection).has_table("alembic_version"):
        return None
    return connection.scalar(sa.text("SELECT version_num FROM alembic_version"))  # type: ignore[no-any-return]


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except sa.exc.TimeoutError:
        raise StoreError(_("The database is busy. Nothing was changed; try again.")) from None
    except sa.exc.DatabaseError as fault:
        code = getattr(fault.orig, "sqlite_errorname", None) or getattr(
            fault.orig, "sqlstate", None
        )
        if code in ("SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE", "53100"):
            words = _(
                "The database's disk is full. Nothing was changed. Free some space and try again."
            )
            raise StoreFullError(words) from None
        if isinstance(fault, sa.exc.IntegrityError | sa.exc.DataError):
            raise
        words = _(
            "The database cannot be used ({code}). Check that it is running and can be written "
            "to, and try again.",
            code=code or _("no connection"),
        )
        raise StoreError(words) from None
