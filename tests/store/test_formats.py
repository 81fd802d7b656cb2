import hashlib
import json
import secrets
import sqlite3
import zipfile
import zlib
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from pytest import approx

from inventory import create_app
from inventory.reports.formats import FORMATS
from inventory.store import tables
from inventory.store.database import Database, StoreError
from inventory.store.keys import Keys
from inventory.store.upgrades import upgraded

# The first digits of the SHA-256 of each result, as format 1 stored it.
FORMAT_1 = {
    "Rabbits 1": "3fc80612f2b964c8",
    "Rabbits 2": "8bbe46262d82494a",
    "Farm 1": "51a1fb3eeccc9ebb",
}


def restore(folder, dump="format_1"):
    folder.mkdir()
    with closing(sqlite3.connect(folder / "barnledger.sqlite")) as connection:
        connection.executescript(Path(__file__).with_name(f"{dump}.sql").read_text())


def signed_in(app):
    client, key = app.test_client(), Keys(app.extensions["database"]).create("agency")
    client.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {key}"
    return client


def assert_opens_whole(app):
    client, found = signed_in(app), {}
    for last in client.get("/api/v1/inventories").json["items"]:
        address = f"/api/v1/inventories/{last['id']}"
        for number in range(1, last["revisions"] + 1):
            result = client.get(f"{address}?revision={number}")
            found[f"{last['name']} {number}"] = hashlib.sha256(result.data).hexdigest()[:16]
        for path in (*(f"?format={name}" for name in FORMATS), "/file", "/rows", "/reading"):
            assert client.get(address + path).status_code == 200
        assert client.get(f"/saved/inventories/{last['id']}").status_code == 200
        assert client.post(f"{address}/recalculations").status_code == 200
    assert found == FORMAT_1
    (own,) = client.get("/api/v1/factor-sets").json["items"]
    assert client.get(f"/api/v1/factor-sets/{own['id']}").json["factors"][0]["value"] == approx(
        0.07768
    )


def test_format_1_opens_with_its_results_unchanged(tmp_path):
    restore(tmp_path / "old")
    assert_opens_whole(create_app(tmp_path / "old"))


@pytest.mark.parametrize(
    ("dump", "digests"),
    [
        ("format_1_settings", {"Farm": "4c27cb3f3831259d", "Scrubbed": "b752b5478c7d4843"}),
        ("format_2", {"Answered": "07d80e6fb6db857e"}),
        ("format_3", {"Gapped": "946071aeb4b60ce0"}),
    ],
)
def test_saved_work_is_recalculated_with_its_own_settings_and_answers(tmp_path, dump, digests):
    restore(tmp_path / "old", dump)
    client, found = signed_in(create_app(tmp_path / "old")), {}
    for item in client.get("/api/v1/inventories").json["items"]:
        address = f"/api/v1/inventories/{item['id']}"
        found[item["name"]] = hashlib.sha256(client.get(address).data).hexdigest()[:16]
        (total,) = client.post(f"{address}/recalculations").json["totals"]
        assert total["difference_kg"] == approx(0, abs=1e-6)
    assert found == digests


@pytest.mark.parametrize("lang", ["fr", "es"])
def test_format_1_has_its_reports_in_other_languages(tmp_path, lang):
    restore(tmp_path / "old")
    client = signed_in(create_app(tmp_path / "old"))
    for last in client.get("/api/v1/inventories").json["items"]:
        page = client.get(f"/saved/inventories/{last['id']}?lang={lang}")
        assert {"fr": "Hypothèses", "es": "Supuestos"}[lang] in page.text
        for name in FORMATS:
            asked = f"/api/v1/inventories/{last['id']}?format={name}&lang={lang}"
            assert client.get(asked).status_code == 200


def test_an_archive_moves_sqlite_to_either_database(backend, tmp_path, command, monkeypatch):
    restore(tmp_path / "old")
    with monkeypatch.context() as patch:
        patch.delenv("BARNLEDGER_DATABASE_URL", raising=False)
        assert (
            command("export", tmp_path / "all.zip", "--data-dir", tmp_path / "old").exit_code == 0
        )
    assert "1 keys, 3 items, 4 revisions" in command("import", tmp_path / "all.zip").stderr
    assert "already" in command("import", tmp_path / "all.zip").stderr
    assert "1 keys, 3 items, 4 revisions" in command("export", tmp_path / "again.zip").stderr
    assert_opens_whole(create_app())


