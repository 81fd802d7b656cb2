"""An allocation as terms, a flock at a time, where its steps or its range are shown."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from factors.language import _
from inventory.ledger.footprint.allocation import Allocation, Sharing, Split
from inventory.ledger.footprint.graph import (
    IMPLIED,
    PARTS,
    PRODUCTS,
    as_co2e,
    purchase_name,
)
from inventory.ledger.purchases import Input
from inventory.ledger.result.lines import Step
from inventory.ledger.trace import steps
from inventory.methods.equations.arithmetic import complement, left_over, product, quotient, total
from inventory.methods.terms import Evaluation, Term, combined, in_order, step

_A_KG = "kg CO2e/kg"


class Burden(NamedTuple):
    """kg CO2e a year. `lines` are the ledger's lines in it, whose steps are shown with them."""

    part: str
    term: Term
    lines: tuple[Term, ...] = ()


class Product(NamedTuple):
    """The kg CO2e a kg of one product, by part.

    Attributes:
        quoted: The suppliers' burdens that its terms hold as bare figures, since an earlier flock
            has their steps. Each comes with the kg a kg of the product that one kg of it makes.
    """

    parts: dict[str, Term]
    burdens: list[Burden]
    quoted: list[tuple[Term, float]]

    def steps(self) -> dict[str, list[Step]]:
        """The steps of each part."""
        found = {}
        for part, term in self.parts.items():
            lines = [line for each in self.burdens if each.part == part for line in each.lines]
            shown_elsewhere = in_order(each for line in lines for each in line.inputs)
            found[part] = steps(term, Evaluation({}), shown_elsewhere)
        return found


