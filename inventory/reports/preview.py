"""A population as it was read: as JSON, as a tidy file, and in sentences and tables."""

import math
from collections import UserString
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, TypedDict, cast

import numpy as np

from factors.message import N_, _, joined, ngettext, numeral, phrase
from factors.vocabulary import label
from inventory.ledger.gaps_and_warnings import left_out
from inventory.ledger.result.lines import NotEstimated
from inventory.notes import MergedNote, in_place, listed, messages, span
from inventory.population.columns import COLUMNS, REQUIRED
from inventory.population.fao_check import Comparison
from inventory.population.read_log import FATES, ReadLog
from inventory.population.saved_reading import describe
from inventory.population.table import Population, Row
from inventory.problems import quoted
from inventory.reports.blocks import Table
from inventory.reports.drawing.csv_files import write_csv
from inventory.reports.notation import exact, figure, name_of, percent
from inventory.tables.numbers import plain_number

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
    "not_livestock": N_("Not livestock"),
    "no_herd": N_("No count of animals"),
    "subtotal": N_("A total of other rows"),
    "total": N_("The total of its table"),
    "skip": N_("Left out"),
}


class HerdBesideFao(TypedDict):
    """A herd as it was read, and FAO's nearest count from a gap-filled copy of its series."""

    country: str
    year: int | None
    herd: str
    head: float
    fao_year: int
    fao_head: float
    ratio: Annotated[float, "How many times FAO's count it is."]
    whole: Annotated[bool, "It is taken for the whole country's."]
    partial: Annotated[bool, "Only some of its categories are counted."]


class PopulationRead(TypedDict):
    """The tidy table that a file is read as, and how it was read."""

    rows: list[Row]
    reading: Annotated[
        Mapping[str, object],
        {
            "description": "It can be sent back as it is.",
            "allOf": [{"$ref": "#/components/schemas/Reading"}],
        },
    ]
    herds: list[HerdBesideFao]
    not_estimated: list[NotEstimated]
    assumptions: list[MergedNote]
    warnings: list[MergedNote]


def population_json(population: Population, read_log: ReadLog) -> PopulationRead:
    """The rows, and all that was assumed and left out on the way to them."""
    herds = [
        each._asdict() | {"year": int(each.year) if each.year else None, "ratio": each.ratio}
        for each in read_log.herds
    ]
    return {
        "rows": list(population),
        "reading": describe(read_log),
        "herds": cast(list[HerdBesideFao], herds),
        "not_estimated": list(left_out(population.uncounted)),
        "assumptions": messages(population.notes, "assumption"),
        "warnings": messages(population.notes, "warning"),
    }


def account_of_reading(population: Population, read_log: ReadLog) -> Iterator[str]:
    """How a file was read, and what was assumed and left out, as lines of text."""
    yield _("{layout}: {count:,} rows.", layout=_(read_log.layout), count=len(population))
    yield from (
        _("Column {header}: {role}", header=quoted(header), role=role)
        for _sheet, header, role in read_log.columns
    )
    for each in read_log.labels:
        if each.within:
            yield _(
                "Label {label}: {category}, within {within}",
                label=quoted(each.label),
                category=each.category,
                within=quoted(each.within),
            )
        elif each.label != each.category:
            yield _("Label {label}: {category}", label=quoted(each.label), category=each.category)
    if tally := read_log.tally():
        counts = (
            joined([_(FATES[fate]).lower(), numeral(count, ",")]) for fate, count in tally.items()
        )
        yield _("Figures: {counts}.", counts=joined(counts, "; "))
    answers = [*read_log.answers.accept, *map("=".join, read_log.answers.correct.items())]
    if answers:
        yield _("Answers: {answers}.", answers=", ".join(map(quoted, answers)))
    for note in messages(population.notes, "assumption"):
        if note["code"] not in ("accepted", "corrected"):
            yield _("Assumption: {message}", message=note["message"])
    for note in messages(population.notes, "warning"):
        yield _("Warning: {message}", message=note["message"])
    for gap in left_out(population.uncounted):
        yield _(
            "Not estimated: {category}. {reason}", category=gap["category"], reason=gap["reason"]
        )
    if not (population.filled("country") | population.filled("region")).all():
        yield _(
            "To calculate, give a country{option:--set country=…}, or a region and a climate_zone."
        )


def filled_columns(population: Population) -> list[str]:
    """The columns that some row fills, the place and year first."""
    order = dict.fromkeys(["country", "area", "year", *COLUMNS])
    return [name for name in order if name in REQUIRED or population.filled(name).any()]


def population_csv(population: Population) -> bytes:
    """A tidy file that reads back as the same rows."""
    lists = population.as_lists()
    return lists_csv({name: lists.get(name, []) for name in filled_columns(population)})


def lists_csv(lists: Mapping[str, list[Any]]) -> bytes:
    """A tidy file from a population's columns."""

    def cell(value: Any) -> Any:
        # As a `str`, a number below zero would be taken for a formula.
        return UserString(plain_number(value)) if isinstance(value, float) else value

    return write_csv(lists, [(list(map(cell, values)) for values in lists.values())])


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
        caption,
        [_("Herd"), _("In the file"), _("FAO counts"), _("Ratio to FAO's count")],
        rows,
        [1, 2, 3],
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
        for row in population.take(np.arange(min(len(population), ROWS_SHOWN)))
    ]
    caption = (
        _("The first {most} of {count:,} rows", most=len(rows), count=len(population))
        if len(population) > len(rows)
        else _("The rows")
    )
    return Table(
        caption, [_(COLUMNS[name].label) for name in names], rows, [names.index("population")]
    )
