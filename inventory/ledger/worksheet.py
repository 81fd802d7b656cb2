"""Everything about one profile: its head count times each winning factor, and what they rest on."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from factors import Catalog, Factor
from factors.defaults.herds import herd_shares
from factors.language import _, cached_by_language, titled
from factors.vocabulary import CATEGORIES, EMISSION_SOURCES, GROUPS
from inventory.ledger.method_choice import GRAPHS_KEPT, Omission, Outcome, choose_methods
from inventory.ledger.profiles import Kind
from inventory.methods.equations import arithmetic
from inventory.methods.footprint.records import Records
from inventory.methods.head_counts import Count
from inventory.methods.ipcc.both_editions import Ipcc
from inventory.methods.profile import Profile
from inventory.methods.recipe import Slot
from inventory.methods.techniques import share_of
from inventory.methods.terms import Batch, Term, in_order, step
from inventory.notes import Note
from inventory.once import once


@dataclass(frozen=True, eq=False)
class Entry:
    """How one line is worked out; `term` is kg of the gas a year."""

    slot: Slot
    method: str
    tier: int | None
    code: str | None
    term: Term
    factors: tuple[Factor, ...]
    factor_type: str

    @once
    def ids(self) -> frozenset[str]:
        """Those of its factors."""
        return frozenset([factor.id for factor in self.factors])


@dataclass(frozen=True, eq=False)
class Worksheet:
    """The entries of a profile.

    Attributes:
        activity: The fields of the result's `populations`.
        conditions: Terms that no row may make negative.
        doubts: Terms that bring a warning where a row does.
        misfits: The techniques that fit nothing, each with the reason.
        having: Gives the sheet of a row that has only some of the systems and techniques.
        ipcc: The edition in the list, for what the reporting tables ask beside the lines.
    """

    profile: Profile
    entries: tuple[Entry, ...]
    activity: Mapping[str, Term]
    omissions: tuple[Omission, ...]
    unplaced: frozenset[str]
    notes: frozenset[Note]
    reads: frozenset[str]
    conditions: tuple[Term, ...]
    doubts: tuple[tuple[Term, Note], ...]
    misfits: Mapping[str, str]
    outcome: Outcome
    having: Callable[[Sequence[str]], "Worksheet"]
    ipcc: Ipcc | None

    @once
    def factors(self) -> frozenset[Factor]:
        """All that the entries rest on."""
        return frozenset[Factor]().union(*(entry.factors for entry in self.entries))

    @once
    def figures(self) -> Batch:
        """The terms of the entries, and then of the activity."""
        return Batch([*(entry.term for entry in self.entries), *self.activity.values()])

    @once
    def places(self) -> dict[str, int]:
        """Where each field of the activity stands among the figures."""
        return {name: place for place, name in enumerate(self.activity, len(self.entries))}

    @once
    def methods(self) -> dict[Slot, str]:
        """The one that gives each line."""
        return {entry.slot: entry.method for entry in self.entries}

    @once
    def order(self) -> str:
        """A key that sorts sheets the same way in every run."""
        return repr([self.profile.category, self.profile.site, self.profile.manure_system])


def members_of(kind: Kind, catalog: Catalog) -> list[tuple[Profile, Factor | None]]:
    """A kind's profile; for an unsplit herd, that of each category with its share."""
    if kind.profile.category not in GROUPS:
        return [(kind.profile, None)]
    shares = herd_shares(kind.factors(catalog), kind.profile.category, kind.country)
    return [(replace(kind.profile, category=share.variant), share) for share in shares]


def worksheets(kind: Kind, methods: tuple[str, ...], catalog: Catalog) -> list[Worksheet]:
    """That of each of a kind's members."""
    factors = kind.factors(catalog)
    return [worksheet(*member, methods, factors) for member in members_of(kind, catalog)]


@cached_by_language(GRAPHS_KEPT)
def worksheet(
    profile: Profile, share: Factor | None, methods: tuple[str, ...], catalog: Catalog
) -> Worksheet:
    """The worksheet of a profile, or of its `share` of an unsplit herd."""
    outcome = choose_methods(profile, methods, catalog)
    count = Count(profile, share, catalog)
    entries = []
    rests_on = _Factors()
    for slot, (method, estimate) in outcome.winners.items():
        number = getattr(count, estimate.per)
        name = titled(_(EMISSION_SOURCES[slot.source].label), slot.gas)
        term = step(name, arithmetic.product, number, estimate.term, unit=f"kg {slot.gas}/yr")
        factors = tuple(rests_on[term])
        tier = None if method == "measured" else term.tier
        own = catalog.own and any(factor.own for factor in factors)
        kind = "country-specific" if own else "default"
        code = _code(slot, profile.category)
        entries.append(Entry(slot, method, tier, code, term, factors, kind))
    used = in_order([count.average, *(entry.term for entry in entries)])
    activity = {
        name: step(term.name, arithmetic.product, count.average, term, unit="kg")
        for name, term in outcome.activity.items()
    }
    for key in (key for key in profile.techniques if key not in outcome.misfits):
        covered = count.average, share_of(key)
        activity[f"techniques_head.{key}"] = step(_("Animals"), arithmetic.product, *covered)
    records = Records(profile, catalog)
    outputs = {**count.outputs(), **records.outputs()}
    behind = in_order(activity.values(), after=used)
    shown = in_order(outputs.values())
    return Worksheet(
        profile,
        tuple(entries),
        {"average_population": count.average, **outputs, **activity},
        outcome.omissions,
        outcome.unplaced,
        frozenset(note for term in [*used, *shown] for note in term.notes),
        frozenset(column for term in [*used, *shown] for column in term.reads),
        (*records.conditions(), *(term for term in (*shown, *behind) if term.if_negative)),
        outcome.doubts,
        outcome.misfits,
        outcome,
        lambda keys: worksheet(profile.having(keys), share, methods, catalog),
        outcome.ipcc,
    )


class _Factors(dict[Term, dict[Factor, None]]):
    """The factors that each term rests on, in order. Lines share most of their terms."""

    def __missing__(self, term: Term) -> dict[Factor, None]:
        found = self[term] = {term.factor: None} if term.factor else {}
        for each in term.inputs:
            if each.inputs:
                found |= self[each]
            elif each.factor:
                found[each.factor] = None
        return found


def _code(slot: Slot, category: str) -> str | None:
    """The row of the reporting tables: NFR for air pollutants, else CRT. Memo items have none."""
    if slot.gas not in ("CH4", "N2O", "CO2"):
        return EMISSION_SOURCES[slot.source].nfr.format(animal=CATEGORIES[category].nfr)
    code = EMISSION_SOURCES[slot.source].crt
    return code.format(animal=CATEGORIES[category].crt) if code and slot.gas != "CO2" else None
