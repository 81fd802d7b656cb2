"""Each table or chart that splits a total adds up to it, for random registers and farms."""

import random
import re

import pytest
from pytest import approx

from inventory import calculate
from inventory.reports.blocks import Charts, Table
from inventory.reports.formats import render, report_on
from inventory.reports.one_screen import one_screen
from tests.asking import sheets

ANIMALS = ("layers", "broilers", "turkeys", "market_swine", "dairy_cattle", "sheep", "goats")
ANIMALS += ("horses", "ducks", "rabbits")
KG = {"mg": 1e-6, "g": 1e-3, "kg": 1, "t": 1e3, "kt": 1e6, "Mt": 1e9}
POWER = {"name": "Power", "unit": "kWh", "factor": 1, "factor_unit": "kg CO2e/kWh"}


def random_result(seed):
    """Every third is a farm. The others are registers of two years."""
    draw, farm = random.Random(seed), seed % 3 == 0
    years = [2021] if farm else [2020, 2021]
    herds = [
        {
            "country": "FRA" if farm else draw.choice(["FRA", "ESP"]),
            "area": "Home" if farm else f"Farm {draw.randrange(6)}",
            "flock": f"Flock {number}",
            "category": animal,
            "population": draw.randint(500, 9000),
            **({"days_alive": 49} if animal == "ducks" else {}),
        }
        for number, animal in enumerate(draw.sample(ANIMALS, 2 if farm else len(ANIMALS)))
    ]
    inputs = [
        {**POWER, "year": year, "quantity": draw.randint(10**4, 10**6), **whose}
        for year in years
        for whose in ({}, {"flock": "Flock 1"})
    ]
    options = {"farm": {"name": "F"}} if farm else {"group_by": "country,area,category"}
    options |= {"accept": ["implausible_purchase"]}
    rows = [{**herd, "year": year} for herd in herds for year in years]
    return calculate(rows, inputs=inputs, boundary=("farm_gate", "animals")[seed % 2], **options)


def number(cell):
    return (
        0
        if cell in ("", "–") or cell[0] in "<>"
        else float(cell.replace(",", "").replace("−", "-"))
    )


def blocks_of(*reports):
    for report in reports:
        yield from report.summary
        yield from (block for section in report.sections for block in section.blocks)


def column(table, title):
    """The kg in each row of the column with this title, by the row's label."""
    (at,) = (at for at, head in enumerate(table.header) if head.startswith(f"{title} ("))
    size = KG[re.search(r"\((\w+)", table.header[at])[1]]
    return [(row[0], number(row[at]) * size) for row in table.rows]


@pytest.mark.parametrize("seed", range(6))
def test_tables_and_charts_add_up_to_the_total(seed, monkeypatch):
    monkeypatch.setattr("inventory.reports.national.MOST_ROWS", 4)
    result = random_result(seed)
    total, checked = result["totals"][-1], 0
    masses = {"CO₂e": total["co2e_kg"], "CH₄": total["gases_kg"]["CH4"]}
    masses |= {"NH₃": total["gases_kg"]["NH3"], "Purchases": total["inputs_co2e_kg"]}
    for block in blocks_of(report_on(result), one_screen(result)):
        if isinstance(block, Table) and block.total:
            for title, kg in masses.items():
                if any(head.startswith(f"{title} (") for head in block.header):
                    # Each cell has three digits.
                    assert sum(x for _name, x in column(block, title)) == approx(kg, rel=0.006)
                    checked += 1
        for chart in block.charts if isinstance(block, Charts) else ():
            if chart.title.startswith(("CO₂e by", "NH₃ by")):
                stacks = chart.draw.args[0]
                bars = [stacks[2021]] if 2021 in stacks else stacks.values()
                drawn = sum(kg for bar in bars for kg in bar.values())
                assert drawn == approx(masses[chart.title.split()[0]])
            elif "nitrogen" in chart.title:
                herds = result["populations"]
                put_in = sum(
                    x["nitrogen_kg"].get(y, 0) for x in herds for y in ("excreted", "bedding")
                )
                assert sum(kg for _name, kg, _colour in chart.draw.args[1]) == approx(put_in)
    assert checked >= 8


@pytest.mark.parametrize("seed", [1, 2])
def test_workbooks_add_up_to_the_total(seed):
    result = random_result(seed)
    total = result["totals"][-1]

    def sheet(kind, name):
        return sheets(render(result, kind))[name]

    crt = {row[1]: row[-1] for row in sheet("crt", "Table3")}
    parts = [kt for name, kt in crt.items() if name.startswith(("3. Total", "Outside these"))]
    assert sum(parts) == approx(total["co2e_kg"] / 1e6)
    ammonia = [row[7] for row in sheet("nfr", "2021") if isinstance(row[7], float)]
    assert sum(ammonia) == approx(total["gases_kg"]["NH3"] / 1e6)
    header, *rows = sheet("xlsx", "Lines")
    lines = [dict(zip(header, row, strict=True)) for row in rows]
    assert sum(x["co2e_kg"] or 0 for x in lines if x["year"] == 2021) == approx(total["co2e_kg"])


def test_each_area_bears_its_own_purchases():
    rows = [
        {"country": "FRA", "area": area, "category": animal, "population": 1000}
        for area, animal in (("North", "layers"), ("South", "broilers"))
    ]
    inputs = [{**POWER, "flock": "broilers", "quantity": 7000}]
    result = calculate(rows, inputs=inputs, boundary="farm_gate", group_by="area")
    (table,) = (x for x in blocks_of(report_on(result)) if getattr(x, "caption", "") == "By area")
    alone = [
        calculate([row], inputs=own, boundary="farm_gate")["totals"][0]["co2e_kg"]
        for row, own in zip(rows, ([], inputs), strict=True)
    ]
    assert dict(column(table, "CO₂e")) == approx({"North": alone[0], "South": alone[1]}, rel=0.006)


def test_a_purchase_has_the_place_that_all_its_animals_have():
    rows = [
        {"country": "FRA", "area": area, "year": year, "category": "sheep", "population": 10}
        for area, year in (("North", 2020), ("North", 2021), ("South", 2021))
    ]
    wanted = {"year": 2020}, {"year": 2021}, {"year": 2021, "flock": "sheep"}
    inputs = [{**POWER, "quantity": 1, **each} for each in wanted]
    lines = calculate(rows, inputs=inputs, group_by="country,area")["lines"][-3:]
    assert [(x["country"], x["area"]) for x in lines] == [("FRA", "North"), *[("FRA", None)] * 2]
