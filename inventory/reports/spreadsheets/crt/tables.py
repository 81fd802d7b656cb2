"""The rows and columns of each table."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from factors import load_catalog
from factors.vocabulary import CATEGORIES, EMISSION_SOURCES, TEMPERATURES
from inventory.ledger.result.lines import Herd
from inventory.methods.equations import DAYS_A_YEAR
from inventory.reports.spreadsheets.crt.figures import KT, Cell, Figures, ratio

_ANIMALS = {
    "1": "Cattle",
    "1.a": "Dairy cattle",
    "1.b": "Non-dairy cattle",
    "2": "Sheep",
    "3": "Swine",
    "4": "Other livestock",
    "4.a": "Buffalo",
    "4.b": "Camels",
    "4.c": "Deer",
    "4.d": "Goats",
    "4.e": "Horses",
    "4.f": "Mules and asses",
    "4.g": "Poultry",
    "4.h": "Other",
    "4.h.i": "Rabbit",
    "4.h.ii": "Reindeer",
    "4.h.iii": "Ostrich",
    "4.h.iv": "Fur-bearing animals",
    "4.h.v": "Llamas and alpacas",
}
SYSTEMS = (
    *("Anaerobic lagoon", "Liquid system", "Daily spread", "Solid storage", "Pit storage"),
    *("Dry lot", "Deep bedding", "Pasture, range and paddock", "Composting", "Digesters"),
    *("Burned for fuel or as waste", "Other"),
)
_INDIRECT = ("manure_volatilisation", "manure_leaching")
_MANURE = ("manure", "storage", "housing")
_OF_TABLE_3 = ("CH4", "N2O", "NOx", "NMVOC")
_ON_SOIL, _FROM_SOIL = ("application", "pasture"), ("soil_volatilisation", "soil_leaching")
_SOILS = {
    "3.D.1. Direct N2O emissions from managed soils": _ON_SOIL,
    "3.D.1.b.i. Animal manure applied to soils": _ON_SOIL[:1],
    "3.D.1.c. Urine and dung deposited by grazing animals": _ON_SOIL[1:],
    "3.D.2. Indirect N2O emissions from managed soils": _FROM_SOIL,
    "3.D.2.a. Atmospheric deposition": _FROM_SOIL[:1],
    "3.D.2.b. Nitrogen leaching and run-off": _FROM_SOIL[1:],
}
_NOT_LIVESTOCK = (
    "3.E. Prescribed burning of savannahs",
    "3.F. Field burning of agricultural residues",
    "3.G. Liming",
    "3.H. Urea application",
    "3.I. Other carbon-containing fertilizers",
    "3.J. Other",
)
_POPULATION = ("Population size", "(1000s)")
BACKGROUND = "SECTORAL BACKGROUND DATA FOR AGRICULTURE"


@dataclass(frozen=True)
class Layout:
    """A table. `header` has each column's name and unit; a row begins with its label."""

    title: str
    subtitle: str
    header: Sequence[tuple[str, str]]
    rows: Sequence[Sequence[Any]]


def animals(figures: Figures, code: str, deepest: bool = True) -> Iterator[tuple[str, str]]:
    """Each row's label and what it sums."""
    for row, name in _ANIMALS.items():
        if deepest or not row.startswith("4."):
            yield f"{code}.{row}. {name}", row
        for flock in figures.classes(row) if deepest else ():
            yield f"{code}.{row}. {name}, of which {flock or 'the rest'}", f"{row}|{flock}"


