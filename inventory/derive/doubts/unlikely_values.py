"""Values that no air or animal can have, factors far from the database's, and slips of unit.

The bounds are ours. Each stands where a real case cannot be, not where it is unusual.
"""

from collections.abc import Sequence

import numpy as np

from factors.message import N_, _
from factors.spelling import chemical
from factors.units import conversion, parse_unit, temperature_scale
from factors.vocabulary import PARAMETERS, label
from inventory.derive.declaration import Bounds, Kind
from inventory.derive.finding import Offer, Slip
from inventory.derive.gases import coefficient, gas_named, is_by_volume
from inventory.derive.grouping import median
from inventory.derive.measurements import LEAVE_OUT, Measurements
from inventory.derive.option_values import Options
from inventory.methods.usual_factors import is_far, rounded_span, usual_factors
from inventory.notes import rounded
from inventory.questions import FEW_PERCENT

# °C: the hottest usual value and the hottest reading. A chamber in the sun is hotter than any
# house, and an analyser's own unit is not in doubt.
_LIVED_IN, _UNDER_A_LID, _LOGGED = (45, 50), (55, 70), (70, 70)
_COLDEST = -60
# As °F, this is about freezing. A column with nothing colder may be in °F throughout.
_ALL_FAHRENHEIT = 35
_KEPT_WARM = ("layers", "pullets", "broilers", "turkeys", "market_swine", "breeding_swine")
# Times the heaviest typical weight: a turkey stag is three times the mean of a flock.
_HEAVIEST = 6
# Percentages that are never all this low.
_FRACTIONS = {"wfps": 1.1, "humidity": 1, "outdoor_share": 1, "feed_nitrogen": 0.1}
# The columns that show the air outside, each with those that share its unit.
_BACKGROUNDS = {"outside": "inside", "start": "end", "concentration": "concentration"}
_GAS_SLIPS = {"ppb": 1e-3, "ppm": 1.0, "%": 1e4}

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


def question_values(kind: Kind, table: Measurements, options: Options) -> None:
    """Ask about each that is in the files, and make the corrections that were chosen."""
    gases = [name for name in table.headers if table.declared[name].holds == "gas"]
    uses_air = kind.name == "ventilation" or any(is_by_volume(table, name) for name in gases)
    for file, part in (("", table), *options.tables.items()):
        subject = f":{file}" if file else ""
        if "temperature" in part and uses_air:
            chamber = _LOGGED if part.instrument else _UNDER_A_LID
            hottest = chamber if kind.name == "chamber" else _LIVED_IN
            _temperature(part, "temperature", subject, hottest, animal_of(options))
        if "soil_temperature" in part and options.texts.get("fill") == "model":
            _temperature(part, "soil_temperature", subject, _LIVED_IN)
        for name in _FRACTIONS.keys() & part.numbers.keys():
            _fraction(part, name)
    if "live_weight" in table and (animal := animal_of(options)):
        _weight(table, animal)
    if "flux" not in table.declared and "value" not in table.declared:
        _background(table, "CO2" if kind.name == "ventilation" else options.texts.get("gas"))


def animal_of(options: Options) -> str:
    """The key of the animal in the database; empty if none is named."""
    animal = options.texts.get("animal", "")
    return "market_swine" if animal == "pigs" else animal


def typical_weights(animal: str) -> list[float]:
    """The weights that the database has for an animal, in kg."""
    return usual_factors("live_weight", animal) if animal else []


def _temperature(
    table: Measurements, name: str, subject: str, hottest: tuple[int, int], animal: str = ""
) -> None:
    celsius = table.numbers[name]
    # An empty house may be heated to dry it.
    lived_in = table.numbers.get("animals", np.ones(len(table))) != 0
    middle = median(celsius[lived_in])
    slope, offset = temperature_scale(table.units.get(name) or "°C", "°C")
    # A warm house's °C under a header of °F make a frost.
    coldest = 0 if slope != 1 and middle < 0 and animal in _KEPT_WARM else _COLDEST
    highest = np.where(lived_in, hottest[0 if middle > hottest[0] else 1], _LOGGED[1])
    wrong = (celsius > highest) | (celsius < coldest)
    if not wrong.any():
        return
    share = wrong.sum() / np.isfinite(celsius).sum()
    if share <= FEW_PERCENT:
        table.discard(wrong, name)
        words = N_("A temperature that cannot be is left out: {rows}.")
        table.warn_of(wrong, "impossible_temperature", words)
        return
    written = (celsius - offset) / slope
    rows = wrong | (np.nanmin(written) > _ALL_FAHRENHEIT) | (coldest == 0)
    scales = {"celsius": "°C", "fahrenheit": "°F", "kelvin": "K"}
    meant = {}
    for scale, unit in scales.items():
        times, zero = temperature_scale(unit, "°C")
        meant[scale] = np.where(rows, written * times + zero, celsius)
    corrections = {
        scale: _("It is in {unit}", unit=scales[scale])
        for scale, values in meant.items()
        if coldest <= np.nanmin(values[wrong]) and np.nanmax(values[wrong]) <= hottest[0]
    }
    if share < 1:
        leave = {LEAVE_OUT: _("Leave them out")}
        corrections = corrections | leave if rows.all() else leave | corrections
    doubt = _(
        "{name} is {value:,g} °C, which it cannot be here.",
        name=name,
        value=rounded(median(celsius[wrong])),
    )
    chosen = table.ask(
        name + subject, doubt, _("It is right"), corrections, cells=table.cells(name, wrong)
    )
    if chosen == LEAVE_OUT:
        table.discard(wrong, name)
    elif chosen:
        table.numbers[name] = meant[chosen]


