"""Where the excreta fall: in the house as slurry or solid manure, on pasture, or to be burned."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from factors.language import N_, _
from factors.vocabulary import SYSTEMS, label
from inventory.methods import techniques
from inventory.methods.chain.manure import KG_N, Manure
from inventory.methods.equations import ammonia, arithmetic
from inventory.methods.manure_systems import Share, Way, own_shares, way_of, with_outdoors
from inventory.methods.parts import Sparse, merging, part
from inventory.methods.recipe import Recipe
from inventory.methods.terms import Term, combined, step
from inventory.notes import assumption, warning

_BORROWED = {
    "heap": N_("These have no NH₃ factor of their own, and take that of a plain heap: {subjects}."),
    "tank": N_("These have no NH₃ factor of their own, and take that of an open tank: {subjects}."),
}


@dataclass(frozen=True, eq=False)
class Routes:
    """The shares of all excreta by where they fall. `basis` is what a zero among them rests on."""

    manures: Sparse[Manure]
    grazed: Sparse[Term]
    burned: Sparse[Term]
    basis: list[Term]

    @merging
    def total(self, name: str, parts: Sparse[Any], unit: str = KG_N) -> Term:
        """A sum over some of the routes, of which there may be none."""
        if parts:
            return combined(name, arithmetic.total, *parts.terms())
        return step(name, arithmetic.none_of, *self.basis, unit=unit)

    @part
    def housed(self) -> Term:
        """The share of all excreta that falls in the house."""
        shares = self.manures.map(lambda manure: manure.housed)
        return self.total(_("Share in the house"), shares, "fraction")

    @part
    def solid(self) -> Term:
        """The share of all excreta that is solid manure in the house."""
        solid = self.manures.where(lambda manure: manure.way.house == "solid")
        return self.total(_("Share on straw"), solid.map(lambda manure: manure.housed))


def routes_by_system(recipe: Recipe, shares: Sparse[Share]) -> Routes:
    """Systems whose manure goes the same way are followed together."""
    urine = recipe.constant("urine_share")

    def housed(share: Share) -> Iterator[tuple[Way, Term]]:
        if way := way_of(recipe.profile, share.system):
            yield way, _with_its_factor(recipe, share.system, way, share.term)

    def stream(group: tuple[Way, Sparse[tuple[Way, Term]]]) -> Sparse[Manure]:
        way, terms = group[0], group[1].terms()
        manure = Manure(recipe, way, terms[0])
        whole = manure.step(_("Share of all excreta"), arithmetic.total, *terms)
        return _by_acid(replace(manure, housed=whole))

    def left_outside(share: Share) -> Term:
        if share.system == "pasture":
            return share.term
        return step(_("Share left as urine"), arithmetic.product, share.term, urine)

    def as_dung(share: Share) -> Term:
        return step(_("Share as dung"), arithmetic.less_share, share.term, urine)

    outside = shares.where(lambda share: not way_of(recipe.profile, share.system))
    return Routes(
        shares.expand(housed).grouped(lambda pair: pair[0]).expand(stream),
        outside.map(left_outside),
        outside.where(lambda share: share.system != "pasture").map(as_dung),
        basis=shares.terms(),
    )


def guidebook_routes(recipe: Recipe) -> Routes:
    """Without an IPCC method: by what the row tells, or else by the guidebook's days housed."""
    kind = recipe.animal.usual_manure
    text = _(
        "Without a manure_system, the manure of {subjects} is taken as {manure}.",
        manure=label(kind).lower(),
    )
    note = assumption("usual_manure", text, recipe.animals)
    shares = own_shares(recipe.profile)
    # The guidebook has no days for rabbits, whose only figure is one of a house.
    if not shares and (recipe.profile.gives("outdoor_share") or recipe.animal.family == "rabbits"):
        whole = step(_("Share of manure"), arithmetic.whole).noting(note)
        shares = Sparse.of([Share("liquid_slurry" if kind == "slurry" else "solid_storage", whole)])
    if shares:
        return routes_by_system(recipe, with_outdoors(recipe.profile, shares))
    days = recipe.look_up("housing_days").noting(note)
    housed = year = step(_("Share of the year housed"), ammonia.share_of_year, days)
    grazed = step(_("Share on pasture"), arithmetic.complement, year)
    if yard := recipe.find("yard_share"):
        housed = step(_("Share in the house"), arithmetic.less_share, year, yard)
        grazed = step(_("Share grazed"), arithmetic.less_share, grazed, yard)
    manure = Manure(recipe, Way(kind, kind, kind == "solid"), housed, yard=yard, bedded=year)
    return Routes(_by_acid(manure), Sparse.of([grazed] if grazed.value else []), Sparse(), [housed])


def _with_its_factor(recipe: Recipe, system: str, way: Way, share: Term) -> Term:
    """A share, with a word on it if its system takes another's factor."""
    plain = SYSTEMS[system].ammonia_as
    if way.cover and not techniques.cut(recipe, "storage", way.cover):
        plain = "heap" if way.store == "solid" else "tank"
    if not plain:
        return share
    say = warning if recipe.profile.manure_system else assumption
    return share.noting(say("no_abatement", _(_BORROWED[plain]), label(system).lower()))


@merging
def _by_acid(manure: Manure) -> Sparse[Manure]:
    """The manure in parts: that which each acid treats, and the rest."""
    stages = Sparse.of(techniques.STAGES)
    cuts = stages.expand(lambda stage: techniques.acting(manure.recipe, stage, manure.way))
    acids = techniques.of_group(cuts, techniques.FOLLOWED).grouped(lambda cut: cut.key)
    if not acids:
        return Sparse.of([manure])

    def treated(acid: tuple[str, Term]) -> Manure:
        key, share = acid
        own = replace(manure, acid=key)
        housed = own.step(_("Share in the house"), arithmetic.product, manure.housed, share)
        yard = manure.yard and own.step(_("Share in yards"), arithmetic.product, manure.yard, share)
        return replace(own, housed=housed, yard=yard)

    shares = acids.map(lambda group: (group[0], techniques.share_of(group[0])))
    return (shares + Sparse.of([("", techniques.uncovered(shares.terms()))])).map(treated)
