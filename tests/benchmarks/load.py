"""32 clients for a minute against a server on loopback: are the answers right, and memory level?"""

import json
import os
import random
import subprocess
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from inventory import calculate, calculate_farms, emission_factors, examples, project
from inventory.population.statistics import fao_rows
from tests.serving import Server

CLIENTS, SECONDS = 32, 60
PATH = "/api/v1/calculations"
NATIONAL = (examples.FOLDER / "national.csv").read_bytes()
FARM = (examples.FOLDER / "farm.json").read_bytes()
MIX = {"rows": 10, "file": 3, "farm": 1, "pdf": 1, "page": 1, "save": 3, "bad": 2, "health": 2}
MIX |= {"group": 1, "projection": 1, "factors": 1, "search": 1, "columns": 1}
GROUP = {
    "farms": [{"id": "A", "rows": [{"country": "FRA", "category": "layers", "population": 9}]}]
}
PLANNED = {
    "rows": fao_rows("IRL", 2020, tier=2),
    "plan": json.loads((examples.FOLDER / "plan.json").read_bytes()),
}
del PLANNED["plan"]["target"]


def one_request(server, chance, expected):
    """A kind of request, and whether its answer was right."""
    count = chance.randrange(1, 10**6)
    sheep = [{"country": "FRA", "category": "sheep", "population": count}]
    (kind,) = chance.choices(list(MIX), list(MIX.values()))
    if kind == "save":
        status, answer = server.ask(
            f"GET /api/v1/inventories/{server.ask('POST /api/v1/inventories', sheep)[1]['id']}"
        )
    else:
        status, answer = server.ask(
            *{
                "rows": (f"POST {PATH}", sheep),
                "file": (f"POST {PATH}", NATIONAL),
                "farm": (f"POST {PATH}", FARM),
                "pdf": (f"POST {PATH}?format=pdf", NATIONAL),
                "page": ("GET /results/example",),
                "bad": (f"POST {PATH}", [{**sheep[0], "population": -count}]),
                "group": ("POST /api/v1/farms", GROUP),
                "projection": ("POST /api/v1/projections", PLANNED),
                "factors": ("GET /api/v1/emission-factors?category=layers&country=KEN",),
                "search": ("GET /api/v1/factors?q=methane+cows+Uganda",),
                "columns": ("GET /api/v1/columns",),
                "health": ("GET /healthz",),
            }[kind]
        )
    if kind in ("rows", "save"):  # IPCC 2019, Table 10.10: 9 kg a sheep.
        return kind, status == 200 and answer["lines"][0]["emission_kg"] == 9 * count
    return kind, status == (422 if kind == "bad" else 200) and answer == expected.get(kind, answer)


def megabytes(server):
    pages = int(Path(f"/proc/{server.process.pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") // 2**20


def main():
    with tempfile.TemporaryDirectory() as folder:
        os.environ["BARNLEDGER_DATA_DIR"] = folder
        os.environ.pop("BARNLEDGER_DATABASE_URL", None)
        with Server(stderr=subprocess.DEVNULL) as server, ThreadPoolExecutor(CLIENTS) as pool:
            expected = {"file": calculate(NATIONAL), "farm": calculate(FARM)}
            expected["group"] = calculate_farms(GROUP["farms"])
            expected["projection"] = project(PLANNED["rows"], PLANNED["plan"])
            expected["factors"] = emission_factors("layers", {"country": "KEN"})
            expected["pdf"] = server.ask(f"POST {PATH}?format=pdf", NATIONAL)[1]
            end = time.monotonic() + SECONDS

            def client(seed):
                chance, seen = random.Random(seed), Counter()
                while time.monotonic() < end:
                    seen[one_request(server, chance, expected)] += 1
                return seen

            clients, memory = [pool.submit(client, seed) for seed in range(CLIENTS)], []
            for _ in range(6):
                time.sleep(SECONDS / 6)
                memory.append(megabytes(server))
            seen = sum((each.result() for each in clients), Counter())
    wrong = {kind: count for (kind, right), count in seen.items() if not right}
    print(f"{seen.total():,} requests, wrong: {wrong or 'none'}. MB every ten seconds: {memory}")
    raise SystemExit(bool(wrong))