def _fraction(table: Measurements, name: str) -> None:
    percent = table.numbers[name]
    if (percent > 0).any() and np.nanmax(percent) <= _FRACTIONS[name]:
        doubt = _("{name} is at most {value:,g} %.", name=name, value=rounded(np.nanmax(percent)))
        meant = {
            "fraction": _("It is a fraction: {value:,g} %", value=rounded(100 * np.nanmax(percent)))
        }
        cells = table.cells(name, percent > 0)
        if table.ask(f"fraction:{name}", doubt, _("It is right"), meant, cells=cells):
            table.numbers[name] = 100 * percent


def _weight(table: Measurements, animal: str) -> None:
    kg, most = (
        table.numbers["live_weight"],
        _HEAVIEST * max(typical_weights(animal), default=np.inf),
    )
    if (wrong := kg > most).any():
        doubt = _(
            "One animal weighs {value:,g} kg, and {animals} cannot.",
            value=rounded(median(kg[wrong])),
            animals=label(animal).lower(),
        )
        # Nothing hatches or is born at under a hundredth of its typical weight.
        could_be = min(typical_weights(animal)) / 100 <= median(kg[wrong]) / 1000 <= most
        grams = {"grams": _("It is in {unit}", unit="g")} if could_be else {}
        cells = table.cells("live_weight", wrong)
        if table.ask("live_weight", doubt, _("It is right"), grams, cells=cells):
            table.numbers["live_weight"] = np.where(wrong, kg / 1000, kg)


def _background(table: Measurements, gas: str | None) -> None:
    """Air that is like the open air only in another unit."""
    pairs = dict(_BACKGROUNDS)
    if gas:
        own = gas.lower()
        pairs |= {own: own, f"{own}_outside": f"{own}_inside"}
    for name in (each for each in pairs if each in table.numbers and each in table.units):
        named, values = gas or gas_named(table, name), table.numbers[name]
        if named in (None, "NH3") or not is_by_volume(table, name) or not (values > 0).any():
            continue
        measure = parse_unit(table.units[name]).measure
        lowest, air = np.quantile(values[values > 0], 0.1), coefficient(f"open_air.{named}")
        for unit, ppm in _GAS_SLIPS.items():
            times = ppm / conversion(measure, "ppm")
            if np.isclose(times, 1) or not air / 2 < lowest * ppm < air * 2:
                continue
            doubt = _(
                "{name} starts from {value:,g} {unit}, and the open air has about {air:,g} ppm of "
                "{gas}.",
                name=name,
                value=rounded(lowest),
                unit=measure,
                air=rounded(air),
                gas=chemical(str(named)),
            )
            meant = {unit.replace("%", "percent"): _("It is in {unit}", unit=unit)}
            cells = table.cells(name, values > 0)
            if table.ask(f"gas_unit:{name}", doubt, _("It is right"), meant, cells=cells):
                for each in {name, pairs[name]} & table.numbers.keys():
                    # The other column may have its unit right.
                    alike = each == name or 0.5 < median(table.numbers[each]) / lowest < 500
                    table.numbers[each] = table.numbers[each] * (times if alike else 1)


def slip_multiplier(table: Measurements, offer: Offer, animal: str) -> float:
    """The multiplier of the measured amounts: 1, unless the user corrects an impossible factor."""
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
        """How far a slip leaves the factor from the known ones. Those that are near keep order."""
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
    """The slips of unit that any measured amount can have."""
    return (
        Slip("larger_unit", 1000, _("The unit is 1,000 times larger (g for mg, ppm for ppb)")),
        Slip("smaller_unit", 0.001, _("The unit is 1,000 times smaller (µg for mg, ppb for ppm)")),
    )


def slips_of_rate() -> Sequence[Slip]:
    """The slips of unit that an amount in a time can have."""
    return (
        *slips_of_mass(),
        Slip("per_hour", 24, _("The rates are for an hour and not a day")),
        Slip("per_day", 1 / 24, _("The rates are for a day and not an hour")),
    )
