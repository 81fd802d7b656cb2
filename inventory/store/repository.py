"""One workspace's saved things of one kind. A revision, once written, never changes."""

import json
import re
import secrets
import zlib
from dataclasses import dataclass
from typing import Annotated, Any, Literal, NotRequired, TypedDict

import sqlalchemy as sa

from factors.message import _
from inventory import workload
from inventory.problems import InputError, Problem
from inventory.store.database import Database, now, one_line, timestamp
from inventory.store.tables import items, revisions

Kind = Literal["inventory", "factor_set"]
Part = Literal["file", "rows", "options", "result"]
LONGEST_NAME = 200
_ABOUT = (
    revisions.c.number,
    revisions.c.created.label("saved"),
    revisions.c.file_name,
    revisions.c.summary,
)


class NotSavedError(LookupError):
    """The workspace has no such thing. Whether another one has is not told."""


class Entry(TypedDict):
    """One revision of a saved thing. `revisions` is how many it has."""

    id: str
    name: str
    revision: int
    revisions: int
    created: Annotated[str, {"format": "date-time"}]
    saved: Annotated[str, {"format": "date-time"}]
    file_name: str
    summary: dict[str, object]


class Listing(TypedDict):
    """Saved things, the latest first."""

    total: int
    page: NotRequired[int]
    page_size: NotRequired[int]
    items: list[Entry]


@dataclass(frozen=True)
class Contents:
    """What one revision holds. `summary` is the little that a list shows."""

    file_name: str
    summary: dict[str, object]
    parts: dict[Part, bytes]


