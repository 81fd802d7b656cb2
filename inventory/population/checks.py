"""Checks a row's numbers against their bounds and its columns against each other, and gathers
every fault of a table, so that all are reported at once.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np

from factors import load_catalog
from factors.defaults import CLASSED, WHOLE_SET, usual_days
from factors.message import _, joined, numeral
from factors.vocabulary import CATEGORIES, GROUPS, RUMINANTS, label, members
from inventory.population.columns import AMOUNTS, COLUMNS, FED, LARGE_RUMINANTS, RECORDS, Column
from inventory.population.table import Population
from inventory.problems import MOST_PROBLEMS, InputError, Problem, quoted
from inventory.questions import Cell, Question, correcting
from inventory.tables.categorical import Floats, Indices, Mask

# The most that a value may be, for each kg that the heaviest such animal weighs. These bounds
# are far above any real animal: they catch grams entered as kg, and years entered as days.
_MOST_A_KG = {
    "live_weight_kg": 1.0,
    "start_weight_kg": 1.0,
    "final_weight_kg": 1.0,
    "n_excretion_kg": 1.0,
    "gross_energy_mj_day": 1.0,
    "bedding_kg": 8.0,
    "vs_kg_day": 0.05,
    "feed_kg_day": 0.1,
    "milk_kg_day": 0.1,
}

_OF_NO_SET = (*RECORDS, "silage_pct", "stock", "milk_sold_kg")
# A column, the others that must then be there (either, of a|b), and for which animals.
_SETS: list[tuple[str, list[str], tuple[str, ...]]] = [
    ("feed_kg_day", ["crude_protein_pct|digestibility_pct"], FED),
    ("digestibility_pct", ["feed_kg_day"], FED),
    ("crude_protein_pct", ["feed_kg_day"], FED),
    ("crude_protein_pct", ["egg_mass_g_day"], ("layers",)),
    ("crude_protein_pct", ["weight_gain_g_day"], tuple(set(FED) - {"layers", "breeding_swine"})),
    (
        "crude_protein_pct",
        ["litters_per_year", "litter_size", "birth_weight_kg", "weaning_weight_kg"],
        ("breeding_swine",),
    ),
    *(
        (name, list(WHOLE_SET), RUMINANTS)
        for name, column in COLUMNS.items()
        if name == "ym_pct" or (set(column.animals) & set(RUMINANTS) and name not in _OF_NO_SET)
    ),
    ("milk_sold_kg", [*WHOLE_SET, "milk_fat_pct"], LARGE_RUMINANTS),
    ("gross_energy_mj_day", ["ym_pct"], tuple(CATEGORIES)),
    ("digestibility_pct", ["milk_kg_day|milk_sold_kg"], ("dairy_cattle",)),
    ("milk_fat_pct", ["milk_kg_day|milk_sold_kg"], LARGE_RUMINANTS),
    ("milk_kg_day", ["milk_fat_pct"], LARGE_RUMINANTS),
    ("weight_gain_g_day", ["mature_weight_kg"], LARGE_RUMINANTS),
]
# An own gross energy takes the place of all that these would need beside them.
_WITH_OWN_ENERGY = {
    *("ym_pct", "digestibility_pct", "crude_protein_pct", "ash_pct", "feeding", "sex"),
    *("milk_kg_day", "milk_fat_pct", "milk_protein_pct", "pregnant_pct", "work_hours_day"),
    "milk_sold_kg",
}
# Of these, a zero says that there is none, and needs nothing further.
_NONE_AT_ZERO = {"milk_fat_pct", "mature_weight_kg"}
_MONTHS = 1, 3, 4, 6, 12


NOT_A_COUNT = "not_a_count"


class Faults:
    """The problems found so far. A cell has at most one, so that no fault echoes another."""

    def __init__(self, lines: Indices, found: Iterable[Problem] = ()) -> None:
        self.lines = lines
        self.problems = list(found)
        self._found = {(problem.row, problem.column) for problem in self.problems}
        self.unlisted = 0
        self._faulty: dict[str, Mask] = {}

    def add(
        self,
        column: str,
        rows: Mask,
        message: str | Callable[[int], str],
        value: Callable[[int], str] | None = None,
    ) -> None:
        """Record a fault on some rows; `message` and `value` are given a row's index."""
        if not np.count_nonzero(rows):
            return
        earlier = self._faulty.get(column, np.zeros_like(rows))
        self._faulty[column] = earlier | rows
        found = (rows & ~earlier).nonzero()[0]
        # Each kind of fault gets a place in the list, however many came before it.
        room = max(MOST_PROBLEMS - len(self.problems), 10)
        self.unlisted += max(len(found) - room, 0)
        for row in found[:room].tolist():
            line = int(self.lines[row])
            if (line, column) not in self._found and (line, None) not in self._found:
                written = value(row)[:200] if value else None
                words = message if isinstance(message, str) else message(row)
                self.problems.append(Problem(words, column, line, written))

    def raise_any(self) -> None:
        """Stop here if anything was found."""
        if self.unlisted:
            more = _(
                "{count:,} more errors are not listed. Correct those below and try again.",
                count=self.unlisted,
            )
            self.problems.append(Problem(more))
        if self.problems:
            raise InputError(*self.problems)


