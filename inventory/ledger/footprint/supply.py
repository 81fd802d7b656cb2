"""Passes the burden of some rows on to others: of the young to their flock, or within a herd."""

from collections.abc import Sequence

import numpy as np

from factors.message import _
from inventory.ledger.footprint.flocks import Flocks, traced_terms
from inventory.ledger.footprint.graph import PARTS
from inventory.ledger.footprint.sharing import Lot, Sharing, Split
from inventory.ledger.footprint.traced import Groups, Quoted, Traced, added
from inventory.methods.equations.arithmetic import complement, left_over, product, quotient
from inventory.methods.terms import Term
from inventory.tables.categorical import Mask

# Ours: within so many times of what the flocks need, the farm's own young are taken for just that.
_ROOM, _ROOM_OF_MOTHERS = 1.25, 1.6
# Ours: a dairy herd that replaces a fifth of its cows with heifers of two years has this share of
# the typical young stock. Herds differ so much that only those below it are taken to buy any.
_FEWEST_HEIFERS = 0.45
# Ours: the most kg that a breeding herd sells for each head, with all its young counted.
_MOST_OF_CATTLE, _MOST_OF_SHEEP = 260, 45
_Lots = Sequence[tuple[Lot, Sharing]]


class Supply:
    """What the `rearing` rows of each group pass on to its `placing` ones.

    All its arrays have an entry for each row, which is that of its group.

    Attributes:
        said: The takers whose own `animals_bought` are taken from what they need.
        passed: Where too many young are reared, the share that stays, and passes on its burden.
        lacking: Where too few are, the share that is bought.
        first: The taker whose footprint shows the steps of the suppliers. The others quote them.
    """

    def __init__(
        self, flocks: Flocks, by: str, rearing: Mask, placing: Mask, lots: _Lots, footed: Mask
    ) -> None:
        self._flocks, self.groups = flocks, flocks.grouped(by)
        chains, stocked = self.groups, flocks.gives("population")
        placing = placing & stocked
        self.suppliers = rearing & chains.any(placing)
        self.takers = placing & chains.any(rearing & stocked)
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
        cattle = flocks.are("dairy_cattle", "other_cattle")
        room = np.where(flocks.are("pullets", "layers"), _ROOM, _ROOM_OF_MOTHERS)
        self.passed = taken.only((taken.values * room < 1) & ~cattle)
        too_few = taken.values > np.where(cattle, 1 / _FEWEST_HEIFERS, room)
        least = Term(_("Least share of the typical need"), "fraction", _FEWEST_HEIFERS)
        fewest = traced_terms([least]).take(np.zeros(len(flocks), np.intp)).only(cattle)
        needed = needed.apply(product, fewest, name=_("Fewest heifers that keep up the herd"))
        reared, needed = self._quoted(reared.only(too_few)), self._quoted(needed)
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

    def reached(self, rows: Mask) -> Mask:
        """Some rows, and the takers that any of them supply."""
        return rows | (self.takers & self.groups.any(rows & self.suppliers))

    def joined(self, rows: Mask) -> Mask:
        """Some rows, and all that supply or take beside any of them."""
        members = self.suppliers | self.takers
        return rows | (members & self.groups.any(rows & members))

    def _bought(self, lot: Lot, sharing: Sharing) -> Traced:
        """The head of a lot's young, with the first taker of each chain that they are for."""
        size = self.groups.size
        pairs = Groups(self.groups.codes * size + sharing.groups.codes, size**2)
        heads = lot.quantities.summed(sharing.groups, lot.codes, _("Animals bought"))
        return heads.only(pairs.first(self.takers & sharing.takers & sharing.fitting))

    def _quoted(self, figures: Traced) -> Traced:
        return figures.shown(lambda row, term: term if self.first[row] else Quoted(term))


class Supplies:
    """All that rows pass on, in the order in which they do.

    Attributes:
        young: Sows to weaners, and then all the young to the flocks and herds that they become.
        herds: Dry cows to those in milk, and all of a herd for meat to the first row that sells.
        suppliers: The rows that pass their burden on.
        takers: Those that get young.
        unweaned: The market pigs that come from the farm's sows, with no weaners between.
        without_young: The herds of mothers alone that sell too much to have their young counted.
        live_weight: The kg that each row has to sell, a herd's being with its first.
    """

    def __init__(self, flocks: Flocks, lots: _Lots) -> None:
        chains, stocked = flocks.grouped("chain"), flocks.gives("population")
        self.live_weight = flocks.traced("live_weight")
        selling, milked = self.live_weight.values > 0, flocks.figures["milk"] > 0
        footed = (selling | milked | (flocks.figures["eggs"] > 0)) & flocks.has("feed")

        sows, weaners = flocks.are("breeding_swine"), flocks.are("weaners")
        weaning = chains.any(weaners & stocked)
        cows, others = flocks.are("dairy_cattle"), flocks.are("other_cattle")
        for_beef = self.live_weight.rows & (self.live_weight.values != 0) & others
        stock = flocks.labels["stock"]
        for_beef |= others & ((stock == "mothers") | ((stock == "growing") & chains.any(for_beef)))
        heifers = others & ~for_beef & chains.any(cows & stocked)
        rearing = flocks.are("pullets", "rabbit_does") | (sows & ~weaning) | weaners | heifers
        placing = flocks.are("layers", "rabbits", "market_swine") | cows
        last = Supply(flocks, "chain", rearing, placing, lots, footed)
        self.young = [last]
        if weaning.any():
            self.young.insert(0, Supply(flocks, "chain", sows, weaners, lots, stocked))
        self.unweaned = last.takers & flocks.are("market_swine") & ~weaning

        self.herds: list[Supply] = []
        for_meat, kinds = flocks.are("sheep") | (others & ~heifers), flocks.grouped("kind")
        heads = kinds.first(for_meat & selling) | (cows & milked)
        rest = (for_meat | cows) & ~heads & kinds.any(heads)
        if rest.any():
            self.herds.append(Supply(flocks, "kind", rest, heads, (), heads))
            name = _("Live weight sold by the herd")
            pooled = self.live_weight.only(for_meat).summed(kinds, name=name)
            self.live_weight = added(self.live_weight.only(~for_meat), pooled.only(for_meat))
        self.without_young = self._without_young(flocks, for_meat) & heads
        self.stages = self.young + self.herds
        self.suppliers: Mask = np.any([each.suppliers for each in self.stages], axis=0)
        self.takers: Mask = np.any([each.takers for each in self.young], axis=0)
        self.lacking = added(*[each.lacking.only(each.takers) for each in self.young])

    def _without_young(self, flocks: Flocks, for_meat: Mask) -> Mask:
        kinds, mothers = flocks.grouped("kind"), flocks.labels["stock"] == "mothers"
        heads = kinds.sum(np.where(for_meat, np.nan_to_num(flocks.figures["average"]), 0))
        most = np.where(flocks.are("sheep"), _MOST_OF_SHEEP, _MOST_OF_CATTLE) * heads
        return for_meat & ~kinds.any(for_meat & ~mothers) & (self.live_weight.values > most)

    def reached(self, rows: Mask) -> Mask:
        """Some rows, and all that their burden passes to."""
        for stage in self.stages:
            rows = stage.reached(rows)
        return rows

    def joined(self, rows: Mask) -> Mask:
        """Some rows, and the rest of their herds."""
        for stage in (*self.stages, *reversed(self.stages[:-1])):
            rows = stage.joined(rows)
        return rows
