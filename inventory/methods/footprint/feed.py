"""A kg of a row's feed: its footprint, the land-use change apart, and its protein."""

from collections.abc import Callable

from factors import Catalog
from factors.defaults import ingredients, typical_ration
from factors.message import _
from factors.vocabulary import FEEDS, label
from inventory.methods.equations import arithmetic
from inventory.methods.footprint.items import TYPICAL, milling
from inventory.methods.kinds import Gap
from inventory.methods.parts import Sparse, part
from inventory.methods.profile import Profile, share_column
from inventory.methods.terms import Term, from_factor, given, qualified, step
from inventory.notes import assumption

_Of = Callable[[str], Term | None]


class Ration:
    """What has no figure in a ration, and what it leaves out, takes the mean of the rest."""

    def __init__(self, profile: Profile, catalog: Catalog) -> None:
        self.profile, self.catalog = profile, catalog
        self.animals = label(profile.category).lower()

    @part
    def footprint(self) -> Term:
        """kg CO2e, without land-use change unless the supplier's figure has it."""
        if self.profile.gives("feed_co2e_kg"):
            text = _(
                "The supplier's footprint of the feed of {subjects} is used as one figure. It "
                "does not state land-use change, so none is shown separately."
            )
            term = given("feed_co2e_kg", _("The supplier's footprint of the feed"), "kg CO2e/kg")
            return term.noting(assumption("supplier_feed", text, self.animals))
        text = _(
            "The feed factors describe French supply, and use AR6 warming potentials whichever "
            "GWP set is chosen. Milling is added, with the country's electricity; delivery is not"
            " estimated. Any unspecified part of a ration uses the mean of the rest."
        )
        made_of = self._of_row(_("Footprint of the ingredients"), self._without_change)
        term = step(_("Footprint of the feed"), arithmetic.total, made_of, self._milling)
        return term.noting(assumption("feed_factors", text))

    @part
    def land_use_change(self) -> Term | None:
        """kg CO2e; None with a supplier's figure."""
        if self.profile.gives("feed_co2e_kg"):
            return None
        return self._of_row(_("Land-use change of the feed"), self._change)

    @part
    def protein(self) -> Term:
        """Percent. A French average has none, and the animal's typical ration stands in."""
        name, keys = _("Crude protein"), self.profile.ration
        unknown = keys.where(lambda key: FEEDS[key].animals and not self._protein(key))
        if keys.where(self._protein) and not unknown:
            return self._of_row(name, self._protein)
        if term := self._protein(self._typical):
            subject = _(
                "crude protein: {value:g} % ({animals})", value=term.value, animals=self.animals
            )
            return term.noting(assumption("typical", _(TYPICAL), subject))
        raise Gap("crude_protein_pct")

    @part
    def _milling(self) -> Term:
        year = self.profile.trait("grid_year")
        return milling(self.catalog, self.profile.trait("country"), int(year) if year else None)

    @property
    def _typical(self) -> str:
        if key := typical_ration(self.profile.category):
            return key
        raise Gap("ration")

    def _of_row(self, name: str, figure: _Of) -> Term:
        if not self.profile.ration:
            subject = _(
                "ration: {name} ({animals})", name=label(self._typical), animals=self.animals
            )
            term = figure(self._typical)
            assert term is not None, "a named ration has ingredients with footprints"
            return term.noting(assumption("typical", _(TYPICAL), subject))
        return _mean(name, figure, self.profile.ration.map(_share_of_ration))

    def _of_named(self, name: str, key: str, figure: _Of) -> Term:
        shares = (
            (each.variant, from_factor(each).named(qualified(_("Share"), each.variant)))
            for each in ingredients(self.catalog, key)
        )
        return _mean(qualified(name, key), figure, Sparse.of(shares))

    def _without_change(self, key: str) -> Term | None:
        name = _("Footprint without land-use change")
        if FEEDS[key].animals:
            return self._of_named(name, key, self._without_change)
        whole, change = self._factor("co2e", key), self._factor("luc", key)
        if not (whole and change):
            return whole
        return step(qualified(name, key), arithmetic.remainder, whole, change)

    def _change(self, key: str) -> Term | None:
        name = _("Land-use change")
        if FEEDS[key].animals:
            return self._of_named(name, key, self._change)
        whole, change = self._factor("co2e", key), self._factor("luc", key)
        if not whole or (change and not FEEDS[key].made_of):
            return change
        none = step(qualified(name, key), arithmetic.none_of, whole)
        if FEEDS[key].made_of:
            text = _(
                "Soy without land-use change is the same soy with all of that part taken off. Real "
                "certified soy keeps some."
            )
            return none.noting(assumption("soy_without_change", text))
        text = _("No land-use change is stated for {subjects}: any is within the feed.")
        return none.noting(assumption("change_unstated", text, label(key).lower()))

    def _protein(self, key: str) -> Term | None:
        return self._factor("protein", key)

    def _factor(self, kind: str, key: str) -> Term | None:
        feed = FEEDS[key].made_of or key
        factor = self.catalog.get(f"feed.{kind}.{feed}")
        if factor is None:
            return None
        term = from_factor(factor)
        return term.named(qualified(term.name, feed))


def _share_of_ration(key: str) -> tuple[str, Term]:
    share = given(share_column("ration", key), qualified(_("Share of the ration"), key), "fraction")
    return key, share.noting(reads=("ration",))


def _mean(name: str, figure: _Of, shares: Sparse[tuple[str, Term]]) -> Term:
    """The mean figure of the feeds that have one."""
    pairs = shares.map(lambda share: (figure(share[0]), share[1])).where(lambda pair: pair[0])
    return step(name, arithmetic.weighted_mean, *pairs.terms())
