"""A result summed the ways that reports show it."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from factors.language import N_, _, joined, numeral, phrase
from factors.spelling import chemical
from inventory.ledger.completeness import lacks_of
from inventory.ledger.result import Result
from inventory.ledger.result.lines import GASES, MEMO_GASES, Herd, Line, Total, labels_in
from inventory.ledger.table import LazyRecords
from inventory.ledger.table import Table as LedgerTable
from inventory.notes import listed
from inventory.population.table import json_value
from inventory.reports.blocks import Chart, Table
from inventory.reports.completeness import at_least, left_out_in_words
from inventory.reports.drawing.bar_charts import bars
from inventory.reports.notation import farm_unit, figure, in_unit, mass, mass_unit, name_of, percent

_Gases = dict[str, float]
# Beside the gases of a table's row: its CO2e, and its animals.
_WHOLE, _HEAD = "whole", "head"
_OF_A_KIND = ["source", "gas", "method", "tier", "factor_type"]
_OF_A_LINE = [*_OF_A_KIND, "emission_kg", "co2e_kg", "factors", "input", "category"]
_TYPES = {"gas": "category", "source": "category", "emission_kg": "float", "co2e_kg": "float"}
# By whether it is a farm, has a year, and has a CO2e.
_HEADLINES = {
    (True, True, True): N_("The farm emitted {mass} in {year}, from {gases}."),
    (True, True, False): N_("The farm emitted {mass} in {year}."),
    (True, False, True): N_("The farm emits {mass} a year, from {gases}."),
    (True, False, False): N_("The farm emits {mass} a year."),
    (False, True, True): N_("The animals emitted {mass} in {year}, from {gases}."),
    (False, True, False): N_("The animals emitted {mass} in {year}."),
    (False, False, True): N_("The animals emit {mass} a year, from {gases}."),
    (False, False, False): N_("The animals emit {mass} a year."),
}


class Annual:
    """One year of a result: the latest, unless told.

    A register has a million lines, so they are summed as columns, and only what is shown is named.
    """

    def __init__(self, result: Result, year: int | None = None) -> None:
        self.result = result
        self.total: Total = next(
            (t for t in result["totals"] if t["year"] == year), result["totals"][-1]
        )
        self.year = self.total["year"]
        self.lacks = lacks_of(result, self.total)
        self.columns = result["settings"]["group_by"]
        self.herds = [herd for herd in result["populations"] if herd["year"] == self.year]

    @cached_property
    def lines(self) -> list[Line]:
        """The year's lines."""
        return [line for line in self.result["lines"] if line["year"] == self.year]

    @cached_property
    def line_table(self) -> pd.DataFrame:
        """The year's lines as columns. `input` is missing on those of animals."""
        lines, columns = self.result["lines"], [*self.columns, *_OF_A_LINE]
        table, made = lines.unmade() if isinstance(lines, LazyRecords) else (None, lines)
        parts = [_as_table([line for line in made if line["year"] == self.year], columns)]
        if table:
            parts[:0] = _of_ledger(table, self.year)
        return pd.concat(parts, ignore_index=True).astype(_TYPES)

    @cached_property
    def herd_table(self) -> pd.DataFrame:
        """The year's herds as columns."""
        return _as_table(self.herds, [*self.columns, "category", "average_population"])

    def largest_unit(self, gas: str) -> str:
        """The largest unit in which a gas is shown."""
        return farm_unit(gas) if "farm" in self.result else "Gt"

    def countries(self) -> list[str]:
        """The names of the countries that are given."""
        codes = self.herd_table["country"].dropna().unique() if "country" in self.columns else ()
        return [name_of("country", code) for code in codes]

    def charted(self) -> list[str]:
        """CO2e and ammonia, where there is any."""
        masses = {"CO2e": self.total["co2e_kg"], "NH3": self.total["gases_kg"].get("NH3")}
        return [gas for gas, kg in masses.items() if kg]

    def count(self, column: str) -> int:
        """How many distinct values a column has; 0 if lines are not grouped by it."""
        return self.herd_table[column].nunique(dropna=False) if column in self.columns else 0

    def sums(self, column: str, of: str) -> dict[str, _Gases]:
        """The kg of CO2e by gas, or of one gas, for each name in a column, the largest first."""
        lines = self.line_table
        field, gases = ("co2e_kg", GASES) if of == "CO2e" else ("emission_kg", (of,))
        sums = _by_gas(_keys(column, lines), lines, field, gases)
        return {_name(column, key): _filled(row) for key, row in sums.iterrows()}

    def _figures(self, column: str) -> pd.DataFrame:
        """For each key of a column its gases, CO2e and animals, the largest CO2e first."""
        lines = self.line_table
        keys = _keys(column, lines)
        figures = _by_gas(keys, lines, "emission_kg", GASES)
        figures = figures[figures.drop(columns=list(MEMO_GASES)).notna().any(axis=1)]
        if "farm" in self.result:
            figures = figures[figures.fillna(0).any(axis=1)]
        figures[_WHOLE] = lines["co2e_kg"].groupby(keys, sort=False).sum(min_count=1)
        figures = figures.sort_values(_WHOLE, ascending=False, kind="stable")
        if column not in self.columns:
            return figures
        herds = self.herd_table
        heads = herds["average_population"].astype(float).groupby(_keys(column, herds), sort=False)
        return pd.concat([figures, heads.sum().rename(_HEAD)], axis=1, sort=False)

    def headline(self) -> str:
        """The answer in a sentence, and what it lacks."""
        return joined([self._amounts(), left_out_in_words(self.lacks)])

    def _amounts(self) -> str:
        total, warming = self.total, self.result["settings"]["gwp_values"]
        gases = {
            gas: mass(kg, gas, self.largest_unit(gas)) for gas, kg in total["gases_kg"].items()
        }
        others = listed([words for gas, words in gases.items() if gas not in warming])
        if others and any(not lack["part"] for lack in self.lacks):
            others = _("at least {mass}", mass=others)
        message = _HEADLINES["farm" in self.result, bool(self.year), total["co2e_kg"] is not None]
        if total["co2e_kg"] is None:
            nothing = _("Nothing could be estimated for these animals.")
            return _(message, mass=others, year=self.year) if others else nothing
        parts = [words for gas, words in gases.items() if gas in warming]
        parts += [_("purchased inputs")] * ("inputs_co2e_kg" in total)
        what = mass(total["co2e_kg"], "CO2e", self.largest_unit("CO2e"))
        what = _("at least {mass}", mass=what) if self.lacks else what
        words = _(message, mass=what, year=self.year, gases=listed(parts))
        return (
            words + " " + _("Air pollutants come on top: {others}.", others=others)
            if others
            else words
        )

    def chart(self, column: str, title: str, of: str, most: int = 9) -> Chart:
        """Bars of CO2e, or of one gas. Past a handful, the smallest are put together."""
        stacks = {name: kg for name, kg in self.sums(column, of).items() if any(kg.values())}
        if len(stacks) > most:
            rest = [stacks.pop(name) for name in list(stacks)[most - 1 :]]
            stacks[_("{count} others", count=len(rest))] = _added(rest)
        title = at_least(title, any(of == "CO2e" or not lack["part"] for lack in self.lacks))
        words = joined(
            (joined([name, mass(sum(gases.values()), of)]) for name, gases in stacks.items()), "; "
        )
        return Chart(
            title, phrase("{}: {}", title, words), partial(bars, stacks, of, self.largest_unit(of))
        )

    def table(self, column: str, caption: str, head: str, most: int | None = None) -> Table:
        """The table of each gas and the CO2e by a column's names, with any animals.

        Past `most` rows the smallest are put together, so that the rows still add up to the total.
        """
        figures, gases, co2e = self._figures(column), self.total["gases_kg"], self.total["co2e_kg"]
        shown = most - 1 if most and len(figures) > most else len(figures)
        named = [(_name(column, key), _filled(row)) for key, row in figures[:shown].iterrows()]
        if len(rest := figures[shown:]):
            named.append((_("{count} others", count=len(rest)), _filled(rest.sum(min_count=1))))
        counted = column in self.columns and column != "country"
        # In a long table the unit suits a row of middling size, and the total gets more digits.
        shrink = 10 * len(figures) if len(named) > 30 else 1
        units = {gas: mass_unit(kg / shrink, self.largest_unit(gas)) for gas, kg in gases.items()}
        heads = [f"{chemical(gas)} ({unit})" for gas, unit in units.items()]
        co2e_unit = mass_unit((co2e or 0) / shrink, self.largest_unit("CO2e"))
        # Purchases that stand in a row of animals would else be a CO2e without its gases.
        if any({"CO2e", _HEAD} <= kg.keys() for _name, kg in named):
            units["CO2e"] = co2e_unit
            heads.append(_("Purchases ({unit} CO₂e)", unit=co2e_unit))

        def row(name: str, kg: _Gases) -> list[str]:
            cells = [name, *([head_count(kg.get(_HEAD))] if counted else [])]
            cells += [in_unit(kg.get(gas), unit) for gas, unit in units.items()]
            if co2e is not None:
                warm = kg.get(_WHOLE)
                cells += [in_unit(warm, co2e_unit), percent(warm / co2e) if warm and co2e else "–"]
            return cells

        rows = [row(*each) for each in named]
        header = [head, *([_("Average head")] if counted else []), *heads]
        header += [f"CO₂e ({co2e_unit})", _("Share of CO₂e")] if co2e is not None else []
        whole = gases | {"CO2e": self.total.get("inputs_co2e_kg", 0), _WHOLE: co2e or 0}
        total = row(at_least(_("Total"), self.lacks), whole) if len(rows) > 1 else None
        return Table(caption, header, rows, range(1, len(header)), total)


