"""Asks about a herd that is a thousand times larger in one year than in the year beside it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from factors.message import _
from factors.vocabulary import label
from inventory.notes import in_place, listed
from inventory.population.read_log import ReadLog
from inventory.population.table import Population
from inventory.questions import (
    Question,
    accepting,
    correcting,
)
from inventory.tables.categorical import Indices, group_rows, sum_by

THOUSAND = 1000
# Ours: a thousandfold change of a herd that also halved or doubled.
_ROOM = 2
# Censuses lie so far apart. Over more years, a new kind of farming can grow a thousandfold.
_MOST_YEARS_APART = 10
# A smaller herd may truly have started from a handful.
_LEAST_HEAD = 10_000
_MOST_NAMED = 5


class _Year(NamedTuple):
    """The rows of one herd in one year, as their `group`. `line` is the first of them."""

    year: int
    group: int
    head: float
    rows: int
    line: int


class _Slip(NamedTuple):
    """A herd's years, each with the power of 1,000 by which it lies above most of them."""

    herd: str
    powers: dict[_Year, int]

    @property
    def odd(self) -> list[_Year]:
        """The years that stand apart."""
        return [year for year, power in self.powers.items() if power]


def is_slip(ratio: float) -> bool:
    """Whether one head count over another is about 1,000, or a thousandth."""
    return THOUSAND / _ROOM < max(ratio, 1 / ratio) < THOUSAND * _ROOM


def in_one_scale(population: Population, read_log: ReadLog) -> Population:
    """The population with its slips of 1,000 corrected, as far as they are answered."""
    if len(population.label("year").names) < 2:
        return population
    columns = [population.label(name) for name in ("country", "category", "year")]
    groups, first = group_rows(columns, len(population))
    heads, sizes = sum_by(groups, population.number("population")), np.bincount(groups)
    herds: dict[tuple[str, str], list[_Year]] = defaultdict(list)
    lists = (column.take(first).tolist() for column in columns)
    amounts = heads.tolist(), sizes.tolist(), population.lines[first].tolist()
    for group, (country, category, year, *own) in enumerate(zip(*lists, *amounts, strict=True)):
        if year and own[0]:
            herds[country, category].append(_Year(int(year), group, *own))
    alike: dict[str, list[_Slip]] = defaultdict(list)

    @cache
    def keepers() -> Indices:
        return group_rows([population.label("area"), population.label("flock")], len(groups))[0]

    def share_a_keeper(old: _Year, new: _Year) -> bool:
        """Whether some area or flock is in both years. Other farms may be of any size."""
        return bool(np.isin(keepers()[groups == old.group], keepers()[groups == new.group]).any())

    for slip in _slips(herds, share_a_keeper):
        odd = slip.odd[0]
        alike[f"year_scale:{odd.year}_{'high' if slip.powers[odd] > 0 else 'low'}"].append(slip)
    factors = np.ones(len(first))
    for code, slips in sorted(alike.items()):
        doubt, cures = _in_words(slips)
        choices = [correcting(words, code, name) for name, words in cures.items()]
        choices.append(accepting(_("The herd did change so"), code))
        cells = read_log.cells(np.array([slip.odd[0].line for slip in slips]), "population")
        cure = read_log.ask(Question(code, doubt, tuple(choices), cells))
        for slip in slips if cure in cures else ():
            level = slip.powers[slip.odd[0]] if cure == "other_years" else 0
            for year, power in slip.powers.items():
                factors[year.group] = float(THOUSAND) ** (level - power)
    heads = population.number("population") * factors[groups]
    return replace(population, numbers={**population.numbers, "population": heads})


def _slips(
    herds: dict[tuple[str, str], list[_Year]], alike: Callable[[_Year, _Year], bool]
) -> Iterator[_Slip]:
    for (country, category), years in herds.items():
        years.sort()
        powers = [0]
        for old, new in pairwise(years):
            # A register that lists a thousand times the farms has a thousand times the animals.
            same_rows = max(old.rows, new.rows) <= _ROOM * min(old.rows, new.rows)
            near = new.year - old.year <= _MOST_YEARS_APART
            large = max(old.head, new.head) > _LEAST_HEAD
            slipped = same_rows and near and large and is_slip(new.head / old.head)
            slipped = slipped and alike(old, new)
            powers.append(powers[-1] + slipped * (1 if new.head > old.head else -1))
        if any(powers):
            counts = Counter(powers)
            # Of two as frequent, the smaller is likelier to be in thousands.
            usual = max(counts, key=lambda power: (counts[power], power))
            apart = {year: power - usual for year, power in zip(years, powers, strict=True)}
            yield _Slip(in_place(label(category).lower(), label(country)), apart)


def _in_words(slips: list[_Slip]) -> tuple[str, dict[str, str]]:
    """The doubt about some herds whose first odd year is the same, and its corrections by name."""
    slip = slips[0]
    odd = slip.odd[0]
    usual = min(
        (year for year, power in slip.powers.items() if not power),
        key=lambda year: abs(year.year - odd.year),
    )
    doubt = _(
        "The number of {herds} changes about a thousandfold between years: {head:,.10g} head in "
        "{year} (row {row}), against {other_head:,.10g} in {other_year}.",
        herds=listed([each.herd for each in slips], _MOST_NAMED),
        row=odd.line,
        head=odd.head,
        year=odd.year,
        other_head=usual.head,
        other_year=usual.year,
    )
    years = listed(sorted({str(year.year) for each in slips for year in each.odd}), _MOST_NAMED)
    if slip.powers[odd] < 0:
        own = _("The numbers of {years} are in thousands", years=years)
        others = _("The numbers of the other years are 1,000 times too large")
    else:
        own = _("The numbers of {years} are 1,000 times too large", years=years)
        others = _("The numbers of the other years are in thousands")
    return doubt, {"these_years": own, "other_years": others}
