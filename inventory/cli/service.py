"""The commands of whoever runs the service."""

from pathlib import Path
from typing import IO, TYPE_CHECKING

import click

from factors.message import N_, _
from inventory.cli.output import NEW_FILE, check_outputs, echo, writing

if TYPE_CHECKING:
    from inventory.store.database import Database
    from inventory.store.keys import Keys

_data_dir = click.option(
    "--data-dir", type=click.Path(file_okay=False), help="Where the service keeps its files."
)


def _database(data_dir: str | None, to_export: bool = False) -> "Database":
    from inventory.store.database import Database

    return Database(data_dir, to_export)


def _keys(data_dir: str | None) -> "Keys":
    from inventory.store.keys import Keys

    return Keys(_database(data_dir))


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True)
@click.option("--port", default=8000, type=click.IntRange(0, 65535), show_default=True)
@_data_dir
def serve(host: str, port: int, data_dir: str | None) -> None:
    """Serve the pages and the API."""
    from inventory.web.server import serve

    serve(host, port, data_dir, announce=echo)


@click.group()
def keys() -> None:
    """Make, list and revoke the keys to workspaces."""


@keys.command()
@click.argument("name")
@_data_dir
def create(name: str, data_dir: str | None) -> None:
    """Print a new key to workspace NAME. It is shown only this once.

    What was saved before there was any key is in the workspace "local".
    """
    echo(_keys(data_dir).create(name))


@keys.command("list")
@click.argument("name", required=False)
@_data_dir
def list_keys(name: str | None, data_dir: str | None) -> None:
    """List the keys of workspace NAME, or of all."""
    from inventory.store.database import timestamp

    for key in _keys(data_dir).listed(name):
        state = f"revoked {timestamp(key.revoked)}" if key.revoked else "valid"
        echo(f"{key.workspace}\t{key.id}\tcreated {timestamp(key.created)}\t{state}")


@keys.command()
@click.argument("name")
@click.option("--id", "only", metavar="ID", help="Revoke only this key, as listed.")
@_data_dir
def revoke(name: str, only: str | None, data_dir: str | None) -> None:
    """Revoke the keys of workspace NAME. Its saved work stays."""
    echo(_("Keys revoked: {count}.", count=_keys(data_dir).revoke(name, only)), err=True)


@click.command()
@click.argument("archive", type=NEW_FILE)
@_data_dir
def export(archive: Path, data_dir: str | None) -> None:
    """Write all saved work and keys to ARCHIVE."""
    from inventory.store.archive import export_archive

    database = _database(data_dir, to_export=True)
    # SQLite keeps part of a database in two files beside it.
    endings = ("", "-wal", "-shm") if database.is_sqlite else ()
    stem = Path(database.engine.url.database or "").resolve()
    check_outputs(*(Path(f"{stem}{ending}") for ending in endings))
    with writing(archive, new_mode=0o600) as file:
        counts = export_archive(database, file)
    _tell(N_("Exported: {counts}."), counts)


@click.command("import")
@click.argument("archive", type=click.File("rb"))
@_data_dir
def import_(archive: IO[bytes], data_dir: str | None) -> None:
    """Add what ARCHIVE holds to the database."""
    from inventory.store.archive import import_archive

    _tell(N_("Imported: {counts}."), import_archive(_database(data_dir), archive))


def _tell(message: str, counts: dict[str, int]) -> None:
    listed = ", ".join(f"{count:,} {name}" for name, count in counts.items())
    echo(_(message, counts=listed), err=True)
