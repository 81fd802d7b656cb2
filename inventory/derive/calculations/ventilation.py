"""Airflow from a balance of CO2 (Estellés et al. 2011; CIGR 2002)."""

import numpy as np

from factors import load_catalog
from factors.message import N_, _
from factors.spelling import printed_unit
from factors.units import conversion, parse_unit
from inventory.derive.dates import date_texts
from inventory.derive.doubts.days import day_parts, row_day, without_days
from inventory.derive.doubts.failed_loggers import without_failed_analysers
from inventory.derive.doubts.unlikely_values import animal_of
from inventory.derive.finding import Columns, Finding, Plot, Summary, Trace
from inventory.derive.gases import AS_ELEMENT, coefficient, concentration, density
from inventory.derive.intervals import Clusters, group_clusters, main_estimate, mean_estimator
from inventory.derive.measurements import UNUSABLE, Measurements, refuse
from inventory.derive.option_values import Options
from inventory.derive.treatments import question_pooling
from inventory.notes import rounded
from inventory.questions import choice
from inventory.tables.categorical import Floats, Mask

_FLOW = "m3/h/head"
# Ours: no error of a balance makes it this many times the fans, or that part of them.
_BEYOND_ERROR = 10
# By the rise that a reading falls short of: its warning's code, its flag's code and the warning.
_SHORTFALLS = {
    "good": (
        "uncertain_difference",
        "uncertain",
        N_("CO₂ rises by less than {least:,.0f} mg/m³, so the error is likely over 10 %: {rows}."),
    ),
    "usable": (
        "unusable_difference",
        UNUSABLE,
        N_("CO₂ rises by less than {least:,.0f} mg/m³, so the balance cannot be trusted: {rows}."),
    ),
}


def rabbit_co2(weight: Floats, hour: Floats) -> Floats:
    """The CO₂ of breath and manure in mg/h (equations 2 to 4); without an hour, its daily mean."""
    phase = 2 * np.pi * (hour - coefficient("activity_trough.rabbits")) / 24
    activity = 1 - coefficient("activity_amplitude.rabbits") * np.nan_to_num(np.cos(phase))
    breath = coefficient("breath_co2.rabbits") * weight ** coefficient("weight_exponent.rabbits")
    manure = coefficient("manure_co2.rabbits", "estelles2011") * conversion("kg/yr", "mg/h")
    released: Floats = breath * activity + manure
    return released


def heat(animal: str, weight: Floats, celsius: Floats, feed_level: float | None) -> Floats:
    """The total heat of a bird or a pig, in W (CIGR 2002)."""
    watts = coefficient(f"animal_heat.{animal}") * weight ** coefficient(
        f"weight_exponent.{animal}"
    )
    if animal == "market_swine":
        levels = load_catalog().search(parameter="feed_level", animal=animal)
        by_weight = sorted((float(each.variant.removesuffix("kg")), each.value) for each in levels)
        level = feed_level or np.interp(weight, *np.transpose(by_weight))
        kept = (
            coefficient(f"growth_efficiency.{animal}")
            + coefficient(f"growth_efficiency_per_kg.{animal}") * weight
        )
        watts = watts * (1 + (1 - kept) * (level - 1))
    reference, slope = coefficient("heat_reference"), coefficient(f"heat_per_degree.{animal}")
    measured_at = coefficient("heat_reference.layers") if animal == "layers" else reference
    return watts * (1 + slope * (reference - celsius)) / (1 + slope * (reference - measured_at))


def expected_error(rise: Floats) -> Floats:
    """A fraction (equation 6). Past the study's range it would turn negative, and is held."""
    held = np.minimum(rise, coefficient("balance_difference.best"))
    error = coefficient("balance_error.intercept") - coefficient("balance_error.fall") * np.log(
        held
    )
    return np.where(rise >= coefficient("balance_difference.usable"), error, np.nan)


