"""Equations of head counts and of a farm's records."""

import numpy as np

from inventory.methods.equations import DAYS_A_YEAR, Equation, Values, equation


@equation("head", "IPCC equation 10.1")
def average_from_produced(produced: Values, days_alive: Values) -> Values:
    """Average population, from animals produced a year and the days that each lives."""
    return produced * days_alive / DAYS_A_YEAR


@equation("head")
def average_from_places(places: Values, days_alive: Values, empty_days: Values) -> Values:
    """Average population of a house that stands empty between two cycles."""
    return places * days_alive / (days_alive + empty_days)


@equation("head/yr", "IPCC equation 10.1")
def produced_from_average(average: Values, days_alive: Values) -> Values:
    """Animals produced a year, from the average population and the days that each lives."""
    return average * DAYS_A_YEAR / days_alive


@equation("head")
def average_from_cycles(places: Values, days_alive: Values, cycles: Values) -> Values:
    """Average population of a house that is filled so many times a year."""
    return places * cycles * days_alive / DAYS_A_YEAR


@equation("head")
def average_from_placed(places: Values, placed: Values, days_alive: Values) -> Values:
    """Average population of a house that takes so many animals a year; at most its places."""
    return np.minimum(places, average_from_produced(placed, days_alive))


@equation("cycle/yr")
def cycles_that_fit(usual_cycles: Values, usual_days: Values, days_alive: Values) -> Values:
    """The usual flocks a year, or as many longer ones as fit with the usual gap between them."""
    gap = DAYS_A_YEAR / usual_cycles - usual_days
    return np.minimum(usual_cycles, DAYS_A_YEAR / (days_alive + gap))


@equation("day/cycle")
def days_of_cycle(cycles: Values, empty_days: Values) -> Values:
    """The days that a flock stays, from the flocks a year and the gap between two."""
    return DAYS_A_YEAR / cycles - empty_days


@equation("kg/yr")
def yearly_output(average: Values, grams_a_day: Values) -> Values:
    """What a flock gives in a year, from what one bird gives in a day."""
    return average * grams_a_day / 1000 * DAYS_A_YEAR


@equation("head")
def places_needed(produced: Values, days_alive: Values, empty_days: Values) -> Values:
    """The places that it takes to produce so many animals a year."""
    return produced * (days_alive + empty_days) / DAYS_A_YEAR


@equation("head/yr")
def survivors(placed: Values, mortality_pct: Values) -> Values:
    """Animals that live to be sold."""
    return placed * (1 - mortality_pct / 100)


@equation("head/yr")
def placed_for(sold: Values, mortality_pct: Values) -> Values:
    """Animals that must be placed for so many to be sold."""
    return sold / (1 - mortality_pct / 100)


@equation("kg/yr")
def gained(weight_sold: Values, sold: Values, start_weight: Values) -> Values:
    """What the animals sold put on while they were there."""
    return weight_sold - sold * start_weight


@equation("kg/yr")
def in_a_year(average: Values, kg_a_day: Values) -> Values:
    """A flock's amount, from that of a head and day."""
    return average * kg_a_day * DAYS_A_YEAR


@equation("kg/head/day")
def kg_a_day(amount: Values, average: Values) -> Values:
    """A year's amount for each head and day. Without animals, none is used."""
    return amount / np.maximum(average * DAYS_A_YEAR, 1e-30)


@equation("g/head/day")
def grams_a_day(amount: Values, average: Values) -> Values:
    """The same in grams."""
    return 1000 * kg_a_day(amount, average)


def leeway(share: float) -> Equation:
    """An equation that is negative where two figures differ by over a share of the larger."""

    @equation()
    def within(first: Values, second: Values) -> Values:
        return share * np.maximum(first, second) - np.abs(first - second)

    return within


@equation()
def percent_of(amount: Values, percent: Values) -> Values:
    """So many percent of an amount."""
    return amount * percent / 100


@equation("kg/head")
def halfway(start_weight: Values, gained: Values, animals: Values) -> Values:
    """The mean weight of so many animals, over the time in which they gain some kg together."""
    return start_weight + gained / np.maximum(animals, 1) / 2


@equation("kg/yr", "IDF 2022, equation 1")
def corrected_milk(
    milk: Values, fat_pct: Values, protein_pct: Values, a: Values, b: Values, c: Values
) -> Values:
    """kg of fat- and protein-corrected milk (FPCM)."""
    return milk * (a * fat_pct + b * protein_pct + c)


@equation("kg/yr")
def as_fed(dry_matter: Values, share_pct: Values, dry_matter_pct: Values) -> Values:
    """The weight of a feed that makes up a share of all the dry matter eaten."""
    return dry_matter * share_pct / dry_matter_pct
