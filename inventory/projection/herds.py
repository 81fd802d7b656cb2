"""The rows that a projection starts from, and how their number grows."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from factors.catalog import in_year
from factors.defaults import herd_shares
from factors.message import _
from factors.vocabulary import GROUPS, label
from inventory.analysis.national.series import Series
from inventory.doubts.inquiry import Doubt
from inventory.ledger.ledger import Ledger
from inventory.notes import in_place, listed
from inventory.population.columns import AMOUNTS
from inventory.population.json_rows import rows_with
from inventory.population.table import Population, Row
from inventory.problems import InputError, Problem, of_part
from inventory.questions import FEW_PERCENT, Cell
from inventory.request.plan import Growth
from inventory.tables.categorical import Categorical, Floats, Mask, group_rows

# Ours: a herd that grows so many times over is asked about.
MOST_GROWTH = 3
TREND_YEARS = 10


def last_year(population: Population) -> int:
    """The year that growth compounds from."""
    years = population.label("year")
    if not len(population) or not years.filled().all():
        words = _("A projection starts from a year. Give each row one{option:--set year=…}.")
        raise InputError(Problem(words, "year"))
    return int(years.floats(lambda year: float(year or 0)).max())


def starting_rows(ledger: Ledger) -> Population:
    """The animals of the last year. An unsplit herd is in its parts, so a plan can name one."""
    population, year = ledger.population, last_year(ledger.population)
    chosen = population.label("year").where(lambda each: each and int(each) == year)
    rows = population.take(chosen & (population.numbers["population"] > 0))
    if not len(rows):
        words = _("{year} has no animals to start from. Give them, or remove the year.", year=year)
        raise InputError(Problem(words, "year"))
    columns, catalog = (
        [rows.label("category"), rows.label("country")],
        in_year(ledger.catalog, year),
    )
    herds, first = group_rows(columns, len(rows))
    parts = []
    for herd, row in enumerate(first.tolist()):
        category, own = columns[0][row], np.flatnonzero(herds == herd)
        shares = herd_shares(catalog, category, columns[1][row]) if category in GROUPS else ()
        named = [(x.variant, x.value * x.scale) for x in shares] or [(category, 1.0)]
        parts += [(own, name, share) for name, share in named if share]
    places, names, weights = zip(*parts, strict=True)
    split, sizes = rows.take(np.concatenate(places)), list(map(len, places))
    amounts = {
        x: split.numbers[x] * np.repeat(weights, sizes) for x in split.numbers.keys() & AMOUNTS
    }
    categories = Categorical.of(names).take(np.arange(len(names)).repeat(sizes))
    return replace(
        split, labels={**split.labels, "category": categories}, numbers={**split.numbers, **amounts}
    )


def chosen_by(where: Row, rows: Population, place: str) -> Mask:
    """The rows that the `where` at some place of a plan fits. It is an error if there is none."""
    try:
        chosen = rows_with(rows, where)
    except InputError as error:
        raise InputError(*of_part(f"{place}.where", error.problems)) from None
    if not chosen.any():
        # The first value that no row has, or else the last.
        name = next((x for x in where if not rows_with(rows, {x: where[x]}).any()), [*where][-1])
        had = dict.fromkeys(
            filter(None, (_as_text(each) for each in rows.as_lists({name}).get(name, ())))
        )
        words = _(
            "No row of {year} has these values: {values}. In {column}, the rows have: {known}.",
            year=last_year(rows),
            values=listed([f"{name}={str(value)[:60]}" for name, value in where.items()]),
            column=name,
            known=listed(list(had)) or "–",
        )
        raise InputError(Problem(words, f"{place}.where"))
    return chosen


def _as_text(value: object) -> str:
    return ";".join(value) if isinstance(value, dict) else str(value or "")[:60]


def animals_in(rows: Population, chosen: Mask) -> str:
    """The animals of some rows, within a sentence."""
    categories = rows.label("category")
    return listed(
        [label(x).lower() for x in categories.names_at(np.unique(categories.codes[chosen]))]
    )


def growth_rules(rules: Sequence[Growth], rows: Population) -> Categorical:
    """For each row, the number of the last rule that fits it; None if none does."""
    codes = np.full(len(rows), len(rules))
    for number, rule in enumerate(rules):
        codes[chosen_by(rule.get("where", {}), rows, f"plan.growth.{number}")] = number
    return Categorical(codes, [*range(len(rules)), None])


def growth_factors(rules: Sequence[Growth], fitting: Categorical) -> Floats:
    """Each row's animals for each one of the year before."""
    return fitting.floats(lambda x: 1 if x is None else 1 + rules[x]["pct_per_year"] / 100)


