"""Prints the table of docs/performance.md. Words on the command line pick rows."""

import json
import sys
import tempfile
from functools import partial
from pathlib import Path

import flask
import pandas as pd

from inventory import calculate, create_app, examples
from inventory.store.uploads import Upload, Uploads
from tests.benchmarks import derive, farm, load, pages, readers, service
from tests.benchmarks.chambers import chambers
from tests.benchmarks.measuring import BARNLEDGER, calls, process, python, side_by_side
from tests.benchmarks.registers import (
    write_half_blank,
    write_register,
    write_statistics,
    write_world,
)


def run(file, *flags, kind="json"):
    # The made-up registers hold more animals than their countries do.
    return process(BARNLEDGER, "run", file, "--format", kind, "--accept", "herd_size", *flags)


def pandas_on(file):
    return python(f"import pandas; pandas.read_csv({str(file)!r})")


def herds(folder, rows=10**6, own_numbers=False):
    file = folder / f"{rows} {own_numbers}.csv"
    return file if file.exists() else write_register(file, rows, own_numbers)


def by_farm(file):
    return run(file, "--group-by", "area", kind="csv")


def register(folder):
    """A million herds, each with its own manure mix | `pandas.read_csv` on that file"""
    return run(herds(folder)), pandas_on(herds(folder))


def weights(folder):
    """The same with own weights and shares of techniques | `pandas.read_csv` on that file"""
    file = herds(folder, own_numbers=True)
    return run(file), pandas_on(file)


def one_country(folder):
    """The same, all in one country | `pandas.read_csv` on that file"""
    file = write_register(folder / "france.csv", 10**6, own_numbers=True, countries=["FRA"])
    return run(file), pandas_on(file)


def any_systems(folder):
    """A million herds in one country, with mixes of any systems | `pandas.read_csv` on that file"""
    file = write_register(folder / "any.csv", 10**6, countries=["FRA"], any_systems=True)
    return run(file), pandas_on(file)


def half_blank(folder):
    """100,000 herds in 20 countries, seven columns half blank | The same in one country, without"""
    files = (write_half_blank(folder / f"blank {x}.csv", 10**5, x) for x in (True, False))
    return [run(file, "--accept", "exported", "--accept", "contradiction") for file in files]


def farms(folder):
    """100,000 such herds, `--group-by area`, as CSV | `pandas.read_csv` on the million"""
    return by_farm(herds(folder, 10**5, True)), pandas_on(herds(folder, own_numbers=True))


def mixed_farms(folder):
    """The same, three herds to an area | `pandas.read_csv` on the million"""
    file = write_register(folder / "mixed.csv", 10**5, True, ["FRA"], herds_a_farm=3)
    return by_farm(file), pandas_on(herds(folder, own_numbers=True))


def statistics(folder):
    """Every country's statistics for 1970 to 2022, as JSON | `pandas.read_csv` on the million"""
    return run(write_statistics(folder / "all.csv")), pandas_on(herds(folder, own_numbers=True))


def scaling(folder):
    """A million herds | A hundred thousand"""
    return [run(herds(folder, rows, True)) for rows in (10**6, 10**5)]


def scaling_by_farm(folder):
    """100,000 herds by area | 10,000"""
    return [by_farm(herds(folder, rows, True)) for rows in (10**5, 10**4)]


def request(folder):
    """A warm JSON request for three flocks | A Flask route that echoes it"""
    flocks = [("layers", 40_000), ("broilers", 25_000), ("rabbits", 3000)]
    body = {"rows": [{"country": "FRA", "category": name, "population": n} for name, n in flocks]}
    echo = flask.Flask(__name__)
    echo.post("/api/v1/calculations")(lambda: flask.jsonify(flask.request.json))

    def post(app):
        client = app.test_client()
        assert client.post("/api/v1/calculations", json=body).status_code == 200
        return calls(lambda: client.post("/api/v1/calculations", json=body), 25)

    return (
        post(create_app(folder)),
        post(echo),
        41,
    )  # Short turns, so that both meet the same noise.


def page(folder):
    """A farm's result page, with intervals, footprint and all measures | Its rows as JSON"""
    farm = json.loads((examples.FOLDER / "farm.json").read_bytes())
    app = create_app(folder)
    client = app.test_client()

    def first_view():
        """Of a new upload each time, since pages remember what they have worked out."""
        with app.app_context():
            upload = Upload("farm", json.dumps(farm).encode())
            token = Uploads(app.extensions["database"]).put(upload)
        return client.get(f"/results/{token}")

    plain = {key: value for key, value in farm.items() if key not in ("farm", "scenarios")}
    plain["boundary"] = "farm_gate"
    works = [
        first_view,
        lambda: client.post("/api/v1/calculations", json=plain),
    ]
    assert [work().status_code for work in works] == [200, 200]
    assert "Measures to reduce emissions" in works[0]().text
    return calls(works[0], 5), calls(works[1], 100)


def calculator(folder):
    """One animal's emission factors by every method, with intervals | Its inventory"""
    client, row = create_app(folder).test_client(), {"category": "goats", "country": "PER"}
    works = [
        lambda: client.get("/api/v1/emission-factors", query_string=row),
        lambda: client.post("/api/v1/calculations", json={"rows": [row | {"population": 1}]}),
    ]
    assert [work().status_code for work in works] == [200, 200]
    return calls(works[0], 10), calls(works[1], 100)


def frame(folder):
    """`calculate` on a DataFrame of 100,000 herds | On their file"""
    file = herds(folder, 10**5)
    return [calls(partial(calculate, x, accept="herd_size"), 1) for x in (pd.read_csv(file), file)]


def draws(folder):
    """The world for one year with 10,000 draws | The same without"""
    world = write_world(folder / "world.csv")
    return run(world, "--uncertainty", "monte-carlo", "--draws", "10000"), run(world)


def start(folder):
    """`barnledger --help` | `python -c "import flask"`"""
    return process(BARNLEDGER, "--help"), python("import flask")


BENCHMARKS = [
    register,
    weights,
    one_country,
    any_systems,
    half_blank,
    farms,
    mixed_farms,
    statistics,
    request,
    page,
    calculator,
    frame,
]
BENCHMARKS += [pages.french_page, pages.full_workspace, pages.page_by_area]
BENCHMARKS += [*farm.BENCHMARKS, *service.BENCHMARKS]
BENCHMARKS += [scaling, scaling_by_farm, draws, readers.read_register, chambers, start]
BENCHMARKS += readers.PUBLISHED
BENCHMARKS += [derive.house_log, derive.house_log_scaling, derive.chamber_log]


def main(words, folder):
    print("| Work | Beside | Ratio | Time | Peak memory |\n| --- | --- | --- | --- | --- |")
    for benchmark in BENCHMARKS:
        if not words or benchmark.__name__ in words:
            work, beside = side_by_side(*benchmark(folder))
            times = f"{work.seconds:.3g} / {beside.seconds:.3g} s"
            memory = f"{work.megabytes:.0f} / {beside.megabytes:.0f} MB" if work.megabytes else ""
            ratio = work.seconds / beside.seconds
            print(f"| {benchmark.__doc__} | {ratio:.1f}× | {times} | {memory} |", flush=True)


if sys.argv[1:] == ["load"]:
    load.main()
else:
    with tempfile.TemporaryDirectory() as shared:
        main(sys.argv[1:], Path(shared))
