"""Lays purchases on flocks, passes on the burden of the farm's own young, and divides by output.

This is all that one row's footprint takes from another's. It is arithmetic on whole columns, so a
measure repeats it without building any graph again.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from factors.message import _
from factors.vocabulary import ITEMS
from inventory.caching import cached_property
from inventory.ledger.footprint.flocks import SUPPLIES, Codes, Flocks, traced_terms
from inventory.ledger.footprint.graph import (
    EMITTED,
    IMPLIED,
    INDIRECT,
    PARTS,
    PRODUCTS,
    SHARES,
    sum_name,
)
from inventory.ledger.footprint.traced import NOTHING, Basis, Groups, Quoted, Traced, added
from inventory.ledger.purchases import Input, method_of
from inventory.methods.equations.arithmetic import complement, left_over, product, quotient
from inventory.methods.terms import Term
from inventory.tables.categorical import Floats, Mask

HEATED = ("broilers", "native_chickens", "turkeys", "ducks", "pullets")
# Ours: within so many times of what the flocks need, the farm's own young are taken for just that.
_ROOM, _ROOM_OF_MOTHERS = 1.25, 1.6


class Split:
    """How the members of each group divide something by their weights.

    Rows that are no members may have weights too. Their part goes to no one.

    Attributes:
        takes: The members that get a share. Where none has a weight, the first gets it.
        share: The share of each that gets less than all.
    """

    def __init__(self, flocks: Flocks, groups: Groups, members: Mask, weights: Traced) -> None:
        self._names, weighed = flocks.labels["name"], weights.values != 0
        self.takes = members & weighed
        self.takes |= groups.first(members & ~groups.any(self.takes))
        with_others = groups.any(weighed & ~members)

        def bare(row: int, weight: Term) -> Term:
            name = _("{amount} [{flock}]", amount=weight.name, flock=self._names[row])
            return Term(name, weight.unit, weight.value)

        def bare_sum(row: int, term: Term) -> Term:
            name = _("All the animals") if with_others[row] else _("All these flocks")
            return Term(name, term.unit, term.value)

        # The steps have these two as bare figures, so that they do not grow with the farm.
        own = weights.only(self.takes & (groups.sum(weighed) > weighed)).shown(bare)
        together = weights.only(weighed).summed(groups).shown(bare_sum)
        self.share = own.apply(
            quotient,
            together,
            name=lambda row: _("Share of {flock}", flock=self._names[row]),
            unit="fraction",
        )

    def of(self, whole: Traced) -> Traced:
        """Each member's part of its group's figure."""

        def name(row: int) -> str:
            return _("{burden}, for {flock}", burden=whole.term(row).name, flock=self._names[row])

        return whole.only(self.takes).apply(product, self.share, name=name)


class Lot:
    """Purchases of one item and part. All name a flock, or none does.

    Attributes:
        rule: The flocks' groups that they are laid on, and the animals that they become.
        by_method: Their kg CO2e by year and by the method of their lines.
    """

    def __init__(self, inputs: list[Input], codes: Codes) -> None:
        self.inputs, self.item, self.part = inputs, inputs[0].item, inputs[0].part
        self.young = tuple(ITEMS[self.item].animals.split()) if self.item else ()
        self.rule = "flock" if inputs[0].flock else "year", self.young
        self.codes = np.array([codes[each.scope] for each in inputs])
        self.kg = traced_terms([each.term for each in inputs])
        self.quantities = traced_terms([each.term.inputs[0] for each in inputs])
        self.basis = NOTHING.union(*self.kg.bases)
        self.by_method: dict[tuple[int | None, str], float] = defaultdict(float)
        for each in inputs:
            self.by_method[each.year, method_of(each.factors)] += each.kg


def lots_of(inputs: Sequence[Input], codes: Codes) -> list[Lot]:
    """The user's purchases, sorted into lots. Credits stand apart, to count in `own_share`."""
    found = defaultdict(list)
    for each in inputs:
        found[bool(each.flock), each.item, each.part, each.kg < 0].append(each)
    return [Lot(own, codes) for own in found.values()]


