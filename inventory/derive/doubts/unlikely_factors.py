"""Questions a derived factor that is far from the database's for its animal."""

from factors.language import _
from factors.spelling import chemical
from factors.units import conversion
from factors.vocabulary import PARAMETERS, label
from inventory.derive.finding import Offer
from inventory.derive.measurements import Measurements
from inventory.methods.usual_factors import is_far, likeliest, rounded_span, usual_factors
from inventory.notes import rounded


def question(table: Measurements, offer: Offer, animal: str) -> None:
    """With the slip that would bring it nearest."""
    scale = conversion(offer.unit, PARAMETERS[offer.parameter].unit)
    known = [each / scale for each in usual_factors(offer.parameter, animal)]
    value = offer.estimate.value
    if not known or value <= 0 or not is_far(value, known):
        return
    words = _(
        "The factor is {value:,g} {unit}, and for {animals} the database gives {known}.",
        value=rounded(value),
        unit=chemical(offer.unit),
        animals=label(animal).lower(),
        known=rounded_span(known),
    )
    cure = _("Check the units of the columns.")
    if times := likeliest(value, known, offer.slips):
        cure = _(
            "If {slip}, it is {meant:,g}.", slip=offer.slips[times], meant=rounded(value * times)
        )
    table.warn("implausible_factor", f"{words} {cure}")


def slips_of_mass() -> dict[float, str]:
    """Those that any measured amount can have."""
    return {
        1000: _("the amounts are in a unit a thousand times larger (g for mg, ppm for ppb)"),
        0.001: _("the amounts are in a unit a thousand times smaller (µg for mg, ppb for ppm)"),
    }


def slips_of_rate() -> dict[float, str]:
    """Those of an amount in a time."""
    return slips_of_mass() | {
        24: _("the rates are for an hour and not a day"),
        1 / 24: _("the rates are for a day and not an hour"),
    }
