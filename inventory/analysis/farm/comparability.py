"""Missing is no saving: which sources the two sides of a comparison do not estimate alike."""

from collections import Counter
from collections.abc import Iterable, Iterator

from factors.language import _
from factors.spelling import chemical
from factors.vocabulary import EMISSION_SOURCES
from inventory.ledger.book import Ledger
from inventory.ledger.row_sheets import missing_slots
from inventory.methods.recipe import Slot
from inventory.notes import Note, warning
from inventory.population.table import Row

_OF_THE_FIELD = {Slot("application", gas) for gas in ("NH3", "NOx", "N2O")}
# A source that is not estimated, and how much of the row's manure it concerns.
_Holes = frozenset[tuple[Slot, object]]


def unlike(before: Ledger, after: Ledger) -> set[Slot]:
    """The slots that are missing on one side only, or for another part of the manure."""
    old, new = _holes(before), _holes(after)
    if len(old) == len(new):
        pairs = zip(old, new, strict=True)
        return {slot for (_was, one), (_now, other) in pairs for slot, _part in one ^ other}
    gone, come = Counter(old) - Counter(new), Counter(new) - Counter(old)
    # Rows that are only added, or only dropped, have no counterpart but the rest.
    sides = (gone, come) if gone and come else (old, new)
    first, second = ({hole for _row, holes in side for hole in holes} for side in sides)
    return {slot for slot, _part in first ^ second}


def unlike_purchases(before: Ledger, after: Ledger) -> list[Slot]:
    """The purchases, if one side lacks some kind of them that the other has."""
    old, new = (
        {part for flock in gate.flocks for part in flock.missing - {"enteric", "manure"}}
        if (gate := side.farm_gate)
        else set()
        for side in (before, after)
    )
    return [Slot("inputs", "CO2e")] * (old != new)


def not_comparable(slots: Iterable[tuple[str, str]]) -> Iterator[Note]:
    """What to say of such slots."""
    words = _(
        "No difference is given for a gas where the two sides do not estimate the same sources. "
        "These are missing on one side, or for another part of the manure: {subjects}."
    )
    for source, gas in slots:
        subject = f"{_(EMISSION_SOURCES[source].label).lower()} ({chemical(gas)})"
        yield warning("not_comparable", words, subject)


def _holes(ledger: Ledger) -> list[tuple[str, _Holes]]:
    found = []
    for row, slots in zip(ledger.population, missing_slots(ledger), strict=True):
        holes = {(slot, _outside(row) if slot.source == "pasture" else None) for slot in slots}
        if exported := row.get("manure_exported_pct"):
            holes |= {(slot, exported) for slot in _OF_THE_FIELD}
        found.append((repr(row), frozenset(holes)))
    return found


def _outside(row: Row) -> object:
    """What decides the share on pasture."""
    if "outdoor_share" in row:
        return round(row["outdoor_share"], 9)
    mix = row.get("manure_system", {})
    shares = {mix: 1.0} if isinstance(mix, str) else mix
    if shares and "burned_for_fuel" not in shares:
        return round(shares.get("pasture", 0), 9)
    names = "manure_system", "housing", "category", "country", "region", "productivity"
    return repr([row.get(name) for name in names])