class Workings:
    """The terms behind an allocation's figures. No flock's terms grow with the size of the farm."""

    def __init__(self, allocation: Allocation) -> None:
        self._allocation, self._flocks = allocation, allocation.flocks
        supply, self._names = allocation.supply, allocation.flocks.labels["name"]
        self.flock, self._burdens = cache(self._flocks.flock), cache(self._burdens_of)
        self._young, self._passed = cache(self._young_of), cache(self._passed_by)
        footed = np.isin(np.arange(len(self._flocks)), allocation.outputs.rows)
        # The flock of each chain that shows the steps of the suppliers.
        self._first = supply.groups.first(supply.split.takes & footed)
        self._chains = supply.groups.codes
        self._suppliers: dict[int, list[int]] = defaultdict(list)
        self._takers: dict[int, list[int]] = defaultdict(list)
        for members, rows in ((self._suppliers, supply.suppliers), (self._takers, supply.takers)):
            for row in rows.nonzero()[0].tolist():
                members[self._chains[row]].append(row)

    def implied(self, key: str, row: int) -> Term:
        """The kg CO2e of one of the purchases that a row implies."""
        term = self._term(key, row)
        if key == "young_placed" and self._allocation.buy_rest[row]:
            (placed, rate), (reared, needed) = term.inputs, self._young(self._chains[row])
            if not self._first[row]:
                reared, needed = _bare(reared), _bare(needed)
            share = step(_("Share reared on the farm"), quotient, reared, needed, unit="fraction")
            lacking = step(_("Share bought"), complement, share)
            number = step(_("Animals bought"), product, placed, lacking)
            return as_co2e(purchase_name(key, self.flock(row).category), number, rate)
        return term

    def product(self, output: int) -> Product:
        """The terms of one of the allocation's outputs."""
        outputs, supply = self._allocation.outputs, self._allocation.supply
        row, name = int(outputs.rows[output]), PRODUCTS[outputs.products[output]]
        burdens, quoted = list(self._burdens(row)), []
        for burden in self._passed(self._chains[row]) if supply.split.takes[row] else ():
            if not self._first[row]:
                share = supply.split.share[row] * outputs.allocation[output] / outputs.kg[output]
                quoted.append((burden.term, float(share)))
                burden = Burden(burden.part, _bare(burden.term))
            weight = _("Animals placed"), "head/yr"
            burdens.append(
                burden._replace(term=self._share(burden.term, supply.split, row, *weight))
            )
        parts = {}
        for part, title in PARTS.items():
            if terms := [burden.term for burden in burdens if burden.part == part]:
                kg = combined(_("{part}: CO2e in a year", part=_(title)), total, *terms)
                if outputs.shared[output]:
                    words = _("{part}: CO2e that this product bears", part=_(title))
                    kg = step(words, product, kg, self._term(f"share.{name}", row))
                words = _("{part}: CO2e a kg", part=_(title))
                parts[part] = step(words, quotient, kg, self._term(name, row), unit=_A_KG)
        return Product(parts, burdens, quoted)

    def _term(self, name: str, row: int) -> Term:
        flock = self.flock(row)
        return flock.bound(flock.graph.terms[name][1])

    def _burdens_of(self, row: int) -> list[Burden]:
        """All that a flock bears but what its suppliers pass on."""
        allocation, flock = self._allocation, self.flock(row)
        found = [each for sharing in allocation.sharings for each in self._entered(sharing, row)]
        for key, part in IMPLIED.items():
            if allocation.implied[key][row]:
                found.append(Burden(part, self.implied(key, row)))
        for part, _kinds, term, line, of_the_run in flock.graph.emissions:
            if flock.bound(term).value or not of_the_run:
                found.append(Burden(part, flock.bound(term), (flock.bound(line),)))
        return found

    def _entered(self, sharing: Sharing, row: int) -> Iterator[Burden]:
        """A flock's share of each of a lot's purchases."""
        if not sharing.split.takes[row]:
            return
        weight, names = (_("Average population"), "head"), list(PARTS)
        if sharing.by_feed[row]:
            weight = _("Feed in a year"), "kg/yr"
        elif sharing.by_nitrogen[row]:
            weight = _("N excreted"), "kg N/yr"
        for place in (sharing.lot.codes == sharing.groups.codes[row]).nonzero()[0].tolist():
            term = sharing.lot.inputs[place].term
            if sharing.with_others[row]:
                own = Term(_("All these flocks"), "kg N/yr", float(sharing.split.together[row]))
                everyone = Term(_("All the animals"), "kg N/yr", float(sharing.excreted[row]))
                share = step(_("Share"), quotient, own, everyone, unit="fraction")
                term = step(term.name, product, term, share)
            yield Burden(
                names[sharing.parts[place]], self._share(term, sharing.split, row, *weight)
            )

    def _share(self, whole: Term, split: Split, row: int, weight: str, unit: str) -> Term:
        """A flock's part of something that a group divides."""
        if not split.shared[row]:
            return whole
        flock = self._names[row]
        name = _("{amount} [{flock}]", amount=weight, flock=flock)
        own = Term(name, unit, float(split.weights[row]))
        together = Term(_("All these flocks"), unit, float(split.together[row]))
        share = step(_("Share of {flock}", flock=flock), quotient, own, together, unit="fraction")
        return step(
            _("{burden}, for {flock}", burden=whole.name, flock=flock), product, whole, share
        )

    def _young_of(self, chain: int) -> tuple[Term, Term]:
        """The young that a chain rears, and those that it needs."""
        flocks, takers = self._flocks, self._takers[chain]

        def summed(name: str, figure: str, rows: list[int]) -> Term:
            known = (row for row in rows if figure in self.flock(row).graph.terms)
            return combined(name, total, *(self._term(figure, row) for row in known))

        reared = summed(_("Young reared"), "reared", self._suppliers[chain])
        needed = summed(_("Animals placed"), "placed", takers)
        items: list[Input] = []
        for sharing in self._allocation.sharings:
            if flocks.labels["category"][takers[0]] in sharing.lot.young:
                scopes = set(sharing.groups.codes[takers].tolist())
                pairs = zip(sharing.lot.inputs, sharing.lot.codes.tolist(), strict=True)
                items += (each for each, scope in pairs if scope in scopes)
        said = (self._term("bought", row) for row in takers if self._allocation.supply.said[row])
        if bought := [each.term.inputs[0] for each in items] or list(said):
            needed = step(_("Young that are not bought"), left_over, needed, *bought)
        return reared, needed

    def _passed_by(self, chain: int) -> list[Burden]:
        """What the suppliers of a chain pass on. Several takers divide one sum for each part."""
        supply, suppliers, share = self._allocation.supply, self._suppliers[chain], None
        if supply.in_part[suppliers[0]]:
            reared, needed = self._young(chain)
            name = _("Share of the young that stay")
            share = step(name, quotient, needed, reared, unit="fraction")
        by_part = defaultdict(list)
        for row in suppliers:
            for burden in self._burdens(row):
                name = _("{burden}, of {flock}", burden=burden.term.name, flock=self._names[row])
                term = step(name, product, burden.term, share) if share else burden.term.named(name)
                by_part[burden.part].append(burden._replace(term=term))
        if not supply.split.shared[self._takers[chain]].any():
            return [burden for burdens in by_part.values() for burden in burdens]
        return [
            Burden(
                part,
                combined(
                    _("{part}: CO2e of the farm's own young", part=_(PARTS[part])),
                    total,
                    *(burden.term for burden in burdens),
                ),
                tuple(line for burden in burdens for line in burden.lines),
            )
            for part, burdens in by_part.items()
        ]


def _bare(term: Term) -> Term:
    """The same figure without its steps."""
    return Term(term.name, term.unit, term.value)
