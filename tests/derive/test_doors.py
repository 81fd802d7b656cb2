"""The command, the API and the pages, and the way from one kind to the next."""

import csv
import io
import json
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from inventory import InputError
from inventory.derive.derivation import derive
from inventory.derive.kinds import KINDS
from inventory.reports.derivation_files import example, render, template
from tests.asking import pdf_pages
from tests.derive.deriving import codes, column, derived, even_chambers, table

every_kind = pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)


def run(command, name, data, wanted, **options):
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in options.items()]
    done = command("derive", name, "-", "--format", wanted, *flags, input=data)
    assert done.exit_code == 0, done.output
    return done.stdout_bytes


@every_kind
def test_all_doors_agree(kind, command, client):
    data, address = example(kind), f"/api/v1/derivations/{kind.name}"
    result = json.loads(run(command, kind.name, data, "json", **kind.example))
    rows = list(csv.DictReader(io.StringIO(data.decode())))
    assert list(result) == ["rows", "summary", "units", "warnings"]
    assert client.post(address, data=data, query_string=kind.example).json == result
    # Warnings name rows, which JSON counts without a header.
    answer = client.post(address, json={"rows": rows, **kind.example}).json
    assert answer | {"warnings": codes(answer)} == result | {"warnings": codes(result)}
    form = {"file": (io.BytesIO(data), "a.csv"), **kind.example}
    assert client.post(address, data=form).json == result
    page = f"/derive/{kind.name}/example"
    assert client.get(page, query_string={**kind.example, "format": "json"}).json == result
    assert "<svg" in client.get(page, query_string=kind.example).text
    assert kind.title in run(command, kind.name, data, "table", **kind.example).decode()
    pages = pdf_pages(run(command, kind.name, data, "pdf", **kind.example))
    assert kind.title in pages[0]
    assert len(pages) <= 3


@every_kind
def test_the_template_filled_in_gives_the_same_answer(kind, client):
    assert client.get(f"/derive/{kind.name}/template.csv").data == template(kind)
    lines = example(kind).decode().splitlines()
    used = {header.split(" [")[0] for header in lines[0].split(",")}
    empty = [each.header for each in kind.columns if each.name not in used]
    data = "\n".join([",".join([lines[0], *empty]), *lines[1:]]).encode()
    assert derived(kind.name, data, **kind.example) == derived(kind.name, **kind.example)


@every_kind
@given(data=st.data())
def test_any_cells_give_a_result_or_a_message(kind, data):
    header, *rows = (line.split(",") for line in example(kind).decode().splitlines())
    rows = rows[: data.draw(st.sampled_from([1, 2, 3, 8, 13]))]
    cells = st.sampled_from(["", "0", "-1", "1", "1e14", "1e-300", "0001-01-01", "9999-12-31"])
    for _ in range(data.draw(st.integers(0, 3))):
        place, cell = data.draw(st.integers(0, len(header) - 1)), data.draw(cells)
        for row in rows[:: data.draw(st.sampled_from([1, 2, 99]))]:
            row[place] = cell
    options = {"width": 5, "length": 5, "cell": 1} if kind.name == "map" else dict(kind.example)
    if kind.name == "season":
        options = {"fill": data.draw(st.sampled_from(["mean", "linear", "model"]))}
    try:
        derivation = derive(kind, table(",".join(header), *rows), options)
    except InputError as error:
        problems = error.problems
    else:
        problems = None
        assert json.loads(render(derivation, "json"))["rows"]
        assert render(derivation, "pdf").startswith(b"%PDF")
    assert problems != []


@pytest.mark.parametrize("body", [b"", b"{", b"[]", b'{"rows": 3}', b'{"rows": [3], "gas": {}}'])
def test_a_bad_request_is_422(client, body):
    answer = client.post("/api/v1/derivations/chamber", data=body)
    assert (answer.status_code, answer.mimetype) == (422, "application/problem+json")


def test_a_users_text_stays_text(client):
    name = "=<b>1"
    rows = [(name, minute, minute, 1) for minute in range(3)]
    data = table("series,time [min],concentration [mg/m3],height [m]", *rows)
    sent = client.post("/derive/chamber", data={"file": (io.BytesIO(data), "<b>.csv")})
    assert "<b>" not in client.get(sent.location).text
    assert "'=<b>1" in client.get(f"{sent.location}?format=csv").text
    assert name in pdf_pages(client.get(f"{sent.location}?format=pdf").data)[0]


def test_help_loads_no_numpy():
    code = "import sys, inventory.cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("wanted", ["csv", "json"])
def test_ventilation_feeds_barn(command, wanted):
    header = "time,inside [mg/m3],outside [mg/m3],live_weight [kg],animals"
    rows = [("2024-01-01 08:52:12", 3149, 0, 1, 1000, 5, 1)]  # At this hour the activity is 1.
    data = table(f"{header},nh3_inside [mg/m3],nh3_outside [mg/m3]", *rows)
    result = derived("barn", run(command, "ventilation", data, wanted, animal="rabbits"), gas="NH3")
    assert column(result, "emission") == approx([4])


@pytest.mark.parametrize("wanted", ["csv", "json"])
def test_chamber_to_map_to_season_to_budget(command, wanted):
    data = even_chambers()
    for name, options in (("chamber", {}), ("map", {"cell": 5}), ("season", {})):
        data = run(command, name, data, wanted, **options)
    zeros = ("ch4", "carbon_import", "soil_carbon_change", "carbon_export", "carbon_leaching")
    summary = derived("budget", data, respiration=0, **dict.fromkeys(zeros, 0))["summary"]
    assert summary["balance"] == approx(8.76 * 44 / 28 * 265)


def test_from_chamber_readings_to_a_national_total_that_cites_them(command, tmp_path):
    cells = run(command, "map", run(command, "chamber", even_chambers(), "csv"), "csv", cell=5)
    own = tmp_path / "own.csv"
    own.write_bytes(
        run(command, "season", cells, "factors", n_input=292, animal="broilers", study="Run 3")
    )
    herd = table(
        "country,category,population,outdoor_share,n_excretion_kg",
        ("FRA", "broilers", 1000000, 0.2, 0.5),
    )
    done = command(
        "run",
        "-",
        "--factors",
        own,
        "--format",
        "json",
        "--method",
        "measured,ipcc2019,emep",
        input=herd,
    )
    result = json.loads(done.stdout)
    (line,) = (
        each for each in result["lines"] if (each["source"], each["gas"]) == ("pasture", "N2O")
    )
    assert line["emission_kg"] == approx(1e6 * 0.5 * 0.2 * (8.76 / 292) * 44 / 28)
    assert line["factor_type"] == "country-specific"
    sources = [result["factors"][each]["source"] for each in line["factors"]]
    assert any(each.startswith("Run 3: season after Meda et al. 2011") for each in sources)


@pytest.mark.parametrize("name", ["life-cycle", "barn", "accumulation"])
def test_an_inventory_takes_the_factor_of_a_house(client, name):
    summary = derived(name, **KINDS[name].example)["summary"]
    (own,) = summary["own_factors"]
    row = {"country": "FRA", "category": own["animal"], "population": 1000}
    row |= {"basis": "produced", "days_alive": 42} if name == "life-cycle" else {}
    asked = {"rows": [row], "method": ["measured"], "factors": [own]}
    lines = client.post("/api/v1/calculations", json=asked).json["lines"]
    (kg,) = (line["emission_kg"] for line in lines if line["factor_type"] == "country-specific")
    assert kg == approx(summary["factor"] / (1000 if name == "life-cycle" else 1))
