"""FAO's own Tier 1 results for 2017, and its downloads as they come."""

import io

import pandas as pd
import pytest
from pytest import approx

from factors.countries import COUNTRIES
from inventory import calculate
from tests.asking import pdf_pages, said


@pytest.fixture(scope="module")
def methane(reference):
    """FAO's figure and ours, in kt, for each country, animal and source."""
    fao = pd.read_csv(reference / "results/faostat_tier1.csv", keep_default_na=False)
    fao = fao[fao["element"].isin(["enteric_ch4", "manure_ch4"]) & (fao["iso3"] != "ANT")]
    rows = [
        {"country": row.iso3, "category": row.item, "area": row.item, "population": row.stocks_head}
        for row in fao.drop_duplicates(["iso3", "item"]).itertuples()
    ]
    # Some herds of that release are several times those of the one that we hold.
    lines = calculate(rows, method="ipcc2006", group_by="country,area", accept="herd_size")["lines"]
    ours = {
        (line["country"], line["area"], f"{line['source']}_ch4"): line["emission_kg"] / 1e6
        for line in lines
        if line["gas"] == "CH4"
    }
    return fao.assign(
        ours=[ours.get((row.iso3, row.item, row.element)) for row in fao.itertuples()]
    )


def test_every_enteric_figure(methane):
    oceania = methane["iso3"].map(lambda code: COUNTRIES[code].region_2006 == "oceania")
    differs = (oceania & (methane["item"] == "Cattle, dairy")) | (methane["item"] == "Llamas")
    enteric = methane[(methane["element"] == "enteric_ch4") & ~differs]
    assert len(enteric) > 900
    # The last term is the float noise on a figure that lies exactly half-way.
    assert enteric["ours"].tolist() == approx(
        enteric["value"].tolist(), rel=0.005, abs=5e-5 + 1e-12
    )


@pytest.mark.parametrize(("animals", "within"), [("", 0.02), ("Chickens", 0.01)])
def test_manure_methane_in_all(methane, animals, within):
    manure = methane[(methane["element"] == "manure_ch4") & methane["item"].str.startswith(animals)]
    print(f"{animals or 'All'}: {manure['ours'].sum() / manure['value'].sum() - 1:+.2%}")
    assert manure["ours"].sum() == approx(manure["value"].sum(), rel=within)


def test_the_download_comes_back_as_page_json_and_pdf(reference, client):
    data = (reference / "populations/faostat_web_ipcc_categories_2010.csv").read_bytes()
    page = client.post(
        "/upload", data={"file": (io.BytesIO(data), "fao.csv")}, follow_redirects=True
    )
    assert page.status_code == 200
    assert "Line by line" in client.get(page.request.path.replace("uploads", "results")).text
    result = client.post("/api/v1/calculations", data=data).json
    heads = {(h["country"], h["category"]): h["average_population"] for h in result["populations"]}
    assert (heads["KEN", "layers"], heads["BRA", "broilers"]) == (16_845_000, 953_913_000)
    assert "China" in said(result, "warnings", "aggregate_area")
    assert "Sudan (former)" in said(result, "warnings", "unplaced_area")
    assert "Réunion" in said(result, "warnings", "unplaced")
    pdf = client.post("/api/v1/calculations?format=pdf", data=data).data
    assert "213 countries, 2010" in pdf_pages(pdf)[0]
