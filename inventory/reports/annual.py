"""A result summed the ways that reports show it."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any

from factors.message import N_, _, joined, numeral, phrase
from factors.spelling import chemical
from inventory.ledger.completeness import lacks_of
from inventory.ledger.result import Result
from inventory.ledger.result.lines import GASES, MEMO_GASES, Herd, Total, labels_in
from inventory.notes import listed
from inventory.reports.blocks import Chart, Table
from inventory.reports.completeness import at_least, left_out_in_words
from inventory.reports.line_table import LineTable, Mass, hashable, one_year
from inventory.reports.notation import (
    farm_unit,
    figure,
    in_unit,
    mass,
    mass_unit,
    name_of,
    named_amounts,
    percent,
)

_Gases = dict[str, float]
# What a row of a table or a bar stands for: a column, and a value of it.
_Key = tuple[str, Any]
# Beside the gases of a table's row: its CO2e, and its animals.
_WHOLE, _HEAD = "whole", "head"
# By whether it is a farm, has a year, and has a CO2e.
_HEADLINES = {
    (True, True, True): N_("The farm emitted {mass} in {year}, from {gases}."),
    (True, True, False): N_("The farm emitted {mass} in {year}."),
    (True, False, True): N_("The farm emits {mass} per year, from {gases}."),
    (True, False, False): N_("The farm emits {mass} per year."),
    (False, True, True): N_("The animals emitted {mass} in {year}, from {gases}."),
    (False, True, False): N_("The animals emitted {mass} in {year}."),
    (False, False, True): N_("The animals emit {mass} per year, from {gases}."),
    (False, False, False): N_("The animals emit {mass} per year."),
}
_TO_COME = {
    True: N_("With these numbers, the animals would emit {mass} in {year}, from {gases}."),
    False: N_("With these numbers, the animals would emit {mass} in {year}."),
}


def is_to_come(year: int | None) -> bool:
    """Whether a year has not begun, so that its rows are someone's outlook."""
    return (year or 0) > date.today().year


class Annual:
    """One year of a result: the latest, unless told."""

    def __init__(self, result: Result, year: int | None = None) -> None:
        self.result = result
        self.total: Total = next(
            (t for t in result["totals"] if t["year"] == year), result["totals"][-1]
        )
        self.year = self.total["year"]
        self.lacks = lacks_of(result, self.total)
        self.columns = result["settings"]["group_by"]
        own = one_year(result, self.year)
        self.herds, self.lines = list(own["populations"]), LineTable.of(own)

    def lines_of(self, herd: Herd) -> LineTable:
        """The lines of one herd."""
        return self.lines.where(**labels_in(herd, self.columns))

    def largest_unit(self, gas: str) -> str:
        """The largest unit in which a gas is shown."""
        return farm_unit(gas) if "farm" in self.result else "Gt"

    def countries(self) -> list[str]:
        """The names of the countries that are given."""
        codes = dict.fromkeys(herd.get("country") for herd in self.herds)
        return [name_of("country", code) for code in codes if code]

    def charted(self) -> list[str]:
        """CO2e and ammonia, where there is any."""
        masses = {"CO2e": self.total["co2e_kg"], "NH3": self.total["gases_kg"].get("NH3")}
        return [gas for gas, kg in masses.items() if kg]

    def count(self, column: str) -> int:
        """How many distinct values a column has; 0 if lines are not grouped by it."""
        if column not in self.columns:
            return 0
        return len({hashable(herd.get(column)) for herd in self.herds})

    def sums(self, column: str, of: str) -> dict[str, _Gases]:
        """The kg of CO2e by gas, or of one gas, for each name in a column, the largest first."""
        if of == "CO2e":
            sums = _by_gas(self.lines, column, "co2e_kg")
        else:
            sums = _by_gas(self.lines.where(gas=of), column, "emission_kg")
        return {_name(*key): gases for key, gases in sums.items()}

    def _figures(self, column: str) -> list[tuple[_Key, _Gases]]:
        """For each key of a column its gases, CO2e and animals, the largest CO2e first."""
        rows = _by_gas(self.lines, column, "emission_kg")
        rows = {key: gases for key, gases in rows.items() if gases.keys() - MEMO_GASES}
        if "farm" in self.result:
            rows = {key: gases for key, gases in rows.items() if any(gases.values())}
        for key, gases in _by_gas(self.lines, column, "co2e_kg").items():
            if key in rows:
                rows[key][_WHOLE] = sum(gases.values())
        for herd in self.herds if column in self.columns else ():
            key = _key(column, hashable(herd.get(column)), herd.get("category"))
            row = rows.setdefault(key, {})
            row[_HEAD] = row.get(_HEAD, 0.0) + herd["average_population"]
        return sorted(rows.items(), key=lambda row: -row[1].get(_WHOLE, -math.inf))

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
        if is_to_come(self.year):
            message = _TO_COME[total["co2e_kg"] is not None]
        if total["co2e_kg"] is None:
            nothing = _("Nothing could be estimated for these animals.")
            return _(message, mass=others, year=self.year) if others else nothing
        parts = [words for gas, words in gases.items() if gas in warming]
        parts += [_("purchased inputs")] * ("inputs_co2e_kg" in total)
        what = mass(total["co2e_kg"], "CO2e", self.largest_unit("CO2e"))
        what = _("at least {mass}", mass=what) if self.lacks else what
        words = _(message, mass=what, year=self.year, gases=listed(parts))
        return joined(
            [words, others and _("Air pollutants are additional: {others}.", others=others)]
        )

    def chart(self, column: str, title: str, of: str, most: int = 9) -> Chart:
        """Bars of CO2e, or of one gas. Past a handful, the smallest are put together."""
        from inventory.reports.drawing.bar_charts import bars  # A terminal needs none.

        stacks = {name: kg for name, kg in self.sums(column, of).items() if any(kg.values())}
        if len(stacks) > most:
            rest = [stacks.pop(name) for name in list(stacks)[most - 1 :]]
            stacks[_("{count} others", count=len(rest))] = _added(rest)
        title = at_least(title, any(of == "CO2e" or not lack["part"] for lack in self.lacks))
        words = named_amounts((name, mass(sum(kg.values()), of)) for name, kg in stacks.items())
        draw = partial(bars, stacks, of, self.largest_unit(of))
        return Chart(title, phrase("{}: {}", title, words), draw)

    def table(self, column: str, caption: str, head: str, most: int | None = None) -> Table:
        """The table of each gas and the CO2e by a column's names, with any animals.

        Past `most` rows the smallest are put together, so that the rows still add up to the total.
        """
        figures, gases, co2e = self._figures(column), self.total["gases_kg"], self.total["co2e_kg"]
        shown = most - 1 if most and len(figures) > most else len(figures)
        # The zero of animals that stay in must not stand for those whose run is not estimated.
        gaps = {(("source", x["source"]), x["gas"]) for x in self.result["not_estimated"]}
        named = [
            (_name(*key), {gas: x for gas, x in kg.items() if x or (key, gas) not in gaps})
            for key, kg in figures[:shown]
        ]
        if rest := [kg for _key, kg in figures[shown:]]:
            named.append((_("{count} others", count=len(rest)), _added(rest)))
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