def _sectoral(figures: Figures) -> Layout:
    def row(label: str, code: str, sources: Collection[str], gases: str) -> list[Any]:
        # The table has no cell for N2O under 3.A.
        of = {gas: [x for x in sources if (x, gas) != ("enteric", "N2O")] for gas in _OF_TABLE_3}
        kt = [figures.kt(code, of[gas], gas) for gas in _OF_TABLE_3]
        shown = [
            cell if gas in gases or not isinstance(cell, str) else None
            for gas, cell in zip(_OF_TABLE_3, kt, strict=True)
        ]
        whole, below = figures.kt(code, sources, None), figures.kt(code, ["enteric"], "N2O")
        if "enteric" in sources and not isinstance(whole, str) and not isinstance(below, str):
            whole -= below * potential
        return [label, None, *shown[:3], None, shown[3], None, whole]

    potential = figures.result["settings"]["gwp_values"]["N2O"]

    def outside(label: str) -> list[Any]:
        return [label, *[None] * 7, "NE"]

    manure, soils, every = (*_MANURE, *_INDIRECT), (*_ON_SOIL, *_FROM_SOIL), "CH4 N2O NOx"

    def apart(source: str, name: str) -> list[list[Any]]:
        present = any(line["source"] == source for line in figures.lines)
        return [row(f"Outside these tables: {name}", "", [source], "")] if present else []

    others = apart("run_soil", "soil of outdoor runs")
    if not isinstance(enteric := figures.kt("", ["enteric"], "N2O"), str):
        cells = None, None, enteric, *[None] * 4, enteric * potential
        others.append(["Outside these tables: measured enteric N2O", *cells])
    if others:
        of_animals = [source for source in EMISSION_SOURCES if source != "inputs"]
        sums = [figures.kt("", of_animals, gas) for gas in (*_OF_TABLE_3, None)]
        others.append(["All, with what is outside", None, *sums[:3], None, sums[3], None, sums[4]])
    rows = [
        row("3. Total agriculture (livestock only)", "", ("enteric", *manure, *soils), every),
        row("3.A. Enteric fermentation", "", ["enteric"], "CH4"),
        *(row(label, code, ["enteric"], "CH4") for label, code in animals(figures, "3.A", False)),
        row("3.B. Manure management", "", manure, every),
        *(row(label, code, _MANURE, every) for label, code in animals(figures, "3.B", False)),
        row("3.B.5. Indirect N2O emissions", "", _INDIRECT, "N2O"),
        outside("3.C. Rice cultivation"),
        row("3.D. Agricultural soils (manure only)", "", soils, "N2O"),
        *(row(label, "", sources, "N2O") for label, sources in _SOILS.items()),
        *map(outside, _NOT_LIVESTOCK),
        *others,
        *apart("inputs", "purchased inputs"),
    ]
    header = [(gas, "(kt)") for gas in ("CO2", "CH4", "N2O", "NOx", "CO", "NMVOC", "SOx")]
    header.append(("Total GHG emissions", "CO2 equivalents (kt)"))
    return Layout("TABLE 3 SECTORAL REPORT FOR AGRICULTURE", "", header, rows)


def _enteric(figures: Figures) -> Layout:
    def row(label: str, code: str) -> list[Any]:
        implied = figures.implied(code, ["enteric"], "CH4")
        energy = figures.a_head(code, lambda herd: herd.get("gross_energy_mj_day"))
        with_energy = figures.total(
            code, lambda h: h.get("gross_energy_mj_day") and h["average_population"]
        )
        whole = with_energy == figures.total(code, lambda herd: herd["average_population"])
        if isinstance(energy, str) or not whole:
            energy = "NA"
        ym = ratio(implied, energy, 100 * _constant("ipcc2019.ch4_energy") / DAYS_A_YEAR)
        kt = figures.kt(code, ["enteric"], "CH4")
        return [label, figures.thousands(code), energy, "NA" if energy == "NA" else ym, implied, kt]

    header = [
        _POPULATION,
        ("Average gross energy intake (GE)", "(MJ/head/day)"),
        ("Average CH4 conversion rate (Ym)", "(%)"),
        ("Implied emission factor", "(kg CH4/head/yr)"),
        ("CH4 emissions", "(kt)"),
    ]
    rows = [row(*each) for each in animals(figures, "3.A")]
    return Layout(f"TABLE 3.A {BACKGROUND}", "Enteric fermentation", header, rows)


def _manure_methane(figures: Figures) -> Layout:
    header = [
        _POPULATION,
        *(
            (f"Allocation by climate region: {name}", "(%)")
            for name in ("cool", "temperate", "warm")
        ),
        ("Typical animal mass (average)", "(kg/head)"),
        ("VS daily excretion (average)", "(kg dm/head/day)"),
        ("CH4 producing potential (Bo)", "(m3 CH4/kg VS)"),
        ("Implied emission factor", "(kg CH4/head/yr)"),
        ("CH4 emissions", "(kt)"),
    ]
    rows = [
        [
            label,
            figures.thousands(code),
            *(figures.climate_share(code, band) for band in TEMPERATURES),
            figures.a_head(code, lambda herd: herd.get("live_mass_kg")),
            figures.a_head(code, lambda herd: herd.get("volatile_solids_kg"), 1 / DAYS_A_YEAR),
            figures.factor(code, "manure", "bo") if code not in ("1", "4", "4.h") else None,
            figures.implied(code, _MANURE, "CH4"),
            figures.kt(code, _MANURE, "CH4"),
        ]
        for label, code in animals(figures, "3.B")
    ]
    return Layout(
        f"TABLE 3.B(a) {BACKGROUND}", "CH4 emissions from manure management", header, rows
    )


def _nitrogen(
    name: str, field: Literal["nitrogen_kg", "soil_n_kg"] = "nitrogen_kg"
) -> Callable[[Herd], float | None]:
    return lambda herd: herd.get(field, {}).get(name)


def _as_nitrogen(kt_n2o: Cell, kg_n: Cell) -> Cell:
    return ratio(kt_n2o, kg_n, KT / _constant("constants.n2o_per_n"))


