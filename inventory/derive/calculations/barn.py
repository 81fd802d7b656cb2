"""A house's emission from its airflow and concentrations (Fournel et al. 2012, equation 2)."""

import numpy as np

from factors.message import N_, _
from factors.units import conversion, parse_unit
from inventory.derive.doubts.days import day_parts, without_days
from inventory.derive.doubts.failed_loggers import (
    without_dead_fans,
    without_failed_analysers,
    without_frozen_fans,
    without_spikes,
)
from inventory.derive.doubts.unlikely_values import animal_of, slips_of_mass, typical_weights
from inventory.derive.finding import Finding, Offer, Plot, Slip, Summary, Trace
from inventory.derive.gases import coefficient, concentration
from inventory.derive.grouping import extremes_by, factorize, median, median_by, members, split_by
from inventory.derive.intervals import Clusters, Estimator, group_clusters, jackknife, main_estimate
from inventory.derive.measurements import LEAVE_OUT, Measurements, refuse
from inventory.derive.option_values import Options
from inventory.derive.treatments import DIFFERENCE_UNITS, compare_groups, question_pooling
from inventory.notes import rounded
from inventory.tables.categorical import Categorical, Floats, Indices, Mask, group_rows

_MOST_OF_A_YEAR, _NEARLY_EMPTY = 0.75, 0.25
# Ours: the sides are swapped if this share of the readings has that much less gas inside.
_NEARLY_ALL, _FAR_LESS = 0.9, 0.8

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

# Ours: a gap is this many usual steps, and hours. Gaps are warned of past a share of the record.
_GAP_STEPS, _GAP_HOURS, _GAP_SHARE = 5, 3, 0.1
_UNREAD_HOURS = 10


def compute(table: Measurements, options: Options) -> Finding:
    """The emission of each reading, and the total over the animal-days."""
    table = without_days(table, options)
    column, airflow = airflow_of(table, options)
    rise = _rise(table, options, airflow)
    amounts = np.where(table["animals"] > 0, airflow * rise, np.nan)
    airflow = without_spikes(table, column, airflow, amounts)
    airflow = without_frozen_fans(table, column, airflow, rise)
    gas, animals, groups = options.texts["gas"], table["animals"], table.groups()
    emission = airflow * rise / 1000 * options.slip
    usable = table.complete(emission, animals, table["time"])
    stocked = usable & (animals > 0)
    if not stocked.any():
        refuse(_("The house is empty in every row. Give the head present."), "animals")
    for name, rows in members(groups, np.flatnonzero(usable)).items():
        if not stocked[rows].any():
            table.warn("empty_house", _("Left out because it is always empty: {subjects}."), name)
            usable[rows] = False
    negative = N_("There is less gas inside than outside in {rows}. That counts as measured.")
    table.warn_of(usable & (emission < 0), "negative_emission", negative)
    year = conversion("yr", "h")
    weights = time_weights(table, groups, usable, emission)
    each = np.where(stocked, emission / animals * year, np.nan)

    # The intervals leave out whole days or groups, so each group's day is summed up once.
    row_days = factorize(table.local_days())
    group_day, first = group_rows([groups, row_days], len(table))
    day_groups, days = groups.take(first), Clusters(table.local_days()[first], "day")

    def total_over(amounts: Floats, rows: Mask) -> tuple[Estimator, Indices]:
        """The mean of the groups' yearly emissions for an amount, and the groups' days it takes."""
        daily = [
            np.bincount(group_day, np.where(rows, weights * x, 0)) for x in (emission, amounts)
        ]

        def mean(kept: Indices) -> float:
            sums, totals = (np.bincount(day_groups.codes[kept], x[kept]) for x in daily)
            held = totals > 0
            return float(np.mean(sums[held] / totals[held]) * year) if held.any() else np.nan

        return mean, np.flatnonzero(np.bincount(group_day, rows))

    question_pooling(table, each, table["time"])
    yearly, counted = total_over(animals, usable)
    clusters = group_clusters(day_groups, counted, days)
    factor, unit = (
        main_estimate(table, yearly, clusters, counted).not_negative(),
        f"g {gas}/head/yr",
    )
    when_stocked, stocked_days = total_over(animals, stocked)
    empty = N_(
        "The house is empty in {rows}. What it emits then counts; without it the factor is "
        "{without:,g}."
    )
    table.warn_of(
        usable & ~stocked, "empty_house", empty, without=rounded(when_stocked(stocked_days))
    )
    measured = len(np.unique(days.keys[counted]))
    if np.ptp(table["time"][usable]) < _MOST_OF_A_YEAR * year:
        words = _("The readings cover part of a year, and the factor takes them for all of it.")
        table.warn("extrapolation", words)
    summary: Summary = {**factor.named("factor"), "resampled_by": clusters.noun, "days": measured}
    units = dict.fromkeys(["factor", "low", "high"], unit) | DIFFERENCE_UNITS
    for name, (divisor, of) in _bases(table).items():
        if (stocked & (divisor > 0)).any():
            amounts = np.where(stocked, animals * divisor, 0)
            mean, known = total_over(amounts, usable & ((divisor > 0) | ~stocked))
            summary |= jackknife(mean, clusters, known).named(name, f"{name}_")
            units |= dict.fromkeys([name, f"{name}_low", f"{name}_high"], f"g {gas}/{of}")
    factors = {name: yearly(own) for name, own in members(day_groups, counted).items()}
    if compared := compare_groups(table, yearly, day_groups, days, counted):
        summary["groups"] = compared
        words = _(
            "Groups are compared over days, so a difference may be that of the rooms and not of "
            "their treatment."
        )
        table.warn("groups_by_day", words)

    house, day = f"g {gas}/h", row_days.codes
    totals = (
        np.bincount(day, np.where(usable, weights * x, 0)) for x in (emission * year, animals)
    )
    flags = {
        _("a value is missing"): np.isnan(emission + animals),
        _("less gas inside than outside"): emission < 0,
        _("no airflow"): stocked & (airflow == 0),
        _("the house is nearly empty"): animals < _NEARLY_EMPTY * np.median(animals[stocked]),
    }
    parameter = "respiration_co2" if gas == "CO2" else f"house_{gas.lower()}"
    return Finding(
        ("factor", _("{gas} of one animal present all year", gas=gas)),
        summary,
        {**table.text_columns(), "time": table.times(), "emission": emission, "per_animal": each},
        units
        | {"emission": house, "per_animal": unit}
        | ({"time": "h"} if table.leads is None else {}),
        [_plot(table, each, usable, factors, unit)],
        Offer(parameter, factor, unit, _slips(float(np.median(animals[stocked])))),
        day_parts(table, each, unit, flags, np.divide(*totals)[day], steady=True),
    )