def co2e_by_gas(result: Result, total: Total) -> _Gases:
    """The kg CO2e of each gas and of the purchases, which add up to a total."""
    warming = result["settings"]["gwp_values"]
    stack = {gas: kg * warming[gas] for gas, kg in total["gases_kg"].items() if gas in warming}
    return stack | ({"CO2e": total["inputs_co2e_kg"]} if total.get("inputs_co2e_kg") else {})


def flock_name(labels: Mapping[str, object]) -> str:
    """A flock by its own name, else by its animal."""
    return str(labels.get("flock") or name_of("category", labels.get("category")))


def _key(column: str, value: Any, category: str | None, bought: str | None = None) -> _Key:
    """What a line or a herd stands under. A purchase has its own flock or area, if it has one."""
    if column == "source" and bought is not None:
        return "input", bought
    if value is None and column == "flock" and category:
        return "category", category
    return ("source", "inputs") if value is None and bought is not None else (column, value)


def _name(column: str, value: Any) -> str:
    return _("Bought: {name}", name=value) if column == "input" else name_of(column, value)


def _by_gas(lines: LineTable, column: str, mass: Mass) -> dict[_Key, _Gases]:
    """A mass summed by gas for each key of a column, the largest first."""
    rows: dict[_Key, _Gases] = defaultdict(dict)
    for gas in GASES:
        for labels, kg in lines.where(gas=gas).sums(mass, column, "category", "input").items():
            row = rows[_key(column, *labels)]
            row[gas] = row.get(gas, 0) + kg
    return dict(sorted(rows.items(), key=lambda row: -sum(row[1].values())))


def _added(parts: Sequence[_Gases]) -> _Gases:
    """The sum of each figure that some part has."""
    keys = dict.fromkeys(key for part in parts for key in part)
    return {key: math.fsum(part.get(key, 0) for part in parts) for key in keys}


def head_count(head: float | None) -> str:
    """A number of animals, whole unless they are few."""
    if head is None:
        return ""
    return numeral(head, ",.0f") if head >= 100 or head.is_integer() else figure(head)
