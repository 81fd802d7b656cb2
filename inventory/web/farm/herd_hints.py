"""The typical values that the form shows for a herd of cattle or sheep."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from factors.defaults import typical_ration
from factors.message import N_, _, joined, numeral
from factors.vocabulary import label
from inventory.ledger.footprint.graph import Flock
from inventory.methods.herd_records import HerdRecords
from inventory.methods.kinds import Gap
from inventory.methods.terms import Term
from inventory.population.columns import COLUMNS
from inventory.population.table import Row
from inventory.reports.notation import figure, mass
from inventory.web.farm.numbers import MONTHS

_OF_THE_CLASS = (
    *("milk_kg_day", "milk_fat_pct", "digestibility_pct", "crude_protein_pct", "pregnant_pct"),
    *("weight_gain_g_day", "mature_weight_kg", "wool_kg"),
)


def herd_hints(row: Row, flock: Flock, herd: HerdRecords) -> Iterator[tuple[str, str]]:
    """The hint under each field that a typical value stands in for, and what the books come to."""

    def value(work: Callable[[], Term | None]) -> float | None:
        with suppress(Gap):
            return flock.bound(term).value if (term := work()) else None
        return None

    # The first record takes the herd to Tier 2, so until then a typical value is no default.
    text = N_("Typical: {value}.") if herd.kept else N_("For the footprint, typically {value}.")
    usual: dict[str, Callable[[], Term | None]] = {}
    if herd.dairy and herd.balance.milked:
        usual["milk_protein_pct"] = herd.balance.milk_protein
    for name in _OF_THE_CLASS:
        usual[name] = partial(_if_typical, herd, name)
    for name, work in usual.items():
        if name not in row and (number := value(work)) is not None:
            yield name, _(text, value=numeral(number, ".4g"))
    amounts: dict[str, Callable[[], Term]] = {"feed_kg": lambda: herd.feed}
    if herd.dairy:
        amounts |= {"milk_sold_kg": lambda: herd.milk_sold, "calves_sold_kg": lambda: herd.calves}
        amounts["live_weight_sold_kg"] = lambda: herd.culls
    for name, work in amounts.items():
        if name not in row and (kg := value(work)):
            yield name, _(text, value=mass(kg, most="t"))
    if (outside := value(lambda: herd.time_at_grass)) is not None and "outdoor_share" not in row:
        yield (
            "grazing_months",
            _("Assumed if left empty: {value}.", value=figure(outside * MONTHS, 2)),
        )
    yield "ration", _("Typical: {name}.", name=label(typical_ration(flock.category) or ""))
    if not herd.dairy:
        stock = row.get("stock") or ("mothers" if herd.kind == "adult_females" else "growing")
        yield "stock", _("Default: {value}.", value=_(COLUMNS["stock"].choices[stock]).lower())
    eaten = value(lambda: herd.balance.dry_matter)
    milk = herd.dairy and herd.kept and value(lambda: herd.input("milk_kg_day"))
    words = [_("Each gives {mass} of milk per day.", mass=mass(milk)) if milk else ""]
    words.append(_("Each eats {mass} of dry matter per day.", mass=mass(eaten)) if eaten else "")
    if herd.dairy:
        rate = herd.value("replacement").value
        words.append(
            _(
                "Unless their young stock is entered, {rate:g} % of the cows are replaced each "
                "year by typical heifers.",
                rate=rate,
            )
        )
    yield "present", joined(words)


def _if_typical(herd: HerdRecords, column: str) -> Term | None:
    """An input that is the class's own, and follows from no record."""
    term = herd.input(column)
    return term if term and term.factor else None
