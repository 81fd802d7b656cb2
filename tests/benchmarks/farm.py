"""Farms of many flocks, scenarios on many rows, and footprints of many farms."""

import csv
import json
import random

from tests import cooperative, farms
from tests.benchmarks.measuring import BARNLEDGER, process, python

ANIMALS = ["layers", "broilers", "market_swine", "pullets", "dairy_cattle", "rabbits", "turkeys"]
PLACE = {"country": "FRA", "year": 2024}
# Made-up flocks may be larger than their country's, or unlike any.
ACCEPTED = ["herd_size", "implausible_value", "implausible_together", "exported", "dry_cows"]
COMPARE = """
import json
from inventory import create_app
request = json.load(open({file!r}))
answer = create_app({data!r}).test_client().post("/api/v1/comparisons", json=request)
assert answer.status_code == 200, answer.text
"""


def _flocks(count):
    """Rows that each have other records."""
    dice = random.Random(1)
    rows = [farms.flock(dice, ANIMALS[n % len(ANIMALS)]) for n in range(count)]
    for number, row in enumerate(rows):
        row |= {**PLACE, "flock": f"House {number}", "area": f"Farm {number // 2}"}
        if row.get("basis") == "produced" and "days_alive" not in row:
            row["basis"] = "average"
    return rows


def _farm(folder, count):
    bought = [
        {"item": "electricity", "quantity": 9_000 * count, "unit": "kWh"},
        {"item": "propane", "quantity": 900 * count, "unit": "kg"},
    ]
    rows = [row | {"area": None} for row in _flocks(count)]
    request = {"farm": {"name": "Farm"}, "rows": rows, "inputs": bought, "accept": ACCEPTED}
    (file := folder / f"farm {count}.json").write_text(json.dumps(request))
    return process(BARNLEDGER, "run", file, "--format", "json")


def _scenarios(folder, count):
    wanted = [
        {"name": str(n), "where": {"flock": f"House {n}"}, "set": {"manure_exported_pct": 50}}
        for n in range(count)
    ]
    request = {"rows": _flocks(5_000), "scenarios": wanted, "accept": ACCEPTED}
    (file := folder / f"scenarios {count}.json").write_text(json.dumps(request))
    return python(COMPARE.format(file=str(file), data=str(folder / "data")))


def flocks(folder):
    """A farm of 30 flocks, with measures | One of 3 flocks"""
    return _farm(folder, 30), _farm(folder, 3)


def many_flocks(folder):
    """A farm of 300 flocks, with measures | One of 30 flocks"""
    return _farm(folder, 300), _farm(folder, 30)


def scenarios(folder):
    """50 scenarios that each change one of 5,000 rows | One such scenario"""
    return _scenarios(folder, 50), _scenarios(folder, 1)


def footprints(folder):
    """30,000 flocks by area with their footprints, as JSON | The same without"""
    rows, file = _flocks(30_000), folder / "flocks.csv"
    with file.open("w", newline="") as out:
        writer = csv.DictWriter(out, sorted(set().union(*rows)))
        writer.writeheader()
        writer.writerows(rows)
    words = [BARNLEDGER, "run", file, "--format", "json", "--group-by", "area,category"]
    words += [word for code in ACCEPTED for word in ("--accept", code)]
    return process(*words, "--boundary", "farm_gate"), process(*words)


def _group(folder, count, kind, listed=False):
    rows, file = cooperative.rows_of(count, seed=count), folder / f"group {count} {listed}"
    listing = json.dumps(cooperative.as_requests(rows)).encode() if listed else None
    file.write_bytes(listing or cooperative.as_csv(rows))
    return process(BARNLEDGER, "farms", file, "--format", kind)


def group(folder):
    """`farms` on a sheet of 5,000 farms, with footprints and benchmark, as JSON | One such farm"""
    return _group(folder, 5_000, "json"), _group(folder, 1, "json")


def listed_group(folder):
    """The same farms as a list of JSON requests | One such request"""
    return _group(folder, 5_000, "json", listed=True), _group(folder, 1, "json", listed=True)


def group_pdfs(folder):
    """The PDFs of 500 farmers, as a zip | One farmer's"""
    return _group(folder, 500, "zip"), _group(folder, 1, "zip"), 1


BENCHMARKS = [flocks, many_flocks, scenarios, footprints, group, listed_group, group_pdfs]
