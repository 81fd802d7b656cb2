"""The footprint of what a farm buys by name: electricity, fuels, bedding and young animals."""

from contextlib import suppress

from factors import Catalog
from factors.catalog import match
from factors.files import read_rows
from factors.message import _, phrase
from factors.units import UnitError, conversion
from factors.vocabulary import label
from inventory.methods.equations import arithmetic
from inventory.methods.footprint.feed import TYPICAL
from inventory.methods.terms import Term, combined, from_factor
from inventory.notes import assumption, warning

_ENERGY_REGIONS = read_rows("rules/energy_regions.csv")
# How an item can be measured, and the unit that its factors are then for.
_MEASURES = {"mass": "kg", "volume": "L", "energy": "kWh", "head": "head"}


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
                "combustion": _("Burning it"),
                "well_to_tank": _("Producing and bringing it"),
                "supply": _("Its footprint"),
            }
            terms = [
                from_factor(factor).named(phrase("{} [{}]", name, label(item).lower()))
                for stage, name in stages.items()
                if (factor := catalog.get(f"item.{item}.{measure}.{stage}"))
            ]
            term = combined(_("Its footprint"), arithmetic.total, *terms)
            if measure == "head":
                text = _("The footprints of {subjects} are weak: round figures from one tool.")
                term = term.noting(assumption("bought_animals", text, label(item).lower()))
            return term, wanted
    return None


def typical_energy(catalog: Catalog, category: str, country: str, region: str) -> Term | None:
    """GLEAM's kg CO2e for a kg of the animal's product, in its part of the world."""
    for rule in _ENERGY_REGIONS:
        if {country, region} & set(rule["places"].split()):
            factor = catalog.get(f"typical.energy.{category}.{rule['variant']}")
            if factor is None:
                return None
            animals = label(category).lower()
            subject = _("energy: {kg:g} kg CO₂e a kg ({animals})", kg=factor.value, animals=animals)
            return from_factor(factor, (assumption("typical", _(TYPICAL), subject),))
    return None


def _electricity(catalog: Catalog, country: str, year: int | None) -> Term:
    years = match(catalog, ("all", "grid_intensity", ""), lambda _name: (country,), "variant")
    factor = min(years, key=lambda each: abs(int(each.variant) - (year or 10**4)))
    if not factor.place:
        text = _(
            "The database has no electricity for this place, and the world's mean is used. Give "
            "the country, or the supplier's factor."
        )
        return from_factor(factor, (warning("world_electricity", text),))
    text = _("Electricity is what was generated in {subjects}, without imports and grid losses.")
    subject = phrase("{} ({})", label(country), factor.variant)
    return from_factor(factor, (assumption("electricity", text, subject),))
