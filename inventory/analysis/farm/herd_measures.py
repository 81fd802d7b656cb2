"""What-ifs for a herd of cattle or sheep. Their size is ours, and is stated in their titles."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from factors.defaults import dairy_class, herd_class
from factors.message import _
from inventory.analysis.farm.measures import Measure
from inventory.ledger.footprint.allocation import Allocation
from inventory.ledger.footprint.graph import Flock
from inventory.ledger.purchases import Purchase, item_of
from inventory.methods.herd_records import HerdRecords
from inventory.methods.terms import Term
from inventory.population.table import Row, with_changes

FEWER, MORE_MILK, LESS_FERTILISER = 0.1, 0.05, 0.1
_FERTILISER, _ITS_COLUMN = "nitrogen_fertiliser", "nitrogen_fertiliser_kg"
# What a cow's class would else decide anew for another yield.
_OF_THE_CLASS = ("live_weight_kg", "digestibility_pct", "crude_protein_pct", "pregnant_pct")
_Change = Callable[[Row], Row]


def in_the_herd(place: int, rows: Sequence[Row], allocation: Allocation) -> Iterator[Measure]:
    """Fewer replacements, more milk a cow and less fertiliser, where a row has these."""
    flock, row = allocation.flocks.each[place], rows[place]
    herd = flock and flock.graph.herd
    if herd and herd.dairy and herd.kept and herd.balance.milked and row["population"]:
        yield from _of_cows(_Cows(flock, herd, row), _young_stock(place, allocation))
    if place == next(
        iter(np.flatnonzero(allocation.by_books & ~allocation.supply.suppliers)), None
    ):
        yield _less_fertiliser(place, rows)


class _Cows:
    """The figures of one row of dairy cows."""

    def __init__(self, flock: Flock, herd: HerdRecords, row: Row) -> None:
        self._flock, self.herd, self.row = flock, herd, row

    def value(self, term: Term) -> float:
        return self._flock.bound(term).value or 0.0

    def spelt(self, terms: dict[str, Term | None]) -> Row:
        """The values that the row now takes in some columns that it leaves empty."""
        return {x: self.value(term) for x, term in terms.items() if term and x not in self.row}


def _young_stock(place: int, allocation: Allocation) -> dict[int, float] | None:
    """The rows that rear some cows' heifers, each with the share of it that is for these cows.

    None if the heifers come in part from the farm and in part from elsewhere.
    """
    supply = allocation.supply.young[-1]
    if not supply.takers[place]:
        return {}
    if allocation.buy_rest[place]:
        return None
    share = float(supply.split.share.values[place]) or 1.0
    own = supply.suppliers & (supply.groups.codes == supply.groups.codes[place])
    return dict.fromkeys(np.flatnonzero(own).tolist(), share)


def _of_cows(cows: _Cows, young: dict[int, float] | None) -> Iterator[Measure]:
    herd = cows.herd
    sales = cows.spelt({"live_weight_sold_kg": herd.culls, "calves_sold_kg": herd.calves})

    def of_young(fewer: float) -> dict[int, _Change]:
        return {x: partial(_fewer_animals, fewer * share) for x, share in (young or {}).items()}

    if young is not None:
        start = sales | cows.spelt({"animals_bought": None if young else herd.placed})
        calves = FEWER * cows.value(herd.placed) * cows.value(herd.value("birth_weight_kg"))

        def replacing(row: Row) -> Row:
            fewer = _times(1 - FEWER, ("live_weight_sold_kg", "animals_bought"), row)
            return fewer | {"calves_sold_kg": row["calves_sold_kg"] + calves}

        title = _("{less:g} % fewer replacements", less=100 * FEWER)
        words = _(
            "A what-if: cows stay longer, so fewer heifers are reared or bought, fewer culls are "
            "sold, and more calves. The milk stays the same."
        )
        measure = _what_if("replacements", title, replacing, words)
        yield replace(measure, start=start, others=of_young(FEWER))

    if "gross_energy_mj_day" in cows.row or _changes_feeding(cows):
        return
    held = {name: herd.input(name) for name in (*_OF_THE_CLASS, "milk_fat_pct")}
    held |= {"milk_protein_pct": herd.balance.milk_protein(), "ym_pct": herd.balance.conversion()}
    fewer = MORE_MILK / (1 + MORE_MILK)

    def yielding(row: Row) -> Row:
        of_cows = "population", "live_weight_sold_kg", "calves_sold_kg", "animals_bought"
        return _times(1 - fewer, of_cows, row) | _times(1 + MORE_MILK, ("milk_kg_day",), row)

    title = _("{more:g} % more milk per cow, from fewer cows", more=100 * MORE_MILK)
    words = _(
        "A what-if: the same total milk and concentrate, with fewer cows and heifers. The methane"
        " conversion (Ym) is held constant, since a change of IPCC class is not a real reduction."
    )
    start = cows.spelt(
        held | {"milk_sold_kg": None if "milk_kg_day" in cows.row else herd.milk_sold}
    )
    measure = _what_if("milk_yield", title, yielding, words)
    yield replace(measure, start=start, others=of_young(fewer))


def _changes_feeding(cows: _Cows) -> bool:
    """Whether more milk would give the cows another class, and with it another time at grass."""
    herd, row = cows.herd, cows.row
    if row.keys() & {"feeding", "outdoor_share", "housing", "manure_system"}:
        return False
    profile, milk = herd.profile, cows.value(herd.needed("milk_kg_day"))
    usual = herd_class("dairy_cattle", herd.kind, profile.region, profile.productivity)
    classes = dairy_class(usual, milk), dairy_class(usual, milk * (1 + MORE_MILK))
    return len({herd.catalog[f"{each.key}.grazing"].value for each in classes}) > 1


def _less_fertiliser(place: int, rows: Sequence[Row]) -> Measure:
    def bought(entries: Sequence[Purchase]) -> list[Purchase]:
        return [
            cast(Purchase, x | _times(1 - LESS_FERTILISER, ("quantity",), dict(x)))
            if item_of(x) == _FERTILISER
            else x
            for x in entries
        ]

    less = partial(_times, 1 - LESS_FERTILISER, (_ITS_COLUMN,))
    others: dict[int, _Change] = {
        x: less for x, row in enumerate(rows) if _ITS_COLUMN in row and x != place
    }
    title = _("{less:g} % less nitrogen fertiliser", less=100 * LESS_FERTILISER)
    words = _(
        "A what-if: the same forage from less fertiliser, as with more clover or a better use of "
        "the manure."
    )
    return replace(_what_if("fertiliser", title, less, words), others=others, purchases=bought)


def _what_if(key: str, title: str, change: _Change, words: str) -> Measure:
    return Measure(key, title, change, "weak", words, key, "management")


def _times(factor: float, columns: Sequence[str], row: Row) -> Row:
    return {name: row[name] * factor for name in columns if name in row}


def _fewer_animals(share: float, row: Row) -> Row:
    return with_changes(row, {"population": row["population"] * (1 - share)})
