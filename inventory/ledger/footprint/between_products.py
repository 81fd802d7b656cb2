"""A flock's burdens over what it sells. Eggs and spent hens share by energy."""

from collections.abc import Iterator
from dataclasses import dataclass

from factors import Factor
from factors.catalog import match
from factors.language import N_, _
from inventory.ledger.footprint.flock import Flock
from inventory.ledger.result.footprint import Footprint, Product
from inventory.ledger.result.lines import Step
from inventory.ledger.trace import steps
from inventory.methods.equations import arithmetic, records
from inventory.methods.footprint.records import is_typical
from inventory.methods.terms import (
    Evaluation,
    Term,
    combined,
    factors_in,
    from_factor,
    in_order,
    step,
)
from inventory.notes import assumption

PARTS = {
    "feed": N_("Feed"),
    "land_use_change": N_("Land-use change"),
    "animals_bought": N_("Animals bought"),
    "energy": N_("Energy"),
    "bedding": N_("Bedding"),
    "other": N_("Other purchases"),
    "enteric": N_("Enteric gases"),
    "manure": N_("Manure in house, store and run"),
}
_A_KG = "kg CO2e/kg"


@dataclass(frozen=True)
class Output:
    """One product of a flock. `parts` are kg CO2e for a kg of it, and `whole` is their sum."""

    flock: Flock
    product: Product
    amount: Term
    share: Term | None
    parts: dict[str, Term]
    whole: Term

    def describe(self, explain: bool) -> Footprint:
        """As a result has it."""
        flock, parts = self.flock, {name: term.value or 0.0 for name, term in self.parts.items()}
        # Where the output is typical, only a feed conversion is still the farm's own for each kg.
        by_conversion = ("feed", "land_use_change") if "feed_conversion" in flock.row else ()
        typical = is_typical(self.amount)
        own = [b for b in flock.burdens if b.own and (not typical or b.part in by_conversion)]
        masses = [sum(abs(b.term.value or 0) for b in each) for each in (own, flock.burdens)]
        notes = {note for term in in_order([self.whole]) for note in term.notes}
        found = Footprint(
            flock=flock.row.get("flock"),
            category=flock.category,
            area=flock.row.get("area"),
            year=flock.year,
            product=self.product,
            product_kg=self.amount.value or 0.0,
            co2e_kg_per_kg=self.whole.value or 0.0,
            without_land_use_change=(self.whole.value or 0.0) - parts.get("land_use_change", 0),
            parts=parts,
            complete=not flock.missing,
            missing=[name for name in PARTS if name in flock.missing],
            allocation=self.share.value or 0.0 if self.share else 1.0,
            own_share=masses[0] / masses[1] if masses[1] else 0.0,
            typical=sorted({note.subject for note in notes if note.code == "typical"}),
            published=[factor.describe() for factor in self._published()],
            factors={name: sorted(f.id for f in factors_in(x)) for name, x in self.parts.items()},
        )
        if explain:
            found["steps"] = {name: self._steps(name) for name in self.parts}
        return found

    def _published(self) -> list[Factor]:
        if (self.product == "eggs") != (self.flock.category == "layers"):
            return []
        key = "all", "published_footprint", self.flock.category
        return match(self.flock.catalog, key, lambda _name: ("FRA",), every="variant")

    def _steps(self, part: str) -> list[Step]:
        lines = [line for each in self.flock.burdens if each.part == part for line in each.lines]
        shown_elsewhere = in_order(term for line in lines for term in line.inputs)
        return steps(self.parts[part], Evaluation({}), shown_elsewhere)


def outputs_of(flock: Flock) -> Iterator[Output]:
    """Nothing, if the records tell no output."""
    amounts: dict[Product, Term | None] = {"eggs": None, "live_weight": flock.figure("weight_sold")}
    if flock.category == "layers" or "eggs_kg" in flock.row:
        amounts["eggs"] = flock.figure("eggs")
    sold = {product: term for product, term in amounts.items() if term and term.value}
    shares = _by_energy(flock, sold) if len(sold) > 1 else {}
    for product, amount in sold.items():
        parts = {}
        for part, title in PARTS.items():
            if terms := [burden.term for burden in flock.burdens if burden.part == part]:
                kg = combined(_("{part}: CO2e in a year", part=_(title)), arithmetic.total, *terms)
                if shares:
                    name = _("{part}: CO2e that this product bears", part=_(title))
                    kg = step(name, arithmetic.product, kg, shares[product])
                name = _("{part}: CO2e a kg", part=_(title))
                parts[part] = step(name, arithmetic.quotient, kg, amount, unit=_A_KG)
        whole = step(_("Footprint"), arithmetic.total, *parts.values(), unit=_A_KG)
        yield Output(flock, product, amount, shares.get(product), parts, whole)


def _by_energy(flock: Flock, sold: dict[Product, Term]) -> dict[Product, Term]:
    catalog, grown = flock.catalog, sold["live_weight"]
    if flock.category == "layers" and (final := flock.figure("final_weight")):
        hens = step(_("Hens sold"), arithmetic.quotient, grown, final, unit="head/yr")
        hatched = from_factor(catalog["typical.start_weight_kg.pullets"]).named(
            _("Weight at hatching")
        )
        grown = step(_("Weight gained since hatching"), records.gained, grown, hens, hatched)

    def energy(name: str, amount: Term, key: str) -> Term:
        rate = from_factor(catalog[key]).named(_("{energy}, a kg", energy=name))
        return step(name, arithmetic.product, amount, rate, unit="MJ/yr")

    needs: dict[Product, Term] = {
        "eggs": energy(_("Energy for the eggs"), sold["eggs"], "allocation.eggs"),
        "live_weight": energy(_("Energy for growth"), grown, "allocation.growth"),
    }
    words = _(
        "Eggs and the birds sold share the burden by the energy that each takes. Manure bears none."
    )
    both = step(_("Energy for both"), arithmetic.total, *needs.values())
    both = both.noting(assumption("allocation", words))
    return {
        product: step(_("This product's share"), arithmetic.quotient, need, both, unit="fraction")
        for product, need in needs.items()
    }