def _manure_nitrogen(figures: Figures) -> Layout:
    header = [
        _POPULATION,
        ("Nitrogen excretion rate", "(kg N/head/yr)"),
        ("Typical animal mass (average)", "(kg/head)"),
        *((system, "(kg N/yr)") for system in SYSTEMS),
        *((name, "(kg N/yr)") for name in ("Total N excreted", "Total N volatilised", "N leached")),
        ("Implied factor, direct", "(kg N2O/head/yr)"),
        *((f"Implied factor, {way}", "(kg N2O-N/kg N)") for way in ("deposition", "leaching")),
        *((f"N2O, {way}", "(kt)") for way in ("direct", "deposition", "leaching")),
    ]
    rows: list[list[Any]] = [
        [
            label,
            figures.thousands(code),
            figures.a_head(code, _nitrogen("excreted")),
            figures.a_head(code, lambda herd: herd.get("live_mass_kg")),
            *(figures.in_system(code, system) for system in SYSTEMS),
            *(figures.total(code, _nitrogen("excreted")), None, None),
            *(figures.implied(code, _MANURE, "N2O"), None, None),
            figures.kt(code, _MANURE, "N2O"),
        ]
        for label, code in animals(figures, "3.B")
    ]
    lost = [figures.total("", _nitrogen(name)) for name in ("volatilised", "leached")]
    indirect = [figures.kt("", [source], "N2O") for source in _INDIRECT]
    implied = map(_as_nitrogen, indirect, lost)
    indirectly = [*[None] * 16, *lost, None, *implied, None, *indirect]
    handled = [figures.in_system("", each) for each in SYSTEMS]
    rows.append(["3.B.5. Indirect N2O emissions", *indirectly])
    rows.append(["Total N handled per system (kg N/yr)", *[None] * 3, *handled])
    direct = [figures.n2o_of(each) for each in SYSTEMS]
    by_nitrogen = (
        ratio(figures.n2o_factor_of(x), _constant("constants.n2o_per_n")) for x in SYSTEMS
    )
    rows.append(["Implied factor per system (kg N2O-N/kg N)", *[None] * 3, *by_nitrogen])
    rows.append(["Direct N2O per system (kt)", *[None] * 3, *direct])
    return Layout(
        f"TABLE 3.B(b) {BACKGROUND}", "N2O emissions from manure management", header, rows
    )


def _soils(figures: Figures) -> Layout:
    activity = {
        "application": ("Manure N applied", _nitrogen("applied")),
        "pasture": ("N left on pasture", _nitrogen("pasture")),
        "soil_volatilisation": ("N volatilised", _nitrogen("volatilised", "soil_n_kg")),
        "soil_leaching": ("N leached", _nitrogen("leached", "soil_n_kg")),
    }
    rows = []
    for label, sources in _SOILS.items():
        kt = figures.kt("", sources, "N2O")
        words, flow = activity[sources[0]]
        kg = figures.total("", flow)
        middle = [None] * 3 if sources[1:] else [words, ratio(kg, 1000), _as_nitrogen(kt, kg)]
        rows.append([label, *middle, kt])
    header = [
        ("Description", ""),
        ("Value", "(t N/yr)"),
        ("Implied emission factor", "(kg N2O-N/kg N)"),
        ("N2O", "(kt)"),
    ]
    return Layout(f"TABLE 3.D {BACKGROUND}", "N2O from manure on agricultural soils", header, rows)


def _air(figures: Figures) -> Layout:
    names = {
        "3Da2a": ["Animal manure applied to soils"],
        "3Da3": ["Urine and dung deposited by grazing animals"],
    }
    for category in CATEGORIES.values():
        if any(herd["category"] == category.key for herd in figures.herds):
            names.setdefault(category.nfr, []).append(category.label)
    masses: dict[tuple[str | None, str], list[float]] = defaultdict(list)
    for line in figures.lines:
        for code in (line["code"], ""):
            masses[code, line["gas"]].append(line["emission_kg"])
    labels = {code: f"{code}. {', '.join(names[code])}" for code in sorted(names)} | {"": "Total"}
    kt = {key: math.fsum(kg) / KT for key, kg in masses.items()}
    rows = [
        [label, *(kt.get((code, gas), "NE") for gas in ("NH3", "NOx"))]
        for code, label in labels.items()
    ]
    header = [("NH3", "(kt)"), ("NOx, as NO2", "(kt)")]
    return Layout(
        "AIR POLLUTANTS BY NFR CODE", "For reports under the Air Convention", header, rows
    )


def _constant(name: str) -> float:
    return load_catalog()[name].value


TABLES: dict[str, Callable[[Figures], Layout]] = {
    "Table3": _sectoral,
    "Table3.A": _enteric,
    "Table3.B(a)": _manure_methane,
    "Table3.B(b)": _manure_nitrogen,
    "Table3.D": _soils,
    "NFR": _air,
}
