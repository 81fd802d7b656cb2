"""The footprint of what a farm buys by name: energy, bedding, fertiliser and young animals."""

from collections.abc import Mapping
from contextlib import suppress

from factors import Catalog, Factor
from factors.catalog import match
from factors.files import read_rows
from factors.message import N_, _, phrase
from factors.units import UnitError, conversion
from factors.vocabulary import label
from inventory.methods.equations import arithmetic, gases
from inventory.methods.terms import ZERO, Term, combined, from_factor, given, qualified, step
from inventory.notes import assumption, warning

TYPICAL = N_("Typical values are used where the rows have no data: {subjects}.")
_ENERGY_REGIONS = read_rows("rules/energy_regions.csv")
# How an item can be measured, and the unit that its factors are then for.
_MEASURES = {"mass": "kg", "volume": "L", "energy": "kWh", "head": "head"}
# The items that give off a gas where they are spread.
IN_THE_FIELD = ("nitrogen_fertiliser", "lime")


def units_of(catalog: Catalog, item: str) -> dict[str, str]:
    """The units that an item has factors for, by their measure."""
    if item == "electricity":
        return {"energy": "kWh"}
    stages = "combustion", "supply"
    return {
        measure: unit
        for measure, unit in _MEASURES.items()
        if any(f"item.{item}.{measure}.{stage}" in catalog for stage in stages)
    }


def item_factor(
    catalog: Catalog, item: str, unit: str, country: str, year: int | None
) -> tuple[Term, str] | None:
    """kg CO2e for one of some unit that `unit` converts to, and that unit; None if none fits."""
    # A cubic metre of bottled gas may be of the liquid or of the gas, 270 times apart.
    if unit == "m3" and item in ("propane", "butane", "lpg"):
        return None
    for measure, wanted in units_of(catalog, item).items():
        with suppress(UnitError):
            conversion(unit, wanted)
            if item == "electricity":
                return _electricity(catalog, country, year), wanted
            stages = {
                "combustion": _("Combustion"),
                "well_to_tank": _("Production and delivery"),
                "supply": _("Its footprint"),
            }
            terms = [
                from_factor(factor).named(phrase("{} [{}]", name, label(item).lower()))
                for stage, name in stages.items()
                if (factor := catalog.get(f"item.{item}.{measure}.{stage}"))
            ]
            term = combined(_("Its footprint"), arithmetic.total, *terms)
            if measure == "head":
                text = _(
                    "The footprints of {subjects} are uncertain: they are rough values from one "
                    "tool."
                )
                term = term.noting(assumption("bought_animals", text, label(item).lower()))
            return term, wanted
    return None


def field_factor(
    catalog: Catalog, item: str, edition: str, potentials: Mapping[str, float], dry: bool
) -> Term:
    """kg CO2e from a kg of lime or of fertiliser N once it is spread, by IPCC's Tier 1."""
    if item == "lime":
        return from_factor(catalog["lime.co2"])
    names = "ef1", "fertiliser_frac_gas", "ef4", "soil_frac_leach", "ef5"
    factors = {name: catalog[f"{edition}.{name}"] for name in names}
    if dry:
        factors["soil_frac_leach"] = catalog["ipcc2019.soil_frac_leach.dry"]
    inputs = *map(from_factor, factors.values()), from_factor(catalog["constants.n2o_per_n"])
    n2o = step(_("N₂O per kg of fertiliser N"), gases.fertiliser_n2o, *inputs)
    gwp = given("gwp", _("Warming potential of {gas}", gas="N2O"), "kg CO2e/kg", potentials["N2O"])
    text = _(
        "Fertiliser is counted as CO₂e: its production, and its direct and indirect N₂O. Its "
        "ammonia is not included in the farm's NH₃, which covers only the animals."
    )
    term = step(_("In the field"), arithmetic.product, n2o, gwp, unit="kg CO2e/kg")
    return term.noting(assumption("fertiliser", text))


def milling(catalog: Catalog, country: str, year: int | None) -> Term:
    """kg CO2e that a mill's electricity and gas add to a kg of feed."""
    power = from_factor(_grid(catalog, country, year))
    gas, _unit = item_factor(catalog, "natural_gas", "kWh", country, year) or (ZERO, "")
    used = {x: from_factor(catalog[f"milling.{x}"]) for x in ("electricity", "natural_gas")}
    kwh = [term.named(qualified(term.name, key)) for key, term in used.items()]
    return step(
        _("Milling"), arithmetic.weighted_sum, power, kwh[0], gas, kwh[1], unit="kg CO2e/kg"
    )


def typical_energy(catalog: Catalog, category: str, country: str, region: str) -> Term | None:
    """GLEAM's kg CO2e for a kg of the animal's product, in its part of the world."""
    for rule in _ENERGY_REGIONS:
        if {country, region} & set(rule["places"].split()):
            # GLEAM's figure for pigs is of the whole herd.
            whose = "market_swine" if category == "weaners" else category
            factor = catalog.get(f"typical.energy.{whose}.{rule['variant']}")
            if factor is None:
                return None
            animals = label(category).lower()
            subject = _(
                "energy: {kg:g} kg CO₂e per kg ({animals})", kg=factor.value, animals=animals
            )
            return from_factor(factor, (assumption("typical", _(TYPICAL), subject),))
    return None


def _grid(catalog: Catalog, country: str, year: int | None) -> Factor:
    """The country's electricity in the nearest year, else the world's."""
    years = match(catalog, ("all", "grid_intensity", ""), lambda _name: (country,), "variant")
    return min(years, key=lambda each: abs(int(each.variant) - (year or 10**4)))


def _electricity(catalog: Catalog, country: str, year: int | None) -> Term:
    factor = _grid(catalog, country, year)
    if not factor.place:
        text = _(
            "The database has no electricity for this place, and the world's mean is used. Give "
            "the country, or the supplier's factor."
        )
        return from_factor(factor, (warning("world_electricity", text),))
    text = _("Electricity is what was generated in {subjects}, without imports and grid losses.")
    subject = phrase("{} ({})", label(country), factor.variant)
    return from_factor(factor, (assumption("electricity", text, subject),))
