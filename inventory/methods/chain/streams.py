"""Where the excreta fall, and each stream of manure with its factor at each stage."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from factors.message import N_, _, joined, phrase
from factors.vocabulary import SYSTEMS, TECHNIQUES, label
from inventory.caching import cached_property
from inventory.methods import techniques
from inventory.methods.equations import Equation, arithmetic, gases
from inventory.methods.manure_systems import (
    BURNED,
    UNSTORED,
    Share,
    Way,
    own_shares,
    way_of,
    with_outdoors,
)
from inventory.methods.parts import Sparse, merging, part
from inventory.methods.recipe import Recipe
from inventory.methods.terms import Term, combined, qualified, step
from inventory.notes import assumption, warning

KG_N = "kg N/head/yr"
_ONWARD = {
    UNSTORED: N_("spread at once"),
    BURNED: N_("burned"),
    "slurry": N_("stored as slurry"),
    "solid": N_("stored solid"),
}


@dataclass(frozen=True, eq=False)
class Manure:
    """Manure that goes one way, with the recipe that finds its factors.

    Attributes:
        housed: Its share of all excreta.
        yard: The share of all excreta that joins it from yards.
        bedded: The share of the year on straw, where yards make that more than `housed`.
        acid: The technique that treats all of it, at each stage where that acts.
    """

    recipe: Recipe
    way: Way
    housed: Term
    yard: Term | None = None
    bedded: Term | None = None
    acid: str = ""

    def step(self, name: str, equation: Equation, *inputs: Term, unit: str = "") -> Term:
        """A step that is taken for each stream."""
        return step(phrase("{} [{}]", name, self._name), equation, *inputs, unit=unit)

    @cached_property
    def _name(self) -> str:
        way = self.way
        words = [label(way.house), *[_(_ONWARD[way.store])] * (way.store != way.house)]
        words += [_("covered")] * bool(way.cover) + [label(self.acid)] * bool(self.acid)
        return joined(words, ", ").lower()

    def factor(self, parameter: str, kind: str) -> Term:
        """The factor for slurry or solid manure; that of solid if the animal has no slurry."""
        term = self.recipe.find(parameter, variant=kind)
        if term is None:
            text = _(
                "EMEP/EEA has no slurry factors for {subjects}: those of solid manure are used."
            )
            note = assumption("stand_in", text, self.recipe.animals)
            term = self.recipe.look_up(parameter, variant="solid").noting(note)
        return term.named(qualified(term.name, kind))

    @merging
    def abated(self, stage: str, factor: Term) -> Term:
        """A stage's factor, after the techniques that keep the nitrogen in the manure."""
        cuts = techniques.acting(self.recipe, stage, self.way)
        if by_acid := cuts.where(lambda cut: cut.key == self.acid):
            factor = techniques.less(factor, by_acid.terms()[0], label(self.acid).lower())
        apart = techniques.FOLLOWED, "air"
        cuts = cuts.where(lambda cut: TECHNIQUES[cut.key].group not in apart)
        cover = self.way.cover and stage == "storage"
        implied = techniques.cut(self.recipe, stage, self.way.cover) if cover else None
        if implied and cuts:
            # Covers do not add up: where there are two, the better one counts.
            text = _(
                "The manure_system of {subjects} has a cover. If there are two covers, only the "
                "more effective one counts."
            )
            note, least = assumption("covered_already", text, self.recipe.animals), implied.value
            reads = [
                column for cut in cuts.items() for column in techniques.share_of(cut.key).reads
            ]
            implied = implied.noting(note, reads=tuple(reads))
            cuts = cuts.where(lambda cut: (cut.term.value or 0) > (least or 0))
        return techniques.abated(factor, cuts, implied)

    @property
    def scrubbers(self) -> Sparse[techniques.Cut]:
        """The cuts of those that clean the house's air."""
        return techniques.of_group(techniques.acting(self.recipe, "housing", self.way), "air")

    def scrubbed(self, loss: Term) -> Term:
        """What gets past the scrubbers, of the ammonia that the house's air carries."""
        return techniques.abated(loss, self.scrubbers)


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
        return routes_by_system(recipe, with_outdoors(recipe.profile, recipe.catalog, shares))
    days = recipe.look_up("housing_days").noting(note)
    housed = year = step(_("Share of the year housed"), gases.share_of_year, days)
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