class Sharing:
    """How a purchase is laid on its flock, or on all of its year by the feed that they eat.

    Where some feed is not known the nitrogen excreted stands in, and else the number of animals.
    All its arrays have an entry for each row.

    Attributes:
        fitting: Whether some rows of the group are the animals that the purchase becomes.
        concerned: Those rows, or else all.
        takers: The concerned rows that can have a footprint.
    """

    def __init__(self, flocks: Flocks, scope: str, young: Sequence[str]) -> None:
        groups = self.groups = flocks.grouped(scope)
        self.fitting = groups.any(flocks.are(*young))
        self.concerned = flocks.are(*young) | ~self.fitting
        self.takers = self.concerned & flocks.counted
        nitrogen = np.where(self.concerned, flocks.figures["nitrogen"], 0)
        # The rabbits' feed covers their does.
        unfed = self.takers & ~flocks.has("feed") & ~flocks.are("rabbit_does")
        self.by_feed = ~groups.any(unfed | (~self.takers & (nitrogen != 0)))
        self.by_nitrogen = ~self.by_feed & (groups.sum(nitrogen) > 0)
        self.by_numbers = ~self.by_feed & ~self.by_nitrogen
        weights = [
            flocks.traced("feed", self.takers & self.by_feed),
            flocks.traced("nitrogen", self.concerned & self.by_nitrogen),
            flocks.traced("average", self.takers & self.by_numbers),
        ]
        self.split = Split(flocks, groups, self.takers, added(*weights))


class Supply:
    """The young that pullets, does and sows rear for the flocks of their place and year.

    All its arrays have an entry for each row, which is that of its chain.

    Attributes:
        said: The takers whose own `animals_bought` are taken from what they need.
        passed: Where too many young are reared, the share that stays, and passes on its burden.
        lacking: Where too few are, the share that is bought.
        first: The taker whose footprint shows the steps of the suppliers. The others quote them.
    """

    def __init__(self, flocks: Flocks, lots: Sequence[tuple[Lot, Sharing]], footed: Mask) -> None:
        self._flocks, self.groups = flocks, flocks.grouped("chain")
        chains = self.groups
        rearing, placing = flocks.are(*SUPPLIES), flocks.are(*SUPPLIES.values())
        placing &= flocks.gives("population")
        self.suppliers, self.takers = rearing & chains.any(placing), placing & chains.any(rearing)
        placed = flocks.traced("placed", self.takers)
        self.split = Split(flocks, chains, self.takers, placed)
        self.first = chains.first(self.split.takes & footed)
        # Young that are among the purchases take the place of those that the rows say were bought.
        bought = [self._bought(lot, sharing) for lot, sharing in lots if lot.young]
        self.said = self.takers & ~np.isnan(flocks.given["animals_bought"])
        for each in bought:
            self.said &= ~chains.any(each.rows)
        bought.append(flocks.traced("bought", self.said))
        name = _("Animals bought")
        heads = added(*bought, name=name).summed(chains, name=name)
        reared = flocks.traced("reared", self.suppliers).summed(chains, name=_("Young reared"))
        needed = placed.summed(chains, name=_("Animals placed"))
        needed = needed.apply(left_over, heads, name=_("Young that are not bought"))
        name = _("Share of the young that stay")
        taken = needed.only(reared.values != 0).apply(quotient, reared, name=name, unit="fraction")
        room = np.where(flocks.are("pullets", "layers"), _ROOM, _ROOM_OF_MOTHERS)
        self.passed = taken.only(taken.values * room < 1)
        reared, needed = self._quoted(reared.only(taken.values > room)), self._quoted(needed)
        share = reared.apply(quotient, needed, name=_("Share reared on the farm"), unit="fraction")
        self.lacking = share.apply(complement, name=_("Share bought"))

    def received(self, part: str, kg: Traced) -> Traced:
        """What each taker gets of its suppliers' kg CO2e in a part."""

        def named(row: int, term: Term) -> Term:
            flock = self._flocks.labels["name"][row]
            return term.named(_("{burden}, of {flock}", burden=kg.term(row).name, flock=flock))

        passed = kg.only(self.suppliers).apply(product, self.passed).shown(named)
        name = _("{part}: CO2e of the farm's own young", part=_(PARTS[part]))
        return self.split.of(self._quoted(passed.summed(self.groups, name=name)))

    def _bought(self, lot: Lot, sharing: Sharing) -> Traced:
        """The head of a lot's young, with the first taker of each chain that they are for."""
        size = self.groups.size
        pairs = Groups(self.groups.codes * size + sharing.groups.codes, size**2)
        heads = lot.quantities.summed(sharing.groups, lot.codes, _("Animals bought"))
        return heads.only(pairs.first(self.takers & sharing.takers & sharing.fitting))

    def _quoted(self, figures: Traced) -> Traced:
        return figures.shown(lambda row, term: term if self.first[row] else Quoted(term))


class Burden(NamedTuple):
    """kg CO2e a year in a part: of one of the rows' own figures, or else of a lot."""

    part: str
    kg: Traced
    figure: str = ""


