"""What the preview says of a file, in sentences and tables."""

import math
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from factors.language import N_, _, joined, ngettext, numeral, phrase
from factors.vocabulary import label
from inventory.notes import in_place, listed, span
from inventory.population.columns import COLUMNS
from inventory.population.fao_check import Comparison
from inventory.population.table import Population
from inventory.reports.blocks import Table
from inventory.reports.notation import exact, figure, name_of, percent
from inventory.reports.preview.rows import filled_columns

ROWS_SHOWN, HERDS_SHOWN = 12, 30
ROLE_NAMES = {
    "year": N_("Years"),
    "date": N_("Dates within a year"),
    "area": N_("Areas"),
    "animal": N_("Animals"),
    "class": N_("Classes of animal"),
    "unit": N_("Units"),
    "figures": N_("Numbers of animals"),
    "ignore": N_("Not used"),
}
_TAKEN_AS = {
    "no_category": N_("No category"),
    "not_livestock": N_("No livestock"),
    "no_herd": N_("No count of animals"),
    "subtotal": N_("A total of other rows"),
    "total": N_("The total of its table"),
    "skip": N_("Left out"),
}


def what_was_read(population: Population) -> str:
    """The animals, places and years, in one sentence."""
    animals, countries, years = (
        _values(population, name) for name in ("category", "country", "year")
    )
    what = listed([label(each).lower() for each in animals], 5) or _("animals")
    where = listed(list(map(label, countries)), 3)
    when = span(sorted(years))
    rows = ngettext("{count:,} row", "{count:,} rows", len(population))
    what = in_place(what, where)
    if when:
        return _("The file gives {rows} of {what}, for {when}.", rows=rows, what=what, when=when)
    return _("The file gives {rows} of {what}.", rows=rows, what=what)


def _values(population: Population, column: str) -> list[str]:
    labels = population.label(column)
    return [str(name) for code in np.unique(labels.codes) if (name := labels.names[code])]


def taken_as(category: str | None) -> str:
    """What a label was taken for."""
    if category is None:
        return _("Not known: choose")
    herd = category.removeprefix("part of ")
    if herd != category:
        return _("Part of {herd}", herd=name_of("category", herd).lower())
    return _(_TAKEN_AS[category]) if category in _TAKEN_AS else name_of("category", category)


def herds_beside_fao(herds: Sequence[Comparison]) -> Table:
    """The table of each herd's last year. Of many herds, those farthest from FAO's count."""
    last = {(each.country, each.herd): each for each in sorted(herds, key=lambda each: each.year)}
    shown, caption = list(last.values()), _("The last year of each herd, in head")
    if len(shown) > HERDS_SHOWN:
        shown = sorted(shown, key=lambda each: -abs(math.log(each.ratio)))[:HERDS_SHOWN]
        caption = _(
            "The last year of each herd, in head: the {most} of {count:,} that are farthest from "
            "FAO's",
            most=HERDS_SHOWN,
            count=len(last),
        )
    rows = [
        [
            _herd_name(each),
            _head(each.head),
            _("{fao_head} in {fao_year}", fao_head=_head(each.fao_head), fao_year=each.fao_year),
            percent(each.ratio) if each.ratio < 3 else _("{ratio} times", ratio=figure(each.ratio)),
        ]
        for each in shown
    ]
    return Table(
        caption, [_("Herd"), _("In the file"), _("FAO counts"), _("Of FAO's")], rows, [1, 2, 3]
    )


def _herd_name(herd: Comparison) -> str:
    name = joined([label(herd.herd), label(herd.country), herd.year], ", ")
    limits = [_("some categories")] * herd.partial + [_("the areas named")] * (not herd.whole)
    return phrase("{} ({})", name, joined(limits, "; ")) if limits else name


def _head(count: float) -> str:
    return numeral(count, ",.0f") if count >= 100 else exact(count)


def _cell(column: str, value: Any) -> str:
    return exact(value) if COLUMNS[column].unit == "head" else name_of(column, value)


def first_rows(population: Population) -> Table:
    """The start of the tidy table."""
    names = filled_columns(population)[:8]
    rows = [
        [_cell(name, row[name]) if name in row else "" for name in names]
        for row in islice(population, ROWS_SHOWN)
    ]
    caption = (
        _("The first {most} of {count:,} rows", most=len(rows), count=len(population))
        if len(population) > len(rows)
        else _("The rows")
    )
    return Table(
        caption, [_(COLUMNS[name].label) for name in names], rows, [names.index("population")]
    )
