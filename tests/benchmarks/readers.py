"""What reading a file costs."""

import json
import random
from itertools import product

import numpy as np
import pandas as pd

from inventory import create_app
from inventory.population.statistics import fao_rows
from tests.asking import as_csv
from tests.benchmarks.measuring import BARNLEDGER, calls, process, python
from tests.benchmarks.registers import write_register


def _beside_pandas(file):
    read = f"inventory.read_population(open({str(file)!r}, 'rb').read(), accept='herd_size')"
    beside = f"import pandas; pandas.read_csv({str(file)!r})"
    return python(f"import inventory; {read}"), python(beside)


def read_register(folder):
    """Reading a million herds, each with its own mix | `pandas.read_csv` on that file"""
    return _beside_pandas(write_register(folder / "read.csv", 10**6))


# Each animal's label, its category and its mean head in a municipality.
_ANIMALS = [
    ("Bovino", "cattle", 35000),
    ("Bubalino", "buffalo", 250),
    ("Equino", "horses", 1000),
    ("Suíno", "swine", 7000),
    ("Caprino", "goats", 2000),
    ("Ovino", "sheep", 3500),
    ("Galináceos", "chickens", 230000),
    ("Patos", "ducks", 600),
    ("Coelhos", "rabbits", 30),
]
_SYLLABLES = ["ba", "ca", "do", "fe", "gu", "ja", "li", "mo", "nu", "pi", "ra", "se", "vi"]


def _municipalities(folder, years):
    """The same figures as an office's table and as a tidy one."""
    chance, (labels, categories, means) = np.random.default_rng(1), zip(*_ANIMALS, strict=True)
    names = ["".join(_SYLLABLES[n // 13**k % 13] for k in range(4)).title() for n in range(5570)]
    heads = chance.lognormal(-0.5, 1, (len(names), 1, len(means))) * means
    heads = np.ceil(heads * chance.uniform(0.9, 1.1, (len(names), years, len(means))))
    rows = pd.MultiIndex.from_product([names, range(2024 - years, 2024), labels])
    table = pd.Series(heads.ravel().astype(int), rows).reset_index()
    published, tidy = folder / f"office {years}.csv", folder / f"tidy {years}.csv"
    text = table.to_csv(sep=";", index=False, header=["Município", "Ano", "Rebanho", "Valor"])
    published.write_text("Efetivo dos rebanhos (Cabeças)\n" + text, "utf-8")
    table = table.set_axis(["area", "year", "category", "population"], axis=1)
    table["category"] = table["category"].map(dict(zip(labels, categories, strict=True)))
    table.to_csv(tidy, index=False)
    return published, tidy


def _runs(files):
    flags = ["--set", "country=BRA", "--accept", "herd_size", "--format", "json"]
    return [process(BARNLEDGER, "run", file, *flags) for file in files]


def published(folder):
    """An office's table of 5,570 municipalities, nine animals and ten years | The tidy file"""
    return _runs(_municipalities(folder, 10))


def published_fifty(folder):
    """The same for fifty years | The tidy file"""
    return *_runs(_municipalities(folder, 50)), 2


def preview_click(folder):
    """A later click in the preview of that table of ten years | In that of a table of two rows"""
    app = create_app(folder)
    app.config.update(PERSONAL=True, WTF_CSRF_ENABLED=False)
    client, small = app.test_client(), folder / "two rows.csv"
    small.write_text("Animal,2023\nSheep,5\nGoats,7")

    def click(file):
        with file.open("rb") as data:
            address = client.post("/upload", data={"file": data}).location.partition("?")[0]
        address += "?country=BRA&accept=herd_size"
        assert client.get(address).status_code == 200
        return calls(lambda: client.get(address + "&show_row=250000"), 1)

    return click(_municipalities(folder, 10)[0]), click(small)


def surveys(folder):
    """50 provinces for 33 years by class, joined between four surveys | The same at Tier 1"""
    chance, surveyed, bare = random.Random(1), [], []
    for province, row in product(range(50), fao_rows("KEN", 1990, 2022, tier=2)):
        heads = round(row["population"] * chance.uniform(0.9, 1.1) / 50)
        plain = {name: row.get(name) for name in ("country", "year", "category", "flock")}
        bare.append(plain | {"area": f"Province {province}", "population": heads})
        surveyed.append(dict(bare[-1]))
        if "flock" in row and row["year"] in (1995, 2005, 2015, 2020):
            share = chance.randint(20, 90)
            own = {"feeding": f"pasture:{share};stall:{100 - share}", "input_status": ""}
            surveyed[-1] = row | bare[-1] | own
    runs = []
    for name, rows in (("surveys.csv", surveyed), ("bare.csv", bare)):
        (folder / name).write_bytes(as_csv(rows))
        runs.append(process(BARNLEDGER, "run", folder / name, "--interpolate", "--format", "json"))
    return runs


def projection(folder):
    """Ten scenarios of six changes to 2050, on 50 provinces at Tier 2 | That inventory's run"""
    chance, rows = random.Random(1), []
    for province, row in product(range(50), fao_rows("KEN", 1990, 2022, tier=2)):
        rows.append(row | {"area": f"Province {province}", "population": row["population"] / 50})
        if "flock" in row:
            weight = row["live_weight_kg"] * chance.uniform(0.9, 1)
            rows[-1] |= {"live_weight_kg": round(weight, 1), "input_status": ""}
    cattle, cows = {"category": "cattle"}, {"category": "dairy_cattle"}

    def changes(size):
        return [
            {"where": cows, "set": {"techniques": "3_nop"}, "share_pct": 500 * size, "by": 2035},
            {"where": cows, "scale": {"milk_kg_day": 1 + 3 * size, "population": 1 - size}},
            {"where": cattle, "scale": {"digestibility_pct": 1 + size}, "share_pct": 60},
            {"where": cattle, "scale": {"crude_protein_pct": 1 - size}, "from": 2030},
            {"where": cattle, "move_manure": {"dry_lot": "digester"}, "share_pct": 20},
            {"where": {"category": "goats"}, "scale": {"population": 1 - size}},
        ]

    plan = {
        "to": 2050,
        "growth": [{"where": {"area": f"Province {x}"}, "pct_per_year": x / 25} for x in range(50)],
        "scenarios": [{"name": str(x), "changes": changes(x / 100)} for x in range(1, 11)],
    }
    (folder / "tier 2.csv").write_bytes(as_csv(rows))
    (folder / "plan.json").write_text(json.dumps(plan))
    rest = folder / "tier 2.csv", "--format", "json"
    projecting = process(BARNLEDGER, "project", "--plan", folder / "plan.json", *rest)
    return projecting, process(BARNLEDGER, "run", *rest)


PUBLISHED = [published, published_fifty, preview_click, surveys, projection]
