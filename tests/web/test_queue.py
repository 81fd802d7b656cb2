"""Who waits for whom. Requests are held by events, and one that would wait is refused at once."""

import errno
import gzip
import io
import json
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from waitress.server import create_server

from inventory import examples, workload
from inventory.ledger.ledger import Ledger
from inventory.store.uploads import Upload, Uploads
from inventory.web import downloads, request_queue, server
from inventory.web.request_queue import AT_ONCE, LANES

PATH = "/api/v1/calculations"
ROW = {"country": "FRA", "category": "sheep", "population": 1}
FARM = (examples.FOLDER / "farm.json").read_bytes()
LARGE = b"country,category,population" + b"\nFRA,sheep,1" * 100_000
SCENARIOS = [{"name": str(number), "set": {"population": number}} for number in range(50)]
SHORT, MIDDLE, LONG = LANES[1], LANES[2], 10 * LANES[2]


@pytest.fixture
def full(app, monkeypatch):
    """Makes a block in which every turn for so much work is taken."""
    monkeypatch.setattr(request_queue, "WAIT_SECONDS", 0)
    app.config["PERSONAL"] = True
    working, done = threading.Semaphore(0), threading.Event()

    @app.get("/api/hold/<int:work>", endpoint="home.hold")
    def hold(work):
        workload.expect(work)
        working.release()
        return {"released": done.wait(60)}

    @contextmanager
    def block(*works):
        done.clear()
        with ThreadPoolExecutor(AT_ONCE * len(works)) as pool:
            held = [pool.submit(app.test_client().get, f"/api/hold/{x}") for x in works * AT_ONCE]
            try:
                assert all(working.acquire(timeout=60) for _ in held)
                yield
            finally:
                done.set()

    return block


def kept(app, data):
    return Uploads(app.extensions["database"]).put(Upload("herds.csv", data))


def test_small_requests_pass_when_every_lane_is_full(client, full):
    with full(SHORT, MIDDLE, LONG):
        assert client.get("/healthz").status_code == 200
        assert client.get("/farm").status_code == 200
        assert client.post(PATH, json=[ROW] * 3).status_code == 200
        refused = client.post(PATH, data=FARM)
    assert (refused.status_code, refused.headers["Retry-After"]) == (503, "60")
    assert client.post(PATH, data=FARM).status_code == 200


def test_a_farm_and_its_page_do_not_wait_for_costlier_work(app, client, full):
    with full(MIDDLE, LONG):
        assert client.post(f"{PATH}?format=pdf", data=FARM).status_code == 200
        assert client.get(f"/results/{kept(app, FARM)}").status_code == 200


def test_work_that_is_costly_waits_however_few_its_bytes(app, client, full):
    packed, scenarios = gzip.compress(LARGE), {"rows": [ROW] * 1000, "scenarios": SCENARIOS}
    assert len(json.dumps(scenarios)) < 100_000
    saved = client.post("/api/v1/inventories", data=packed).json["id"]
    with full(LONG):
        answers = {
            "bytes": client.post(PATH, data=LARGE),
            "packed": client.post(PATH, data=packed),
            "packed in a form": client.post(PATH, data={"file": (io.BytesIO(packed), "a.gz")}),
            "scenarios": client.post("/api/v1/comparisons", json=scenarios),
            "measures": client.post("/api/v1/comparisons", json=[ROW] * 1000),
            "draws": client.post(f"{PATH}?draws=200000", json=[ROW] * 200),
            "a kept file": client.get(f"/results/{kept(app, LARGE)}"),
            "a packed kept file": client.get(f"/uploads/{kept(app, packed)}"),
            "a saved file": client.post(f"/api/v1/inventories/{saved}/recalculations"),
        }
    assert {name for name, answer in answers.items() if answer.status_code != 503} == set()


def test_reports_and_derivations_take_a_turn(client, full):
    with full(SHORT, MIDDLE):
        assert client.post(f"{PATH}?format=pdf", json=[ROW]).status_code == 503
        assert client.get("/results/example").status_code == 503
        assert client.get("/derive/chamber/example").status_code == 503
        assert client.post("/api/v1/derivations/map", data=b"x,y").status_code == 503


def test_a_large_file_is_not_loaded_before_its_turn(app, client, full, monkeypatch):
    token = kept(app, LARGE)
    monkeypatch.delattr(Uploads, "get")
    with full(LONG):
        assert client.get(f"/uploads/{token}/table").status_code == 503


def test_a_refused_request_gives_its_turn_back(client, full):
    for _ in range(AT_ONCE + 1):
        assert client.post(f"{PATH}?gwp=none", data=LARGE).status_code == 422


def test_a_small_request_shares_no_lock_with_one_at_work(app, client, monkeypatch):
    """`functools.cached_property` has one lock for all instances in Python 3.11."""
    inside, done, build = threading.Event(), threading.Event(), Ledger.__init__

    def held(*args, **named):
        if not inside.is_set():
            inside.set()
            assert done.wait(20)
        build(*args, **named)

    monkeypatch.setattr(Ledger, "__init__", held)
    with ThreadPoolExecutor() as pool:
        first = pool.submit(app.test_client().post, PATH, json=[ROW])
        assert inside.wait(60)
        assert client.post(PATH, json=[ROW]).status_code == 200
        done.set()
    assert first.result().status_code == 200


def test_an_unread_answer_holds_no_turn(client, full):
    unread = [client.post(f"{PATH}?format=csv", data=LARGE) for _ in range(AT_ONCE + 1)]
    assert [each.status_code for each in unread] == [200] * len(unread)
    assert [len(each.data) for each in unread] == [each.content_length for each in unread]


def test_unread_answers_cannot_fill_the_disk(client, monkeypatch):
    monkeypatch.setattr(downloads, "_UNSENT", {})
    monkeypatch.setattr(request_queue, "MOST_UNSENT_BYTES", 100)
    unread = client.post(PATH, data=LARGE)
    assert client.post(PATH, data=LARGE).status_code == 503
    assert client.post(PATH, data=FARM, buffered=True).status_code == 200
    unread.close()
    assert client.post(PATH, data=LARGE).status_code == 200


def test_a_full_disk_is_an_error_and_no_cut_answer(client, monkeypatch):
    def write(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(downloads._Spool, "write", write)
    answer = client.post(PATH, json=[ROW])
    assert (answer.status_code, "no room" in answer.json["detail"]) == (503, True)


def test_a_client_that_stops_reading_holds_no_thread_and_is_dropped(app, monkeypatch):
    size, dropped = 64 * 2**20, threading.Event()
    token, close = kept(app, bytes(size)), downloads._Spool.close
    monkeypatch.setattr(downloads._Spool, "close", lambda spool: (close(spool), dropped.set()))
    listener = create_server(app, host="127.0.0.1", port=0, threads=1)
    listener.channel_class = server.Channel
    threading.Thread(target=listener.run, daemon=True).start()

    def asking(path):
        connection = socket.create_connection(("127.0.0.1", listener.effective_port), timeout=60)
        connection.sendall(f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        assert connection.recv(12) == b"HTTP/1.1 200"
        return connection

    with asking(f"/uploads/{token}/table") as stalled, asking("/healthz"):
        assert not dropped.is_set()
        monkeypatch.setattr(server, "STALLED_SECONDS", 0)
        assert dropped.wait(60)
        assert len(stalled.makefile("rb").read()) < size
