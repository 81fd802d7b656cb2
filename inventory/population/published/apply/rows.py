"""From counts to one row for each place, year and category."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from factors.language import N_, _
from factors.vocabulary import CATEGORIES, GROUPS
from inventory.population.build import NO_CATEGORY_REASON, Draft
from inventory.population.published.apply.herds import Count
from inventory.population.published.reading import UNPLACED
from inventory.population.remainders import split_remainder
from inventory.population.survey import Survey
from inventory.population.table import Uncounted
from inventory.tables.cells import ListCells

_Place = tuple[str, str, str]  # Country, area and year.
_Animals = tuple[str, float, int]  # A category or a label, its head and its line.
_NO_PLACE = N_("The area is not in the country tables, so it has no region or climate")


def to_draft(counts: Sequence[Count], survey: Survey) -> Draft:
    """The rows. What has no category or country is set aside."""
    places: dict[_Place, list[Count]] = {}
    for count in counts:
        places.setdefault((count.country, count.area, count.year), []).append(count)
    rows, lines, uncounted = [], [], []
    for country, area, year in _in_file_order(places, counts):
        herds = sorted(places[country, area, year], key=lambda each: each.line)
        for name, head, line in _split_beside_parts(list(_once(herds, survey)), country):
            if country == UNPLACED:
                uncounted.append(Uncounted(area, _(_NO_PLACE), year, head))
            elif name in CATEGORIES or name in GROUPS:
                rows.append((country, area, year, name, round(head, 6)))
                lines.append(line)
            elif head:
                survey.leave_out("no_category", name, [line])
                uncounted.append(Uncounted(name, _(NO_CATEGORY_REASON), year, head))
    names = ("country", "area", "year", "category", "population")
    cells = {
        name: ListCells(column)
        for name, *column in zip(names, *rows, strict=True)
        if any(cell != "" for cell in column)
    }
    return Draft(cells, np.array(lines, dtype=np.intp), uncounted=tuple(uncounted), resolved=True)


def _in_file_order(places: Iterable[_Place], counts: Sequence[Count]) -> list[_Place]:
    """Countries as the file has them, each with its areas and years in order."""
    first = {count.country: count.line for count in sorted(counts, key=lambda each: -each.line)}
    return sorted(places, key=lambda place: (first[place[0]], place))


def _split_beside_parts(animals: list[_Animals], country: str) -> Iterator[_Animals]:
    """Split a herd that stands beside a part and does not hold it: it would pass for a total."""
    names = {name for name, _head, _line in animals}
    for name, head, line in animals:
        beside = name in GROUPS and names & set(GROUPS[name].members)
        shares = split_remainder(name, (), country) if beside else {name: 1.0}
        yield from ((category, head * share, line) for category, share in shares.items())


def _once(herds: list[Count], survey: Survey) -> Iterator[_Animals]:
    """Each herd's animals. A label that mixes species keeps only what their own rows lack."""
    totals = {each.herd: each.total for each in herds}
    for each in herds:
        species = each.tops[0].scope.species
        mixed = len(species) > 1 and each.herd not in CATEGORIES
        parts = sum(totals.get(name, 0) for name in species) if mixed else 0
        if parts and (species <= totals.keys() or parts >= each.total * 0.995):
            survey.leave_out("subtotal", each.herd, [each.line])
        else:
            yield from ((name, head - parts, each.line) for name, head in each.heads.items())
