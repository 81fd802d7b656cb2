"""A house's airflow, from whichever column gives it, and whether its animals could live in it."""

import numpy as np

from factors.language import N_, _
from factors.units import conversion
from inventory.derive.doubts.dead_loggers import without_dead_fans
from inventory.derive.doubts.impossible_values import animal_of, typical_weights, usual
from inventory.derive.measurements import LEAVE_OUT, Measurements, median_by, refuse
from inventory.derive.option_values import Options
from inventory.derive.units import parse_unit
from inventory.notes import rounded
from inventory.tables.labels import Floats

# Ours, in m³/h a head: below a day-old chick's need, and above a cow's in an open barn.
_A_HEAD = 0.02, 20_000
# Ours too, in m³/h a kg of animal: far below winter's least, and far above a tunnel in summer.
_A_KG = 0.02, 200


def airflow_of(table: Measurements, options: Options) -> Floats:
    """Of the whole house, in m³/h; blank where its logger had failed."""
    name, airflow = _as_given(table, options)
    airflow = without_dead_fans(table, name, airflow, table["animals"] > 0)
    return _bearable(table, name, airflow, *_bounds(table, options))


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


def _bounds(table: Measurements, options: Options) -> tuple[float, float]:
    """The least and the most m³/h for one of these animals."""
    weights = typical_weights(animal_of(options))
    if (weighed := table["live_weight"][table["live_weight"] > 0]).size:
        # Chicks get more for their weight than any grown bird.
        weights = [usual(weighed), max(weighed.max(), 1)]
    if not weights:
        return _A_HEAD
    return max(_A_HEAD[0], _A_KG[0] * min(weights)), min(_A_HEAD[1], _A_KG[1] * max(weights))


def _bearable(table: Measurements, name: str, airflow: Floats, least: float, most: float) -> Floats:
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
        }
        if usual(a_head[wrong]) > most:
            slips |= {"per_hour": (airflow / 3600, _("It is for an hour and not a second"))}
        each = {
            slip: usual((flow / animals)[wrong & running]) for slip, (flow, _words) in slips.items()
        }
        possible = [slip for slip in slips if least <= each[slip] <= most]
        # Slips that give an ordinary airflow keep their order, the commonest first.
        off = {
            slip: max(abs(np.log10(each[slip] ** 2 / least / most)) / 2, 0.5) for slip in possible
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
        flow=rounded(usual(a_head[wrong])),
    )
    cells = table.cells(name, wrong & running)
    chosen = table.ask("airflow", doubt, _("It is right"), corrections, cells=cells)
    table.discard(wrong & (chosen == LEAVE_OUT))
    return np.where(wrong, meant[chosen], airflow) if chosen else airflow
