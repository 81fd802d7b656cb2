"""One workspace's saved things of one kind. Each is known by its id, and its name is a label.

A revision, once written, never changes, and its number is never given again.
"""

import hashlib
import json
import re
import secrets
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter
from typing import Annotated, Any, Literal, NotRequired, TypedDict, cast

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
_NEWEST_FIRST = items.c.updated.desc(), items.c.id


class NotSavedError(LookupError):
    """The workspace has no such thing. Whether another one has is not told."""


class Summary(TypedDict, total=False):
    """The little that a list shows: of a factor set, the number of its `factors`."""

    factors: int
    farm: bool
    farm_name: str
    farms: int
    method: list[str]
    gwp: str
    year: int | None
    co2e_kg: float | None
    complete: bool | None
    factor_set: str
    plan: bool


class Entry(TypedDict):
    """One revision of a saved thing, which has so many `revisions`.

    `last_revision` is the highest number that it has given. It rises with each save.
    """

    id: str
    name: str
    revision: int
    revisions: int
    last_revision: int
    created: Annotated[str, {"format": "date-time"}]
    saved: Annotated[str, {"format": "date-time"}]
    file_name: str
    summary: Annotated[dict[str, object], Summary]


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


def farm_year(entry: Entry) -> int | None:
    """The year of a farm's revision. Other things have none."""
    return cast(int | None, entry["summary"].get("year")) if entry["summary"].get("farm") else None


def by_year(history: Sequence[Entry]) -> dict[int, Entry]:
    """A farm's last revision of each year, the earliest year first."""
    last = {year: entry for entry in reversed(history) if (year := farm_year(entry))}
    return dict(sorted(last.items()))


def current(history: Sequence[Entry]) -> Entry:
    """The revision that a thing stands at: its last, or of a farm's years the latest."""
    years = by_year(history) if history[0]["summary"].get("farm") else {}
    return years[max(years)] if years else history[0]


