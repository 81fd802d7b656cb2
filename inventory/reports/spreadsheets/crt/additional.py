"""The blocks of additional information, which stand to the right of tables 3.A and 3.B(a)."""

import math
from collections.abc import Sequence

from factors.vocabulary import SYSTEMS as OUR_SYSTEMS
from factors.vocabulary import TEMPERATURES
from inventory.ledger.result.analysis import InSystem
from inventory.ledger.worksheet import TIER_2
from inventory.reports.notation import name_of
from inventory.reports.spreadsheets.crt.figures import Cell, Figures, in_row
from inventory.reports.spreadsheets.crt.tables import BACKGROUND, SYSTEMS, Layout, animals

_SUMS = ("1", "4", "4.h")
_INPUTS = (
    ("Weight", "(kg)"),
    ("Milk yield", "(kg/day)"),
    ("Work", "(h/day)"),
    ("Pregnant", "(%)"),
    ("Digestibility of feed", "(%)"),
)


def tier2_inputs(figures: Figures) -> Layout:
    """For each animal or class at Tier 2. NA is an input that its rows do not give."""
    rows = []
    for label, code in animals(figures, "3.A"):
        parts = [each for each in figures.tier2 if in_row(each, code)]
        if len(parts) == 1 and code not in _SUMS:
            feeding = ", ".join(name_of("feeding", each) for each in parts[0]["feeding"])
            rows.append([label, *(parts[0]["means"].get(x, "NA") for x in TIER_2), feeding or "NA"])
    header = [*_INPUTS, ("Feeding situation", "")]
    return Layout(f"TABLE 3.A {BACKGROUND}", "Additional information for Tier 2", header, rows)


def allocation(figures: Figures) -> Layout:
    """Six rows an animal. Its shares of N add up to 100 over all climates and systems."""
    rows = []
    for label, code in animals(figures, "3.B"):
        parts = [each for each in figures.systems if in_row(each, code)]
        if not parts or code in _SUMS:
            continue
        whole = math.fsum(each["nitrogen_kg"] for each in parts)
        for name, cell in (("Allocation (%)", _share), ("MCF (%)", _mcf)):
            for band in TEMPERATURES:
                own = [each for each in parts if each["climate"] == band]
                cells = (
                    cell([x for x in own if OUR_SYSTEMS[x["system"]].crt == s], whole)
                    for s in SYSTEMS
                )
                rows.append([label, name, band.capitalize(), *cells])
    header = [("Indicator", ""), ("Climate region", ""), *((system, "") for system in SYSTEMS)]
    return Layout(f"TABLE 3.B(a) {BACKGROUND}", "Allocation and MCF by system", header, rows)


def _share(parts: Sequence[InSystem], whole: float) -> Cell:
    return 100 * math.fsum(each["nitrogen_kg"] for each in parts) / whole or "NO"


def _mcf(parts: Sequence[InSystem], _whole: float) -> Cell:
    known = [(x["mcf_pct"], x["nitrogen_kg"]) for x in parts if x["mcf_pct"] is not None]
    if not known:
        return "NE" if parts else "NA"
    return math.fsum(mcf * kg for mcf, kg in known) / math.fsum(kg for _mcf, kg in known)