def _slips(animals: float) -> list[Slip]:
    return [
        *slips_of_mass(),
        Slip("per_minute", 60, _("The airflow is for a minute")),
        Slip("per_second", 3600, _("The airflow is for a second")),
        Slip("per_animal", animals, _("The airflow is that of one animal")),
        Slip("whole_house", 1 / animals, _("The airflow is that of the whole house")),
    ]


def _rise(table: Measurements, options: Options, airflow: Floats) -> Floats:
    """The rise in concentration, in mg/m³. A file with several gases names each."""
    gas = options.texts["gas"]
    prefix = f"{gas.lower()}_" if f"{gas.lower()}_inside" in table else ""
    sides = f"{prefix}inside", f"{prefix}outside"
    table.need(*sides)
    mass, stocked = options.numbers.get("molar_mass"), table["animals"] > 0
    levels = {side: concentration(table, side, gas, mass) for side in sides}
    inside, outside = without_failed_analysers(table, gas, levels, stocked, airflow)
    read = np.isfinite(inside + outside)
    if (lower := inside < _FAR_LESS * outside).sum() > _NEARLY_ALL * read.sum():
        doubt = _("There is far less gas inside than outside, in nearly every row.")
        swap, cells = {"swap": _("The two columns are swapped")}, table.cells(sides[0], lower)
        if table.ask("sides", doubt, _("It is right"), swap, cells=cells):
            return outside - inside
    return inside - outside


def _bases(table: Measurements) -> dict[str, tuple[Floats, str]]:
    """The other amounts that a factor is stated for, of one animal and year, with their units."""
    unit, kg_a_year = coefficient("animal_unit"), conversion("g/day", "kg/yr")
    if "feed" in table and "feed_nitrogen" not in table:
        words = _('The factor for each kg of feed N needs "feed_nitrogen [%]" too.')
        table.tell("unused_column", words)
    return {
        "per_animal_unit": (table["live_weight"] / unit, f"{unit:g} kg/yr"),
        "per_feed_nitrogen": (table["feed"] * table["feed_nitrogen"] / 100 * kg_a_year, "kg N"),
        "per_manure": (table["manure"] * kg_a_year, "kg"),
    }


