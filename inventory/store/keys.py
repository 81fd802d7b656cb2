"""The keys to workspaces, and the sessions of browsers. Only their hashes are kept."""

import hashlib
import re
import secrets
from dataclasses import dataclass

import sqlalchemy as sa

from factors.message import _
from inventory.problems import InputError, Problem, quoted
from inventory.store.database import Database, now, one_line
from inventory.store.tables import failures, keys, sessions

# Where one person's work goes while there are no keys.
LOCAL = "local"
FAILURE_SECONDS = 60
SESSION_DAYS = 30


@dataclass(frozen=True)
class Key:
    """What is known of a key. `id` names it, and opens nothing."""

    id: str
    workspace: str
    created: int
    revoked: int | None


class Keys:
    """Every question goes to the database, so that a revocation holds at once on all hosts."""

    def __init__(self, database: Database) -> None:
        self.database = database

    def create(self, workspace: str) -> str:
        """A new key. It cannot be shown again."""
        if not re.fullmatch(r"\w[\w .@'-]{0,79}", workspace) or workspace != one_line(workspace):
            words = _(
                "{workspace} cannot name a workspace. Use up to 80 letters and digits.",
                workspace=quoted(workspace),
            )
            raise InputError(Problem(words))
        name = secrets.token_hex(4)
        key = f"bl_{name}_{secrets.token_urlsafe(32)}"
        row = {"id": name, "workspace": workspace, "digest": _digest(key), "created": now()}
        with self.database.writing() as connection:
            connection.execute(keys.insert(), row)
        return key

    def listed(self, workspace: str | None = None) -> list[Key]:
        """The keys of one workspace or of all, the revoked ones too."""
        return self._select(keys.c.workspace == one_line(workspace) if workspace else sa.true())

    def revoke(self, workspace: str, only: str | None = None) -> int:
        """End a workspace's keys, or the one with some id. Returns how many were still valid."""
        named = [key.id for key in self.listed(workspace) if workspace and only in (None, key.id)]
        if not named:
            words = _(
                "Workspace {workspace} has no such key. See: barnledger keys list.",
                workspace=quoted(workspace),
            )
            raise InputError(Problem(words))
        change = keys.update().where(keys.c.id.in_(named), keys.c.revoked.is_(None))
        with self.database.writing() as connection:
            return connection.execute(change.values(revoked=now())).rowcount

    def exist(self) -> bool:
        """Whether a key was ever made. Revoking the last one must not open the door."""
        with self.database.reading() as connection:
            return connection.scalar(sa.select(keys.c.id).limit(1)) is not None

    def valid(self, key: str) -> Key | None:
        """The key that someone presents, unless it is unknown or revoked."""
        return next(
            iter(self._select(keys.c.digest == _digest(key), keys.c.revoked.is_(None))), None
        )

    def start_session(self, key: Key) -> str:
        """The secret by which a browser that has shown a key is known from now on."""
        secret = secrets.token_urlsafe(32)
        row = {"digest": _digest(secret), "key": key.id, "created": now()}
        with self.database.writing() as connection:
            connection.execute(sessions.delete().where(~_unexpired()))
            connection.execute(sessions.insert(), row)
        return secret

    def of_session(self, secret: str) -> Key | None:
        """The key that a browser signed in with, unless it was revoked or the session has ended."""
        own = sa.select(sessions.c.key).where(sessions.c.digest == _digest(secret), _unexpired())
        return next(iter(self._select(keys.c.id.in_(own), keys.c.revoked.is_(None))), None)

    def end_session(self, secret: str) -> None:
        """Sign a browser out, and any copy of its cookie."""
        with self.database.writing() as connection:
            connection.execute(sessions.delete().where(sessions.c.digest == _digest(secret)))

    def failures(self, address: str) -> int:
        """How many wrong keys came from an address in the last minute."""
        query = sa.select(sa.func.count()).where(failures.c.address == one_line(address), _recent())
        with self.database.reading() as connection:
            return connection.execute(query).scalar_one()

    def note_failure(self, address: str) -> None:
        """Count a wrong key."""
        with self.database.writing() as connection:
            connection.execute(failures.delete().where(~_recent()))
            connection.execute(failures.insert(), {"address": one_line(address), "created": now()})

    def _select(self, *conditions: sa.ColumnElement[bool]) -> list[Key]:
        query = sa.select(keys.c.id, keys.c.workspace, keys.c.created, keys.c.revoked).where(
            *conditions
        )
        with self.database.reading() as connection:
            return [Key(*row) for row in connection.execute(query.order_by(keys.c.created))]


def _digest(key: str) -> str:
    """A key is 256 random bits, so a fast hash cannot be searched."""
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()


def _unexpired() -> sa.ColumnElement[bool]:
    return sessions.c.created > now() - SESSION_DAYS * 24 * 3_600_000


def _recent() -> sa.ColumnElement[bool]:
    return failures.c.created > now() - 1000 * FAILURE_SECONDS
