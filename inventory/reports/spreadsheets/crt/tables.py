"""The rows and columns of each table."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

from factors import load_catalog
from factors.vocabulary import CATEGORIES, EMISSION_SOURCES, TEMPERATURES
from inventory.ledger.result.analysis import InSystem
from inventory.ledger.result.lines import Herd
from inventory.ledger.worksheet import TIER_2
from inventory.methods.equations import DAYS_A_YEAR
from inventory.reports.notation import name_of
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
_COLUMNS_OF_TABLE_3 = ("CO2", "CH4", "N2O", "NOx", "CO", "NMVOC", "SOx")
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
_SUMS = ("1", "4", "4.h")
_INPUTS = (
    ("Weight", "(kg)"),
    ("Milk yield", "(kg/day)"),
    ("Work", "(h/day)"),
    ("Pregnant", "(%)"),
    ("Digestibility of feed", "(%)"),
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


def _animals(
    figures: Figures, table: str, deepest: bool = True
) -> Iterator[tuple[str, str, Figures]]:
    """Each row's label, the ending of its code, and the figures of its animals."""
    for code, name in _ANIMALS.items():
        if deepest or not code.startswith("4."):
            label, row = f"{table}.{code}. {name}", figures.of_row(code)
            yield label, code, row
            for flock, own in row.classes(code) if deepest else ():
                yield f"{label}, of which {flock or 'the rest'}", code, own


def _sectoral(figures: Figures) -> Layout:
    def row(label: str, own: Figures, sources: Collection[str], expected: str = "") -> list[Any]:
        """A gas that is not `expected` has a cell only if it has a figure."""
        cells = {gas: own.kt(sources, gas) for gas in _OF_TABLE_3}
        shown = {gas: kt for gas, kt in cells.items() if gas in expected or not isinstance(kt, str)}
        return [label, *map(shown.get, _COLUMNS_OF_TABLE_3), own.kt(sources, None)]

    def by_animal(table: str, sources: Collection[str], expected: str) -> list[list[Any]]:
        return [row(x, own, sources, expected) for x, _code, own in _animals(inside, table, False)]

    def not_livestock(label: str) -> list[Any]:
        return [label, *[None] * len(_COLUMNS_OF_TABLE_3), "NE"]

    def apart(name: str, **labels: str) -> list[list[Any]]:
        own = replace(figures, lines=figures.lines.where(**labels))
        return [row(f"Outside these tables: {name}", own, [labels["source"]])] if own.lines else []

    # The table has no cell for N2O under 3.A.
    inside = replace(figures, lines=figures.lines.without(source="enteric", gas="N2O"))
    others = apart("soil of outdoor runs", source="run_soil")
    others += apart("measured enteric N2O", source="enteric", gas="N2O")
    if others:
        of_animals = EMISSION_SOURCES.keys() - {"inputs"}
        others.append(row("All, with what is outside", figures, of_animals, " ".join(_OF_TABLE_3)))
    manure, soils, every = (*_MANURE, *_INDIRECT), (*_ON_SOIL, *_FROM_SOIL), "CH4 N2O NOx"
    rows = [
        row("3. Total agriculture (livestock only)", inside, ("enteric", *manure, *soils), every),
        row("3.A. Enteric fermentation", inside, ["enteric"], "CH4"),
        *by_animal("3.A", ["enteric"], "CH4"),
        row("3.B. Manure management", inside, manure, every),
        *by_animal("3.B", _MANURE, every),
        row("3.B.5. Indirect N2O emissions", inside, _INDIRECT, "N2O"),
        not_livestock("3.C. Rice cultivation"),
        row("3.D. Agricultural soils (manure only)", inside, soils, "N2O"),
        *(row(label, inside, sources, "N2O") for label, sources in _SOILS.items()),
        *map(not_livestock, _NOT_LIVESTOCK),
        *others,
        *apart("purchased inputs", source="inputs"),
    ]
    header = [(gas, "(kt)") for gas in _COLUMNS_OF_TABLE_3]
    header.append(("Total GHG emissions", "CO2 equivalents (kt)"))
    return Layout("TABLE 3 SECTORAL REPORT FOR AGRICULTURE", "", header, rows)


