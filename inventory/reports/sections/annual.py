"""A result summed the ways that reports show it."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Literal

import pandas as pd

from factors.language import N_, _, numeral
from factors.spelling import chemical
from inventory.ledger.completeness import lacks_of
from inventory.ledger.result import Result
from inventory.ledger.result.lines import Total
from inventory.ledger.table import GASES, MEMO_GASES
from inventory.notes import listed
from inventory.reports.blocks import Chart, Table
from inventory.reports.drawing.bar_charts import bars
from inventory.reports.notation import farm_unit, figure, in_unit, mass, mass_unit, name_of, percent
from inventory.reports.sections.lacks import at_least, left_out_in_words

_Gases = dict[str, float]
# Beside the gases of a table's row: its CO2e, and its animals.
_WHOLE, _HEAD = "whole", "head"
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
    """One year of a result: the latest, unless told."""

    def __init__(self, result: Result, year: int | None = None) -> None:
        self.result = result
        self.total: Total = next(
            (t for t in result["totals"] if t["year"] == year), result["totals"][-1]
        )
        self.year = self.total["year"]
        self.lacks = lacks_of(result, self.total)
        self.columns = result["settings"]["group_by"]
        self.lines = [line for line in result["lines"] if line["year"] == self.year]
        self.herds = [herd for herd in result["populations"] if herd["year"] == self.year]

    def largest_unit(self, gas: str) -> str:
        """The largest unit in which a gas is shown."""
        return farm_unit(gas) if "farm" in self.result else "Gt"

    def countries(self) -> list[str]:
        """The names of the countries that are given."""
        return [name for name in self.names("country") if name != name_of("country", None)]

    def charted(self) -> list[str]:
        """CO2e and ammonia, where there is any."""
        masses = {"CO2e": self.total["co2e_kg"], "NH3": self.total["gases_kg"].get("NH3")}
        return [gas for gas, kg in masses.items() if kg]

    def names(self, column: str) -> list[str]:
        """The distinct names in a column, if lines are grouped by it."""
        herds = self.herds if column in self.columns else []
        return list(dict.fromkeys(name_of(column, herd.get(column)) for herd in herds))

    def sums(
        self, column: str, field: Literal["emission_kg", "co2e_kg"], gases: Sequence[str] = GASES
    ) -> dict[str, _Gases]:
        """A field of the lines by a column's names and by gas, the largest first."""
        lines = [line for line in self.lines if line[field] is not None and line["gas"] in gases]
        if not lines:
            return {}
        frame = pd.DataFrame(
            {"gas": [line["gas"] for line in lines], field: [line[field] for line in lines]}
        )
        frame["name"] = [_name(column, line) for line in lines]
        wide = frame.groupby(["name", "gas"])[field].sum().unstack().reindex(columns=list(gases))
        wide = wide.loc[wide.sum(axis=1).sort_values(ascending=False, kind="stable").index]
        return {
            str(name): {str(gas): kg for gas, kg in row.items() if not math.isnan(kg)}
            for name, row in wide.to_dict("index").items()
        }

    def headline(self) -> str:
        """The answer in a sentence, and what it lacks."""
        return " ".join(filter(None, [self._amounts(), left_out_in_words(self.lacks)]))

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
        stacks = (
            self.sums(column, "co2e_kg") if of == "CO2e" else self.sums(column, "emission_kg", [of])
        )
        stacks = {name: gases for name, gases in stacks.items() if any(gases.values())}
        if len(stacks) > most:
            rest = [stacks.pop(name) for name in list(stacks)[most - 1 :]]
            stacks[_("{count} others", count=len(rest))] = _added(rest)
        title = at_least(title, any(of == "CO2e" or not lack["part"] for lack in self.lacks))
        words = "; ".join(
            f"{name} {mass(sum(gases.values()), of)}" for name, gases in stacks.items()
        )
        return Chart(title, f"{title}: {words}", partial(bars, stacks, of, self.largest_unit(of)))

    def table(self, column: str, caption: str, head: str, most: int | None = None) -> Table:
        """Each gas and the CO2e by a column's names, with the animals where the column has them.

        Past `most` rows the smallest are put together, so that the rows still add up to the total.
        """
        masses, warming = self.sums(column, "emission_kg"), self.sums(column, "co2e_kg")
        gases, co2e = self.total["gases_kg"], self.total["co2e_kg"]
        names = [name for name in {**warming, **masses} if masses[name].keys() - set(MEMO_GASES)]
        if "farm" in self.result:
            names = [name for name in names if any(masses[name].values())]
        figures = {name: dict(masses[name]) for name in names}
        for name in figures.keys() & warming.keys():
            figures[name][_WHOLE] = sum(warming[name].values())
        for herd in self.herds if column in self.columns else []:
            own = figures.setdefault(_name(column, herd), {})
            own[_HEAD] = own.get(_HEAD, 0) + herd["average_population"]
        named = list(figures.items())
        if most and len(named) > most:
            rest = [each for _label, each in named[most - 1 :]]
            named[most - 1 :] = [(_("{count} others", count=len(rest)), _added(rest))]
        counted = column in self.columns and column != "country"
        # In a long table the unit suits a row of middling size, and the total gets more digits.
        shrink = 10 * len(masses) if len(named) > 30 else 1
        units = {gas: mass_unit(kg / shrink, self.largest_unit(gas)) for gas, kg in gases.items()}
        heads = [f"{chemical(gas)} ({unit})" for gas, unit in units.items()]
        co2e_unit = mass_unit((co2e or 0) / shrink, self.largest_unit("CO2e"))
        # Purchases that stand in a row of animals would else be a CO2e without its gases.
        if any({"CO2e", _HEAD} <= each.keys() for each in figures.values()):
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


def flock_name(labels: Mapping[str, object]) -> str:
    """A flock by its own name, else by its animal."""
    return str(labels.get("flock") or name_of("category", labels.get("category")))


def _name(column: str, labels: Mapping[str, object]) -> str:
    """A purchase stands under its own flock, area or the like, if it has one."""
    if "input" in labels and column == "source":
        return _("Bought: {name}", name=labels["input"])
    own = labels.get(column) or (column == "flock" and labels.get("category"))
    if "input" in labels and not own:
        return name_of("source", "inputs")
    return flock_name(labels) if column == "flock" else name_of(column, labels[column])


def _added(parts: Sequence[_Gases]) -> _Gases:
    """The sum of each figure that some part has."""
    keys = dict.fromkeys(key for part in parts for key in part)
    return {key: math.fsum(part.get(key, 0) for part in parts) for key in keys}


def head_count(head: float | None) -> str:
    """Whole animals, unless they are few."""
    return (
        ""
        if head is None
        else numeral(head, ",.0f")
        if head >= 100 or head.is_integer()
        else figure(head)
    )
