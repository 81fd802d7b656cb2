"""One row's own burdens: its feed, the animals and energy that it buys, and its lines."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from factors import Catalog
from factors.language import _
from factors.vocabulary import CATEGORIES, ITEMS, label
from inventory.ledger.cohorts import RowNumbers
from inventory.ledger.purchases import Input
from inventory.ledger.row_sheets import sheets_of_rows
from inventory.ledger.settings import Settings
from inventory.ledger.worksheet import Worksheet
from inventory.methods.equations.arithmetic import per_share, product, total
from inventory.methods.footprint.items import item_factor, typical_energy
from inventory.methods.footprint.records import FAMILIES, Records, is_typical
from inventory.methods.recipe import Gap
from inventory.methods.terms import Evaluation, Term, given, step
from inventory.population.table import Population, Row

CO2E = "kg CO2e/yr"
_INDIRECT = ("soil_volatilisation", "soil_leaching")


@dataclass(frozen=True)
class Burden:
    """kg CO2e a year. It is `own` if its amount is from the farm's records.

    `lines` are the ledger's lines that it rests on, whose steps are shown with them.
    """

    part: str
    term: Term
    own: bool
    lines: tuple[Term, ...] = ()


class Flock:
    """A row of poultry, rabbits or pigs. Its terms have their values, so flocks can be joined."""

    def __init__(
        self,
        row: Row,
        place: int,
        line: int,
        sheet: Worksheet,
        numbers: dict[str, float],
        catalog: Catalog,
    ) -> None:
        self.row, self.place, self.line = row, place, line
        self.sheet, self.catalog = sheet, catalog
        self.category, self.year = sheet.profile.category, row.get("year")
        self.name = row.get("flock") or label(self.category).lower()
        self.records = Records(sheet.profile, catalog)
        self.burdens: list[Burden] = []
        self.missing: set[str] = set()
        self._values, self._bound = Evaluation(numbers), dict[Term, Term]()

    def figure(self, name: str) -> Term | None:
        """One of the records, if it can be told."""
        with suppress(Gap):
            return self.bound(getattr(self.records, name))
        return None

    def bound(self, term: Term) -> Term:
        """The same graph with this row's numbers in it."""
        if term.value is None and term not in self._bound:
            inputs = tuple(map(self.bound, term.inputs))
            self._bound[term] = replace(
                term, constant=float(np.sum(self._values[term])), inputs=inputs, by_row=False
            )
        return self._bound.get(term, term)

    def has(self, part: str) -> bool:
        """Whether something of this part is counted already."""
        return any(burden.part == part for burden in self.burdens)

    @cached_property
    def feed(self) -> Term | None:
        """kg a year."""
        return self.figure("feed")

    def feed_bought(self) -> Iterator[Input]:
        """The feed, and its land-use change."""
        if self.feed is None:
            # The rabbits' feed conversion covers their does.
            self.missing |= set() if self.category == "rabbit_does" else {"feed"}
            return
        ration = self.records.ration
        own = "feed_conversion" in self.row or not is_typical(self.feed)
        yield self._bought(_("Feed"), "feed", self.feed, ration.footprint, own)
        if change := ration.land_use_change:
            yield self._bought(
                _("Land-use change of the feed"), "land_use_change", self.feed, change, own
            )

    def young_bought(self, figure: str, share: Term | None = None) -> Iterator[Input]:
        """The chicks or pullets of a figure, or a `share` of them. No others have a factor."""
        item = next(
            (key for key, each in ITEMS.items() if self.category in each.animals.split()), ""
        )
        number, found = (
            self.figure(figure),
            item and item_factor(self.catalog, item, "head", "", None),
        )
        if number and share:
            number = step(_("Animals bought"), product, number, share)
        if number and found:
            yield self._bought(
                label(item), "animals_bought", number, found[0], not is_typical(number)
            )
        elif self.records.animal.family != "rabbits" or self.row.get("animals_bought"):
            self.missing.add("animals_bought")

    def kept_its_hens(self) -> bool:
        """Whether it bought under half the pullets of a mean year. Hens lay for over a year."""
        bought, placed = self.figure("bought"), self.figure("placed")
        if self.category != "layers" or not bought or not placed:
            return False
        return 2 * (bought.value or 0) < (placed.value or 0)

    def energy_bought(self) -> Iterator[Input]:
        """What is typical, where none is entered."""
        region = self.sheet.profile.region
        rate = typical_energy(self.catalog, self.category, self.row.get("country", ""), region)
        output = self.figure("eggs" if self.category == "layers" else "weight_sold")
        if rate and output:
            yield self._bought(_("Typical energy"), "energy", output, rate, False)
        else:
            self.missing.add("energy")

    def count_lines(self, settings: Settings) -> None:
        """Animal, house, store and run. What spread manure emits is in the feed's factors."""
        potentials = settings.gwp.potentials
        own = bool(self.records.kept)
        for entry in self.sheet.entries:
            source, gas = entry.slot
            if gas not in potentials or source == "application":
                continue
            kg = line = self.bound(entry.term)
            if source in _INDIRECT:
                name = _("{line} from the run", line=line.name)
                kg = step(name, product, line, self._share_of_run(source))
            if kg.value or source not in _INDIRECT:
                gwp = given(
                    "gwp", _("Warming potential of {gas}", gas=gas), "kg CO2e/kg", potentials[gas]
                )
                term = step(_("{line} as CO2e", line=kg.name), product, kg, gwp, unit=CO2E)
                self.burdens.append(Burden(_part(source), term, own, (line,)))
        for _kinds, each in self.sheet.omissions:
            if each.lowers_total and each.slot.source != "application":
                self.missing.add(_part(each.slot.source))

    def _share_of_run(self, source: str) -> Term:
        flows = {
            name: self.bound(x.term()) for name, x in self.sheet.activity.items() if "n_kg." in name
        }
        name = _("Share from the run")
        part, whole = (
            flows.get("soil_n_kg.volatilised_on_pasture"),
            flows.get("soil_n_kg.volatilised"),
        )
        if source != "soil_volatilisation" or not part or not whole:
            part = flows["nitrogen_kg.pasture"]
            whole = step(_("N reaching the soil"), total, part, flows["nitrogen_kg.applied"])
        return step(name, per_share, part, whole, unit="fraction")

    def _bought(self, name: str, part: str, amount: Term, rate: Term, own: bool) -> Input:
        term = step(_("{name}: CO2e", name=name), product, amount, self.bound(rate), unit=CO2E)
        self.burdens.append(Burden(part, term, own))
        return Input(name, self.year, part, term, self.row)


def flocks_of(
    population: Population, settings: Settings, catalog: Catalog
) -> tuple[list[Flock], list[Row]]:
    """The rows that can have a footprint, and the others."""
    flocks, others = [], []
    sheets = sheets_of_rows(population, settings, catalog)
    for place, row in enumerate(population):
        sheet = sheets[place][0]
        if (
            sheet.profile.category == row["category"]
            and CATEGORIES[row["category"]].family in FAMILIES
        ):
            numbers, line = RowNumbers(population, np.array([place])), int(population.lines[place])
            flocks.append(Flock(row, place, line, sheet, numbers, sheet.catalog))
        else:
            others.append(row)
    return flocks, others


def _part(source: str) -> str:
    return "enteric" if source == "enteric" else "manure"
