"""The fields of the farm form: which there are, where they stand, and what they are called."""

import re
from itertools import chain

from factors.message import N_, _
from factors.vocabulary import CATEGORIES, HOUSINGS, housings_for, members
from inventory.population.columns import COLUMNS

# What was typed in some fields, by their names.
Typed = dict[str, str]

OF_THE_FARM = ("country", "climate_zone", "year", "temperature_c", "region")
COUNTING = ("category", "population", "basis", "days_alive", "cycles_per_year", "empty_days")
# What a farmer knows at once, or has in the books.
IN_THE_BOOKS = (
    *("stock", "housing", "milk_sold_kg", "milk_fat_pct", "milk_protein_pct", "final_weight_kg"),
    *("mortality_pct", "eggs_kg", "feed_kg", "feed_conversion", "live_weight_sold_kg"),
    "calves_sold_kg",
)
# Fields that give a column in a farmer's other terms.
IN_OTHER_TERMS = {
    "eggs_kg": ("egg_count",),
    "milk_sold_kg": ("milk_litres", "milk_a_head"),
    "outdoor_share": ("grazing_months",),
}
FOLDS = {
    N_("Feed composition"): ("ration", "crude_protein_pct", "feed_co2e_kg", "forage"),
    N_("Manure and time outside"): (
        *("manure_system", "storage_months", "belt_interval_days", "space_cm2", "age_weeks"),
        *("outdoor_share", "run_area_ha", "bedding_kg", "manure_exported_pct"),
    ),
    N_("More records"): ("flock", "area", "start_weight_kg", "animals_bought"),
}
# The lines of purchases that are offered only for animals that eat forage, with their units.
FOR_FORAGE = {"diesel": "L", "nitrogen_fertiliser": "kg"}
# The hidden field that says that they were, so that one can be removed.
FORAGE_OFFERED = "forage_offered"
_PLACED = {
    "fao_status",
    "input_status",
    "techniques",
    *OF_THE_FARM,
    *COUNTING,
    *IN_THE_BOOKS,
    *chain(*FOLDS.values()),
}
FOLDS[N_("Advanced")] = tuple(name for name in COLUMNS if name not in _PLACED)
OF_A_FLOCK = (*COUNTING, *IN_THE_BOOKS, *chain(*FOLDS.values()))
OF_A_SCENARIO = (
    *("population", "housing", "manure_system", "belt_interval_days", "space_cm2"),
    *("outdoor_share", "crude_protein_pct", "feed_kg", "ration", "feed_co2e_kg"),
    *("milk_sold_kg", "storage_months"),
)
# The animals that each housing fits.
HOUSED = {key: [x for x in CATEGORIES if key in housings_for(x)] for key in HOUSINGS}
SETTINGS = ("gwp", "nitrogen", "boundary")
UNITS = {unit: unit for unit in ("kWh", "MWh", "kg", "t", "L", "m3", "MJ", "GJ", "km", N_("head"))}
# The choice of factor set that keeps the factors which a farm's file brought.
OWN_FACTORS = "own"

# A flock's hidden field: its file gave it its animal's name, so the next file does that too.
NAMED_IN_FILE = "named_in_file"

# An entry of these lists is known by its id, which is in its fields' names: `flocks-3-category`.
LISTS = {"flocks": "category", "inputs": "item", "scenarios": "name"}
OF_AN_ENTRY = re.compile(rf"({'|'.join(LISTS)})-([0-9]{{1,6}})-(\w+)")
# Those of the fields that are no column, or that are called otherwise in their list.
_LABELS = {
    "": {
        "name": N_("Name of the farm"),
        "year": N_("Year of the records"),
        "boundary": N_("Boundary"),
        "method": N_("Method"),
        "gwp": N_("Warming potentials"),
        "nitrogen": N_("Nitrogen method"),
        "factor_set": N_("Saved factor set"),
        "file": N_("Farm file"),
    },
    "flocks": {
        "egg_count": N_("Or the number of eggs"),
        "egg_grams": N_("Weight of one egg (g)"),
        "milk_litres": N_("Or the milk in litres"),
        "milk_a_head": N_("Or the milk in kg per animal"),
        "grazing_months": N_("Months of grazing"),
    },
    "inputs": {
        "item": N_("What was bought"),
        "quantity": N_("Quantity per year"),
        "unit": N_("Its unit"),
        "flock": N_("For which flock"),
        "name": N_("Name of the purchase"),
        "factor": N_("Emission factor"),
        "factor_unit": N_("The factor's unit"),
        "source": N_("The factor's source"),
    },
    "scenarios": {"name": N_("Name of the scenario"), "flock": N_("Flock to change")},
}
# By the start of their names.
_SHARES = {
    "system": N_("Its share of the manure (%)"),
    "feed": N_("Share (%)"),
    "forage": N_("Share of the dry matter (%)"),
    "technique": N_("Share covered (%)"),
}


def label_of(field: str) -> str:
    """What a field is called, by its whole name; empty if there is no such field."""
    entry = OF_AN_ENTRY.fullmatch(field)
    kind, name = (entry[1], entry[3]) if entry else ("", field)
    if words := _LABELS[kind].get(name) or (name in COLUMNS and COLUMNS[name].label):
        return _(words)
    share = _SHARES.get(name.partition("_")[0]) if name.endswith("_share") else None
    return _(share) if share else ""


def shown_for(category: str) -> list[str]:
    """The columns that a flock of some animal has fields for. The others are hidden, and unused."""
    animals = set(members(category))
    return [x for x in OF_A_FLOCK if not COLUMNS[x].animals or animals & set(COLUMNS[x].animals)]
