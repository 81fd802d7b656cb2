"""Guesses what a column or a header row holds, from its values first and then from its header."""

import re
from collections.abc import Callable

from factors.spelling import plain
from inventory.population.published.findings import Findings
from inventory.population.published.reading import Role
from inventory.population.words.headers import role_of
from inventory.population.words.meanings import meaning
from inventory.population.words.measure_words import NO_HERD
from inventory.population.words.phrases import says
from inventory.population.words.places import country_named, country_of, place_kind
from inventory.tables.periods import is_date, period, survey_date
from inventory.tables.scales import stated_scale


def answered_role(name: str, findings: Findings, proposed: str) -> str | None:
    """The role that the user gives a header, or that a saved reading gives it against ours."""
    if role := findings.hints.role.get(plain(name)):
        return role
    reading = findings.hints.reading
    saved = reading.roles(findings.sheet.name, name) if reading else []
    # A column that told nothing apart last year may do so now.
    agreeing = {"country": ["area"], "unknown": ["ignore", "unit"]}.get(proposed, [proposed])
    return None if not saved or set(saved) & set(agreeing) else saved[0]


def header_role(headers: list[str]) -> str | None:
    """What the lowest header that says anything says. SDMX writes `REF_AREA: Reference area`."""
    names = (name for header in headers[::-1] for name in [header, *_halves(header)])
    return next(filter(None, map(role_of, names)), None)


def _halves(header: str) -> list[str]:
    """A header's parts, where it is in two languages or has a code."""
    for mark in ("\n", ":", "/"):
        if mark in header and not meaning(header).families:
            return [part.strip() for part in header.split(mark)]
    return []


def guess_role(told: str | None, header: str, values: list[str]) -> Role:
    """A facet's likeliest role. `told` is what its header says; `values` are its distinct texts."""

    def share(test: Callable[[str], object]) -> float:
        return sum(bool(test(value)) for value in values) / max(len(values), 1)

    named = share(lambda value: meaning(value).families)
    if share(is_period) > (0.5 if told in ("year", "date") else 0.8):
        return "year"
    timely = (
        told == "date" or share(lambda value: survey_date(value) or re.search(r"\d", value)) >= 0.5
    )
    if told in ("year", "date") and named < 0.5 and timely:
        return "date" if told == "date" or share(survey_date) >= 0.5 else "year"
    if told == "unit":
        return "unit"
    # Many a state's initials are a country's code too, so codes count only if all of them are.
    coded = share(lambda value: country_of(value) or place_kind(value)) == 1
    countries = share(lambda value: (len(value) > 2 or coded) and _names_country(value))
    if told == "country" and named < 0.5:
        return "area" if _within_one_country(header, values) else "country"
    if told in ("area", "place", "region") and (named < 0.5 or countries > 0.5):
        among_unions = countries and countries + share(place_kind) > 0.8
        return "country" if told != "area" and (countries > 0.5 or among_unions) else "area"
    if countries > max(0.5, named) and (values[1:] or country_named(values[0].partition(" (")[0])):
        return "country"
    others = share(lambda value: meaning(value).measure == NO_HERD)
    dates = {survey_date(value) for value in values}
    one_animal = len({meaning(value).families for value in values}) == 1
    if "" not in dates and len(dates) == len(values) > 1 and one_animal:
        return "date"  # "Pigs in the June survey", "Pigs in the December survey".
    if named >= 0.3 * (1 - others) > 0 or (named and told == "category"):
        return "animal"
    if share(is_date) > 0.8 * (1 - others) > 0:
        return "date"
    if share(is_unit) >= 1 - others > 0:
        return "unit"
    # A long list of towns has a Patos or a Buffalo in it.
    if told == "class" or (named > 0.05 and len(values) < 20) or share(_is_class) >= 0.5:
        return "class"
    return "animal" if told == "category" else "unknown"


def _within_one_country(header: str, values: list[str]) -> bool:
    """German `Land` heads the states too, and British `Country` heads England and Wales."""
    others = [value for value in values if not country_of(value) and not place_kind(value)]
    if len(others) < 2 or sum(bool(country_of(value)) for value in values) > 1:
        return False
    return plain(header) == "land" or all(says("home_nation", value) for value in others)


def _names_country(value: str) -> bool:
    return (len(value) > 3 or value.isupper()) and value != "NA" and bool(country_of(value))


def is_period(value: str) -> bool:
    """Whether a text is a year or a date with its year, and nothing else."""
    found = period(value)
    return found is not None and not found.rest


def is_unit(value: str) -> bool:
    """Whether a text only says in what animals are counted."""
    said = meaning(value)
    plain_words = not (said.families or said.traits or said.extents or said.measure)
    return bool(stated_scale(value)) and plain_words and len(said.strangers) < 3


def _is_class(value: str) -> bool:
    said = meaning(value)
    return said.is_class and said.measure != NO_HERD and bool(said.traits or said.extents)
