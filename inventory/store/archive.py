"""All saved things and keys in one zip file, which either kind of database takes back."""

import json
import zipfile
from collections.abc import Iterator
from typing import IO, Any

import sqlalchemy as sa

from factors.message import _
from inventory.problems import InputError, Problem
from inventory.store import tables
from inventory.store.database import Database
from inventory.store.upgrades import upgraded
from inventory.tables.zip_parts import ZipParts

# Previews, drafts, the signing secret and sign-ins are not saved work, and stay behind.
_TABLES = (tables.keys, tables.items, tables.revisions)
_INDEX = "barnledger.json"


def export_archive(database: Database, file: IO[bytes]) -> dict[str, int]:
    """Write one moment of a database that may be in use. Returns each table's row count."""
    index: dict[str, list[dict[str, Any]]] = {table.name: [] for table in _TABLES}
    with database.reading() as connection, zipfile.ZipFile(file, "w") as archive:
        for table in _TABLES:
            rows = connection.execute(table.select().execution_options(yield_per=1)).mappings()
            for place, row in enumerate(rows):
                blobs = _blobs(table, place)
                for column, path in blobs.items():
                    archive.writestr(path, row[column])
                index[table.name].append({key: row[key] for key in row if key not in blobs})
        archive.writestr(
            _INDEX, json.dumps({"format": tables.FORMAT, **index}), zipfile.ZIP_DEFLATED
        )
    return {name: len(rows) for name, rows in index.items()}


def import_archive(database: Database, file: IO[bytes]) -> dict[str, int]:
    """Add all of an archive to the database, or nothing. Returns each table's row count."""
    counts = {table.name: 0 for table in _TABLES}
    try:
        with database.writing() as connection:
            for table, row in _rows(file):
                connection.execute(table.insert(), row)
                counts[table.name] += 1
    except sa.exc.IntegrityError:
        words = _("The database holds some of this already. Import into an empty one.")
        raise _refusal(words) from None
    return counts


def _rows(file: IO[bytes]) -> Iterator[tuple[sa.Table, dict[str, Any]]]:
    """Each row of an archive, with its table. A failure to store it is no fault of the archive."""
    try:
        archive = ZipParts(file)
        index = json.loads(archive.read(_INDEX))
        if index["format"] <= tables.FORMAT:
            for table in _TABLES:
                for place, row in enumerate(index[table.name]):
                    blobs = _blobs(table, place).items()
                    whole = {**row, **{column: archive.read(path) for column, path in blobs}}
                    is_revision = table is tables.revisions
                    yield table, upgraded(whole, index["format"]) if is_revision else whole
            return
    except (KeyError, ValueError, TypeError) as fault:
        raise _refusal(_("This is no whole archive from `barnledger export`.")) from fault
    raise _refusal(_("The archive is from a newer Barnledger. Upgrade this one."))


def _blobs(table: sa.Table, place: int) -> dict[str, str]:
    names = (column.name for column in table.c if isinstance(column.type, sa.LargeBinary))
    return {name: f"{table.name}/{place}/{name}" for name in names}


def _refusal(words: str) -> InputError:
    return InputError(Problem(_("{fault} Nothing was imported.", fault=words)))
