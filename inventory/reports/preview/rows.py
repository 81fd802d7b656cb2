"""A population as it was read."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, TypedDict, cast

from factors.language import _, joined, numeral
from inventory.ledger.gaps_and_warnings import left_out
from inventory.ledger.result.lines import NotEstimated
from inventory.notes import MergedNote, messages
from inventory.population.columns import COLUMNS, REQUIRED
from inventory.population.saved_reading import describe
from inventory.population.survey import FATES, Survey
from inventory.population.table import Population, Row
from inventory.problems import quoted
from inventory.reports.drawing.csv_files import write_csv
from inventory.tables.numbers import plain_number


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


def population_json(population: Population, survey: Survey) -> PopulationRead:
    """The rows, and all that was assumed and left out on the way to them."""
    herds = [
        each._asdict() | {"year": int(each.year) if each.year else None, "ratio": each.ratio}
        for each in survey.herds
    ]
    return {
        "rows": list(population),
        "reading": describe(survey),
        "herds": cast(list[HerdBesideFao], herds),
        "not_estimated": list(left_out(population.uncounted)),
        "assumptions": messages(population.notes, "assumption"),
        "warnings": messages(population.notes, "warning"),
    }


def account_of_reading(population: Population, survey: Survey) -> Iterator[str]:
    """How a file was read, and what was assumed and left out, as lines of text."""
    yield _("{layout}: {count:,} rows.", layout=_(survey.layout), count=len(population))
    yield from (
        _("Column {header}: {role}", header=quoted(header), role=role)
        for _sheet, header, role in survey.columns
    )
    for each in survey.labels:
        if each.within:
            yield _(
                "Label {label}: {category}, within {within}",
                label=quoted(each.label),
                category=each.category,
                within=quoted(each.within),
            )
        elif each.label != each.category:
            yield _("Label {label}: {category}", label=quoted(each.label), category=each.category)
    if tally := survey.tally():
        counts = (
            joined([_(FATES[fate]).lower(), numeral(count, ",")]) for fate, count in tally.items()
        )
        yield _("Figures: {counts}.", counts=joined(counts, "; "))
    answers = [*survey.answers.accept, *map("=".join, survey.answers.correct.items())]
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
        return _Number(plain_number(value)) if isinstance(value, float) else value

    return write_csv(
        list(lists), (list(map(cell, row)) for row in zip(*lists.values(), strict=True))
    )


class _Number:
    """Written as its digits, and so not taken for text that starts with a minus."""

    def __init__(self, digits: str) -> None:
        self.digits = digits

    def __str__(self) -> str:
        return self.digits