def compute(table: Measurements, options: Options) -> Finding:
    """Each reading's ventilation, with all that `barn` needs."""
    table = without_days(table, options)
    inside, outside = _levels(table, "CO2", "inside", "outside")
    rise, released = inside - outside, _released(table, options)
    known = table.complete(rise, released)
    usable = known & (rise > 0) & (released > 0)
    none = N_(
        "No ventilation can be had, since CO₂ is no higher inside or the weight is 0: {rows}."
    )
    table.warn_of(known & ~usable, "no_rise", none)
    if not usable.any():
        words = _("CO₂ is never higher inside than outside, or the weight is 0. Check the columns.")
        refuse(words, "inside")
    flow, raised = np.where(usable, released / rise, np.nan), _flags(table, rise, known)
    flags = np.full(len(table), None)
    for flag, rows in raised.items():
        flags[rows] = np.array([flag], object)
    question_pooling(table, flow, table["time"] if "time" in table else table.lines.astype(float))
    trusted = usable & (rise >= coefficient("balance_difference.usable"))
    if trusted.any() and options.texts.get("unusable") != "keep":
        table.warn_of(usable & ~trusted, "unusable_rows", N_("Left out of the mean: {rows}."))
        usable = trusted
    if trusted.any():
        error = 100 * expected_error(rise[trusted]).mean()
        table.warn(
            "balance_error",
            _(
                "The expected error of a reading is {error:.0f} %, which no interval includes.",
                error=error,
            ),
        )
    columns: Columns = {**table.text_columns()}
    if "time" in table:
        columns["time"] = table.times()
    elif "date" in table:
        columns["time"] = date_texts(table["date"])
    columns |= {
        "ventilation": flow,
        "expected_error": 100 * expected_error(rise),
        "flag": flags,
    }
    columns |= {"co2_rise": rise, "co2_inside": inside, "co2_outside": outside}
    units = dict.fromkeys(["ventilation", "low", "high", "fans"], _FLOW) | {
        "expected_error": "%",
        "live_weight": "kg",
    }
    units |= dict.fromkeys(["co2_rise", "co2_inside", "co2_outside"], "mg CO2/m3")
    units |= {"time": "h"} if "time" in table and table.leads is None else {}
    columns |= {name: table[name] for name in ("live_weight", "animals") if name in table}
    for gas in AS_ELEMENT:
        names = [f"{gas.lower()}_{part}" for part in ("inside", "outside", "emission")]
        if names[0] in table:
            table.need(names[1])
            within, without = _levels(table, gas, *names[:2])
            columns |= zip(names, (within, without, flow * (within - without)), strict=True)
            units |= zip(names, (f"mg {gas}/m3", f"mg {gas}/m3", f"mg {gas}/head/h"), strict=True)

    counted = np.flatnonzero(usable)
    clusters = group_clusters(
        table.groups(), counted, Clusters(np.nan_to_num(row_day(table)), "day")
    )
    mean = main_estimate(table, mean_estimator(flow), clusters, counted).not_negative()
    summary: Summary = {**mean.named("ventilation"), "resampled_by": clusters.noun}
    title, axis = _("Ventilation against the rise in CO2"), _("Rise in CO2, mg/m3")
    plot = Plot(title, axis, _FLOW, [Trace(_("CO2 balance"), rise, flow)])
    if "airflow" in table:
        whole_house = "animals" in table and not parse_unit(table.units["airflow"]).per_head
        columns["fans"] = fans = table["airflow"] / (table["animals"] if whole_house else 1)
        if (both := usable & (fans > 0) & np.isfinite(fans)).any():
            summary |= _agreement(table, flow[both], fans[both])
            units |= dict.fromkeys(["bias", "mean_error"], "%")
            ends = np.array([fans[both].min(), fans[both].max()])
            traces = [Trace(_("Readings"), fans, flow), Trace(_("Equal"), ends, ends, line=True)]
            axes = (
                _("Fans, {unit}", unit=printed_unit(_FLOW)),
                _("Balance, {unit}", unit=printed_unit(_FLOW)),
            )
            plot = Plot(_("The CO2 balance against the fans"), *axes, traces)
    words = _("Mean ventilation for one animal")
    parts = (
        day_parts(table, flow, _FLOW, raised, steady=True)
        if "time" in table or "date" in table
        else []
    )
    return Finding(("ventilation", words), summary, columns, units, [plot], parts=parts)


def _levels(table: Measurements, gas: str, *sides: str) -> tuple[Floats, Floats]:
    """The concentrations inside and outside, in mg/m³; blank where the logger had failed."""
    levels = {side: concentration(table, side, gas) for side in sides}
    return without_failed_analysers(table, gas, levels, table["live_weight"] > 0)


def _released(table: Measurements, options: Options) -> Floats:
    """The CO2 of one animal, in mg an hour."""
    animal = animal_of(options)
    if animal == "rabbits":
        hour = table.local_hours()
        if np.isnan(hour).any() or (not (hour % 24).any() and table.leads is not None):
            words = _("Where no hour is given, the rabbits' CO₂ is its daily mean.")
            table.warn("daily_mean", words)
            hour = hour if (np.nan_to_num(hour) % 24).any() else np.full(len(table), np.nan)
        return rabbit_co2(table["live_weight"], hour)
    cure = N_(
        'Add the column "{header}", or give the temperature{option:--temperature}: heat '
        "depends on it."
    )
    table.need("temperature", message=cure)
    words = _("The animals' CO₂ is a daily mean, and the expected error was found in rabbits.")
    table.warn("daily_mean", words)
    if animal == "market_swine" and "feed_level" not in options:
        table.warn(
            "feed_level", _("The feed level is that of Danish pigs that gain 900 g per day.")
        )
    if animal == "layers":
        table.warn(
            "hens_heat", _("The heat is that of light white hens in cages, for each kg of weight.")
        )
    watts = heat(
        animal, table["live_weight"], table["temperature"], options.numbers.get("feed_level")
    )
    return watts / 1000 * coefficient("co2_per_heat") * density(table, "CO2")


def _flags(table: Measurements, rise: Floats, known: Mask) -> dict[str, Mask]:
    """The rows of each flag. A row has only its gravest."""
    raised: dict[str, Mask] = {}
    for level, (code, flag, message) in _SHORTFALLS.items():
        least = coefficient(f"balance_difference.{level}")
        short = known & (rise < least)
        table.warn_of(short, code, message, least=least)
        raised = {words: rows & ~short for words, rows in raised.items()}
        raised[f"{flag}: " + _("under {least:,.0f} mg/m³", least=least)] = short
    return raised


def _agreement(table: Measurements, flow: Floats, fans: Floats) -> dict[str, float]:
    bias = 100 * (flow.mean() / fans.mean() - 1)
    if not 1 / _BEYOND_ERROR < flow.mean() / fans.mean() < _BEYOND_ERROR:
        doubt = _(
            "The fans give {fans:,g} m³/h for each animal, and the balance {flow:,g}. If airflow "
            "is that of the whole house, add the column animals.",
            fans=rounded(fans.mean()),
            flow=rounded(flow.mean()),
        )
        way = choice(_("Leave the fans out"), "column", "", "airflow")
        table.ask("fans", doubt, _("It is right"), ways=[way])
    elif not -50 < bias < 100:
        table.warn("poor_fit", _("The balance and the fans differ more than twofold."))
    return {
        "fans": fans.mean(),
        "bias": bias,
        "mean_error": 100 * np.abs(flow / fans - 1).mean(),
        "correlation": np.corrcoef(flow, fans)[0, 1] if len(flow) > 2 else np.nan,
    }
