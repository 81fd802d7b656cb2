"""One year of a result, summed by the codes of the reporting tables."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence

from factors.vocabulary import CATEGORIES, SYSTEMS
from inventory.ledger.postings import MOST_CLASSES
from inventory.ledger.result import Result
from inventory.ledger.result.lines import Herd, Line

# A number, or the notation key that stands in its place.
Cell = float | str
KT = 1e6


def ratio(above: Cell, below: Cell, times: float = 1) -> Cell:
    """An implied factor, or the key of what it lacks."""
    if isinstance(above, str) or isinstance(below, str):
        return above if isinstance(above, str) else below
    return above / below * times if below else "NO"


class Figures:
    """`row` is the ending of an animal's code, such as `4.g`; an empty one is all animals.

    After a `|` it may name one of the user's own classes.
    """

    def __init__(self, result: Result, lines: Sequence[Line], herds: Sequence[Herd]) -> None:
        self.result, self.lines, self.herds = result, lines, herds
        year, analysis = herds[0]["year"] if herds else None, result.get("analysis")
        self.systems = [
            x for x in (analysis.get("systems", []) if analysis else []) if x["year"] == year
        ]
        self.tier2 = [
            x for x in (analysis.get("tier2", []) if analysis else []) if x["year"] == year
        ]
        self._by_animal: dict[tuple[str | None, str, str], list[Line]] = {}
        for line in lines:
            key = line["category"], line["source"], line["gas"]
            self._by_animal.setdefault(key, []).append(line)

    def classes(self, row: str) -> list[str]:
        """The user's own classes in a row that has no rows below it. Unnamed animals are ""."""
        herds = [x for x in self.herds if CATEGORIES[x["category"] or ""].crt == row]
        names = sorted({herd.get("flock") or "" for herd in herds}, key=lambda x: (not x, x))
        return names if any(names) and len(names) <= MOST_CLASSES else []

    def thousands(self, row: str) -> Cell:
        """The population."""
        return ratio(self.total(row, lambda herd: herd["average_population"]), 1000)

    def total(self, row: str, field: Callable[[Herd], float | None]) -> Cell:
        """A field of the herds that have it."""
        values = [value for herd in self._herds(row) if (value := field(herd)) is not None]
        return (math.fsum(values) or "NO") if values else "NE"

    def a_head(self, row: str, field: Callable[[Herd], float | None], times: float = 1) -> Cell:
        """The same for one of their animals."""
        heads = self.total(row, lambda h: None if field(h) is None else h["average_population"])
        return ratio(self.total(row, field), heads, times)

    def in_system(self, row: str, system: str) -> Cell:
        """kg N excreted into one of the tables' twelve systems."""

        def kept(herd: Herd) -> float | None:
            parts = herd.get("manure_n_kg")
            return (
                sum(kg for key, kg in parts.items() if SYSTEMS[key].crt == system)
                if parts
                else None
            )

        return self.total(row, kept)

    def climate_share(self, row: str, band: str) -> Cell:
        """The percentage of the animals that are in a cool, temperate or warm climate."""
        parts = [each for each in self.systems if in_row(each, row) and each["climate"]]
        if not parts:
            return "NE"
        heads = math.fsum(each["head"] for each in parts if each["climate"] == band)
        return 100 * heads / math.fsum(each["head"] for each in parts) or "NO"

    def n2o_of(self, system: str) -> Cell:
        """kt of direct N2O from one of the twelve systems. Pasture and fuel count elsewhere."""
        parts = [each for each in self.systems if SYSTEMS[each["system"]].crt == system]
        if not parts:
            return "NO" if self.systems else "NE"
        if SYSTEMS[parts[0]["system"]].state in ("pasture", "burned"):
            return "IE"
        masses = [each["n2o_kg"] for each in parts if each["n2o_kg"] is not None]
        return (math.fsum(masses) / KT or "NA") if masses else "NE"

    def kt(self, row: str, sources: Collection[str], gas: str | None) -> Cell:
        """An emission; without a gas, its CO2e."""
        every = [x["emission_kg"] if gas else x["co2e_kg"] for x in self._lines(row, sources, gas)]
        if masses := [kg for kg in every if kg is not None]:
            return math.fsum(masses) / KT or "NO"
        keys = {
            each["key"]
            for each in self.result["not_estimated"]
            if each["source"] in sources and each["gas"] == gas and _within(each["category"], row)
        }
        return "IE" if keys == {"IE"} else "NE"

    def implied(self, row: str, sources: Collection[str], gas: str) -> Cell:
        """The row's emission over those of its animals that have one, in kg a head."""
        estimated = set(map(self._group, self._lines(row, sources, gas)))
        heads = self.total(row, lambda h: h["average_population"] * (self._group(h) in estimated))
        return ratio(self.kt(row, sources, gas), heads, KT)

    def n2o_factor_of(self, system: str) -> Cell:
        """kg of direct N2O for each kg of N in a system, where that is estimated."""
        parts = [each for each in self.systems if SYSTEMS[each["system"]].crt == system]
        known = math.fsum(each["nitrogen_kg"] for each in parts if each["n2o_kg"] is not None)
        return ratio(self.n2o_of(system), known, KT)

    def factor(self, row: str, source: str, parameter: str) -> Cell:
        """The one value of a parameter that a row's methane rests on, if there is just one."""
        used = {name for line in self._lines(row, [source], "CH4") for name in line["factors"]}
        # Pasture has one Bo for all animals, which is not the animal's.
        factors = [self.result["factors"][name] for name in used if ".pasture" not in name]
        values = {each["value"] for each in factors if each["parameter"] == parameter}
        return values.pop() if len(values) == 1 else "NA"

    def _group(self, labels: Mapping[str, object]) -> tuple[object, ...]:
        return tuple(map(labels.get, self.result["settings"]["group_by"]))

    def _herds(self, row: str) -> list[Herd]:
        return [herd for herd in self.herds if in_row(herd, row)]

    def _lines(self, row: str, sources: Collection[str], gas: str | None) -> list[Line]:
        return [
            line
            for (category, source, its_gas), lines in self._by_animal.items()
            if source in sources and gas in (None, its_gas) and _within(category, row)
            for line in lines
            if in_row(line, row)
        ]


def in_row(labels: Mapping[str, object], row: str) -> bool:
    """Whether a line, a herd or the like belongs to a row of the tables."""
    _code, bar, flock = row.partition("|")
    return _within(str(labels["category"]), row) and (
        not bar or (labels.get("flock") or "") == flock
    )


def _within(category: str | None, row: str) -> bool:
    row = row.partition("|")[0]
    if not row or category == row:
        return True
    return category in CATEGORIES and f"{CATEGORIES[category].crt}.".startswith(f"{row}.")
