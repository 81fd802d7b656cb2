"""Values of one row that cannot both be true, or that its animal or its sex cannot have."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from factors import load_catalog
from factors.defaults import situations
from factors.message import N_, _, joined
from factors.statistics import fao_herd
from factors.vocabulary import (
    CATEGORIES,
    FEEDS,
    GROUPS,
    RUMINANTS,
    SYSTEMS,
    housings_for,
    is_bird,
    label,
    members,
)
from inventory.doubts.rows import Check, Mend, Rows
from inventory.methods.manure_systems import FED_INSIDE
from inventory.population.columns import POULTRY, YEARLY
from inventory.tables.categorical import Floats, Mask, group_rows, sum_by

KIND = "contradiction"
_BIRDS = tuple(filter(is_bird, CATEGORIES))
_MAMMALS = tuple(key for key in CATEGORIES if key not in _BIRDS)
# The animals that cannot have a column.
_NEVER = dict.fromkeys(("eggs_kg", "egg_mass_g_day"), _MAMMALS)
_NEVER |= dict.fromkeys(("milk_kg_day", "milk_sold_kg", "pregnant_pct", "litter_size"), _BIRDS)
_NEVER["wool_kg"] = (*_BIRDS, *members("swine"), *members("cattle"), "buffalo")
# Ours: two shares that differ by less agree; a herd with so much of FAO's is no farm's; and no
# calf that is heavier lives on milk alone.
_AGREE, _OF_A_COUNTRY, _MOST_ON_MILK_KG = 0.03, 0.1, 300


def checks() -> Iterator[Check]:
    """All of them."""
    yield Check(
        KIND,
        ("sex", "milk_kg_day", "pregnant_pct"),
        lambda rows: (
            rows.among("sex", "male", "castrate")
            & ((rows["milk_kg_day"] > 0) | (rows["pregnant_pct"] > 0))
        ),
        _about(N_("These {animals} are male, and give milk or give birth.")),
        [
            Mend(
                "male",
                N_("They are males, with no milk and no births"),
                values={"milk_kg_day": 0, "pregnant_pct": 0},
            ),
            Mend("female", N_("They are females"), values={"sex": "female"}),
        ],
        oddness=lambda rows: np.where(rows.of("dairy_cattle") & ~rows.among("sex", "female"), 9, 1),
    )
    for column, animals in _NEVER.items():
        yield Check(
            KIND,
            (column, "category"),
            partial(_cannot_have, column, animals),
            _about(N_("{column} is given for {animals}, which have none."), column=column),
            [Mend("none", N_("Leave the value out"), values={column: ""})],
        )
    yield Check(
        KIND,
        ("population", *YEARLY),
        _empty_with_books,
        _about(
            N_(
                "The number of {animals} is 0, but they have feed or sales for the year. Give "
                "their number, or the footprint lacks all that they emit."
            )
        ),
        [
            Mend(
                "none",
                N_("There were none: leave these records out"),
                values=dict.fromkeys(YEARLY, ""),
            )
        ],
    )
    yield of_housing()
    yield from _of_feed()
    yield from _of_manure()


def of_housing() -> Check:
    """The check that the animals can be kept in their housing."""

    def words(rows: Rows, row: int) -> str:
        fitting = housings_for(rows.category[row])
        return _(
            "“{housing}” is no housing for {animals}. Theirs are: {fitting}. For time outside, "
            "give outdoor_share.",
            housing=label(rows.population.label("housing")[row]),
            animals=rows.animals(row),
            fitting=joined((label(key).lower() for key in fitting), ", "),
        )

    mends = [
        Mend("none", N_("Leave the value out"), values={"housing": ""}),
        Mend(
            "slatted", N_("They are on a slatted floor over slurry"), values={"housing": "slatted"}
        ),
    ]

    def oddness(rows: Rows) -> Floats:
        return np.where(rows.of(*_BIRDS) & rows.among("housing", "slatted"), 9, 1)

    return Check(KIND, ("housing", "category"), _in_strange_housing, words, mends, oddness=oddness)


def _of_feed() -> Iterator[Check]:
    yield Check(
        KIND,
        ("ym_pct",),
        lambda rows: (
            (rows["ym_pct"] == 0)
            & rows.of(*RUMINANTS)
            & ((rows["milk_kg_day"] > 0) | (rows["live_weight_kg"] > _MOST_ON_MILK_KG))
        ),
        _about(N_("ym_pct is 0 for grown {animals}. Only the young on milk alone give no CH₄.")),
        as_typed=N_("They give none"),
    )
    yield Check(
        KIND,
        ("digestibility_pct", "feeding"),
        lambda rows: (
            rows.among("feeding", "feedlot")
            & rows.of(*members("cattle"), "buffalo")
            & (rows["digestibility_pct"] < _least_in_a_feedlot())
            & np.isnan(rows["ym_pct"])
            & ~(rows["milk_kg_day"] > 0)
        ),
        lambda rows, row: _(
            "These {animals} are fattened on concentrates, but their feed is too poor for that: "
            "IPCC's low methane of a feedlot is for a digestibility of {least:g} % or more.",
            animals=rows.animals(row),
            least=_least_in_a_feedlot(),
        ),
        [Mend("stall", N_("They are housed and eat forage"), values={"feeding": "stall"})],
    )
    yield of_ration(N_("Take their typical ration"))


def of_ration(without: str) -> Check:
    """The check that a ration is not that of other animals, with the words for doing `without`."""
    return Check(
        KIND,
        ("ration", "category"),
        _with_strange_ration,
        _about(N_("The ration given for {animals} is one for other animals.")),
        [Mend("typical", without, values={"ration": ""})],
    )


def _grazes(feeding: str) -> bool:
    return any(key not in FED_INSIDE for key, _share in situations(feeding))


def _of_manure() -> Iterator[Check]:
    yield Check(
        KIND,
        ("feeding", "housing", "manure_system", "outdoor_share"),
        lambda rows: rows.population.label("feeding").where(_grazes) & (_outside(rows) == 0),
        _about(
            N_(
                "The feeding of {animals} says that they graze, but all of their manure is in a "
                "house or store. Give the share that they leave outside as outdoor_share."
            )
        ),
        [
            Mend("half", N_("They leave half of it outside"), values={"outdoor_share": 0.5}),
            Mend("stall", N_("They are housed all year"), values={"feeding": FED_INSIDE[0]}),
        ],
    )
    yield Check(
        KIND,
        ("outdoor_share", "manure_system"),
        lambda rows: (
            (_share(rows, "pasture") > 0)
            # Pasture alone says where they are, and outdoor_share for how long.
            & ((_share(rows, "pasture") < 1) | (rows["outdoor_share"] == 0))
            & (abs(rows["outdoor_share"] - _share(rows, "pasture")) > _AGREE)
        ),
        _about(N_("outdoor_share and the pasture in manure_system differ for {animals}.")),
        [Mend("pasture", N_("The manure_system is right"), values={"outdoor_share": ""})],
        N_("outdoor_share is right"),
    )
    of_poultry = [key for key in SYSTEMS if key.startswith("poultry")]
    yield Check(
        KIND,
        ("manure_system", "category"),
        lambda rows: (_share(rows, *of_poultry) > 0) & rows.of(*_MAMMALS),
        _about(N_("A manure system for poultry is given for {animals}.")),
        [Mend("solid", N_("All of it is stored solid"), values={"manure_system": "solid_storage"})],
    )
    yield Check(
        "exported",
        ("manure_exported_pct",),
        _exported_by_a_country,
        _about(
            N_(
                "These {animals} are a large part of the country's, and their manure is exported. "
                "What it emits in the field counts for the country, unless it goes abroad."
            )
        ),
        [Mend("stays", N_("It stays in the country"), values={"manure_exported_pct": ""})],
        N_("It goes abroad"),
    )


def _about(text: str, **places: object) -> Callable[[Rows, int], str]:
    return lambda rows, row: _(text, animals=rows.animals(row), **places)


def _least_in_a_feedlot() -> float:
    return load_catalog()["ipcc2019.feedlot_digestibility"].value


def _cannot_have(column: str, animals: tuple[str, ...], rows: Rows) -> Mask:
    """A default for all rows is meant for those that can have it."""
    return rows.of(*animals) & (rows[column] > 0) & (column not in rows.population.defaults)


def _share(rows: Rows, *systems: str) -> Floats:
    """Of each row's manure_system, the part that some systems take."""
    population = rows.population
    if "manure_system" not in population.labels:
        return np.zeros(len(population))
    table, codes = population.shares["manure_system"], population.labels["manure_system"].codes
    return table.sum_of([key in systems for key in table.keys])[codes]


