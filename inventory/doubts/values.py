"""Numbers that no real animal can have, and the slips of unit that would explain them.

The bounds are Barnledger's own. Each stands where an animal cannot be, not where it is unusual.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from operator import attrgetter

import numpy as np

from factors import load_catalog
from factors.catalog import CONVERSIONS
from factors.message import N_, _, joined
from factors.vocabulary import CATEGORIES, REGIONS, RUMINANTS
from inventory.doubts.rows import Check, Mend, Rows, short
from inventory.methods.equations import DAYS_A_YEAR
from inventory.methods.ipcc.edition_2006 import Ipcc2006
from inventory.methods.ipcc.edition_2019 import Ipcc2019
from inventory.methods.kinds import cases
from inventory.methods.profile import Profile, Site, Trait
from inventory.notes import span
from inventory.population.columns import COLUMNS, FED, LARGE_RUMINANTS, POULTRY
from inventory.tables.categorical import Floats, Mask

KIND = "implausible_value"
# By its name: a slip in words, and what a number with it is multiplied by.
SLIPS = {
    "pounds": (N_("in pounds"), CONVERSIONS["lb", "kg"]),
    "grams": (N_("g and not kg"), 0.001),
    "kilograms": (N_("kg and not g"), 1000),
    "tonnes": (N_("in tonnes"), 1000),
    "fraction": (N_("a fraction and not a percentage"), 100),
    "percentage": (N_("a percentage and not a fraction"), 0.01),
    "daily": (N_("for a day and not a year"), DAYS_A_YEAR),
    "yearly": (N_("for a year and not a day"), 1 / DAYS_A_YEAR),
    "grams_daily": (N_("g per day and not kg per year"), DAYS_A_YEAR / 1000),
    "pounds_not_grams": (N_("in pounds"), CONVERSIONS["lb", "kg"] * 1000),
    "weeks": (N_("in weeks"), 7),
}
_SOLD_IN_A_YEAR = Mend(
    "produced", N_("The number is of the animals sold in a year"), values={"basis": "produced"}
)
_PLACES = Mend("places", N_("The number is of places"), values={"basis": "places"})
# The columns that have no narrower bounds than those of the reader, and their slips.
_OF_WIDE_BOUNDS = {
    **dict.fromkeys(["digestibility_pct", "crude_protein_pct"], ("fraction",)),
    **dict.fromkeys(["dry_matter_pct", "ash_pct"], ("fraction",)),
    **dict.fromkeys(["birth_weight_kg", "weaning_weight_kg", "feed_co2e_kg"], ("grams",)),
    "feed_kg_day": ("grams", "yearly"),
    "gross_energy_mj_day": ("yearly",),
    "outdoor_share": ("percentage",),
}
# Below these, a percentage was a fraction.
_LEAST_PCT = {"mortality_pct": 0.2, "milk_fat_pct": 1, "milk_protein_pct": 1, "pregnant_pct": 1}
_LEAST_PCT |= {"manure_exported_pct": 1, "silage_pct": 1}
_MOST_MILK_KG = {"dairy_cattle": 60, "other_cattle": 40, "buffalo": 25, "sheep": 5, "goats": 8}
_MOST_MATURE_KG = 1200
# No animal grows to the weight of the heaviest of its kind in so few days.
_FEWEST_DAYS = 30
# Times below IPCC's least: the newborn excrete little. A feed balance has more room on both sides.
_ROOM_BELOW, _BALANCE_BELOW, _BALANCE_ABOVE = 30, 4, 1.3
# Times the typical feed conversion: village hens lay little, and pigs differ less than birds do.
_ROOM_OF_CONVERSION = {"layers": 6, "market_swine": 2.7}
# Where nothing is typical, what a head sells in a year is still more than it would be in tonnes:
# an egg, in g a day, and a share of the weight of the heaviest of its kind.
_LEAST_EGGS_G, _LEAST_OF_HEAVIEST = 0.1, 1 / 300
_FEEDS = ("feed_kg_day", "feed_kg", "feed_conversion")

_Of = Callable[[Rows], Floats]
_Bounds = Callable[[Rows], tuple[Floats | float, Floats | float]]


def checks() -> Iterator[Check]:
    """Those of single values, and then those of what follows from several."""
    yield _between("live_weight_kg", _weights, "pounds", "grams", "tonnes")
    yield _between("final_weight_kg", _weights, "pounds", "grams", "tonnes")
    yield _between("start_weight_kg", lambda rows: (0, _weights(rows)[1]), "pounds", "grams")
    yield _between("mature_weight_kg", lambda _rows: (0, _MOST_MATURE_KG), "pounds")
    yield _between("milk_kg_day", lambda rows: (0, most_milk(rows)), "pounds", "yearly")
    nitrogen = partial(_excreta, "excreted")
    yield _between("n_excretion_kg", nitrogen, "pounds", "daily", "grams", "grams_daily")
    yield _between("vs_kg_day", partial(_excreta, "solids"), "pounds", "yearly", "grams")
    for column, slips in _OF_WIDE_BOUNDS.items():
        yield _between(column, lambda _rows: (math.nan, math.nan), *slips)
    for column, least in _LEAST_PCT.items():
        yield _at_least(column, partial(_fixed, least), "fraction")
    yield _at_least("ym_pct", lambda rows: np.where(rows.of(*RUMINANTS), 0.15, 0.01), "fraction")
    yield _at_least("egg_mass_g_day", partial(_fixed, 1), "kilograms")
    yield _at_least("weight_gain_g_day", _least_gain, "kilograms", "pounds_not_grams")
    yield _at_least("bedding_kg", lambda rows: rows.least(_straw) / 100, "daily")
    yield _at_least("days_alive", lambda rows: rows.least(_typical("days_alive")) / 5, "weeks")
    yield from _of_records()
    yield from _of_balances()


def _of_records() -> Iterator[Check]:
    yield implied(
        ("days_alive", "final_weight_kg", "live_weight_sold_kg"),
        N_("Their days and weight when sold make {animals} gain {value} g per day."),
        N_("Check days_alive, and give final_weight_kg."),
        _gain_a_day,
        lambda rows: (_least_gain_if_typical(rows), rows.most(_most_gain)),
        slip("days_alive", "weeks"),
        replace(slip("final_weight_kg", "pounds"), beside=("start_weight_kg",)),
        oddness=lambda rows: _times_off(rows["days_alive"], rows.most(_typical("days_alive"))),
    )
    usual_eggs = _typical("egg_mass_g_day")
    yield implied(
        ("eggs_kg",),
        N_("The eggs sold are {value} g per day for each of the {animals}."),
        N_("eggs_kg is their weight in kg: not a count, dozens or tonnes."),
        lambda rows: 1000 * unless_none(rows["eggs_kg"]) / rows.figure("average") / DAYS_A_YEAR,
        lambda rows: (
            np.fmax(rows.least(usual_eggs) / 25, _LEAST_EGGS_G),
            1.35 * rows.most(usual_eggs),
        ),
        slip("eggs_kg", "tonnes"),
        slip("eggs_kg", "pounds"),
    )
    yield implied(
        ("live_weight_sold_kg",),
        N_("The weight sold is {value} kg for each of the {animals}."),
        N_("Check live_weight_sold_kg, the days, and what the number of animals counts."),
        _weight_sold,
        _weights_at_sale,
        _SOLD_IN_A_YEAR,
        _PLACES,
        slip("live_weight_sold_kg", "tonnes"),
        slip("live_weight_sold_kg", "pounds"),
    )
    yield implied(
        ("animals_bought",),
        N_("The {animals} bought are {value} times those that their number and days need."),
        N_("Check animals_bought, the days, and what the number of animals counts."),
        _bought,
        lambda rows: (np.where(rows.of(*POULTRY) & ~rows.of("layers"), 0.25, 0), 4),
        _SOLD_IN_A_YEAR,
        _PLACES,
        Mend("spread", N_("Count those that the flock needs"), values={"animals_bought": ""}),
    )
    least_conversion = COLUMNS["feed_conversion"].low
    feeds = [slip("feed_kg", name) for name in ("tonnes", "daily", "pounds")]
    conversion = implied(
        ("feed_kg", "feed_conversion"),
        N_("The feed of {animals} is {value} kg for each kg that they produce."),
        N_("Check the units of feed and output, and what the number of animals counts."),
        _conversion,
        lambda rows: (
            1,
            rows.most(lambda x: _typical_conversion(x) * _ROOM_OF_CONVERSION.get(x, 4)),
        ),
        _SOLD_IN_A_YEAR,
        _PLACES,
        *feeds,
        oddness=lambda rows: _times_off(_conversion(rows), rows.most(_typical_conversion)),
    )
    yield replace(conversion, impossible=lambda rows: _conversion(rows) < least_conversion)
    yield implied(
        ("feed_kg",),
        N_("The feed is {value} kg per day for each of the {animals}."),
        N_("feed_kg is the kg that they all eat in a year."),
        _feed_a_day,
        # They eat more than the solids that they excrete.
        lambda rows: (rows.least(_least_solids), math.inf),
        *feeds,
    )


def _of_balances() -> Iterator[Check]:
    mends = [slip(column, "pounds") for column in (*_FEEDS[:2], "milk_kg_day", "live_weight_kg")]
    cure = N_("Check them for pounds, and for kg in place of g.")
    inputs = *_FEEDS, "milk_kg_day", "gross_energy_mj_day"
    balance = implied(
        ("crude_protein_pct", *inputs),
        N_("These values make each of the {animals} excrete {value} kg of nitrogen per year."),
        cure,
        lambda rows: np.where(np.isnan(rows["n_excretion_kg"]), rows.figure("nitrogen"), np.nan),
        partial(_balance, "excreted"),
        *mends,
    )
    yield replace(balance, impossible=lambda rows: rows.figure("nitrogen") < 0)
    yield implied(
        ("digestibility_pct", *inputs),
        N_(
            "These values make each of the {animals} excrete {value} kg of volatile solids per day."
        ),
        cure,
        lambda rows: (
            np.where(np.isnan(rows["vs_kg_day"]), rows.figure("solids"), np.nan) / DAYS_A_YEAR
        ),
        partial(_balance, "solids"),
        *mends,
    )


def slip(column: str, name: str) -> Mend:
    """The mend of one of the SLIPS in a column."""
    words, times = SLIPS[name]
    return Mend(f"{column}_{name}", words, column, times, symbol="t" if name == "tonnes" else "")


def _mends(column: str, slips: Iterable[str]) -> list[Mend]:
    return [replace(slip(column, name), name=name) for name in slips]


def _between(column: str, real: _Bounds, *slips: str) -> Check:
    def bounds(rows: Rows) -> tuple[Floats, Floats]:
        (least, most), (lowest, highest) = real(rows), rows.bounds(column)
        return np.fmax(least, lowest), np.fmin(most, highest)

    def words(rows: Rows, row: int) -> str:
        unit = _(COLUMNS[column].unit.removeprefix("0 to 1"))
        return _(
            "{column} is {value} for {animals}, which have {range}.",
            column=column,
            value=short(rows[column][row]),
            animals=rows.animals(row),
            range=joined([_range(bounds, rows, row), unit]),
        )

    finds = partial(_outside, lambda rows: rows[column], bounds)
    impossible = partial(Rows.beyond_bounds, column=column)
    return Check(KIND, (column,), finds, words, _mends(column, slips), impossible=impossible)


def _at_least(column: str, least: _Of, *slips: str) -> Check:
    """Zero says that there is none, and is no slip."""

    def words(rows: Rows, row: int) -> str:
        return _(
            "{column} is {value} for {animals}, where at least {least} {unit} is expected.",
            column=column,
            value=short(rows[column][row]),
            animals=rows.animals(row),
            least=short(least(rows)[row]),
            unit=_(COLUMNS[column].unit),
        )

    def finds(rows: Rows) -> Mask:
        return (rows[column] > 0) & (rows[column] < least(rows))

    return Check(KIND, (column,), finds, words, _mends(column, slips))


def implied(
    columns: tuple[str, ...],
    finding: str,
    cure: str,
    figure: _Of,
    bounds: _Bounds,
    *mends: Mend,
    oddness: _Of | None = None,
    kind: str = "implausible_together",
) -> Check:
    """The check that a figure which follows from some columns is within its bounds."""

    def words(rows: Rows, row: int) -> str:
        found = _(finding, animals=rows.animals(row), value=short(figure(rows)[row]))
        expected = _("Real ones have {range}.", range=_range(bounds, rows, row))
        return joined([found, expected, _(cure)])

    finds = partial(_outside, figure, bounds)
    check = Check(kind, columns, finds, words, mends, follows=True)
    return replace(check, oddness=oddness)


def _times_off(values: Floats, usual: Floats) -> Floats:
    times: Floats = np.fmax(values / usual, usual / values)
    return times


def _outside(figure: _Of, bounds: _Bounds, rows: Rows) -> Mask:
    """NaN, as of a blank or of an animal without a bound, is never outside."""
    values, (least, most) = figure(rows), bounds(rows)
    outside: Mask = (values < least) | (values > most)
    return outside


def _range(bounds: _Bounds, rows: Rows, row: int) -> str:
    least, most = (np.broadcast_to(end, len(rows.population))[row] for end in bounds(rows))
    if least > 0 and math.isfinite(most):
        return span([short(least), short(most)])
    if least > 0:
        return _("at least {value}", value=short(least))
    return _("at most {value}", value=short(most))


def unless_none(sold: Floats) -> Floats:
    """To sell nothing in a year is no slip."""
    return np.where(sold > 0, sold, np.nan)


def _fixed(bound: float, rows: Rows) -> Floats:
    return np.full(len(rows.population), bound)


def _weights(rows: Rows) -> tuple[Floats, Floats]:
    least = rows.least(lambda animal: CATEGORIES[animal].least_kg)
    return least, rows.most(lambda animal: CATEGORIES[animal].most_kg)


def most_milk(rows: Rows) -> Floats:
    """kg a head and day."""
    return rows.most(lambda animal: _MOST_MILK_KG.get(animal, math.inf))


def _excreta(name: str, rows: Rows) -> tuple[Floats, Floats]:
    """Around IPCC's defaults, and higher for an animal that is heavier than any of IPCC's."""
    heavier = rows["live_weight_kg"] / rows.most(lambda animal: _defaults(animal, "live_weight")[1])
    least = rows.least(lambda animal: _defaults(animal, name)[0]) / _ROOM_BELOW
    most = rows.most(lambda animal: _defaults(animal, name)[1] * CATEGORIES[animal].leeway)
    days = DAYS_A_YEAR if name == "solids" else 1
    return least / days, most * np.fmax(heavier, 1) / days


def _balance(name: str, rows: Rows) -> tuple[Floats, Floats]:
    least, most = _excreta(name, rows)
    return least / _BALANCE_BELOW, most * _BALANCE_ABOVE


@cache
def _defaults(category: str, name: str) -> tuple[float, float]:
    """The least and the most of one of IPCC's defaults, over both editions and all regions."""
    sites = [Site(region=each.key, development=each.development) for each in REGIONS.values()]
    levels = [level for level in ("high", "low") for _site in sites]
    kinds = {"site": Trait.of(sites * 2), "productivity": Trait.of(levels)}
    profile, found = Profile(category).with_kinds(kinds), []
    for edition in (Ipcc2019, Ipcc2006):
        recipe = edition(profile, load_catalog(), {})
        values = cases(partial(attrgetter(f"{name}.value"), recipe), profile.everyone)
        found += [value for _kinds, value in values if isinstance(value, float)]
    return min(found, default=math.nan), max(found, default=math.nan)


