"""One year of a result, summed by the rows of the reporting tables."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from factors.message import _
from factors.vocabulary import CATEGORIES, SYSTEMS
from inventory.ledger.postings import MOST_CLASSES
from inventory.ledger.result import Result
from inventory.ledger.result.analysis import InSystem, Tier2Inputs
from inventory.ledger.result.lines import Herd, NotEstimated
from inventory.problems import InputError, Problem
from inventory.reports.line_table import LineTable

# A number, or the notation key that stands in its place.
Cell = float | str
KT = 1e6
_Record = TypeVar("_Record", bound=Mapping[str, Any])


def ratio(above: Cell, below: Cell, times: float = 1) -> Cell:
    """An implied factor, or the key of what it lacks."""
    if isinstance(above, str) or isinstance(below, str):
        return above if isinstance(above, str) else below
    return above / below * times if below else "NO"


def summed(values: Iterable[float | None], unit: float = 1) -> Cell:
    """The sum of the values that are known; NE if none is, and NO if it is zero."""
    known = [value for value in values if value is not None]
    return (math.fsum(known) / unit or "NO") if known else "NE"


@dataclass(frozen=True)
class Figures:
    """What is known of some animals in one year: all of them, or those of a row of the tables."""

    result: Result
    lines: LineTable
    herds: Sequence[Herd]
    systems: Sequence[InSystem]
    tier2: Sequence[Tier2Inputs]
    gaps: Sequence[NotEstimated]

    def of_row(self, row: str) -> "Figures":
        """The figures of the animals whose code ends in `row`, such as `4.g`, or lies below it."""
        keys = {key for key, x in CATEGORIES.items() if f"{x.crt}.".startswith(f"{row}.")}
        gaps = [gap for gap in self.gaps if gap["category"] in keys]
        return replace(self._having("category", keys), gaps=gaps)

    def classes(self, row: str) -> Iterator[tuple[str | None, "Figures"]]:
        """The user's own classes in a row that has no rows below it, the unnamed rest last."""
        names = {x.get("flock") for x in self.herds if CATEGORIES[x["category"] or ""].crt == row}
        if any(names) and len(names) <= MOST_CLASSES:
            for name in sorted(names, key=lambda name: (not name, name)):
                yield name, self._having("flock", {name})

    def _having(self, column: str, values: set[Any]) -> "Figures":
        def own(records: Sequence[_Record]) -> list[_Record]:
            return [record for record in records if (record.get(column) or None) in values]

        lines = self.lines.where(**{column: values})
        herds, systems, tier2 = own(self.herds), own(self.systems), own(self.tier2)
        return replace(self, lines=lines, herds=herds, systems=systems, tier2=tier2)

    def thousands(self) -> Cell:
        """The population."""
        return summed((herd["average_population"] for herd in self.herds), 1000)

    def total(self, field: Callable[[Herd], float | None]) -> Cell:
        """A field of the herds that have it."""
        return summed(map(field, self.herds))

    def a_head(self, field: Callable[[Herd], float | None], times: float = 1) -> Cell:
        """The same for one of their animals."""
        heads = summed(herd["average_population"] for herd in self.herds if field(herd) is not None)
        return ratio(self.total(field), heads, times)

    def by_system(self, names: Iterable[str]) -> list[Cell]:
        """The kg N excreted into each of the tables' systems."""
        parts = defaultdict(list)
        for herd in self.herds:
            for key, kg in herd.get("manure_n_kg", {}).items():
                parts[SYSTEMS[key].crt].append(kg)
        return [(math.fsum(parts.get(name, ())) or "NO") if parts else "NE" for name in names]

    def climate_share(self, band: str) -> Cell:
        """The percentage of the animals that are in a cool, temperate or warm climate."""
        parts = [each for each in self.systems if each["climate"]]
        if not parts:
            return "NE"
        heads = math.fsum(each["head"] for each in parts if each["climate"] == band)
        return 100 * heads / math.fsum(each["head"] for each in parts) or "NO"

    def in_system(self, name: str) -> list[InSystem]:
        """The manure in one of the tables' systems."""
        return [each for each in self.systems if SYSTEMS[each["system"]].crt == name]

    def n2o_of(self, system: str) -> Cell:
        """kt of direct N2O from one of the tables' systems. Pasture and fuel count elsewhere."""
        if not (parts := self.in_system(system)):
            return "NO" if self.systems else "NE"
        if SYSTEMS[parts[0]["system"]].state in ("pasture", "burned"):
            return "IE"
        kt = summed((each["n2o_kg"] for each in parts), KT)
        return "NA" if kt == "NO" else kt

    def n2o_factor_of(self, system: str) -> Cell:
        """kg of direct N2O for each kg of N in a system, where that is estimated."""
        estimated = [each for each in self.in_system(system) if each["n2o_kg"] is not None]
        return ratio(self.n2o_of(system), math.fsum(x["nitrogen_kg"] for x in estimated), KT)

    def kt(self, sources: Collection[str], gas: str | None) -> Cell:
        """An emission; without a gas, its CO2e."""
        lines = self.lines.where(source=set(sources))
        kg = lines.where(gas=gas).total("emission_kg") if gas else lines.total("co2e_kg")
        keys = {gap["key"] for gap in self.gaps if gap["source"] in sources and gap["gas"] == gas}
        return "IE" if kg is None and keys == {"IE"} else summed([kg], KT)

    def implied(self, sources: Collection[str], gas: str) -> Cell:
        """The emission over the animals that have one, in kg a head."""
        lines = self.lines.where(source=set(sources), gas=gas)
        herds = lines.herds_among(self.herds, self.result["settings"]["group_by"])
        return ratio(self.kt(sources, gas), summed(x["average_population"] for x in herds), KT)

    def factor(self, source: str, parameter: str) -> Cell:
        """The one value of a parameter that the methane rests on, if there is just one."""
        used = self.lines.where(source=source, gas="CH4").factor_ids()
        # Pasture has one Bo for all animals, which is not the animal's.
        factors = [self.result["factors"][name] for name in used if ".pasture" not in name]
        values = {each["value"] for each in factors if each["parameter"] == parameter}
        return values.pop() if len(values) == 1 else "NA"


def figures_by_year(result: Result) -> dict[int | None, Figures]:
    """The figures of all animals for each year, or InputError if they are not told apart."""
    if "category" not in result["settings"]["group_by"]:
        words = _("The reporting tables are by animal. Add category.")
        raise InputError(Problem(words, "group_by"))
    years, analysis = [total["year"] for total in result["totals"]], result.get("analysis", {})
    herds, systems = _by_year(result["populations"]), _by_year(analysis.get("systems", ()))
    tier2, lines = _by_year(analysis.get("tier2", ())), LineTable.of(result)
    gaps = result["not_estimated"]
    return {
        year: Figures(result, lines.where(year=year), herds[year], systems[year], tier2[year], gaps)
        for year in years
    }


def _by_year(records: Iterable[_Record]) -> dict[int | None, list[_Record]]:
    years = defaultdict(list)
    for record in records:
        years[record["year"]].append(record)
    return years