def lines_of_herds(result: Result, herds: Sequence[Herd]) -> Iterator[Line]:
    """The lines of the groups of a few herds, without making those of all the others."""
    lines, columns = result["lines"], result["settings"]["group_by"]
    table, made = lines.unmade() if isinstance(lines, LazyRecords) else (None, lines)
    if table and isinstance(lines, LazyRecords):
        for herd in herds:
            for group in np.flatnonzero(table.groups_with(labels_in(herd, columns))).tolist():
                yield from lines.of_groups(range(group, group + 1))
    labels_of = itemgetter(*columns)
    wanted = list(map(labels_of, herds))
    yield from (line for line in made if labels_of(line) in wanted)


def flock_name(labels: Mapping[str, object]) -> str:
    """A flock by its own name, else by its animal."""
    return str(labels.get("flock") or name_of("category", labels.get("category")))


def _as_table(records: Sequence[Mapping[str, Any]], columns: Sequence[str]) -> pd.DataFrame:
    """Some keys of each record as columns. A mix of manure systems is a tuple, to be grouped by."""
    table = pd.DataFrame(records, columns=list(dict.fromkeys(columns)), dtype=object)
    if "manure_system" in table:
        table["manure_system"] = table["manure_system"].map(_hashable)
    return table


def _of_ledger(table: LedgerTable, year: int | None) -> Iterator[pd.DataFrame]:
    """The same columns for a year's lines that the ledger has not made, a batch at a time."""
    of_year, potentials = table.groups_with({"year": year}), table.settings.gwp.potentials
    labels = {
        name: _gathered(column.codes, (_hashable(json_value(name, x)) for x in column.names))
        for name, column in zip(table.settings.group_by, table.postings.groups, strict=True)
    }
    for groups in table.batches():
        batch = table.columns(groups)
        owners, kinds = batch.groups + groups.start, batch.kinds
        columns = {name: values[owners] for name, values in labels.items()}
        for name in _OF_A_KIND:
            columns[name] = _gathered(kinds.codes, (kind[name] for kind in kinds.names))
        columns["factors"] = _gathered(batch.factors.codes, batch.factors.names)
        warming = kinds.floats(lambda kind: potentials.get(kind["gas"], math.nan))
        lines = pd.DataFrame(columns, dtype=object)
        yield lines.assign(emission_kg=batch.kg, co2e_kg=batch.kg * warming)[of_year[owners]]