def _least_gain(rows: Rows) -> Floats:
    """In kg, a gain is below the feed's kg; a ruminant's, also in lb, below the most there is."""
    most_kg = COLUMNS["weight_gain_g_day"].high / 1000
    least = np.where(rows.of(*RUMINANTS), most_kg, rows["feed_kg_day"])
    return np.where(rows.of(*LARGE_RUMINANTS), most_kg / CONVERSIONS["lb", "kg"], least)


def _straw(category: str) -> float:
    """The guidebook's kg of straw, for a whole year in the house."""
    straw = load_catalog().get(f"emep.straw.{category}")
    days = load_catalog().get(f"emep.straw_days.{category}")
    return straw.value * DAYS_A_YEAR / days.value if straw and days else math.nan


def _typical(column: str) -> Callable[[str], float]:
    def value(category: str) -> float:
        factor = load_catalog().get(f"typical.{column}.{category}")
        return factor.value if factor else math.nan

    return value


def _typical_gain(category: str) -> float:
    """g a day."""
    start = np.nan_to_num(_typical("start_weight_kg")(category))
    gain = _typical("final_weight_kg")(category) - start
    return float(1000 * gain / _typical("days_alive")(category))


def _most_gain(category: str) -> float:
    """g a day. Hens hardly grow, and rabbits' days may count from birth or from weaning."""
    if category in ("layers", "rabbits"):
        return math.nan
    at_most = 1000 * CATEGORIES[category].most_kg / _FEWEST_DAYS
    return float(np.nan_to_num(2 * _typical_gain(category), nan=at_most))