def _plot(
    table: Measurements, each: Floats, usable: Mask, factors: dict[str, float], unit: str
) -> Plot:
    dated, traces = table.leads is not None, []
    x = table["time"] / (24 if dated else 1)
    for name, rows in members(table.groups(), np.flatnonzero(usable)).items():
        ends = np.array([x[rows].min(), x[rows].max()])
        traces.append(Trace(name, x[rows], each[rows]))
        traces.append(Trace(name, ends, np.full(2, factors[name]), line=True))
    words = _("Each reading, and the factor")
    return Plot(words, "" if dated else _("Hours"), unit, traces, dated)


def airflow_of(table: Measurements, options: Options) -> tuple[str, Floats]:
    """The airflow's column, and the m³/h of the whole house; blank where its logger had stopped."""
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
            "Give the k of the damper's setting{option:--damper}, to turn its pressure drop into "
            "airflow."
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


def time_weights(
    table: Measurements, groups: Categorical, usable: Mask, emission: Floats
) -> Floats:
    """The hours that each row stands for. Rows of one time share theirs, and a copy has none."""
    readings = np.array([table["animals"], emission, table["time"], groups.codes])
    order = np.lexsort(readings)
    weights, distinct = np.zeros(len(table)), np.ones(len(table), dtype=bool)
    distinct[order[1:]] = np.diff(readings[:, order]).any(axis=0)
    copies = N_("Counted once, as copies of others: {rows}.")
    table.warn_of(usable & ~distinct, "repeated_times", copies)
    local = table.local_hours()
    for rows in split_by(groups.codes, np.flatnonzero(usable & distinct)):
        times, place, twins = np.unique(
            table["time"][rows], return_inverse=True, return_counts=True
        )
        weights[rows] = (_hours(table, times) / twins)[place]
        if twins.max() > 1:
            words = _(
                "Readings with the same time and group are averaged. If they were hours apart, "
                "give each its time of day."
            )
            table.warn("repeated_times", words)
        _check_hours_of_day(table, local[rows])
    return weights


def _hours(table: Measurements, times: Floats) -> Floats:
    """The hours of each time: halfway to its neighbours.

    Half a gap goes to as many whole days beside it as it is long. The one reading
    at its end would pass its own hour of the day for weeks.
    """
    steps = np.diff(times)
    if not len(steps):
        return np.ones(1)
    usual = float(np.median(steps))
    gaps = np.flatnonzero(steps > max(_GAP_STEPS * usual, _GAP_HOURS))
    halves = (steps[gaps] - usual) / 2
    steps[gaps] = usual
    hours: Floats = (np.append(steps, 0) + np.append(0, steps)) / 2
    spans = (np.append(steps, usual) + np.append(usual, steps)) / 2
    bounds = [0, *(gaps + 1), len(times)]
    for spell, (last, half) in enumerate(zip(gaps, halves, strict=True)):
        reach = 24 * np.ceil(half / 24) - 1e-6
        first = max(bounds[spell], np.searchsorted(times, times[last] - reach))
        end = min(bounds[spell + 2], np.searchsorted(times, times[last + 1] + reach))
        for side in (slice(first, last + 1), slice(last + 1, end)):
            hours[side] += half * spans[side] / spans[side].sum()
    if (share := 2 * halves.sum() / np.ptp(times)) > _GAP_SHARE:
        words = _(
            "{share:.0f} % of the time lies in gaps of up to {hours:,.0f} hours, which are filled "
            "from the days beside them. To count an empty house, give it rows with 0 animals.",
            share=100 * share,
            hours=2 * halves.max() + usual,
        )
        table.warn("gap", words)
    return hours


def _check_hours_of_day(table: Measurements, local: Floats) -> None:
    """One or two times of day may label means, so they are not questioned."""
    read = np.unique(np.round(local % 24, 2))
    unread = np.diff(read, append=read[0] + 24).max()
    if len(read) > 2 and unread >= _UNREAD_HOURS:
        words = _(
            "{hours:.0f} hours of the day are never read, and a house emits differently by day and "
            "by night.",
            hours=unread,
        )
        table.warn("part_of_day", words)