def _outside(rows: Rows) -> Floats:
    """The share of its manure that a row puts outside; NaN if it says nothing of its manure."""
    filled = rows.population.filled
    # The dung that is burned for fuel was gathered outside.
    by_system = _share(rows, "pasture", "burned_for_fuel")
    told = np.where(filled("housing") | filled("manure_system"), by_system, np.nan)
    return np.where(filled("outdoor_share"), rows["outdoor_share"], told)


def _empty_with_books(rows: Rows) -> Mask:
    """Only a footprint rests on the books of a row without animals."""
    empty: Mask = (rows["population"] == 0) & (rows.settings.boundary == "farm_gate")
    return empty & np.any([rows[name] > 0 for name in YEARLY], axis=0) if empty.any() else empty


def _in_strange_housing(rows: Rows) -> Mask:
    animals, housings = rows.category, rows.population.label("housing")
    pairs, first = group_rows([animals, housings], len(rows.population))
    strange = [housings[row] not in ("", *housings_for(animals[row])) for row in first.tolist()]
    return np.array(strange, dtype=bool)[pairs]


def _with_strange_ration(rows: Rows) -> Mask:
    """Birds may well eat another bird's ration, and sows that of other pigs."""
    strange = np.zeros(len(rows.population), dtype=bool)
    ration = rows.population.label("ration")
    for family in (POULTRY, members("swine"), ("rabbits", "rabbit_does"), RUMINANTS):
        own = {key for key, each in FEEDS.items() if set(each.animals.split()) <= set(family)}
        strange |= rows.of(*family) & ration.where(
            lambda parts, own=own: any(key not in own for key, _part in parts)  # type: ignore[misc]
        )
    return strange


def _exported_by_a_country(rows: Rows) -> Mask:
    exports = rows["manure_exported_pct"] > 0
    if rows.settings.of_a_farm or not exports.any():
        return np.zeros_like(exports)
    columns = [rows.population.label(name) for name in ("country", "category", "year")]
    herds, first = group_rows(columns, len(exports))
    counted = [_fao_head(*(column[row] for column in columns)) for row in first.tolist()]
    large: Mask = sum_by(herds, rows["population"] * exports) > _OF_A_COUNTRY * np.array(counted)
    return exports & large[herds]


def _fao_head(country: str, animal: str, year: str) -> float:
    """FAO's count of the herd that an animal is part of; NaN if there is none."""
    herds = [animal, *(key for key, group in GROUPS.items() if animal in group.members)]
    counts = (fao_herd(country, herd, int(year) if year else None) for herd in herds)
    return min((count[1] for count in counts if count), default=np.nan)