def _least_gain_if_typical(rows: Rows) -> Floats:
    """Animals may grow slowly, or be kept for eggs; but then the typical weights are not theirs."""
    own = ("final_weight_kg", "start_weight_kg", "live_weight_sold_kg", "eggs_kg")
    told = np.any([rows.of("layers"), *map(rows.population.filled, own)], axis=0)
    return np.where(told, np.nan, rows.least(_typical_gain) / 5)


def _typical_conversion(category: str) -> float:
    if category == "layers":
        return 1000 * _typical("feed_kg_day")(category) / _typical("egg_mass_g_day")(category)
    if category == "pullets":
        return _typical("feed_a_bird")(category) / _typical("final_weight_kg")(category)
    return _typical("feed_conversion")(category)


def _gain_a_day(rows: Rows) -> Floats:
    """Only where some figure rests on the weight when sold."""
    filled = rows.population.filled
    matters = filled("feed_kg") | filled("feed_conversion") | filled("final_weight_kg")
    matters |= rows.settings.boundary == "farm_gate"
    gain = 1000 * rows.figure("gain") / rows.figure("sold") / rows["days_alive"]
    return np.where(matters, gain, np.nan)


def _feed_a_day(rows: Rows) -> Floats:
    """Of the animals that live on it."""
    judged = rows.of(*FED, "rabbits", "rabbit_does")
    return np.where(judged, rows["feed_kg"] / rows.figure("average") / DAYS_A_YEAR, np.nan)