class Outputs:
    """The products that have a footprint, in the order of their `rows`.

    Attributes:
        products: Each one's place in PRODUCTS.
        share: What it bears, if its flock has another.
        parts: Its kg CO2e a kg, by part.
    """

    def __init__(self, flocks: Flocks, sold: Mask, borne: dict[str, Traced]) -> None:
        self._flocks = flocks
        self.rows, self.products = sold.nonzero()
        self.kg = self._own(PRODUCTS)
        self.share = self._own(SHARES).only(sold[self.rows, 0] & sold[self.rows, 1])
        self.parts: dict[str, Traced] = {}
        for part, kg in borne.items():
            name = _("{part}: CO2e that this product bears", part=_(PARTS[part]))
            kg = kg.take(self.rows).apply(product, self.share, name=name)
            name = _("{part}: CO2e a kg", part=_(PARTS[part]))
            self.parts[part] = kg.apply(quotient, self.kg, name=name, unit="kg CO2e/kg")
        self.whole = added(*self.parts.values())

    def terms(self, output: int) -> dict[str, Term]:
        """The term of each part that one of them has."""
        return {part: kg.term(output) for part, kg in self.parts.items() if kg.rows[output]}

    def _own(self, figures: Sequence[str]) -> Traced:
        """Each one's figure, out of one for each of the PRODUCTS."""
        columns = (self._flocks.traced(name).take(self.rows) for name in figures)
        return added(*[x.only(self.products == place) for place, x in enumerate(columns)])


