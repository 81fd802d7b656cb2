"""FAO's herds of one country as tidy rows, for someone who has no file yet."""

from collections.abc import Iterator

import numpy as np

from factors.message import _, phrase
from factors.statistics import herds_of
from factors.vocabulary import CATEGORIES, label, members
from inventory.notes import Note, in_place, span, warning
from inventory.population.columns import COLUMNS, BadValueError
from inventory.population.starter import by_class
from inventory.population.table import Population, Row
from inventory.population.values import read_value
from inventory.problems import InputError, Problem
from inventory.tables.categorical import group_rows

FIELDS = (
    *("country", "year", "category", "flock", "population", "sex", "feeding", "live_weight_kg"),
    *("weight_gain_g_day", "mature_weight_kg", "milk_kg_day", "milk_fat_pct", "milk_protein_pct"),
    *("work_hours_day", "pregnant_pct", "digestibility_pct", "crude_protein_pct", "ym_pct"),
    *("fao_status", "input_status"),
)


def fao_rows(
    name: str, first: int | None = None, last: int | None = None, tier: int | None = None
) -> list[Row]:
    """A country's rows, of all years unless told. Milked cattle are dairy cows, up to the herd.

    At `tier` 2, cattle and buffalo are in IPCC's classes, with their inputs.
    """
    if tier not in (None, 1, 2):
        raise InputError(Problem(_("Give 1 or 2."), "tier"))
    try:
        country = str(read_value(COLUMNS["country"], name))
    except BadValueError as fault:
        raise InputError(Problem(str(fault), "country")) from None
    herds = herds_of(country)
    years = sorted({year for heads, _flat in herds.values() for year in heads})
    if not years:
        words = _("The statistics have no herds for this country. Upload a file of your own.")
        raise InputError(Problem(words, "country"))
    if first and last and first > last:
        raise InputError(Problem(_("The first year is after the last. Swap them."), "from"))
    chosen = [year for year in years if (first or year) <= year <= (last or year)]
    if not chosen:
        raise InputError(Problem(_("The statistics cover {years}.", years=span(years)), "from"))
    rows: list[Row] = []
    for year in chosen:
        found = {
            herd: (heads[year], bool(flat and year > flat))
            for herd, (heads, flat) in herds.items()
            if year in heads
        }
        if "cattle" in found and "dairy_cattle" in found:
            (whole, old), (milked, stale) = found.pop("cattle"), found["dairy_cattle"]
            found["dairy_cattle"] = min(milked, whole), stale
            found["other_cattle"] = whole - min(milked, whole), old or stale
        for herd in sorted(found, key=lambda herd: list(CATEGORIES).index(members(herd)[0])):
            head, carried = found[herd]
            row = {"country": country, "year": year, "category": herd, "population": round(head)}
            rows.append(row | {"fao_status": "carried_forward" if carried else "copy"})
    return list(by_class(rows)) if tier == 2 else rows


def fields_of(rows: list[Row]) -> list[str]:
    """The header of such rows as a table."""
    given = {name for row in rows for name in row}
    return [name for name in FIELDS if name in given]


def status_notes(population: Population) -> Iterator[Note]:
    """What a result must say of the numbers of animals that came from here."""
    if "fao_status" not in population.labels or not population.filled("fao_status").any():
        return
    words = _(
        "Animal numbers are from a copy of FAOSTAT's release of October 2024. A third party "
        "gap-filled it, so they are not all FAO's own. Milked cattle count as dairy cows. Correct"
        " them from national statistics before you report."
    )
    yield warning("fao_copy", words)
    carried = population.take(population.label("fao_status").where("carried_forward".__eq__))
    countries, animals = carried.label("country"), carried.label("category")
    groups, first = group_rows([countries, animals], len(carried))
    words = _("These numbers never change, and were probably carried forward: {subjects}.")
    years = carried.label("year").floats(lambda year: float(year or 0))
    ends = np.full((2, len(first)), np.nan)
    np.fmin.at(ends[0], groups, years)
    np.fmax.at(ends[1], groups, years)
    for row, own in zip(first.tolist(), ends.T.astype(int).tolist(), strict=True):
        about = in_place(label(animals[row]).lower(), label(countries[row]))
        yield warning(
            "carried_forward", words, phrase("{} ({})", about, span([x or "" for x in own]))
        )
