"""Sorts purchases into lots, and lays each on the flocks that it is for."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from factors.message import _
from factors.vocabulary import ITEMS
from inventory.ledger.footprint.flocks import Codes, Flocks, traced_terms
from inventory.ledger.footprint.traced import NOTHING, Groups, Traced, added
from inventory.ledger.purchases import Input, method_of
from inventory.methods.equations.arithmetic import product, quotient
from inventory.methods.footprint.records import GRAZERS
from inventory.methods.terms import Term
from inventory.tables.categorical import Mask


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
    """Purchases of one item and part, which are all for a row, a flock or a year.

    Attributes:
        young: The animals that they become.
        rule: The flocks' groups that they are laid on, and the animals that they are for.
        by_method: Their kg CO2e by year and by the method of their lines.
    """

    def __init__(self, inputs: list[Input], codes: Codes) -> None:
        self.inputs, self.item, self.part = inputs, inputs[0].item, inputs[0].part
        self.young = tuple(ITEMS[self.item].animals.split()) if self.item else ()
        self.rule = inputs[0].reach, GRAZERS if self.part == "fertiliser" else self.young
        self.codes = np.array([codes[each.scope] for each in inputs])
        self.kg = traced_terms([each.term for each in inputs])
        self.quantities = traced_terms([each.quantity for each in inputs])
        self.basis = NOTHING.union(*self.kg.bases)
        self.by_method: dict[tuple[int | None, str], float] = defaultdict(float)
        for each in inputs:
            self.by_method[each.year, method_of(each.factors)] += each.kg


def lots_of(inputs: Sequence[Input], codes: Codes) -> list[Lot]:
    """The user's purchases, sorted into lots. Credits stand apart, to count in `own_share`."""
    found = defaultdict(list)
    for each in inputs:
        found[each.reach, each.item, each.part, each.kg < 0].append(each)
    return [Lot(own, codes) for own in found.values()]


class Sharing:
    """How a purchase is laid on its flock, or on all of its year by the feed that they eat.

    Where some feed is not weighed, as forage is not, the nitrogen excreted stands in, and else the
    number of animals. All its arrays have an entry for each row.

    Attributes:
        fitting: Whether some rows of the group are the animals that the purchase is for.
        concerned: Those rows, or else all.
        takers: The concerned rows that can have a footprint.
    """

    def __init__(self, flocks: Flocks, scope: str, animals: Sequence[str]) -> None:
        groups = self.groups = flocks.grouped(scope)
        self.fitting = groups.any(flocks.are(*animals))
        self.concerned = flocks.are(*animals) | ~self.fitting
        self.takers = self.concerned & flocks.counted
        nitrogen = np.where(self.concerned, flocks.figures["nitrogen"], 0)
        # The rabbits' feed covers their does.
        unfed = self.takers & ~flocks.has("feed") & ~flocks.are("rabbit_does")
        unfed |= self.takers & flocks.are(*GRAZERS)
        self.by_feed = ~groups.any(unfed | (~self.takers & (nitrogen != 0)))
        self.by_nitrogen = ~self.by_feed & (groups.sum(nitrogen) > 0)
        self.by_numbers = ~self.by_feed & ~self.by_nitrogen
        weights = [
            flocks.traced("feed", self.takers & self.by_feed),
            flocks.traced("nitrogen", self.concerned & self.by_nitrogen),
            flocks.traced("average", self.takers & self.by_numbers),
        ]
        self.split = Split(flocks, groups, self.takers, added(*weights))
