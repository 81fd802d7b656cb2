"""A kept file ends with its 24 hours, in the database and in caches."""

import io
import subprocess
import time

import pytest
import sqlalchemy as sa

from inventory import create_app
from inventory.store import tables
from inventory.store.database import StoreFullError, now
from inventory.store.uploads import Upload, Uploads

DAY = 24 * 3_600_000
HERD = b"country,area,category,population\nFRA,Hillside,sheep,12\n"


def keep(database, age, data=b"other"):
    token = Uploads(database).put(Upload("herd.csv", data))
    with database.writing() as connection:
        row = tables.uploads.update().where(tables.uploads.c.token == token)
        connection.execute(row.values(created=now() - age))
    return token


def tokens(database):
    with database.reading() as connection:
        return set(connection.scalars(sa.select(tables.uploads.c.token)))


def test_a_start_deletes_what_has_expired_to_the_last_byte(database, tmp_path):
    young = keep(database, DAY - 600_000)
    keep(database, DAY, HERD * 1000)
    create_app()
    assert tokens(database) == {young}
    # Another process must read the files: closing one would drop this one's locks on it.
    if database.is_sqlite:
        assert subprocess.call(["grep", "-rq", "Hillside", tmp_path / "data"]) == 1


def test_an_idle_service_deletes_on_time(database):
    young, old = keep(database, 0), keep(database, DAY - 3000)
    service, deadline = create_app(), time.monotonic() + 30
    while old in tokens(database) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert tokens(service.extensions["database"]) == {young}


def test_a_full_disk_does_not_stop_a_start(monkeypatch, caplog):
    def fail(_uploads):
        raise StoreFullError("The disk is full.")

    monkeypatch.setattr(Uploads, "delete_expired", fail)
    assert create_app().test_client().get("/healthz").status_code == 200
    assert "The disk is full" in caplog.text


def test_what_shows_a_strangers_data_is_never_stored(client):
    sent = client.post("/upload", data={"file": (io.BytesIO(HERD), "herd.csv")})
    preview = sent.location.partition("?")[0]
    result = preview.replace("uploads", "results")
    paths = preview, f"{preview}/table", result, f"{result}?format=csv", "/farm?edit=example"
    for answer in (sent, client.post("/api/v1/calculations", data=HERD), *map(client.get, paths)):
        assert answer.headers["Cache-Control"] == "no-store", answer.request.path


@pytest.mark.parametrize("path", ["/farm", "/upload?lang=fr", "/static/site.css"])
def test_blank_forms_and_our_own_files_may_be_stored(client, path):
    assert "no-store" not in client.get(path).headers.get("Cache-Control", "")
