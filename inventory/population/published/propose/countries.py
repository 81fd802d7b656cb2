"""Each figure's country."""

import pandas as pd

from factors.countries import COUNTRIES
from factors.language import _
from factors.spelling import nearest, plain
from inventory.population.published.findings import Findings, by_value
from inventory.population.published.propose.years import FROM_TITLE
from inventory.population.published.reading import UNPLACED, Facet
from inventory.population.words.places import (
    country_in,
    country_named,
    country_of,
    names_whole,
    place_kind,
)
from inventory.problems import Problem, quoted

_MOST_PARTIAL_LEVELS = 3.3


def with_countries(
    figures: pd.DataFrame, facets: list[Facet], titles: list[str], findings: Findings
) -> pd.DataFrame:
    """The figures with `country`, and in `stray` the name of one that the tables lack."""
    named = [each.values[figures.index] for each in facets if each.role == "country"]
    names = named[0] if named else pd.Series("", figures.index, dtype=object)
    codes = {name: country_of(name) for name in names.unique() if name}
    sums = {name for name in codes if place_kind(name) in ("total", "aggregate")}
    if any(plain(name) in ("china mainland", "mainland china") for name in codes):
        sums |= {name for name in codes if plain(name) == "china"}
    given = findings.hints.defaults.get("country", "")
    if sums == codes.keys():  # With no country beside them, they are all that there is.
        country = given or _nation(figures, facets, titles, findings)
        return figures.assign(country=country, stray=names)
    figures = findings.set_aside(figures, names.isin(sums), "aggregate_area", names)
    for name in [name for name, code in codes.items() if not code and name not in sums]:
        lines = figures["line"][names == name].tolist()
        may_be_misspelt = not findings.coded and not place_kind(name)
        if may_be_misspelt and (close := nearest(name, [c.label for c in COUNTRIES.values()])):
            words = _(
                '{name} is not a country that Barnledger knows. Did you mean "{country}"?',
                name=quoted(name),
                country=close,
            )
            findings.problems.append(Problem(words, "country", lines[0], name))
        findings.survey.leave_out("unplaced_area", name, lines)
    found = by_value(names, lambda name: (codes[name] or UNPLACED) if name else given)
    return figures.assign(country=found, stray=names.where(found == UNPLACED, ""))


def _nation(
    figures: pd.DataFrame, facets: list[Facet], titles: list[str], findings: Findings
) -> str:
    """The country of a table that has no column for it: its largest area, or its title's."""
    titled = {found for title in titles if (found := country_in(title))}
    country = ""
    for facet in (each for each in facets if each.role in ("area", "unknown")):
        values = facet.values[figures.index]
        sizes = figures["head"][values != ""].groupby(values).sum()
        if not len(sizes) or not sizes.max():
            continue
        largest = str(sizes.idxmax())
        code = country_named(largest) or country_in(largest) or ""
        # Georgia is a state too. A nation's other rows add up to it once for each level of areas.
        levels = sizes.sum() / sizes.max() - 1
        if names_whole(largest, [code]) and (
            levels < _MOST_PARTIAL_LEVELS or abs(levels - round(levels)) < 0.01
        ):
            country = code
    if len(titled) == 1 and country not in titled:
        country = titled.pop()
        what = _("the country {country}", country=_(COUNTRIES[country].label))
        findings.survey.tell("assumption", "from_title", _(FROM_TITLE), what)
    return country
