"""Records of cattle and sheep that are a slip, or that leave open which herd a row is of.

The bounds are Barnledger's own.
"""

import math
from collections.abc import Iterator

import numpy as np

from factors import load_catalog
from factors.countries import COUNTRIES
from factors.defaults import herd_class
from factors.message import N_, _
from inventory.doubts.rows import Check, Mend, Rows, short
from inventory.doubts.values import implied, most_milk, slip, unless_none
from inventory.methods.equations import DAYS_A_YEAR
from inventory.methods.footprint.records import GRAZERS
from inventory.population.stock import PLACE
from inventory.tables.categorical import Floats, Indices, Mask, any_in, group_rows, sum_by

# Of a diet's dry matter: the least that is forage, and the least concentrate that is no slip.
_LEAST_FORAGE, _LEAST_CONCENTRATE = 0.2, 0.004
# The least share of the milk of its region's cows that a herd sells, and the least of any animal.
_LEAST_OF_CLASS, _LEAST_MILK_KG = 0.15, 0.01
# kg a cow and year. Fewer are a count of calves, and more are not of calves.
_CALVES_KG = 1.5, 250
# The most live weight that a head puts on in a year, and the least that a herd for beef sells.
_MOST_GAIN_KG, _LEAST_BEEF_KG = {"dairy_cattle": 700, "other_cattle": 600, "sheep": 160}, 80
# A herd that rears every heifer for three years has 1.5 for each cow. A small one has a few more.
_MOST_YOUNG, _SPARE_YOUNG = 1.6, 4


def of_values() -> Iterator[Check]:
    """The checks of a row's own records."""
    yield implied(
        ("milk_sold_kg",),
        N_("The milk sold is {value} kg per day for each of the {animals}."),
        N_("milk_sold_kg is the kg that they all give in a year."),
        lambda rows: unless_none(rows["milk_sold_kg"]) / rows.population.present() / DAYS_A_YEAR,
        lambda rows: (_least_milk(rows), most_milk(rows)),
        _a_head("milk_sold_kg"),
        *(slip("milk_sold_kg", name) for name in ("tonnes", "daily", "pounds")),
        oddness=_far_from_class,
    )
    yield implied(
        ("calves_sold_kg",),
        N_("The calves sold weigh {value} kg for each of the {animals}."),
        N_("calves_sold_kg is their whole live weight in kg, and not their number."),
        lambda rows: unless_none(rows["calves_sold_kg"]) / rows.population.present(),
        lambda _rows: _CALVES_KG,
        slip("calves_sold_kg", "tonnes"),
    )
    yield implied(
        ("feed_kg",),
        N_("The concentrate is {value} % of what the {animals} eat."),
        N_("feed_kg is the kg that they all eat in a year, without their forage."),
        _concentrate_pct,
        lambda rows: (
            100 * _LEAST_CONCENTRATE,
            np.where(rows.among("feeding", "feedlot"), 150, 100 * (1 - _LEAST_FORAGE)),
        ),
        slip("feed_kg", "tonnes"),
        _a_head("feed_kg"),
        slip("feed_kg", "daily"),
        slip("feed_kg", "pounds"),
        kind="implausible_diet",
    )


def of_herds() -> Iterator[Check]:
    """The checks of a row beside the others of its farm."""
    yield Check(
        "dry_cows",
        ("milk_sold_kg", "milk_kg_day"),
        _without_milk,
        lambda _rows, _row: _(
            "These dairy cattle have no milk, and others of the farm do. Give their milk, or say "
            "what they are."
        ),
        [
            Mend("dry", N_("They are the dry cows of that herd"), values={"milk_sold_kg": 0}),
            Mend(
                "young",
                N_("They are its young stock"),
                values={"category": "other_cattle", "stock": "replacements"},
            ),
        ],
        N_("They are another herd, with the typical milk"),
        follows=True,
    )
    yield Check(
        "young_stock",
        ("population", "stock"),
        _too_many_young,
        lambda _rows, _row: _(
            "These cattle have no sales, so their emissions would be allocated to the milk as "
            "young stock. There are more than the cows can need. Give beef cattle their own row, "
            "with live_weight_sold_kg."
        ),
        as_typed=N_("They are all young stock of the dairy herd"),
    )
    yield Check(
        "young_stock",
        ("live_weight_sold_kg", "stock"),
        _young_with_sales,
        lambda _rows, _row: _(
            "Cattle with sales are a beef herd, but these look like the dairy herd's young stock. "
            "If they are, add what they sell to the live_weight_sold_kg of the cows."
        ),
        [
            Mend(
                "young",
                N_("They are its young stock: leave this weight out"),
                values={"live_weight_sold_kg": "", "stock": "replacements"},
            )
        ],
        N_("They are a beef herd"),
    )
    yield Check(
        "bought_stock",
        ("start_weight_kg", "animals_bought"),
        _half_a_purchase,
        lambda _rows, _row: _(
            "The weight that animals arrive with was not grown on this farm. Give "
            "animals_bought, so that it is taken from the weight sold."
        ),
        as_typed=N_("Count all the weight sold as this farm's"),
    )
    yield Check(
        "herd_sales",
        ("live_weight_sold_kg",),
        lambda rows: _gain_of_herd(rows) > rows.most(lambda x: _MOST_GAIN_KG.get(x, math.inf)),
        lambda rows, row: _(
            "The herd sells {value} kg for each of its {animals}, which is more than they can "
            "grow in a year. Give the animals_bought with their start_weight_kg, and count all "
            "the animals that are there on an average day.",
            value=short(_gain_of_herd(rows)[row]),
            animals=rows.animals(row),
        ),
        [slip("live_weight_sold_kg", "pounds")],
    )