class Repository:
    """Every query here is bound to the workspace.

    What is saved is new contents, or the revision that an entry describes. A request that names
    itself by `once` takes effect once, however often it comes, until the thing changes again.
    """

    def __init__(self, database: Database, workspace: str, kind: Kind) -> None:
        self.database, self.workspace, self.kind = database, workspace, kind
        self._own = (items.c.workspace == workspace) & (items.c.kind == kind)

    def add(self, name: str, source: Contents | Entry, once: str | None = None) -> Entry:
        """Save something new, and return its entry."""
        item, values = secrets.token_hex(12), self._values(source)
        row = {"id": item, "workspace": self.workspace, "kind": self.kind, **_named(name)}
        request, times = self._digest(once, source, name), {"created": now(), "updated": now()}
        try:
            with self.database.writing() as connection:
                connection.execute(items.insert(), row | times | {"revision": 1, "once": request})
                return self._append(connection, item, 1, values)
        except sa.exc.IntegrityError:
            if request is None:
                raise
            with self.database.reading() as connection:  # The same request came first.
                return self._history(connection, items.c.once == request)[0]

    def revise(
        self, item: str, source: Contents | Entry, name: str | None = None, once: str | None = None
    ) -> Entry:
        """Save the next revision, under another name if one is given, and return its entry."""
        values, request = self._values(source), self._digest(once, source, item, name)
        change = items.update().where(_is(item), self._own).returning(items.c.revision)
        change = change.values(revision=items.c.revision + 1, updated=now(), once=request)
        if request:
            change = change.where(items.c.once.is_distinct_from(request))
        with self.database.writing() as connection:
            # The update locks the item, so two who save at once get a number each.
            if number := connection.scalar(change.values(_named(name)) if name else change):
                return self._append(connection, item, number, values)
            return self._history(connection, _is(item))[0]

    def copy(self, entry: Entry, name: str | None = None, once: str | None = None) -> Entry:
        """A new thing whose first revision is this one."""
        return self.add(name or _("Copy of {name}", name=entry["name"])[:LONGEST_NAME], entry, once)

    def rename(self, item: str, name: str) -> Entry:
        """Give it another name, and return its entry."""
        change = items.update().where(_is(item), self._own).values(once=None, **_named(name))
        with self.database.writing() as connection:
            connection.execute(change)
            return current(self._history(connection, _is(item)))

    def delete(self, item: str, number: int | None = None) -> None:
        """Remove it with all its revisions; or just one of those, unless that is the only one."""
        change = items.update().where(_is(item), self._own)
        with self.database.writing() as connection:
            connection.execute(change.values(once=None, updated=now()))
            history = self._history(connection, _is(item))
            gone = revisions.delete().where(revisions.c.item == item)
            if number is None:
                connection.execute(gone)
                connection.execute(items.delete().where(items.c.id == item))
            elif _numbered(history, number)["revisions"] > 1:
                connection.execute(gone.where(revisions.c.number == number))
            else:
                words = _("This is its only revision. To remove that, delete the whole.")
                raise InputError(Problem(words, "revision"))

    def entry(self, item: str, number: int | None = None) -> Entry:
        """What a list shows of one revision; the current one unless told."""
        history = self.history(item)
        return current(history) if number is None else _numbered(history, number)

    def find(self, address: str) -> Entry:
        """The entry that is written as `ID`, or as `ID.REVISION`."""
        item, dot, number = address.partition(".")
        if dot and not re.fullmatch("[0-9]{1,9}", number):
            raise NotSavedError
        return self.entry(item, int(number) if dot else None)

    def history(self, item: str) -> list[Entry]:
        """The entries of its revisions, the last first."""
        with self.database.reading() as connection:
            return self._history(connection, _is(item))

    def part(self, entry: Entry, part: Part) -> bytes:
        """The bytes of one part of the revision that an entry describes."""

        def fetch(column: sa.ColumnElement[Any]) -> Any:
            with self.database.reading() as connection:
                if (value := connection.scalar(self._of_revision(entry, column))) is None:
                    raise NotSavedError
            return value

        workload.expect_bytes(fetch(sa.func.length(revisions.c[part])))
        return zlib.decompress(fetch(revisions.c[part]))

    def last_changes(self) -> dict[str, tuple[int, int]]:
        """By id, what differs after any change of a thing's revisions."""
        query = sa.select(items.c.id, items.c.revision, items.c.updated).where(self._own)
        with self.database.reading() as connection:
            return {row.id: (row.revision, row.updated) for row in connection.execute(query)}

    def search(self, q: str = "", page: int = 1, page_size: int = 50) -> Listing:
        """A page of the things whose names hold every word, the latest first."""
        words = one_line(q).casefold().split()[:20]
        wanted = self._own, *(items.c.words.contains(word, autoescape=True) for word in words)
        ids = sa.select(items.c.id).where(*wanted).order_by(*_NEWEST_FIRST).correlate(None)
        on_page = items.c.id.in_(ids.limit(page_size).offset((page - 1) * page_size))
        with self.database.reading() as connection:
            total = connection.scalar(sa.select(sa.func.count()).select_from(items).where(*wanted))
            found = list(map(current, self._histories(connection, on_page)))
        return {"total": total or 0, "page": page, "page_size": page_size, "items": found}

    def made_with(self, factor_set: str) -> list[Entry]:
        """The current entries of the things that have a revision made with a factor set."""
        # A summary names its set, and nothing else in it can hold a random id.
        using = sa.select(revisions.c.item).where(revisions.c.summary.contains(factor_set))
        with self.database.reading() as connection:
            found = self._histories(connection, items.c.id.in_(using.correlate(None)))
        return list(map(current, found))

    def _histories(
        self, connection: sa.Connection, which: sa.ColumnElement[bool]
    ) -> list[list[Entry]]:
        query = sa.select(items, *_ABOUT).join(revisions).where(self._own, which)
        rows = connection.execute(query.order_by(*_NEWEST_FIRST, revisions.c.number.desc()))
        things = [list(own) for _item, own in groupby(rows, attrgetter("id"))]
        return [[_described(row, len(own)) for row in own] for own in things]

    def _history(self, connection: sa.Connection, which: sa.ColumnElement[bool]) -> list[Entry]:
        if found := self._histories(connection, which):
            return found[0]
        raise NotSavedError

    def _of_revision(self, entry: Entry, *columns: sa.ColumnElement[Any]) -> sa.Select[Any]:
        query = sa.select(*columns).select_from(items.join(revisions))
        return query.where(self._own, _is(entry["id"]), revisions.c.number == entry["revision"])

    def _values(self, source: Contents | Entry) -> sa.Select[Any]:
        """What a revision holds. It is packed before the transaction, so no writer waits for it."""
        if not isinstance(source, Contents):
            kept = (x for x in revisions.c if x.name not in ("item", "number", "created"))
            return self._of_revision(source, *kept)
        return sa.select(
            *_literals(
                file_name=one_line(source.file_name)[:LONGEST_NAME],
                summary=json.dumps(source.summary),
                **{name: zlib.compress(data, 1) for name, data in source.parts.items()},
            )
        )

    def _append(
        self, connection: sa.Connection, item: str, number: int, values: sa.Select[Any]
    ) -> Entry:
        row = values.add_columns(*_literals(item=item, number=number, created=now()))
        connection.execute(revisions.insert().from_select(row.selected_columns.keys(), row))
        return _numbered(self._history(connection, _is(item)), number)

    def _digest(self, once: str | None, source: Contents | Entry, *target: object) -> str | None:
        if once is None:
            return None
        digest = hashlib.sha256(repr((self.workspace, self.kind, once, target)).encode())
        if isinstance(source, Contents):
            digest.update(source.parts["result"])
        else:
            digest.update(f"{source['id']}.{source['revision']}".encode())
        return digest.hexdigest()


def _is(item: str) -> sa.ColumnElement[bool]:
    if not re.fullmatch("[0-9a-f]{24}", item):
        raise NotSavedError
    return items.c.id == item


def _numbered(history: Sequence[Entry], number: int) -> Entry:
    for entry in history:
        if entry["revision"] == number:
            return entry
    raise NotSavedError


def _named(name: str) -> dict[str, str]:
    name = one_line(name)
    if not 0 < len(name) <= LONGEST_NAME:
        words = _("Give a name of up to {most} characters.", most=LONGEST_NAME)
        raise InputError(Problem(words, "name"))
    return {"name": name, "words": name.casefold()}


def _literals(**values: object) -> list[sa.Label[Any]]:
    return [sa.literal(value, revisions.c[name].type).label(name) for name, value in values.items()]


def _described(row: sa.Row[Any], count: int) -> Entry:
    return {
        "id": row.id,
        "name": row.name,
        "revision": row.number,
        "revisions": count,
        "last_revision": row.revision,
        "created": timestamp(row.created),
        "saved": timestamp(row.saved),
        "file_name": row.file_name,
        "summary": json.loads(row.summary),
    }
