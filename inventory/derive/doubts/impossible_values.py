"""Values that no air or animal can have, and the slips of unit that would explain them.

The bounds are ours. Each stands where a real case cannot be, not where it is unusual.
"""

import numpy as np

from factors.language import N_, _
from factors.spelling import chemical
from factors.units import (
    conversion,
    parse_unit,
    temperature_scale,
)
from factors.vocabulary import label
from inventory.derive.coefficients import coefficient
from inventory.derive.declaration import Kind
from inventory.derive.gases import gas_named, is_by_volume
from inventory.derive.grouping import median
from inventory.derive.measurements import LEAVE_OUT, Measurements
from inventory.derive.option_values import Options
from inventory.methods.usual_factors import usual_factors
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
    """All that the database has for an animal, in kg."""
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