def archive_of_format_1(folder):
    """As the first release exported its database: an index, and a file for each blob."""
    index = {"format": 1}
    with (
        closing(sqlite3.connect(folder / "barnledger.sqlite")) as connection,
        zipfile.ZipFile(folder / "all.zip", "w") as archive,
    ):
        connection.row_factory = sqlite3.Row
        for table in ("keys", "items", "revisions"):
            index[table] = list(map(dict, connection.execute(f"SELECT * FROM {table}")))
            for place, row in enumerate(index[table]):
                for column in [key for key, value in row.items() if isinstance(value, bytes)]:
                    archive.writestr(f"{table}/{place}/{column}", row.pop(column))
        archive.writestr("barnledger.json", json.dumps(index))
    return folder / "all.zip"


def test_an_archive_of_format_1_opens_whole(backend, tmp_path, command):
    restore(tmp_path / "old")
    assert command("import", archive_of_format_1(tmp_path / "old")).exit_code == 0
    assert_opens_whole(create_app())


def test_a_summary_of_an_earlier_format_gains_its_factor_set():
    options = zlib.compress(b'{"factor_set": "0123"}')
    summary = upgraded({"options": options, "summary": '{"farm": true}'}, 2)["summary"]
    assert json.loads(summary) == {"farm": True, "factor_set": "0123"}


def test_a_damaged_archive_imports_nothing(tmp_path, command):
    restore(tmp_path / "old")
    archive = tmp_path / "all.zip"
    command("export", archive, "--data-dir", tmp_path / "old")
    data = archive.read_bytes()
    archive.write_bytes(data[:3000] + bytes(20) + data[3020:])
    assert "Nothing was imported" in command("import", archive).stderr
    assert command("keys", "list").stdout == ""


def test_the_migrations_give_todays_tables(database):
    with database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []


def test_a_newer_database_is_refused(database, command):
    with database.writing() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '99'")
    with pytest.raises(StoreError, match="newer Barnledger"):
        Database()
    assert command("keys", "list").exit_code == 2


@pytest.mark.parametrize(
    "url", ["mysql://me:hunter2@/x", "hunter2", "postgresql://me:hunter2@/x?host={}"]
)
def test_a_bad_address_is_told_without_its_password(url, monkeypatch, command, tmp_path):
    monkeypatch.setenv("BARNLEDGER_DATABASE_URL", url.format(tmp_path))
    answer = command("keys", "list")
    assert answer.exit_code == 2
    assert "hunter2" not in answer.output


def test_a_mistyped_folder_does_not_empty_the_backup(tmp_path, command):
    (backup := tmp_path / "backup.zip").write_bytes(b"the last good one")
    assert command("export", backup, "--data-dir", tmp_path / "typo").exit_code == 2
    assert backup.read_bytes() == b"the last good one"


@pytest.mark.parametrize("encoding", ["LATIN1", "SQL_ASCII"])
def test_a_database_that_is_not_utf_8_is_refused_and_can_be_exported(
    postgresql_url, monkeypatch, command, tmp_path, encoding
):
    url, name = sa.make_url(postgresql_url), f"test_{secrets.token_hex(6)}"
    engine = sa.create_engine(url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
    own = url.set(database=name).difference_update_query(["options"])
    monkeypatch.setenv("BARNLEDGER_DATABASE_URL", own.render_as_string(False))
    with engine.connect() as connection:
        made = f"CREATE DATABASE {name} ENCODING '{encoding}' TEMPLATE template0 LOCALE 'C'"
        connection.exec_driver_sql(made)
        try:
            with monkeypatch.context() as patch:  # As the first release made it.
                patch.setattr("inventory.store.database._ENCODING", encoding)
                Database()
            refused = command("keys", "list")
            assert (refused.exit_code, "createdb --encoding UTF8" in refused.output) == (2, True)
            assert command("export", tmp_path / "all.zip").exit_code == 0
        finally:
            connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")
