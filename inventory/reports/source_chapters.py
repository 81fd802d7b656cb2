"""A chapter for each source: its method, its activity data and the factors that they imply."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from factors.message import N_, _, joined, ngettext
from factors.spelling import chemical
from inventory.ledger.result.lines import Herd
from inventory.methods.all_recipes import RECIPES
from inventory.notes import listed
from inventory.reports.annual import Annual, head_count
from inventory.reports.blocks import Section, Table, Text
from inventory.reports.line_table import LineTable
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
            "Tier 1 is animals times a factor per head (equation 10.19). Tier 2 works the factor "
            "out from the energy that the animals eat (10.21), or takes the country's own."
        ),
    ),
    Chapter(
        N_("Manure management: methane (3.B)"),
        "CH4",
        ("manure", "storage"),
        N_(
            "Volatile solids yield methane by manure system and climate (equations 10.22 and "
            "10.23). Where IPCC prints one figure per head, that is used."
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
    for chapter in CHAPTERS:
        if lines := annual.lines.where(gas=chapter.gas, source=chapter.sources):
            words = joined([_size(annual, chapter, lines), _(chapter.how), _tables(annual, lines)])
            yield Section(_(chapter.title), [Text(words), _table(annual, chapter, lines)])


def _size(annual: Annual, chapter: Chapter, lines: LineTable) -> str:
    words = mass(lines.total("emission_kg") or 0, chapter.gas)
    parts = (None,) if chapter.gas == "NH3" else (None, *chapter.sources)
    if any(lack["part"] in parts for lack in annual.lacks):
        words = _("at least {mass}", mass=words)
    warming, whole = lines.total("co2e_kg"), annual.total["co2e_kg"]
    if warming and whole:
        return _(
            "It comes to {mass}, or {share} of the CO₂e.",
            mass=words,
            share=percent(warming / whole),
        )
    return _("It comes to {mass}.", mass=words)


def _tables(annual: Annual, lines: LineTable) -> str:
    tables: dict[str, set[str]] = defaultdict(set)
    for name in lines.factor_ids():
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


def _table(annual: Annual, chapter: Chapter, lines: LineTable) -> Table:
    masses = lines.sums("emission_kg", "category")
    estimated = lines.herds_among(annual.herds, annual.columns)
    unit, rows = mass_unit(max(masses.values()) / 10), []
    for (category,), kg in sorted(masses.items(), key=lambda pair: -pair[1]):
        herds = [herd for herd in estimated if herd.get("category") == category]
        heads = math.fsum(herd["average_population"] for herd in herds)
        cells = [name_of("category", category or _("All animals")), head_count(heads)]
        if chapter.activity:
            amount = sum(_amount(herd, part) for herd in herds for part in chapter.activity[1])
            cells.append(figure(amount / heads) if heads and not math.isnan(amount) else "–")
        cells += [figure(kg / heads) if heads else "–", in_unit(kg, unit)]
        methods = lines.where(category=category).distinct("method", "tier", "factor_type")
        rows.append([*cells, joined(sorted({_method(*each) for each in methods}), "; ")])
    gas = chemical(chapter.gas)
    header = [_("Animal"), _("Average head")]
    header += [_("{name} (kg per head)", name=_(chapter.activity[0]))] if chapter.activity else []
    header += [_("{name} (kg per head)", name=gas), f"{gas} ({unit})", _("Method")]
    return Table("", header, rows, range(1, len(header) - 1))


def _amount(herd: Herd, part: str) -> float:
    """A herd's kg of volatile solids, or of a part of its nitrogen; NaN if it has no figure."""
    if part == "volatile_solids_kg":
        return herd.get("volatile_solids_kg", math.nan)
    return herd["nitrogen_kg"].get(part, math.nan)


def _method(method: str, tier: int | None, factor_type: str) -> str:
    """A line's method, its tier, and whether its factors are the user's."""
    own = factor_type != "default" and _("country-specific")
    return joined([_(RECIPES[method].title), tier and _("Tier {tier}", tier=tier), own], ", ")
