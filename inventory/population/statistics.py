"""FAO's herds of one country as tidy rows, for someone who has no file yet."""

from collections.abc import Iterator

import numpy as np

from factors.message import _, phrase
from factors.statistics import herds_of
from factors.vocabulary import CATEGORIES, label, members
from inventory.notes import Note, in_place, span, warning
from inventory.population.columns import COLUMNS, BadValueError
from inventory.population.table import Population, Row
from inventory.population.values import read_value
from inventory.problems import InputError, Problem
from inventory.tables.categorical import group_rows

FIELDS = ("country", "year", "category", "population", "fao_status")


def fao_rows(name: str, first: int | None = None, last: int | None = None) -> list[Row]:
    """A country's rows, of all years unless told. Milked cattle are dairy cows, up to the herd."""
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
    rows = []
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
            cells = country, year, herd, round(head), "carried_forward" if carried else "copy"
            rows.append(dict(zip(FIELDS, cells, strict=True)))
    return rows


def status_notes(population: Population) -> Iterator[Note]:
    """What a result must say of rows that came from here."""
    if "fao_status" not in population.labels or not population.filled("fao_status").any():
        return
    words = _(
        "Animal numbers are from a copy of FAOSTAT's release of October 2024 that its holder "
        "gap-filled, so they are not all FAO's own. Milked cattle count as dairy cows. Correct "
        "them from national statistics before you report."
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
