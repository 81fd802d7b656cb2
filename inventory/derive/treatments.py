"""Treatments and their control: how they differ, and whether they may be averaged."""

import re
from collections.abc import Mapping

import numpy as np

from factors.message import _, joined, numeral, phrase
from factors.spelling import plain
from inventory.derive.files.layout import as_number, split_header
from inventory.derive.grouping import factorize, mean_by, members
from inventory.derive.intervals import Clusters, Estimate, Estimator, jackknife
from inventory.derive.measurements import Measurements, refuse
from inventory.derive.option_values import Options
from inventory.notes import listed, rounded
from inventory.problems import quoted, suggestion
from inventory.questions import FEW_PERCENT, choice
from inventory.tables.categorical import Categorical, Floats, Indices, group_rows
from inventory.tables.cells import text

_CONTROL = {"control", "ctrl", "untreated", "unfertilised", "unfertilized", "background"}
_CONTROL |= {"controle", "temoin", "testigo", "kontrolle"}
# Headers that name treatments, and those that name replicates or remarks.
_TREATMENTS = {"treatment", "treatments", "trt", "diet", "variant", "technique", "dose", "housing"}
_TREATMENTS |= {"system", "traitement", "tratamiento", "behandlung", "variante"}
_OTHERS = {"rep", "replicate", "repeat", "repetition", "block", "plot", "subplot", "sample", "id"}
_OTHERS |= {"chamber", "collar", "ring", "series", "closure", "point", "batch", "run", "round"}
_OTHERS |= {"group", "room", "section", "house", "barn", "pen", "cage", "bird", "animal", "hen"}
_OTHERS |= {"fan", "sensor", "x", "y", "time", "hour", "start", "method", "operator", "weather"}
_OTHERS |= {"note", "notes", "comment", "comments", "remark", "remarks", "status", "flag"}
# What numbers like rooms or plots: 5, Room 2, Pen A, P3, North house. A dose has a 0 or a unit.
_NUMBER = re.compile(r"(?<!\d)[1-9]\d?$|\b([a-z]|[iv]+)$|\b(north|south|east|west|left|right)\b")
# Ours: how many times the highest of numbered groups can be the lowest, for two and for more.
_TWO_DIFFER, _MORE_DIFFER = 2, 4
_MOST_KINDS = 12
DIFFERENCE_UNITS = dict.fromkeys(["difference", "difference_low", "difference_high"], "%")


def control_of(table: Measurements, options: Options) -> list[str]:
    """The group that gives the background, if there is one beside others."""
    names = list(table.groups().names)
    if named := options.texts.get("control"):
        if named not in names or len(names) < 2:
            words = _("There is no group {group} beside others.", group=quoted(named))
            refuse(joined([words, suggestion(named, names) if names[1:] else ""]), "control")
        return [named]
    found = [name for name in names if plain(name) in _CONTROL]
    return found if len(found) == 1 < len(names) else []


def compare_groups(
    table: Measurements,
    estimator: Estimator,
    groups: Categorical,
    clusters: Clusters,
    rows: Indices,
    column: str = "group",
) -> list[dict[str, float | str | None]]:
    """Each group's factor, and its difference from the first in percent; none for one group.

    Clusters are paired. Asks before treatments are averaged.
    """
    measured = members(groups, rows)
    if len(measured) < 2:
        return []
    first = next(iter(measured.values()))

    def difference(kept: Indices) -> float:
        is_first = groups.codes[kept] == groups.codes[first[0]]
        return float(100 * (np.divide(estimator(kept[~is_first]), estimator(kept[is_first])) - 1))

    factors = {name: jackknife(estimator, clusters, own) for name, own in measured.items()}
    question_mean(table, {name: factor.value for name, factor in factors.items()}, column)
    compared: list[dict[str, float | str | None]] = []
    for name, own in measured.items():
        gap = Estimate(np.nan, np.nan, np.nan)
        if own is not first:
            gap = jackknife(difference, clusters, np.append(first, own))
        figures = factors[name].named("factor") | gap.named("difference", "difference_")
        significant = None if np.isnan(gap.low) else not gap.low <= 0 <= gap.high
        compared.append({"group": name, **figures, "significant": significant})
    return compared