def _least_solids(category: str) -> float:
    return _defaults(category, "solids")[0] / DAYS_A_YEAR / _BALANCE_BELOW


def _bought(rows: Rows) -> Floats:
    """Beside those needed, where some figure rests on them."""
    ratio = np.where(rows.of(*RUMINANTS), np.nan, rows["animals_bought"] / rows.figure("turnover"))
    matters = rows.of(*POULTRY) & ~rows.of("layers") | (rows.settings.boundary == "farm_gate")
    return np.where(matters, ratio, np.nan)


def _weight_sold(rows: Rows) -> Floats:
    """In one year no hen may be sold, and in the next all. Without days, it is for each present."""
    sold = rows.figure("sold")
    sold = np.where(rows.of("layers") | np.isnan(sold), np.fmax(sold, rows.figure("average")), sold)
    return unless_none(rows["live_weight_sold_kg"]) / sold


def _weights_at_sale(rows: Rows) -> tuple[Floats, Floats]:
    """Pigs and poults may leave young. Without the days, twice the typical number may be sold."""
    usual = rows.least(_typical("final_weight_kg"))
    least = usual / np.where(rows.of("market_swine"), 25, np.where(rows.of("layers"), 400, 5))
    least *= np.fmin(rows["days_alive"] / rows.most(_typical("days_alive")), 1)
    most = _weights(rows)[1] * np.where(rows.among("basis", "produced"), 1, 2)
    least = np.where(np.isnan(usual), _weights(rows)[1] * _LEAST_OF_HEAVIEST, least)
    return least, np.where(np.isnan(usual), np.nan, most)


def _conversion(rows: Rows) -> Floats:
    told = rows.population.filled("feed_kg") | rows.population.filled("feed_conversion")
    known = ~np.isnan(rows.most(_typical_conversion))
    return np.where(told & known, rows.figure("feed") / unless_none(rows.figure("output")), np.nan)
