"""Tells which of a farm's cattle and sheep are the mothers, and which their young."""

from dataclasses import replace
from functools import partial

import numpy as np

from factors.defaults import WHOLE_SET
from factors.vocabulary import CATEGORIES
from inventory.population.table import Population
from inventory.population.words.lexicon import says
from inventory.tables.categorical import Categorical, Mask, any_in, group_rows

PLACE = ("year", "country", "area")
_STOCKED = ("other_cattle", "buffalo", "sheep")
# Ours. Animals are young if they weigh under one share of the heaviest of their kind or sell over
# another, if so many are bought for each one present, or if each sells so many times what another
# of the herd does.
_LIGHT, _MOST_SOLD, _BOUGHT, _SELLING = 1 / 7, 0.45, 0.4, 2.0


def with_stock(population: Population) -> Population:
    """A farm's rows, with `stock` filled in where the records of their herd tell it.

    A row then says by itself what it is, and a measure can work it out without the others.
    """
    category, stock = population.label("category"), population.label("stock")
    stocked = category.where(_STOCKED.__contains__)
    if not stocked.any() or "population" not in population.numbers:
        return population
    number, size = population.number, len(population)
    places = group_rows(map(population.label, PLACE), size)[0]
    herds = group_rows([*map(population.label, PLACE), category], size)[0]
    selling = (number("live_weight_sold_kg") > 0) | population.filled("final_weight_kg")
    milked = category.where("dairy_cattle".__eq__) & (population.milk_a_day() > 0)
    beside_cows = category.where("other_cattle".__eq__) & ~selling & any_in(places, milked)

    untold = stocked & ~stock.filled()
    mothers = stock.where("mothers".__eq__) | (untold & _bear_young(population))
    young = ~mothers & (stock.filled() | _grow(population) | beside_cows)
    # The numbers of ewes and of lambs can look alike, and then only their names tell.
    names, undecided = population.label("flock"), untold & ~mothers & any_in(herds, selling)
    if undecided.any():
        old, new = (names.where(partial(says, kind)) for kind in ("mothers", "growing"))
        mothers |= undecided & old & ~new & ~_grow(population)
        young = ~mothers & (young | (undecided & new & ~old))
    young |= ~mothers & any_in(herds, mothers)
    # Else those that sell least for their number are the mothers, and those that sell nothing
    # are their young.
    sellers = stocked & selling & ~young & ~mothers
    a_head = np.where(
        sellers, number("live_weight_sold_kg") / np.fmax(population.present(), 1), np.nan
    )
    least = np.full(size, np.nan)
    np.fmin.at(least, herds, a_head)
    young |= ~mothers & any_in(herds, sellers) & (~selling | (a_head > _SELLING * least[herds]))

    # A whole set of Tier 2 inputs needs no typical animal.
    whole = np.all([population.filled(name) for name in WHOLE_SET], axis=0)
    known = mothers | young | any_in(herds, selling)
    if not (filled := untold & known & ~whole).any():
        return population
    kinds = [*stock.names, "mothers", "growing", "replacements"]
    codes = np.where(filled, len(stock.names) + young + (young & beside_cows), stock.codes)
    labels = {**population.labels, "stock": Categorical(codes, kinds).map(lambda name: name)}
    return replace(population, labels=labels)


def without_weaners(population: Population) -> Population:
    """The rows of a region, whose weaners are within IPCC's mean of market pigs."""
    category = population.label("category")
    if "weaners" not in category.names:
        return population
    merged = category.map(lambda name: "market_swine" if name == "weaners" else name)
    return replace(population, labels={**population.labels, "category": merged})


def _bear_young(population: Population) -> Mask:
    return (population.number("pregnant_pct") > 0) | (population.milk_a_day() > 0)


def _grow(population: Population) -> Mask:
    """The rows whose own values are those of young or fattening stock."""
    number, label = population.number, population.label
    heaviest = label("category").floats(lambda x: CATEGORIES[x].most_kg if x in _STOCKED else 0)
    signs = (
        number("weight_gain_g_day") > 0,
        number("live_weight_kg") < _LIGHT * heaviest,
        number("animals_bought") > _BOUGHT * population.present(),
        number("live_weight_sold_kg") > _MOST_SOLD * heaviest * population.present(),
        population.filled("start_weight_kg") & ~population.filled("animals_bought"),
        label("basis").where("produced".__eq__),
        label("feeding").where("feedlot".__eq__),
        label("sex").where(("male", "castrate").__contains__),
    )
    grow: Mask = np.any(signs, axis=0)
    return grow