class Allocation:
    """Who bears what, so that all is counted once. Its arrays have an entry for each row.

    Attributes:
        sells: By row and product, whether there is some to sell.
        burdens: What the flocks bear, before the suppliers pass theirs on.
        entered: For each part, the rows that bear some purchase of the user's.
        implied: The kg CO2e of each of the IMPLIED purchases, for the rows that make it.
        mean_young: The hens that bought few pullets this year, and bear those of a mean year.
        buy_rest: The flocks for which the farm rears too few young.
        power, fuel: The rows for which such energy is entered.
        unweaned: The pigs whose feed since weaning is not counted.
        missing: For each part, the rows in which it is not wholly estimated.
    """

    def __init__(self, flocks: Flocks, lots: Sequence[Lot]) -> None:
        self.flocks = flocks
        sharings = {rule: Sharing(flocks, *rule) for rule in {lot.rule for lot in lots}}
        self.lots = [(lot, sharings[lot.rule]) for lot in lots]
        selling = np.abs([flocks.figures[name] for name in PRODUCTS]).T > 0
        self.supply = Supply(flocks, self.lots, selling.any(axis=1) & flocks.has("feed"))
        self.sells = selling & ~self.supply.suppliers[:, None]
        self.burdens = list(self._laid())
        self.entered = {part: np.zeros(len(flocks), bool) for part in PARTS}
        for burden in self.burdens:
            self.entered[burden.part] |= burden.kg.rows
        self.power, self.fuel = np.zeros((2, len(flocks)), bool)
        for lot, sharing in (pair for pair in self.lots if pair[0].part == "energy"):
            covered = sharing.groups.among(lot.codes) & flocks.counted
            # One with only a name may be of either kind, or of both.
            self.power |= covered & (lot.item in ("electricity", ""))
            self.fuel |= covered & (lot.item != "electricity")
        wanted = self._wanted()
        self.implied = {key: flocks.traced(key, rows) for key, rows in wanted.items()}
        lacking, placed = self.supply.lacking.only(self.buy_rest), self.implied["young_placed"]
        self.implied["young_placed"] = placed.apply(
            product, lacking, name=sum_name("animals_bought")
        )
        self.burdens += (Burden(IMPLIED[key], kg, key) for key, kg in self.implied.items())
        for key, part in EMITTED.items():
            emitting = flocks.figures[key] != 0 if key in INDIRECT else True
            self.burdens.append(Burden(part, flocks.traced(key, emitting), key))
        weaning = np.isnan(flocks.given["start_weight_kg"]) & np.isnan(flocks.given["feed_kg"])
        self.unweaned = self.supply.takers & flocks.are("market_swine") & weaning
        self.missing = self._missing(wanted)

    def _laid(self) -> Iterator[Burden]:
        """Each flock's share of each lot. Young that are not its own count as another purchase."""
        for lot, sharing in self.lots:
            kg = sharing.split.of(lot.kg.summed(sharing.groups, lot.codes, sum_name(lot.part)))
            if lot.young:
                yield Burden("other", kg.only(~sharing.fitting))
            yield Burden(lot.part, kg.only(sharing.fitting) if lot.young else kg)

    def _wanted(self) -> dict[str, Mask]:
        """The rows that would make each implied purchase, if there is a figure for it."""
        flocks, supply, figures = self.flocks, self.supply, self.flocks.figures
        without_young = flocks.counted & ~self.entered["animals_bought"]
        # Hens lay for over a year, so some years see under half the pullets of a mean one.
        kept_hens = flocks.are("layers") & (2 * figures["bought"] < figures["placed"])
        self.mean_young = without_young & ~supply.takers & kept_hens
        buying = (
            without_young & ~self.mean_young & (~supply.takers | flocks.gives("animals_bought"))
        )
        self.buy_rest = without_young & supply.takers & ~buying & supply.lacking.rows
        return {
            "feed_bought": flocks.counted,
            "land_use_change": flocks.counted,
            "young_bought": buying,
            "young_placed": self.mean_young | self.buy_rest,
            # A typical figure for eggs or pork covers the rearing too.
            "energy": flocks.counted & ~self.entered["energy"] & ~supply.suppliers,
        }

    def _missing(self, wanted: dict[str, Mask]) -> dict[str, Mask]:
        flocks, supply = self.flocks, self.supply
        unknown = {key: rows & ~flocks.has(key) for key, rows in wanted.items()}
        # Rabbits are born on the farm, and their feed conversion covers their does.
        young_due = ~flocks.are("rabbits", "rabbit_does") | flocks.gives("animals_bought")
        unheated = self.power & ~self.fuel & flocks.are(*HEATED)
        own = {
            "feed": (unknown["feed_bought"] & ~flocks.are("rabbit_does")) | self.unweaned,
            "animals_bought": (unknown["young_bought"] | unknown["young_placed"]) & young_due,
            "energy": unknown["energy"] | (self.fuel & ~self.power) | unheated,
            "bedding": flocks.counted & flocks.gives("bedding_kg") & ~self.entered["bedding"],
            **flocks.omitted,
        }
        return {
            part: rows | (supply.takers & supply.groups.any(rows & supply.suppliers))
            for part, rows in own.items()
        }

    def borne(self, burdens: Iterable[Burden]) -> dict[str, Traced]:
        """For each part, each flock's kg CO2e of some burdens, with what its suppliers pass on."""
        by_part, found = defaultdict(list), {}
        for burden in burdens:
            by_part[burden.part].append(burden.kg)
        for part in (part for part in PARTS if part in by_part):
            name, own = _("{part}: CO2e in a year", part=_(PARTS[part])), by_part[part]
            received = self.supply.received(part, added(*own, name=name))
            found[part] = added(*own, received, name=name)
        return found

    @cached_property
    def parts(self) -> dict[str, Traced]:
        """The kg CO2e a year that each flock bears, by part."""
        return self.borne(self.burdens)

    @cached_property
    def outputs(self) -> Outputs:
        """The footprints. Feed is most of one, so there is none without it."""
        return Outputs(self.flocks, self.sells & self.flocks.has("feed")[:, None], self.parts)

    def purchases(self) -> Iterator[tuple[int | None, str, float]]:
        """The kg CO2e of the implied purchases, in sums that each have a year and a method."""
        flocks, years = self.flocks, self.flocks.groups["year"]
        for first in flocks.grouped("year").first(flocks.counted).nonzero()[0]:
            for key, kg in self.implied.items():
                rows, own = kg.rows & (years == years[first]), flocks.by_own_factor[key]
                for method, some in (("own", rows & own), ("footprint", rows & ~own)):
                    if some.any():
                        yield flocks.labels["year"][first], method, float(kg.values[some].sum())

    def bases_of(self, rows: Mask) -> set[tuple[str, Basis]]:
        """The basis of each figure of some rows that counts, with the row's animal."""
        flocks, supply = self.flocks, self.supply
        weighed = supply.passed.rows | supply.groups.any(self.buy_rest & flocks.has("young_placed"))
        counting = {key: bought.rows for key, bought in self.implied.items()} | {
            "placed": supply.split.share.rows | (supply.takers & weighed),
            "bought": supply.said & weighed,
            "reared": supply.suppliers & weighed,
        }
        for name, sells in zip(PRODUCTS, self.sells.T, strict=True):
            counting |= {name: sells, f"share.{name}": self.sells[:, 0] & self.sells[:, 1]}
        return {
            pair
            for name, own in counting.items()
            for pair in zip(
                flocks.labels["category"][own & rows], flocks.bases[name][own & rows], strict=True
            )
        }

    def lacks(self) -> set[tuple[int | None, str, str]]:
        """The year, animal and part of each kind of purchase that the total lacks."""
        flocks, labels = self.flocks, self.flocks.labels
        # The feed of animals that have no footprint is not counted either.
        lacking = self.missing | {"feed": self.missing["feed"] | ~flocks.counted}
        return {
            (labels["year"][row], labels["category"][row], part)
            for part, rows in lacking.items()
            if part not in EMITTED
            for row in flocks.grouped("herd").first(rows & flocks.gives("population")).nonzero()[0]
        }


def sum_of(parts: dict[str, Traced]) -> Floats:
    """Each row's figure in all the parts together."""
    return added(*parts.values()).values
