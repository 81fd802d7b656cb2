"""A chapter for each source: its method, its activity data and the factors that they imply."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from factors.language import N_, _, joined, ngettext
from factors.spelling import chemical
from inventory.methods.all_recipes import RECIPES
from inventory.notes import listed
from inventory.reports.annual import Annual, head_count
from inventory.reports.blocks import Section, Table, Text
from inventory.reports.notation import figure, in_unit, mass, mass_unit, name_of, percent


@dataclass(frozen=True)
class Chapter:
    """`activity` is a column's title, and the parts of a herd's nitrogen or solids in it."""

    title: str
    gas: str
    sources: tuple[str, ...]
    how: str
    activity: tuple[str, tuple[str, ...]] | None = None


CHAPTERS = (
    Chapter(
        N_("Enteric fermentation (3.A)"),
        "CH4",
        ("enteric",),
        N_(
            "Tier 1 is animals times a factor a head (equation 10.19). Tier 2 works the factor "
            "out from the energy that the animals eat (10.21), or takes the country's own."
        ),
    ),
    Chapter(
        N_("Manure management: methane (3.B)"),
        "CH4",
        ("manure", "storage"),
        N_(
            "Volatile solids yield methane by manure system and climate (equations 10.22 and "
            "10.23). Where IPCC prints one figure a head, that is used."
        ),
        (N_("Volatile solids"), ("volatile_solids_kg",)),
    ),
    Chapter(
        N_("Manure management: nitrous oxide (3.B)"),
        "N2O",
        ("manure", "storage", "manure_volatilisation", "manure_leaching"),
        N_(
            "The nitrogen excreted into each system gives N₂O directly (equation 10.25), and "
            "indirectly from what volatilises or leaches (10.26 to 10.29)."
        ),
        (N_("N excreted"), ("excreted",)),
    ),
    Chapter(
        N_("Manure on soils (3.D)"),
        "N2O",
        ("application", "pasture", "soil_volatilisation", "soil_leaching"),
        N_(
            "The nitrogen that is spread, or left by grazing animals, gives N₂O directly "
            "(equation 11.1) and indirectly (11.9 and 11.10). Fertiliser and crop residues are "
            "not covered."
        ),
        (N_("N to soil"), ("applied", "pasture")),
    ),
    Chapter(
        N_("Ammonia (NFR 3B and 3D)"),
        "NH3",
        ("housing", "storage", "application", "pasture"),
        N_(
            "Ammoniacal nitrogen is followed from the house through the store to the field, and "
            "each stage loses a share of what reaches it."
        ),
        (N_("N excreted"), ("excreted",)),
    ),
)


def chapters(annual: Annual) -> Iterator[Section]:
    """A chapter for each source that has lines."""
    table = annual.line_table
    herds = _activity_data(annual)
    table = table.assign(herd=_herd_of_each(annual), category=table["category"].fillna(""))
    for chapter in CHAPTERS:
        lines = table[(table["gas"] == chapter.gas) & table["source"].isin(chapter.sources)]
        if len(lines):
            words = joined([_size(annual, chapter, lines), _(chapter.how), _tables(annual, lines)])
            yield Section(_(chapter.title), [Text(words), _table(chapter, lines, herds)])


def _activity_data(annual: Annual) -> pd.DataFrame:
    """For each herd its animals, and the kg of nitrogen and solids that it has figures for."""
    names = ["average_population", "volatile_solids_kg"]
    nitrogen = [herd["nitrogen_kg"] for herd in annual.herds]
    parts = pd.DataFrame(nitrogen, columns=["excreted", "applied", "pasture"], dtype=float)
    return parts.join(pd.DataFrame(annual.herds, columns=names, dtype=float))


def _herd_of_each(annual: Annual) -> Any:
    """The place of each line's herd among the year's herds."""
    herds, lines = (
        pd.MultiIndex.from_frame(table[annual.columns].fillna(""))
        for table in (annual.herd_table, annual.line_table)
    )
    return herds.get_indexer(lines)


def _size(annual: Annual, chapter: Chapter, lines: pd.DataFrame) -> str:
    words = mass(lines["emission_kg"].sum(), chapter.gas)
    parts = (None,) if chapter.gas == "NH3" else (None, *chapter.sources)
    if any(lack["part"] in parts for lack in annual.lacks):
        words = _("at least {mass}", mass=words)
    warming, whole = lines["co2e_kg"].sum(), annual.total["co2e_kg"]
    if warming and whole:
        return _(
            "It comes to {mass}, or {share} of the CO₂e.",
            mass=words,
            share=percent(warming / whole),
        )
    return _("It comes to {mass}.", mass=words)


def _tables(annual: Annual, lines: pd.DataFrame) -> str:
    tables: dict[str, set[str]] = defaultdict(set)
    for name in set[str]().union(*lines["factors"]):
        factor = annual.result["factors"][name]
        if factor["uncertainty"] != "exact" and factor["parameter"] != "herd_share":
            table = factor["table"] or ""
            tables[factor["source"]] |= {table} if table[:1].isdigit() else set()
    cited = [_cited(source, sorted(names)) for source, names in sorted(tables.items())]
    return _("The factors are from {cited}.", cited=listed(cited)) if cited else ""


def _cited(source: str, tables: list[str]) -> str:
    places = {"source": source, "tables": ", ".join(tables)}
    words = ngettext(
        "{source} (table {tables})", "{source} (tables {tables})", len(tables), **places
    )
    return words if tables else source


def _table(chapter: Chapter, lines: pd.DataFrame, herds: pd.DataFrame) -> Table:
    animals = lines.groupby("category", sort=False)
    masses = animals["emission_kg"].sum().sort_values(ascending=False, kind="stable")
    unit, rows = mass_unit(masses.max() / 10), []
    for category, kg in masses.items():
        own = animals.get_group(category)
        activity = herds.iloc[own["herd"].unique()]
        heads = float(activity["average_population"].sum())
        cells = [name_of("category", category or _("All animals")), head_count(heads)]
        if chapter.activity:
            amount = activity[list(chapter.activity[1])].to_numpy().sum()
            cells.append(figure(amount / heads) if heads and not math.isnan(amount) else "–")
        cells += [figure(kg / heads) if heads else "–", in_unit(kg, unit)]
        methods = own[["method", "tier", "factor_type"]].drop_duplicates().to_numpy()
        rows.append([*cells, joined(sorted({_method(*each) for each in methods}), "; ")])
    gas = chemical(chapter.gas)
    header = [_("Animal"), _("Average head")]
    header += [_("{name} (kg a head)", name=_(chapter.activity[0]))] if chapter.activity else []
    header += [_("{name} (kg a head)", name=gas), f"{gas} ({unit})", _("Method")]
    return Table("", header, rows, range(1, len(header) - 1))


def _method(method: str, tier: int | None, factor_type: str) -> str:
    """A line's method, its tier, and whether its factors are the user's."""
    own = factor_type != "default" and _("country-specific")
    return joined([_(RECIPES[method].title), tier and _("Tier {tier}", tier=tier), own], ", ")
