"""Under real servers on loopback, a part of a request or of an answer never passes for all."""

import http.client
import json
import re
import shutil
import socket
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from waitress.server import create_server

from inventory.store.database import Database
from inventory.store.keys import Keys
from tests.serving import Server

ROOT = Path(__file__).parents[2]
SAVED = "/api/v1/inventories"
ROWS = b"country,area,category,population\n" + b"".join(
    b"FRA,farm %d,sheep,1025\n" % number for number in range(5)
)
FORM = b'--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n%s\r\n--b--\r\n'


@contextmanager
def waitress():
    with Server(stderr=subprocess.DEVNULL) as server:
        yield server.port


@contextmanager
def gunicorn():
    pytest.importorskip("gunicorn")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        words = ["-m", "gunicorn", "wsgi:app", "--threads=4", f"--bind=fd://{listener.fileno()}"]
        with subprocess.Popen(
            [sys.executable, *words], cwd=ROOT, pass_fds=[listener.fileno()]
        ) as p:
            try:
                yield listener.getsockname()[1]
            finally:
                p.terminate()


def send(port, head, body=b"", hang_up=False):
    """The status and JSON of the answer to these very bytes."""
    with socket.create_connection(("127.0.0.1", port), timeout=60) as connection:
        line, *headers = head
        text = "\r\n".join([f"{line} HTTP/1.1", "Host: localhost", *headers, "", ""])
        connection.sendall(text.encode() + body)
        if hang_up:
            connection.shutdown(socket.SHUT_WR)
        with closing(http.client.HTTPResponse(connection)) as answer:
            answer.begin()
            return answer.status, json.load(answer)


@pytest.mark.parametrize("server", [waitress, gunicorn])
def test_a_body_that_breaks_off_saves_nothing(server):
    key = f"Authorization: Bearer {Keys(Database()).create('agency')}"
    multipart, chunked = (
        "Content-Type: multipart/form-data; boundary=b",
        "Transfer-Encoding: chunked",
    )
    cut = [
        (ROWS, f"Content-Length: {len(ROWS) + 1}"),
        (ROWS, "Content-Length: 5000000", "Content-Type: text/csv"),
        (ROWS, "Content-Length: 900", "Content-Type: application/x-www-form-urlencoded"),
        (FORM % ROWS, "Content-Length: 900", multipart),
        (b"", "Content-Length: 900"),
        (b"%x\r\n%s\r\n" % (len(ROWS), ROWS), chunked),
        (b"fff\r\n" + ROWS, chunked),
    ]
    whole = [
        (ROWS, f"Content-Length: {len(ROWS)}"),
        (FORM % ROWS, f"Content-Length: {len(FORM % ROWS)}", multipart),
        (b"%x\r\n%s\r\n0\r\n\r\n" % (len(ROWS), ROWS), chunked),
    ]
    with server() as port:
        for body, *headers in cut:
            status, answer = send(port, [f"POST {SAVED}", key, *headers], body, hang_up=True)
            assert (status, "broke off" in answer["detail"]) == (400, True), headers
        assert send(port, [f"GET {SAVED}", key])[1]["total"] == 0
        for body, *headers in whole:
            assert send(port, [f"POST {SAVED}", key, *headers], body)[0] == 201


def test_an_oversized_upload_is_refused_before_it_is_sent():
    start, size = "POST /api/v1/calculations", 200 * 2**20 + 1
    with waitress() as port:
        for body, *headers in (
            (b"", f"Content-Length: {size}"),
            (ROWS, f"Content-Length: {10**11}"),
            # A client that reads only once it has sent all must get the answer too.
            (bytes(size), f"Content-Length: {size}"),
            (b"%x\r\n%s" % (2 * size, bytes(size)), "Transfer-Encoding: chunked"),
        ):
            status, answer = send(port, [start, *headers], body)
            assert (status, "larger than 200 MB" in answer["detail"]) == (413, True)
        with socket.create_connection(("127.0.0.1", port), timeout=20) as connection:
            head = f"{start} HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: {size}\r\n\r\n"
            connection.sendall(head.encode())
            assert connection.makefile("rb").read().startswith(b"HTTP/1.1 413")


def dies_halfway(_environ, start_response):
    start_response("200 OK", [("Content-Type", "text/csv")])
    yield ROWS * 2000
    raise MemoryError


@contextmanager
def nginx(folder, block):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    paths = "".join(f"{name}_temp_path {name};" for name in kinds)
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid pid; events {}"
        f"http {{ access_log off; {paths} server {{ listen 127.0.0.1:{port}; {block} }} }}"
    )
    with subprocess.Popen(["nginx", "-p", folder, "-c", "nginx.conf", "-e", "log"]) as process:
        try:
            while process.poll() is None and not (folder / "pid").exists():
                time.sleep(0.02)
            yield port
        finally:
            process.kill()


@pytest.mark.skipif(not shutil.which("nginx"), reason="no nginx here")
def test_the_manuals_nginx_block_shows_that_an_answer_was_cut(tmp_path):
    service = create_server(dies_halfway, host="127.0.0.1", port=0)
    threading.Thread(target=service.run, daemon=True).start()
    block = re.search(r"```nginx\n(.*?)```", (ROOT / "docs/service.md").read_text(), re.S)[1]
    with (
        nginx(tmp_path, block.replace(":8000", f":{service.effective_port}")) as port,
        closing(http.client.HTTPConnection("127.0.0.1", port, timeout=20)) as connection,
    ):
        connection.request("GET", "/")
        with pytest.raises(http.client.IncompleteRead):
            connection.getresponse().read()