def question_mean(table: Measurements, figures: Mapping[str, float], column: str = "group") -> None:
    """Ask before treatments are averaged into one answer. `figures` are those of each group."""
    if len(figures) < 2:
        return
    values = np.array(list(figures.values()))
    if _spread(values) > FEW_PERCENT and not _are_replicates(table.headers[column], figures):
        doubt = _(
            "The answer would be the mean of groups that look like treatments: {figures}.",
            figures=_listed(figures),
        )
        ways = [choice(_("Only {group}", group=quoted(name)), "only", name) for name in figures]
        table.ask("treatments", doubt, _("Compare them, and take their mean"), ways=ways)
    else:
        names = listed([quoted(name) for name in figures], 8)
        table.warn("groups", _("The answer is the mean of {groups}.", groups=names))


def _are_replicates(header: str, figures: Mapping[str, float]) -> bool:
    """Whether groups are numbered as like rooms are, and differ no more than those can."""
    stems = {_NUMBER.sub("#", plain(name)) for name in figures}
    numbered = len(stems) == 1 and "#" in min(stems) and min(stems) not in ("t#", "treatment #")
    times = _TWO_DIFFER if len(figures) == 2 else _MORE_DIFFER
    sizes = np.abs(list(figures.values()))
    # Soils and traces of gas scatter about 0, where a ratio says nothing.
    alike = sizes.max() <= times * sizes.min() or min(figures.values()) <= 0
    return numbered and alike and _first_word(header) not in _TREATMENTS


def question_pooling(table: Measurements, values: Floats, *keys: Floats) -> None:
    """Ask about an unread column that seems to name treatments, whose `values` would be pooled.

    Its header says so, or it tells apart rows that have the same `keys`, such as the date.
    """
    unread = [
        (header, table.sheet.columns[place])
        for header, place in table.unread_columns
        if place is not None and _first_word(header) not in _OTHERS
    ]
    if not unread:
        return
    column = "treatment" if "treatment" in table.declared else "group"
    rows = np.logical_and.reduce(np.isfinite([values, *keys]))
    places = np.searchsorted(table.sheet.lines, table.lines[rows])
    apart = [table.texts[name].take(rows) for name in (column, "season") if name in table]
    slots = [*apart, *(factorize(key[rows]) for key in keys)]
    for header, written in unread:
        cells = written.take(places).labels()
        if len(cells.names) > _MOST_KINDS:
            continue
        kinds = cells.map(text)
        if not 1 < len(kinds.names) <= len(places) / 2 or "" in kinds.names:
            continue
        named = _first_word(header) in _TREATMENTS
        # Other numbers are more likely measured, but one that is 0 may be a dose.
        numbers = [as_number(name) for name in kinds.names]
        if not named and np.isfinite(numbers).any() and 0 not in numbers:
            continue
        within = apart if named else slots
        before, after = (len(group_rows(x, len(places))[1]) for x in (within, [*within, kinds]))
        # Most kinds of an unknown column must stand side by side, as treatments do.
        crossed = (
            after > before if named else after >= before * (1 + len(kinds.names)) / 2.5 > before
        )
        means = mean_by(kinds.codes, values[rows])
        figures = dict(zip(kinds.names, means, strict=True))
        if crossed and _spread(means) > FEW_PERCENT and not _are_replicates(header, figures):
            doubt = _(
                "{header} is not read, so rows that may be of different treatments would be "
                "pooled: {kinds}.",
                header=quoted(header),
                kinds=listed([quoted(name) for name in kinds.names], 8),
            )
            way = choice(_("They are treatments"), "column", header, column)
            code = f"pooled:{split_header(header)[0]}"
            table.ask(code, doubt, _("Pool them"), ways=[way])


def _first_word(header: str) -> str:
    return split_header(header)[0].partition("_")[0]


def _spread(values: Floats) -> float:
    """How far the farthest value is from their mean, as a share of it."""
    return float(np.nanmax(np.abs(values - np.nanmean(values))) / np.abs(np.nanmean(values)))


def _listed(figures: Mapping[str, float]) -> str:
    pairs = [
        phrase("{} ({})", quoted(name), numeral(rounded(value), ",g"))
        for name, value in figures.items()
    ]
    return listed(pairs, 8)


def tell_of_mean(table: Measurements) -> None:
    """A mean of several groups needs no warning where each is given too."""
    words = _(
        "The mean is over all groups. Each has its own below, and the next step keeps them apart."
    )
    table.tell("groups", words)