def check_rows(population: Population, faults: Faults, farm: bool) -> None:
    """Add the faults of rows whose values do not go together."""
    _check_cycles(population, faults, farm)
    _check_flocks(population, faults, farm)
    _check_feed(population, faults, farm)
    _check_records(population, faults, farm)


def check_bounds(population: Population, faults: Faults) -> None:
    """Add the faults of numbers that nothing can be calculated with."""
    for name, values in population.numbers.items():
        check_range(COLUMNS[name], values, faults)
        if name in _MOST_A_KG:
            _check_size(population, name, faults)


def within_bounds(population: Population) -> Population:
    """The population, or an InputError for the numbers that nothing can be calculated with."""
    faults = Faults(population.lines)
    check_bounds(population, faults)
    faults.raise_any()
    return population


def not_counts(problems: Sequence[Problem], cells: tuple[Cell, ...]) -> Question:
    """The question about cells that stand for numbers of animals and cannot be such, as -1."""
    words = _(
        "Some cells cannot be numbers of animals, such as {cell}.", cell=quoted(problems[0].value)
    )
    missing = correcting(_("They stand for missing figures"), NOT_A_COUNT, "missing")
    return Question(NOT_A_COUNT, words, (missing,), cells, tuple(problems))


def check_range(column: Column, values: Floats, faults: Faults) -> None:
    """Add the faults of numbers that a column cannot hold for any animal."""

    def words(row: int) -> str:
        if values[row] < 0 <= column.low and column.name in AMOUNTS:
            return _(
                "{value:g} is out of range. Give the amount in {unit}, with no minus sign.",
                value=values[row],
                unit=_(column.unit),
            )
        most = joined([numeral(column.high, ",.0f"), _(column.unit.removeprefix("0 to 1"))])
        return _(
            "{value:g} is out of range. Give a number from {least:g} to {most}.",
            value=values[row],
            least=column.low,
            most=most,
        )

    outside = (values < column.low) | (values > column.high)
    faults.add(column.name, outside, words, lambda row: f"{values[row]:.15g}")


def _check_cycles(population: Population, faults: Faults, farm: bool) -> None:
    if "basis" not in population.labels:
        return
    basis, category = population.labels["basis"], population.label("category")
    needed = basis.where("produced".__eq__)
    if population.numbers.keys() & {"empty_days", "cycles_per_year"}:
        # Both together tell the days, and neither means that the house is always full.
        one_of_two = population.filled("empty_days") ^ population.filled("cycles_per_year")
        needed |= basis.where("places".__eq__) & one_of_two
    faults.add(
        "days_alive",
        needed & ~population.filled("days_alive") & category.where(partial(_lacks_cycle, farm)),
        lambda row: _(
            "The average number of {animals} depends on how long each is kept. Give the days of "
            "one cycle.",
            animals=label(category[row]).lower(),
        ),
    )


def _check_flocks(population: Population, faults: Faults, farm: bool) -> None:
    """Flocks a year, days a flock and days empty must fit into a year together."""
    if "cycles_per_year" not in population.numbers:
        return

    def longest(animal: str) -> float:
        found = [usual_days(load_catalog(), member, farm) for member in members(animal)]
        return max((factor.value for factor in found if factor), default=0)

    cycles, empty = population.numbers["cycles_per_year"], population.number("empty_days")
    own = population.number("days_alive")
    usual = np.where(np.isnan(empty), population.label("category").floats(longest), 1)
    year = cycles * (np.where(np.isnan(own), usual, own) + np.nan_to_num(empty))
    # A farmer rounds the flocks a year, so all three together need agree only roughly.
    all_three = ~np.isnan(own + empty)
    wrong = np.where(all_three, abs(year - 365) > 40, year > 366)
    faults.add(
        "cycles_per_year",
        wrong & population.label("basis").where("places".__eq__),
        lambda row: _(
            "{flocks:g} flocks take {days:.0f} days, which does not match a year. Correct the "
            "flocks per year, the length of a flock or the days empty.",
            flocks=cycles[row],
            days=year[row],
        ),
    )