def of_sizes(
    rows: Population, sized: Sequence[tuple[str, Mask, float]], year: int
) -> Iterator[Doubt]:
    """The doubt about herds that would triple: each has its place, its rows and its multiple."""
    names, cells = dict[str, None](), []
    for place, chosen, times in sized:
        if times >= MOST_GROWTH and chosen.any():
            heads = rows.numbers["population"][chosen].sum()
            words = _(
                "{animals} {times:,.1f} times, from {now:,.0f} to {then:,.0f}",
                animals=animals_in(rows, chosen),
                times=times,
                now=heads,
                then=heads * times,
            )
            names[words] = None
            cells.append(Cell("", 0, 0, "", place))
    if names:
        words = _(
            "These herds would at least triple by {year}: {herds}. Change the plan, unless that is "
            "meant.",
            year=year,
            herds=listed(list(names)),
        )
        yield Doubt("herd_triples", words, tuple(cells))


def doubt_at(place: str, kind: str, subject: str, words: str, as_typed: str = "") -> Doubt:
    """A doubt about a place in the plan. Its code names no place, since a plan is edited."""
    return Doubt(f"{kind}:{subject}", words, (Cell("", 0, 0, "", place),), as_typed=as_typed)


def of_the_last_year(ledger: Ledger, series: Series) -> Iterator[Doubt]:
    """The doubt about a last year that lists only some of the herds or areas of the one before."""
    years = sorted({year or 0 for own in series.values() for year in own})
    if len(years) < 2:
        return
    before, last = years[-2:]
    earlier = {subject: own[before].co2e_kg for subject, own in series.items() if before in own}
    gone = [subject for subject in earlier if last not in series[subject]]
    names = []
    if sum(map(earlier.__getitem__, gone)) > FEW_PERCENT * sum(earlier.values()):
        names = [in_place(label(animal or "").lower(), label(x or "")) for x, animal in gone]
    areas, of_rows = ledger.population.label("area"), ledger.population.label("year")
    old, new = (np.unique(areas.codes[of_rows.where(str(x).__eq__)]) for x in (before, last))
    if np.isin(new, old).all():
        names += filter(None, areas.names_at(np.setdiff1d(old, new)))
    if names:
        words = _(
            "The projection starts from {last}, which lacks some animals of {before}: {names}. Add "
            "their rows, or remove that year.",
            last=last,
            before=before,
            names=listed(names),
        )
        yield Doubt("last_year_partial", words, as_typed=_("Project without them"))


def trends(series: Series, year: int) -> dict[str, float]:
    """For each animal that has one, the steady percent a year that the last ten years came to."""
    found = {}
    for category in {category for _country, category in series if category}:
        # Only the countries that are still there, in years that all of them have.
        herds = [own for (_country, x), own in series.items() if x == category and year in own]
        known = (x for x in range(year - TREND_YEARS, year) if all(x in own for own in herds))
        if herds and (first := next(known, None)):
            was, now = (sum(own[x].heads for own in herds) for x in (first, year))
            if was and now:
                found[category] = 100 * ((now / was) ** (1 / (year - first)) - 1)
    return found