class Repository:
    """Every query here is bound to the workspace."""

    def __init__(self, database: Database, workspace: str, kind: Kind) -> None:
        self.database, self.workspace, self.kind = database, workspace, kind
        self._own = (items.c.workspace == workspace) & (items.c.kind == kind)

    def add(self, name: str, contents: Contents) -> Entry:
        """Save something new, and return its entry."""
        packed, named = _packed(contents), _named(name)
        with self.database.writing() as connection:
            item = self._new(connection, named)
            connection.execute(revisions.insert(), {**packed, "item": item, "number": 1})
            return self._entry(connection, item)

    def revise(self, item: str, contents: Contents, name: str | None = None) -> Entry:
        """Save a revision, under another name if one is given, and return its entry."""
        packed = _packed(contents)
        change = items.update().where(self._is(item)).returning(items.c.revision)
        change = change.values(_named(name)) if name else change
        with self.database.writing() as connection:
            # The update locks the item, so two who save at once get a number each.
            number = connection.scalar(change.values(revision=items.c.revision + 1, updated=now()))
            if number is None:
                raise NotSavedError
            connection.execute(revisions.insert(), {**packed, "item": item, "number": number})
            return self._entry(connection, item)

    def save_as(self, name: str, contents: Contents) -> Entry:
        """A revision of what has this name, else something new."""
        query = sa.select(items.c.id).where(self._own, items.c.name == _named(name)["name"])
        with self.database.reading() as connection:
            item = connection.scalar(query.order_by(items.c.updated.desc()).limit(1))
        return self.revise(item, contents) if item else self.add(name, contents)

    def copy(self, item: str, name: str | None = None) -> Entry:
        """A new thing whose first revision is this one's last."""
        with self.database.writing() as connection:
            old = self._entry(connection, item)
            new = self._new(
                connection, _named(name or _("Copy of {name}", name=old["name"])[:LONGEST_NAME])
            )
            fresh = {"item": new, "number": 1, "created": now()}
            columns = [
                sa.literal(fresh[c.name], c.type) if c.name in fresh else c for c in revisions.c
            ]
            last = sa.select(*columns).where(
                revisions.c.item == item, revisions.c.number == old["revision"]
            )
            connection.execute(revisions.insert().from_select(list(revisions.c), last))
            return self._entry(connection, new)

    def rename(self, item: str, name: str) -> Entry:
        """Give it another name, and return its entry."""
        with self.database.writing() as connection:
            connection.execute(items.update().where(self._is(item)).values(_named(name)))
            return self._entry(connection, item)

    def delete(self, item: str) -> None:
        """Remove it with all its revisions."""
        with self.database.writing() as connection:
            if not connection.scalar(sa.select(items.c.id).where(self._is(item)).with_for_update()):
                raise NotSavedError
            connection.execute(revisions.delete().where(revisions.c.item == item))
            connection.execute(items.delete().where(items.c.id == item))

    def entry(self, item: str, number: int | None = None) -> Entry:
        """What a list shows of one revision; the last unless told."""
        with self.database.reading() as connection:
            return self._entry(connection, item, number)

    def history(self, item: str) -> list[Entry]:
        """The entries of its revisions, the last first."""
        query = sa.select(items, *_ABOUT).join(revisions).where(self._is(item))
        with self.database.reading() as connection:
            rows = connection.execute(query.order_by(revisions.c.number.desc())).all()
        if not rows:
            raise NotSavedError
        return list(map(_described, rows))

    def part(self, entry: Entry, part: Part) -> bytes:
        """The bytes of one part of the revision that an entry describes."""

        def fetch(column: sa.ColumnElement[Any]) -> Any:
            query = self._at(sa.select(column), entry["revision"]).where(self._is(entry["id"]))
            with self.database.reading() as connection:
                if (value := connection.scalar(query)) is None:
                    raise NotSavedError
            return value

        workload.expect_bytes(fetch(sa.func.length(revisions.c[part])))
        return zlib.decompress(fetch(revisions.c[part]))

    def last_revisions(self) -> dict[str, int]:
        """The number of each thing's last revision, by id."""
        query = sa.select(items.c.id, items.c.revision).where(self._own)
        with self.database.reading() as connection:
            return {row.id: row.revision for row in connection.execute(query)}

    def search(self, q: str = "", page: int = 1, page_size: int = 50) -> Listing:
        """A page of the things whose names hold every word, the latest first."""
        words = one_line(q).casefold().split()[:20]
        wanted = self._own, *(items.c.words.contains(word, autoescape=True) for word in words)
        query = self._at(sa.select(items, *_ABOUT), None).where(*wanted)
        query = query.order_by(items.c.updated.desc(), items.c.id).limit(page_size)
        with self.database.reading() as connection:
            total = connection.scalar(sa.select(sa.func.count()).select_from(items).where(*wanted))
            rows = connection.execute(query.offset((page - 1) * page_size)).all()
        return {
            "total": total or 0,
            "page": page,
            "page_size": page_size,
            "items": list(map(_described, rows)),
        }

    def _is(self, item: str) -> sa.ColumnElement[bool]:
        if not re.fullmatch("[0-9a-f]{24}", item):
            raise NotSavedError
        return self._own & (items.c.id == item)

    def _at(self, query: sa.Select[Any], number: int | None) -> sa.Select[Any]:
        wanted = items.c.revision if number is None else min(max(number, 0), 2**31 - 1)
        return query.select_from(items.join(revisions)).where(revisions.c.number == wanted)

    def _entry(self, connection: sa.Connection, item: str, number: int | None = None) -> Entry:
        query = self._at(sa.select(items, *_ABOUT), number).where(self._is(item))
        if (row := connection.execute(query).first()) is None:
            raise NotSavedError
        return _described(row)

    def _new(self, connection: sa.Connection, named: dict[str, str]) -> str:
        item, place = secrets.token_hex(12), {"workspace": self.workspace, "kind": self.kind}
        times = dict.fromkeys(["created", "updated"], now())
        connection.execute(items.insert(), {"id": item, "revision": 1, **place, **named, **times})
        return item


def _named(name: str) -> dict[str, str]:
    name = one_line(name)
    if not 0 < len(name) <= LONGEST_NAME:
        words = _("Give a name of up to {most} characters.", most=LONGEST_NAME)
        raise InputError(Problem(words, "name"))
    return {"name": name, "words": name.casefold()}


def _packed(contents: Contents) -> dict[str, object]:
    """A revision's row. It is packed before the transaction, so that no writer waits for it."""
    about = {
        "file_name": one_line(contents.file_name)[:LONGEST_NAME],
        "summary": json.dumps(contents.summary),
    }
    parts = {str(name): zlib.compress(data, 1) for name, data in contents.parts.items()}
    return {**about, **parts, "created": now()}


def _described(row: sa.Row[Any]) -> Entry:
    return {
        "id": row.id,
        "name": row.name,
        "revision": row.number,
        "revisions": row.revision,
        "created": timestamp(row.created),
        "saved": timestamp(row.saved),
        "file_name": row.file_name,
        "summary": json.loads(row.summary),
    }