def _gathered(codes: Any, values: Iterable[object]) -> Any:
    return np.fromiter(values, object)[codes]


def _hashable(label: object) -> object:
    return tuple(label.items()) if isinstance(label, dict) else label


def _keys(column: str, rows: pd.DataFrame) -> "pd.Series[Any]":
    """What each line or herd stands under. A purchase has its own flock or area, if it has one."""
    keys = rows[column].astype(object)
    if column == "source":
        return keys.mask(rows["input"].notna(), rows["input"].dropna().map(_bought))
    if column == "flock" and "category" in rows:
        keys = keys.fillna(rows["category"][keys.isna()].dropna().map(_animal))
    if "input" in rows:
        keys = keys.mask(keys.isna() & rows["input"].notna(), _Named(name_of("source", "inputs")))
    return keys.fillna("")


@dataclass(frozen=True)
class _Named:
    """A key that is no value of its column, and so has its own name."""

    name: str


def _bought(name: str) -> _Named:
    return _Named(_("Bought: {name}", name=name))


def _animal(category: str) -> _Named:
    return _Named(name_of("category", category))


def _name(column: str, key: object) -> str:
    if isinstance(key, _Named):
        return key.name
    return name_of(column, dict(key) if isinstance(key, tuple) else key)


def _by_gas(
    keys: "pd.Series[Any]", lines: pd.DataFrame, field: str, gases: Sequence[str]
) -> pd.DataFrame:
    """A field's sums, with a row for each key that has some and a column a gas, largest first."""
    codes, distinct = pd.factorize(keys)
    sums = lines[field].groupby([codes, lines["gas"]], observed=True).sum(min_count=1)
    wide = sums.unstack().reindex(columns=list(gases)).dropna(how="all")
    wide = wide.loc[wide.sum(axis=1).sort_values(ascending=False, kind="stable").index]
    return wide.set_axis(distinct[wide.index.to_numpy(int)])


def _filled(row: "pd.Series[float]") -> _Gases:
    """The figures that a row has."""
    return {str(name): kg for name, kg in row.items() if not math.isnan(kg)}


def _added(parts: Sequence[_Gases]) -> _Gases:
    """The sum of each figure that some part has."""
    keys = dict.fromkeys(key for part in parts for key in part)
    return {key: math.fsum(part.get(key, 0) for part in parts) for key in keys}


def head_count(head: float | None) -> str:
    """A number of animals, whole unless they are few."""
    return (
        ""
        if head is None
        else numeral(head, ",.0f")
        if head >= 100 or head.is_integer()
        else figure(head)
    )
