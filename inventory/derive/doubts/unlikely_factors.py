"""Sets a derived factor beside the database's for its animal."""

from collections.abc import Sequence

from factors.language import _
from factors.spelling import chemical
from factors.units import conversion
from factors.vocabulary import PARAMETERS, label
from inventory.derive.declaration import Bounds
from inventory.derive.finding import Offer, Slip
from inventory.derive.measurements import Measurements
from inventory.methods.usual_factors import is_far, rounded_span, usual_factors
from inventory.notes import rounded

# Ours: how many times below and above all known figures a real factor cannot be. A scrubber takes
# out nine tenths of the NH3, and a dry house or soil gives next to no CH4 or N2O.
_ROOM = {
    "house_nh3": (20, 10),
    "house_ch4": (200, 10),
    "house_n2o": (200, 30),
    "respiration_co2": (10, 5),
    "enteric_ch4_cycle": (10, 10),
    "enteric_n2o_cycle": (200, 100),
    "ef3_pasture": (200, 10),
}
_NEAR = 2
# Who has accepted one of these has said that the far factor is right, and is not asked twice.
_CAUSES = ("airflow", "gas_unit:outside", "gas_unit:start", "odd_day")


def slip_in(table: Measurements, offer: Offer, animal: str) -> float:
    """What the measured amounts must be multiplied by. A factor that cannot be is asked about."""
    value, known = offer.estimate.value, _known(offer, animal)
    if not known or value <= 0 or not is_far(value, known):
        return 1
    doubt = _(
        "The factor is {value:,g} {unit}, and for {animals} the database gives {known}.",
        value=rounded(value),
        unit=chemical(offer.unit),
        animals=label(animal).lower(),
        known=rounded_span(known),
    )
    below, above = _ROOM[offer.parameter]
    least, most = min(known) / below, max(known) * above
    # What cannot be told from 0 is no slip, however small it is.
    nothing = offer.estimate.low <= 0 and offer.parameter.endswith(("n2o", "n2o_cycle", "pasture"))
    vouched = any(map(table.inquiry.settled.accepts, _CAUSES))
    if vouched or (value <= most and (value >= least or nothing)):
        table.warn("implausible_factor", doubt)
        return 1

    def distance(slip: Slip) -> float:
        """Slips that bring the factor near the known ones keep their order, the commonest first."""
        meant = value * slip.times
        return max(meant / max(known), min(known) / meant, _NEAR)

    slips = sorted(offer.slips, key=distance)
    return ask_slip(table, f"factor:{offer.parameter}", doubt, value, (least, most), slips)


def ask_slip(
    table: Measurements, code: str, doubt: str, value: float, bounds: Bounds, slips: Sequence[Slip]
) -> float:
    """The multiplier that the user chooses, of the slips that bring a value within its bounds."""
    corrections = {
        slip.name: _("{slip}, so it is {meant:,g}", slip=slip.words, meant=rounded(meant))
        for slip in slips
        if bounds[0] <= (meant := value * slip.times) <= bounds[1]
    }
    chosen = table.ask(code, doubt, _("It is right"), corrections)
    return next((slip.times for slip in slips if slip.name == chosen), 1)


def _known(offer: Offer, animal: str) -> list[float]:
    """The database's figures that the factor should be near, in its unit."""

    def figures(parameter: str) -> list[float]:
        scale = conversion(PARAMETERS[parameter].unit, offer.unit)
        return [each * scale for each in usual_factors(parameter, animal)]

    known = figures(offer.parameter)
    if offer.parameter == "house_ch4" and known and (enteric := figures("enteric_ch4")):
        # The air of a house holds what the animals belch, too.
        known = [min(known) + min(enteric), max(known) + max(enteric)]
    return known + (figures(offer.peer) if offer.peer else [])


def slips_of_mass() -> Sequence[Slip]:
    """Those that any measured amount can have."""
    return (
        Slip("larger_unit", 1000, _("The unit is 1,000 times larger (g for mg, ppm for ppb)")),
        Slip("smaller_unit", 0.001, _("The unit is 1,000 times smaller (µg for mg, ppb for ppm)")),
    )


def slips_of_rate() -> Sequence[Slip]:
    """Those of an amount in a time."""
    return (
        *slips_of_mass(),
        Slip("per_hour", 24, _("The rates are for an hour and not a day")),
        Slip("per_day", 1 / 24, _("The rates are for a day and not an hour")),
    )