def _check_feed(population: Population, faults: Faults, farm: bool) -> None:
    """Half a set of Tier 2 inputs is a fault on each that is missing."""
    said: dict[str, Mask] = {}
    # What a farm's records lack follows from them, or is typical.
    told = [population.filled(name) for name in RECORDS[:4] if _has(population, name)]
    recorded = np.any(told, axis=0) if told else np.False_
    given = {*population.numbers, *population.labels}
    for starts, needs, animals in _SETS:
        if starts not in given:
            continue
        category = population.label("category")
        rows = population.filled(starts) & category.where(partial(_includes, animals))
        if set(animals) <= set(FED) and animals != ("breeding_swine",):
            rows &= ~recorded
        elif farm and set(animals) <= set(RUMINANTS):
            rows &= ~_takes_class(population, starts)
        if starts in _WITH_OWN_ENERGY and _has(population, "gross_energy_mj_day"):
            # A nitrogen balance still needs to know what the animals produce.
            rows &= ~population.filled("gross_energy_mj_day") | (
                population.filled("crude_protein_pct")
                & (needs in (["milk_kg_day|milk_sold_kg"], ["milk_fat_pct"]))
            )
        for choices in needs:
            names = choices.split("|")
            missing = rows & ~np.any([population.filled(name) for name in names], axis=0)
            if choices in _NONE_AT_ZERO or starts in _NONE_AT_ZERO:
                missing &= population.numbers[starts] > 0
            before = said.get(choices, np.zeros_like(missing))
            said[choices], missing = before | missing, missing & ~before
            needed = _("{one} or {other}", one=names[0], other=names[1]) if names[1:] else choices
            words = _(
                "With {given}, Tier 2 needs {needed} too. Give it, or leave {given} out.",
                given=starts,
                needed=needed,
            )
            if set(animals) <= set(RUMINANTS) and not farm:
                words += " " + _("A farm{option:--farm NAME} takes typical values for the rest.")
            if starts == "ym_pct":
                words += " " + _("An own gross_energy_mj_day serves in its place.")
            faults.add(names[0], missing, words)


def _takes_class(population: Population, column: str) -> Mask:
    """A farm's rows that have a typical animal for the inputs which a column needs beside it."""
    category = population.label("category")
    rows = category.where(CLASSED.__contains__) & ~population.filled("gross_energy_mj_day")
    # Only mothers have a typical fat, and only young stock a mature weight.
    young = population.label("stock").where(("growing", "replacements").__contains__)
    if column == "weight_gain_g_day":
        return rows & young
    if column in ("milk_kg_day", "milk_sold_kg"):
        whole = np.all([population.filled(x) for x in WHOLE_SET], axis=0)
        told = category.where("dairy_cattle".__eq__) | population.filled("stock")
        return np.asarray(rows & ~young & (told | ~whole))
    return rows


def _check_records(population: Population, faults: Faults, farm: bool) -> None:
    if told := [population.filled(name) for name in RECORDS if _has(population, name)]:
        words = _("Records are of one kind of animal. Name it in place of the whole herd.")
        unsplit = population.label("category").where(("poultry", "chickens", "swine").__contains__)
        faults.add("category", unsplit & np.any(told, axis=0), words)
    category = population.label("category")
    if "milk_sold_kg" in population.numbers:
        unmilked = category.where(("cattle", "other_cattle").__contains__)
        words = _("Cows whose milk is sold are dairy_cattle. Give them a row of their own.")
        faults.add("category", unmilked & (population.numbers["milk_sold_kg"] > 0), words)
    if "animals_bought" in population.numbers:
        unweighed = (population.numbers["animals_bought"] > 0) & ~population.filled(
            "start_weight_kg"
        )
        words = _("The weight bought is taken from that sold. Give the weight of one on arrival.")
        for_meat = category.where(("other_cattle", "sheep").__contains__)
        faults.add("start_weight_kg", for_meat & unweighed & farm, words)
    if "storage_months" in population.numbers:
        months = population.numbers["storage_months"]
        words = _("IPCC has figures for 1, 3, 4, 6 and 12 months. Give the nearest of these.")
        faults.add("storage_months", ~np.isin(months, _MONTHS) & ~np.isnan(months), words)


def _has(population: Population, name: str) -> bool:
    return name in population.numbers or name in population.labels


def _includes(animals: tuple[str, ...], category: str) -> bool:
    return any(member in animals for member in members(category))


def _lacks_cycle(farm: bool, animal: str) -> bool:
    known = animal in CATEGORIES or animal in GROUPS
    return known and not all(usual_days(load_catalog(), each, farm) for each in members(animal))


def most_plausible(name: str, animal: str) -> float:
    """The largest value of a column that such an animal could have."""
    weights = [CATEGORIES[key].heaviest_kg for key in members(animal) if key in CATEGORIES]
    return max(weights, default=math.inf) * _MOST_A_KG.get(name, math.inf)


def _check_size(population: Population, name: str, faults: Faults) -> None:
    category, values = population.label("category"), population.numbers[name]
    most = partial(most_plausible, name)
    faults.add(
        name,
        values > category.floats(most),
        lambda row: _(
            "{value:g} is too much for {animals}. Give it in {unit}: at most {most:g}.",
            value=values[row],
            animals=label(category[row]).lower(),
            unit=_(COLUMNS[name].unit),
            most=most(category[row]),
        ),
        lambda row: f"{values[row]:g}",
    )
