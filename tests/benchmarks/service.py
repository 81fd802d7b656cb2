"""How the service answers while it is busy, and what a second click costs."""

import http.client
import json
import os
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

from inventory import create_app
from inventory.store.database import Database
from inventory.store.uploads import Upload, Uploads
from tests.benchmarks.measuring import Cost, calls
from tests.benchmarks.registers import COUNTRIES, write_register, write_world
from tests.serving import Server

PATH = "/api/v1/calculations"
BY_AREA = "group_by=area&accept=herd_size"
SMALL = [{"country": "FRA", "category": name, "population": 4000} for name in ("layers", "rabbits")]
WATCHED_SECONDS = 20


def costly_requests(folder, data_dir):
    """One costly by its scenarios, one by its draws, one by its answer, one by a kept file."""
    rows = [
        {"area": f"farm {n}", "country": COUNTRIES[n % 10], "category": "layers", "population": n}
        for n in range(1, 6000)
    ]
    scenarios = [{"name": f"{n}", "set": {"live_weight_kg": 1.5 + n / 100}} for n in range(50)]
    comparison = json.dumps({"rows": rows, "scenarios": scenarios})
    register = write_register(folder / "busy.csv", 50_000, own_numbers=True).read_bytes()
    token = Uploads(Database(data_dir)).put(Upload("register.csv", register))
    return [
        (f"POST /api/v1/comparisons?{BY_AREA}", comparison),
        (f"POST {PATH}?draws=20000", write_world(folder / "world.csv").read_bytes()),
        (f"POST {PATH}?{BY_AREA}&format=csv", register),
        (f"GET /results/{token}?{BY_AREA}", None),
    ]


def slowest_small_request(folder, pick):
    """Under `barnledger serve`, while the requests that `pick` gives are sent over and over."""
    data_dir = tempfile.mkdtemp(dir=folder)
    environment = {**os.environ, "BARNLEDGER_DATA_DIR": data_dir, "BARNLEDGER_DATABASE_URL": ""}
    costly, waits = pick(costly_requests(folder, data_dir)), []

    def repeat(line, body):
        """Answers are dropped as they come, since parsing them would hold up this process."""
        connection = http.client.HTTPConnection("127.0.0.1", server.port)
        # The server is stopped at the end.
        with closing(connection), suppress(OSError, http.client.HTTPException):
            while True:
                connection.request(*line.split(), body)
                answer = connection.getresponse()
                assert answer.status == 200, answer.read()
                while answer.read(2**20):
                    pass

    with ThreadPoolExecutor() as pool, Server(stderr=subprocess.DEVNULL, env=environment) as server:
        server.ask(f"POST {PATH}", SMALL)
        clients = [pool.submit(repeat, *request) for request in costly]
        end = time.monotonic() + WATCHED_SECONDS
        while (start := time.monotonic()) < end:
            assert server.ask(f"POST {PATH}", SMALL)[0] == 200
            waits.append(time.monotonic() - start)
            time.sleep(0.05)
    for client in clients:
        client.result()
    return Cost(max(waits))


def busy(folder):
    """The slowest small request in 20 s, beside four costly ones | The same on an idle server"""
    return (
        lambda: slowest_small_request(folder, lambda requests: requests),
        lambda: slowest_small_request(folder, lambda _requests: []),
        1,
    )


def click(folder):
    """The next page of lines of 5,000 herds by area | The first view of that result"""
    app = create_app(folder)
    client, uploads = app.test_client(), Uploads(app.extensions["database"])
    upload = Upload("register.csv", write_register(folder / "click.csv", 5000).read_bytes())

    def view(token, page=1):
        assert client.get(f"/results/{token}?{BY_AREA}&show_page={page}").status_code == 200

    seen = uploads.put(upload)
    return calls(lambda: view(seen, 2), 1), calls(lambda: view(uploads.put(upload)), 1)


BENCHMARKS = [busy, click]
