"""A house's airflow, from whichever column gives it, and whether its animals could live in it."""

import numpy as np

from factors.language import N_, _
from factors.units import conversion, parse_unit
from inventory.derive.doubts.dead_loggers import without_dead_fans
from inventory.derive.doubts.impossible_values import animal_of, typical_weights
from inventory.derive.grouping import extremes_by, median, median_by
from inventory.derive.measurements import LEAVE_OUT, Measurements, refuse
from inventory.derive.option_values import Options
from inventory.notes import rounded
from inventory.tables.labels import Floats

# Ours, in m³/h a head: below a day-old chick's need, and above a cow's in an open barn.
_A_HEAD = 0.02, 20_000
# Ours too, in m³/h a kg of metabolic weight (kg^0.75): with less, breath alone would raise CO2 to
# over 1 %. Then, in m³/h a kg: an ordinary airflow, and one far above a tunnel's in summer.
_STIFLING, _ORDINARY, _GALE = 0.12, 1.5, 200
# Any other animal may be housed young: a bird from hatching, and a mammal from weaning.
_GROWN = ("layers", "rabbit_does", "dairy_cattle", "breeding_swine")
_HATCHED = ("pullets", "broilers", "native_chickens", "turkeys", "ducks", "geese", "ostrich")
# Ours: a chick's kg and its daily gain, and a weaned animal's share of the typical weight.
_CHICK, _CHICKS_GAIN, _WEANED = 0.04, 0.015, 0.2
# Airflows within this many times the ordinary are all as likely.
_AS_LIKELY = 2


def airflow_of(table: Measurements, options: Options) -> tuple[str, Floats]:
    """Its column, and the m³/h of the whole house; blank where its logger had stopped."""
    name, airflow = _as_given(table, options)
    airflow = without_dead_fans(table, name, airflow, table["animals"] > 0)
    return name, _bearable(table, name, airflow, *_bounds(table, options))


def _as_given(table: Measurements, options: Options) -> tuple[str, Floats]:
    if "airflow" in table:
        per_head = parse_unit(table.units["airflow"]).per_head
        return "airflow", table["airflow"] * (table["animals"] if per_head else 1)
    if "ventilation" in table:
        return "ventilation", table["ventilation"] * table["animals"]
    if "pressure_drop" not in table:
        cure = N_('Add the column "{header}", or pressure_drop, or the rows of a ventilation.')
        table.need("airflow", message=cure)
    if "damper" not in options:
        words = _(
            "Give the k of the damper's setting (--damper), to turn its pressure drop into airflow."
        )
        refuse(words, "damper")
    inches = table["pressure_drop"] * conversion("Pa", "inH2O")
    return "pressure_drop", options.numbers["damper"] * np.sqrt(inches) * conversion("cfm", "m3/h")


def _bounds(table: Measurements, options: Options) -> tuple[float, float, float]:
    """The least, an ordinary and the most m³/h for one of these animals."""
    animal, kg = animal_of(options), table["live_weight"]
    if (kg > 0).any():
        groups, kg = table.groups(), np.where(kg > 0, kg, np.nan)
        lightest = float(np.nanmin(median_by(groups.codes, kg, len(groups.names))))
        # Chicks get more for their weight than any grown bird.
        typical, heaviest = median(kg), max(np.nanmax(kg), 1)
    elif weights := typical_weights(animal):
        typical, heaviest = float(np.median(weights)), max(weights)
        lightest = typical if animal in _GROWN else typical * _WEANED
        if animal in _HATCHED:
            lightest = min(_CHICK + _CHICKS_GAIN * _least_age(table), *weights)
    else:
        return _A_HEAD[0], np.sqrt(np.prod(_A_HEAD)), _A_HEAD[1]
    least, most = _STIFLING * lightest**0.75, _GALE * heaviest
    return max(_A_HEAD[0], least), _ORDINARY * typical, min(_A_HEAD[1], most)


def _least_age(table: Measurements) -> float:
    """The days from a group's first reading to its middle one, in the group with the fewest."""
    groups, time = table.groups(), np.where(table["animals"] > 0, table["time"], np.nan)
    by_group = groups.codes, time, len(groups.names)
    hours = np.fmin.reduce(median_by(*by_group) - extremes_by(*by_group)[0])
    return float(np.nan_to_num(hours)) / 24


def _bearable(
    table: Measurements, name: str, airflow: Floats, least: float, ordinary: float, most: float
) -> Floats:
    """The airflow, after a question on any that no house has. Each group is judged apart."""
    animals, groups = table["animals"], table.groups()
    running = (animals > 0) & (airflow > 0)

    def by_group(values: Floats) -> Floats:
        medians = median_by(groups.codes, np.where(running, values, np.nan), len(groups.names))
        return medians[groups.codes]

    a_head = by_group(airflow / animals)
    wrong = (a_head < least) | (a_head > most)
    meant: dict[str, Floats] = {}
    if wrong.any():
        slips = {
            "per_animal": (airflow * animals, _("It is that of one animal")),
            "whole_house": (airflow / animals, _("It is that of the whole house")),
            "per_second": (airflow * 3600, _("It is for a second")),
            "per_minute": (airflow * 60, _("It is for a minute")),
            "thousands": (airflow * 1000, _("It is in thousands")),
        }
        if "/s" in parse_unit(table.units[name]).measure:
            slips |= {"per_hour": (airflow / 3600, _("It is for an hour and not a second"))}
        each = {
            slip: median((flow / animals)[wrong & running])
            for slip, (flow, _words) in slips.items()
        }
        possible = [slip for slip in slips if least <= each[slip] <= most]
        # Slips that give an ordinary airflow keep their order, the commonest first.
        off = {
            slip: max(each[slip] / ordinary, ordinary / each[slip], _AS_LIKELY) for slip in possible
        }
        corrections = {}
        for slip in sorted(possible, key=off.__getitem__):
            meant[slip], words = slips[slip]
            corrections[slip] = _(
                "{slip}: {flow:,g} m³/h each", slip=words, flow=rounded(each[slip])
            )
    else:  # A house that is being emptied keeps its fans, so the usual head count is taken.
        a_head = airflow / by_group(animals)
        wrong = running & (a_head > most) & (airflow > 10 * by_group(airflow))
        meant[LEAVE_OUT], corrections = (
            np.full(len(table), np.nan),
            {LEAVE_OUT: _("Leave them out")},
        )
    if not wrong.any():
        return airflow
    doubt = _(
        "The airflow is {flow:,g} m³/h for each animal, which no house has.",
        flow=rounded(median(a_head[wrong])),
    )
    cells = table.cells(name, wrong & running)
    chosen = table.ask("airflow", doubt, _("It is right"), corrections, cells=cells)
    table.discard(wrong & (chosen == LEAVE_OUT))
    return np.where(wrong, meant[chosen], airflow) if chosen else airflow
