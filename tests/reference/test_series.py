"""What countries report, from their own parameters."""

import pandas as pd
import pytest
from pytest import approx

from inventory import calculate
from inventory.reports.formats import render
from tests.asking import kg, sheets
from tests.reports.test_workbooks import cell

# The system, and its column of table 3.B(b).
SYSTEMS = {
    "n_liquid_kg": ("liquid_slurry", "G"),
    "n_solid_drylot_kg": ("solid_storage", "I"),
    "n_pasture_kg": ("pasture", "M"),
    "n_digesters_kg": ("digester", "O"),
    "n_other_kg": ("other", "Q"),
}


def reported(reference, party, animal):
    table = pd.read_csv(reference / "results/crf_series_1990_2018.csv")
    years = table[(table["party"] == party) & (table["animal"] == animal)]
    assert len(years) == 29
    return years.fillna(dict.fromkeys(SYSTEMS, 0)).to_dict("records")


def row_of(each):
    return {
        "country": each["party"],
        "year": each["year"],
        "category": "rabbits" if each["animal"] == "Rabbit" else "dairy_cattle",
        "population": each["population_1000"] * 1000,
        "gross_energy_mj_day": each["ge_mj_day"],
        "ym_pct": each["ym_pct"],
    }


@pytest.mark.parametrize(
    ("party", "animal"),
    [
        ("CHE", "Mature Dairy Cattle"),
        ("FRA", "Dairy Cattle"),
        ("NLD", "Mature Dairy Cattle"),
        ("CHE", "Rabbit"),
    ],
)
def test_enteric_methane_of_every_year(reference, party, animal):
    years = reported(reference, party, animal)
    result = calculate(list(map(row_of, years)))
    ours = [kg(result, "enteric", "CH4", year=each["year"]) / 1e6 for each in years]
    assert ours == approx([each["enteric_kt_ch4"] for each in years], rel=1e-3)


@pytest.mark.parametrize(
    ("party", "animal"), [("CHE", "Mature Dairy Cattle"), ("FRA", "Dairy Cattle")]
)
def test_nitrogen_by_system(reference, party, animal):
    years, rows = reported(reference, party, animal), []
    for each in years:
        whole = sum(each[name] for name in SYSTEMS)
        mix = ";".join(f"{key}:{100 * each[x] / whole:.6f}" for x, (key, _) in SYSTEMS.items())
        rows.append(row_of(each) | {"n_excretion_kg": each["nex_kg_n"], "manure_system": mix})
    book = sheets(render(calculate(rows), "crt"))
    for each in years:
        sheet = book["Table3.B(b)" + f" {each['year']}" * (each["year"] != 2018)]
        for name, (_, column) in SYSTEMS.items():
            theirs = approx(each[name], rel=1e-3) if each[name] else "NO"
            assert cell(sheet, "3.B.1.a.", column) == theirs


def test_swiss_poultry_in_the_cells_of_annex_1(reference):
    table = pd.read_csv(reference / "results/nfr_reported.csv", keep_default_na=False)
    swiss = table.query("party == 'CHE' and year == 2021").set_index("nfr")
    animals = {"3B4gi": "layers", "3B4gii": "broilers"}
    rows = [
        {"category": name, "population": float(swiss.loc[code, "activity"]) * 1000}
        for code, name in animals.items()
    ]
    result = calculate(rows, method="emep_tier1", defaults={"country": "CHE", "year": 2021})
    sheet = sheets(render(result, "nfr"))["2021"]
    layout = pd.read_csv(reference / "results/nfr_annex1_layout.csv").query("kind == 'row'")
    places = dict(zip(layout["nfr_code"], layout["position"].astype(int), strict=True))
    written = {row[1]: place for place, row in enumerate(sheet, 1) if row[1] in places}
    assert len(written) == 15
    assert written.items() <= places.items()
    for code in animals:
        theirs = swiss.loc[code, ["nmvoc_kt", "pm25_kt", "pm10_kt", "tsp_kt"]].astype(float)
        assert [sheet[places[code] - 1][x] for x in (5, 8, 9, 10)] == approx(list(theirs), rel=0.01)