def _a_head(column: str) -> Mend:
    return Mend(f"{column}_a_head", N_("for one animal and not all"), column, by_heads=True)


def _class_milk(rows: Rows) -> Floats:
    """kg a day of the dairy cows of each row's region; NaN for other animals or places."""

    def of_region(region: str) -> float:
        key = herd_class("dairy_cattle", "adult_females", region, "").key
        return load_catalog()[f"{key}.milk_kg_day"].value if region else math.nan

    label = rows.population.label
    usual = label("country").map(lambda code: COUNTRIES[code].region_2019 if code else "")
    milk = np.where(
        label("region").filled(), *(x.floats(of_region) for x in (label("region"), usual))
    )
    return np.where(rows.of("dairy_cattle"), milk, np.nan)


def _least_milk(rows: Rows) -> Floats:
    return np.fmax(_LEAST_OF_CLASS * _class_milk(rows), _LEAST_MILK_KG)


def _far_from_class(rows: Rows) -> Floats:
    """Of two corrections, the likelier leaves the cows nearer those of their region."""
    ratio = np.nan_to_num(rows.population.milk_a_day() / _class_milk(rows), nan=1)
    return np.sqrt(np.fmax(ratio, 1 / ratio))


def _concentrate_pct(rows: Rows) -> Floats:
    if not (judged := rows.of(*GRAZERS) & (rows["feed_kg"] > 0) & _has_footprints(rows)).any():
        return np.full(len(judged), np.nan)
    return np.where(judged, 100 * rows.figure("concentrate") / rows.figure("eaten"), np.nan)


def _has_footprints(rows: Rows) -> bool:
    return rows.settings.boundary == "farm_gate"


def _places(rows: Rows, *more: str) -> Indices:
    return group_rows(map(rows.population.label, (*PLACE, *more)), len(rows.population))[0]


def _sum(groups: Indices, values: Floats) -> Floats:
    return sum_by(groups, np.nan_to_num(values))[groups]


def _without_milk(rows: Rows) -> Mask:
    cows, milk = rows.of("dairy_cattle") & rows.settings.of_a_farm, rows.population.milk_a_day()
    return cows & np.isnan(milk) & any_in(_places(rows), cows & (milk > 0))


def _young_stock(rows: Rows) -> tuple[Mask, Floats, Floats]:
    """The rows that a dairy herd bears, and for each row the number of those and of the cows."""
    places, heads = _places(rows), rows.population.present()
    cows = _sum(places, heads * rows.of("dairy_cattle"))
    young = rows.of("other_cattle") & ~(rows["live_weight_sold_kg"] > 0) & (cows > 0)
    young &= ~rows.among("stock", "mothers", "growing") & np.isnan(rows["final_weight_kg"])
    return young, _sum(places, heads * young), cows


def _too_many_young(rows: Rows) -> Mask:
    """Beside cows without records they are left alone, since all is then only typical."""
    if not (_has_footprints(rows) and rows.has("milk_sold_kg", "milk_kg_day")):
        return np.zeros(len(rows.population), bool)
    young, heads, cows = _young_stock(rows)
    return young & (heads > _MOST_YOUNG * cows + _SPARE_YOUNG)


def _young_with_sales(rows: Rows) -> Mask:
    _young, others, cows = _young_stock(rows)
    sold, heads = rows["live_weight_sold_kg"], rows.population.present()
    like_heifers = (others == 0) & (heads <= _MOST_YOUNG * cows) & (sold < _LEAST_BEEF_KG * heads)
    selling = rows.of("other_cattle") & (sold > 0) & (cows > 0) & _has_footprints(rows)
    doubted: Mask = selling & (like_heifers | rows.among("stock", "replacements"))
    return doubted


def _half_a_purchase(rows: Rows) -> Mask:
    """Stock for meat with a weight on arrival, no number bought, and no mothers on the farm."""
    selling = (rows["live_weight_sold_kg"] > 0) | (rows["final_weight_kg"] > 0)
    bought, start = rows["animals_bought"], rows["start_weight_kg"]
    mothers = rows.of("dairy_cattle") | rows.among("stock", "mothers")
    families = rows.category.map(lambda name: "sheep" if name == "sheep" else "")
    places = group_rows([*map(rows.population.label, PLACE), families], len(selling))[0]
    uncounted = (start > 0) & np.isnan(bought) & ~any_in(places, mothers)
    doubted: Mask = rows.of("other_cattle", "sheep") & selling & uncounted
    return doubted & _has_footprints(rows)


def _gain_of_herd(rows: Rows) -> Floats:
    """For a row that sells, its herd's kg sold less bought, for each head present."""
    herds, bought = _places(rows, "category"), rows["animals_bought"] * rows["start_weight_kg"]
    net = _sum(herds, rows["live_weight_sold_kg"]) - _sum(herds, bought)
    # Animals that are bought to be fattened may grow faster than a breeding herd does.
    heads = _sum(herds, rows.population.present()) * np.where(_sum(herds, bought) > 0, 1.5, 1)
    return np.where((rows["live_weight_sold_kg"] > 0) & _has_footprints(rows), net / heads, np.nan)
