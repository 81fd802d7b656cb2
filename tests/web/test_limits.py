"""Each limit is refused by a process that could not hold the work which it bounds."""

import gzip
import io
import logging
import resource
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from inventory import examples
from tests.serving import Server

PATH = "/api/v1/calculations"
HEAD = b"country,category,population"
ROW = {"country": "FRA", "category": "sheep", "population": 1}


def register(column, cells):
    return b"%s,%s%s" % (HEAD, column, b"".join(b"\nFRA,layers,1,%.4f" % cell for cell in cells))


CASES = {
    "larger than 200 MB": lambda: (PATH, bytes(201 * 2**20)),
    "Unpacked": lambda: (PATH, gzip.compress(bytes(2**24), 1) * 200),
    "3,000,000 rows": lambda: (PATH, HEAD + b"\nFRA,sheep,1" * 3_000_001),
    "2,000 columns": lambda: (PATH, b"a," * 10**6),
    "12,000,000 values": lambda: (PATH, b"[%s1]" % (b"1," * 13_000_000)),
    "nested too deeply": lambda: (PATH, b"[" * 10**6),
    "1,000,000 groups": lambda: (f"{PATH}?group_by=area", register(b"area", range(1_000_001))),
    "2,000,000 lines": lambda: (
        f"{PATH}?group_by=area&format=xlsx",
        register(b"area", range(200_000)),
    ),
    "explained": lambda: (
        f"{PATH}?explain=true",
        register(b"live_weight_kg", (1 + n / 1e4 for n in range(9000))),
    ),
    "draws": lambda: (f"{PATH}?group_by=area&draws=200000", register(b"area", range(2000))),
    "1,000 rows": lambda: (PATH, {"farm": {}, "rows": [ROW] * 1001}),
    "points": lambda: (
        "/api/v1/derivations/map?width=50&length=50",
        b"x [m],y [m],value\n" + b"".join(b"%d,%d,1\n" % divmod(n, 50) for n in range(2001)),
    ),
    "cells": lambda: (
        "/api/v1/derivations/map?width=9000&length=9000&cell=0.1",
        b"x [m],y [m],value\n" + b"".join(b"%d,%d,%d\n" % (*divmod(n, 4), n) for n in range(16)),
    ),
}


def test_every_limit_is_refused_under_a_memory_cap():
    with Server(stderr=subprocess.DEVNULL) as server:
        assert server.port
        resource.prlimit(server.process.pid, resource.RLIMIT_DATA, (2 * 2**30, -1))
        for words, make in CASES.items():
            path, body = make()
            status, answer = server.ask(f"POST {path}", body)
            assert (status, words in answer["detail"]) == (413, True), answer
        assert server.ask(f"POST {PATH}", [ROW])[0] == 200


def chunked(client, data):
    """As gunicorn hands on a body without a length."""
    environ = {"wsgi.input_terminated": True, "wsgi.input": io.BytesIO(data), "CONTENT_LENGTH": ""}
    headers = {"Transfer-Encoding": "chunked"}
    return client.post(PATH, environ_overrides=environ, headers=headers, buffered=True)


def test_a_chunked_upload_is_whole_or_refused(app, client):
    data = HEAD + b"\nFRA,sheep,1" * 100
    app.config["MAX_CONTENT_LENGTH"] = len(data)
    assert chunked(client, data).json["populations"][0]["average_population"] == 100
    assert chunked(client, data + b"\nFRA,sheep,1").status_code == 413


@pytest.mark.parametrize(("sent", "kept"), [("proxy-1234", True), ("a b%0Ac-forged", False)])
def test_logs_carry_the_requests_id_and_no_farm_data(app, caplog, monkeypatch, sent, kept):
    def fail(*_, **__):
        raise ValueError(farm)

    app.testing, farm = False, "Hillside"
    caplog.set_level(logging.INFO)
    monkeypatch.setattr("inventory.web.api.calculations.work_out", fail)
    answer = app.test_client().post(
        f"{PATH}?area={farm}", json=[ROW], headers={"X-Request-ID": sent}
    )
    app.test_client().get(f"/results/{farm}")
    name = answer.headers["X-Request-ID"]
    assert (answer.status_code, name == sent, name in answer.json["detail"]) == (500, kept, True)
    assert f"{name} ValueError" in caplog.text
    assert f"{name} POST {PATH} 500" in caplog.text
    assert farm not in caplog.text


def test_a_cold_server_gives_many_clients_at_once_the_same_answers():
    farm = (examples.FOLDER / "farm.json").read_bytes()
    with Server(stderr=subprocess.DEVNULL) as server, ThreadPoolExecutor(12) as pool:
        assert server.port
        answers = list(pool.map(lambda _: server.ask(f"POST {PATH}?format=pdf", farm), range(12)))
    assert set(answers) == {(200, answers[0][1])}