def _enteric(figures: Figures) -> Layout:
    header = [
        _POPULATION,
        ("Average gross energy intake (GE)", "(MJ/head/day)"),
        ("Average CH4 conversion rate (Ym)", "(%)"),
        ("Implied emission factor", "(kg CH4/head/yr)"),
        ("CH4 emissions", "(kt)"),
    ]
    rows = []
    for label, _code, own in _animals(figures, "3.A"):
        implied = own.implied(["enteric"], "CH4")
        energy = own.a_head(lambda herd: herd.get("gross_energy_mj_day"))
        ym = ratio(implied, energy, 100 * _constant("ipcc2019.ch4_energy") / DAYS_A_YEAR)
        partly = any(
            x["average_population"] and not x.get("gross_energy_mj_day") for x in own.herds
        )
        if partly or isinstance(energy, str):
            energy = ym = "NA"
        rows.append([label, own.thousands(), energy, ym, implied, own.kt(["enteric"], "CH4")])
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
            own.thousands(),
            *(own.climate_share(band) for band in TEMPERATURES),
            own.a_head(lambda herd: herd.get("live_mass_kg")),
            own.a_head(lambda herd: herd.get("volatile_solids_kg"), 1 / DAYS_A_YEAR),
            own.factor("manure", "bo") if code not in _SUMS else None,
            own.implied(_MANURE, "CH4"),
            own.kt(_MANURE, "CH4"),
        ]
        for label, code, own in _animals(figures, "3.B")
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
            own.thousands(),
            own.a_head(_nitrogen("excreted")),
            own.a_head(lambda herd: herd.get("live_mass_kg")),
            *own.by_system(SYSTEMS),
            *(own.total(_nitrogen("excreted")), None, None),
            *(own.implied(_MANURE, "N2O"), None, None),
            own.kt(_MANURE, "N2O"),
        ]
        for label, _code, own in _animals(figures, "3.B")
    ]
    lost = [figures.total(_nitrogen(name)) for name in ("volatilised", "leached")]
    indirect = [figures.kt([source], "N2O") for source in _INDIRECT]
    implied = map(_as_nitrogen, indirect, lost)
    indirectly = [*[None] * 16, *lost, None, *implied, None, *indirect]
    handled = figures.by_system(SYSTEMS)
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
        kt = figures.kt(sources, "N2O")
        words, flow = activity[sources[0]]
        kg = figures.total(flow)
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
    listed = {herd["category"] for herd in figures.herds}
    for category in CATEGORIES.values():
        if category.key in listed:
            names.setdefault(category.nfr, []).append(category.label)
    parts = {f"{x}. {', '.join(names[x])}": figures.lines.where(code=x) for x in sorted(names)}
    rows = []
    for label, lines in (parts | {"Total": figures.lines}).items():
        masses = [lines.where(gas=gas).total("emission_kg") for gas in ("NH3", "NOx")]
        rows.append([label, *("NE" if kg is None else kg / KT for kg in masses)])
    header = [("NH3", "(kt)"), ("NOx, as NO2", "(kt)")]
    return Layout(
        "AIR POLLUTANTS BY NFR CODE", "For reports under the Air Convention", header, rows
    )


def _tier2_inputs(figures: Figures) -> Layout:
    """For each animal or class at Tier 2. NA is an input that its rows do not give."""
    rows = []
    for label, code, own in _animals(figures, "3.A"):
        if len(own.tier2) == 1 and code not in _SUMS:
            (inputs,) = own.tier2
            feeding = ", ".join(name_of("feeding", each) for each in inputs["feeding"])
            rows.append([label, *(inputs["means"].get(x, "NA") for x in TIER_2), feeding or "NA"])
    header = [*_INPUTS, ("Feeding situation", "")]
    return Layout(f"TABLE 3.A {BACKGROUND}", "Additional information for Tier 2", header, rows)


def _allocation(figures: Figures) -> Layout:
    """Six rows an animal. Its shares of N add up to 100 over all climates and systems."""
    rows = []
    for label, code, own in _animals(figures, "3.B"):
        if not own.systems or code in _SUMS:
            continue
        whole = math.fsum(each["nitrogen_kg"] for each in own.systems)
        by_system = list(map(own.in_system, SYSTEMS))
        for name, cell in (("Allocation (%)", partial(_share, whole)), ("MCF (%)", _mcf)):
            for band in TEMPERATURES:
                cells = (cell([x for x in parts if x["climate"] == band]) for parts in by_system)
                rows.append([label, name, band.capitalize(), *cells])
    header = [("Indicator", ""), ("Climate region", ""), *((system, "") for system in SYSTEMS)]
    return Layout(f"TABLE 3.B(a) {BACKGROUND}", "Allocation and MCF by system", header, rows)


def _share(whole: float, parts: Sequence[InSystem]) -> Cell:
    return 100 * math.fsum(each["nitrogen_kg"] for each in parts) / whole or "NO"


def _mcf(parts: Sequence[InSystem]) -> Cell:
    known = [(x["mcf_pct"], x["nitrogen_kg"]) for x in parts if x["mcf_pct"] is not None]
    if not known:
        return "NE" if parts else "NA"
    return math.fsum(mcf * kg for mcf, kg in known) / math.fsum(kg for _mcf, kg in known)


def _constant(name: str) -> float:
    return load_catalog()[name].value


TABLES: dict[str, Callable[[Figures], Layout]] = {
    "Table3": _sectoral,
    "Table3.A": _enteric,
    "Table3.B(a)": _manure_methane,
    "Table3.B(b)": _manure_nitrogen,
    "Table3.D": _soils,
    "NFR": _air,
    "Table3.A Tier 2": _tier2_inputs,
    "Table3.B(a) systems": _allocation,
}
