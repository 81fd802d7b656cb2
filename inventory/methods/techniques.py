"""Techniques: where each acts, and what it leaves of the factor there."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from factors.catalog import Catalog, match
from factors.message import N_, _, joined
from factors.stand_ins import stand_ins
from factors.vocabulary import SYSTEMS, TECHNIQUES, label
from inventory.methods.equations import arithmetic
from inventory.methods.manure_systems import BURNED, Share, Way
from inventory.methods.parts import Sparse, merging
from inventory.methods.profile import Profile, share_column
from inventory.methods.recipe import Recipe, stand_in_notes
from inventory.methods.terms import Term, combined, from_factor, given, qualified, step
from inventory.notes import assumption

# This group acts at several stages, so the manure that it treats is followed apart.
FOLLOWED = "acid"
# By stage: the parameter of its cuts, and the field of a Way that says what its manure is.
STAGES = {
    "housing": ("cut_housing", "house"),
    "storage": ("cut_storage", "store"),
    "application": ("cut_application", "field"),
    "methane": ("cut_manure_ch4", "store"),
    "enteric": ("cut_enteric", "house"),
}
_HOSE = "trailing_hose"
_COVERED = {
    "liquid_slurry": ("liquid_slurry_crust", "liquid_slurry_covered"),
    "liquid_slurry_crust": ("liquid_slurry_covered",),
    "solid_storage": ("solid_storage_covered",),
}
_NEEDS = {
    "slurry": N_("slurry"),
    "solid": N_("solid manure"),
    "litter": N_("birds on litter"),
    "dry_pit": N_("a housing of litter or high_rise"),
    "any": N_("a house"),
}
_EVIDENCE = {
    "weak": N_("The evidence for these techniques is weak: {subjects}."),
    "moderate": N_("The evidence for these techniques is moderate: {subjects}."),
    "strong": N_("The evidence for these techniques is strong: {subjects}."),
}


class Cut(NamedTuple):
    """By how much one technique lowers a stage."""

    key: str
    term: Term


@lru_cache(512)
def share_of(key: str) -> Term:
    """The part of the manure that it fits which a technique covers, row by row."""
    term = given(share_column("techniques", key), qualified(_("Share covered"), key), "fraction")
    return term.noting(reads=("techniques",))


def cut(recipe: Recipe, stage: str, key: str) -> Term | None:
    """By how much a technique lowers a stage; None if it does not, for this animal."""
    return _cut(recipe.catalog, recipe.animal.key, stage, key)


@lru_cache(4096)
def _cut(catalog: Catalog, animal: str, stage: str, key: str) -> Term | None:
    technique, parameter = TECHNIQUES[key], STAGES[stage][0]
    # Not by `look_up`: a user's own factor must name its technique, and so has its id.
    for place in stand_ins("all", parameter, animal) if technique.is_for(animal) else ():
        for factor in match(catalog, ("all", parameter, place.animal), lambda _name: (key,)):
            note = assumption("technique", _(_EVIDENCE[technique.strength]), label(key))
            term = from_factor(factor, (note, *stand_in_notes(animal, place.reasons, "")))
            term = term.named(qualified(term.name, key))
            hosed = key.startswith("slurry_incorporation")
            if hosed and (hose := _cut(catalog, animal, stage, _HOSE)):
                name = qualified(_("NH₃ cut with the hose"), key)
                return step(name, arithmetic.one_after_another, hose, term)
            return term
    return None


def acting(recipe: Recipe, stage: str, way: Way | None = None) -> Sparse[Cut]:
    """The cuts of the row's techniques at a stage; with a `way`, those that fit that manure."""

    def of_technique(key: str) -> Iterator[Cut]:
        if (term := cut(recipe, stage, key)) and (
            not way or _fits(recipe.profile, key, stage, way)
        ):
            yield Cut(key, term)

    return recipe.profile.techniques.expand(of_technique)


def of_group(cuts: Sparse[Cut], group: str) -> Sparse[Cut]:
    """The cuts of one group of techniques, which are alternatives to each other."""
    return cuts.where(lambda each: TECHNIQUES[each.key].group == group)


def abated(factor: Term, cuts: Sparse[Cut], rest: Term | None = None) -> Term:
    """A factor after techniques. `rest` is the cut on the manure that no cover is for."""
    groups = dict(cuts.grouped(lambda each: TECHNIQUES[each.key].group).possible)
    if rest:
        groups.setdefault("cover", Sparse())
    for group, own in groups.items():
        factor = _after_group(factor, own, rest if group == "cover" else None)
    return factor


@merging
def _after_group(factor: Term, cuts: Sparse[Cut], rest: Term | None) -> Term:
    if not cuts:
        return less(factor, rest, _("its cover")) if rest else factor
    pairs = cuts.map(lambda each: (each.term, share_of(each.key))).terms()
    if rest:
        pairs += [rest, uncovered(pairs[1::2])]
    names = joined((label(each.key).lower() for each in cuts.possible), ", ")
    mean = step(_("Cut by {techniques}", techniques=names), arithmetic.weighted_sum, *pairs)
    return less(factor, mean, names)


def less(factor: Term, by: Term, technique: str) -> Term:
    """A factor less a cut."""
    name = _("{factor} with {technique}", factor=factor.name, technique=technique)
    return step(name, arithmetic.less_share, factor, by)


def uncovered(shares: list[Term]) -> Term:
    """The share that these techniques leave."""
    covered = combined(_("Share covered"), arithmetic.total, *shares)
    return step(_("Share not covered"), arithmetic.rest, covered)


def covers_on(profile: Profile, system: str) -> Sparse[tuple[str, Sparse[str]]]:
    """IPCC's names for a system under the row's covers, each with the covers that make it so."""
    names = Sparse.of(_COVERED.get(system, ()))

    def with_covers(name: str) -> Iterator[tuple[str, Sparse[str]]]:
        if covers := profile.techniques.where(SYSTEMS[name].covers.split().__contains__):
            yield name, covers

    return names.expand(with_covers)


def under_covers(profile: Profile, share: Share) -> Sparse[Share]:
    """A system's share by IPCC's names under the row's covers, so that both spellings are one."""
    covers = covers_on(profile, share.system)
    if not covers:
        return Sparse.of([share])

    def covered(name_and_keys: tuple[str, Sparse[str]]) -> Share:
        name, keys = name_and_keys
        part = combined(_("Share covered"), arithmetic.total, *keys.map(share_of).terms())
        title = qualified(_("Share under a cover"), name)
        return Share(name, step(title, arithmetic.product, share.term, part))

    left = uncovered(covers.expand(lambda pair: pair[1].map(share_of)).terms())
    title = qualified(_("Share left as it is"), share.system)
    rest = Share(share.system, step(title, arithmetic.product, share.term, left))
    return covers.map(covered) + Sparse.of([rest])


def misfit(recipe: Recipe, ways: Sparse[Way] | None, key: str) -> str:
    """Why a technique fits nothing in the row; empty if it fits. `ways` is None if unknown."""
    technique = TECHNIQUES[key]
    if not technique.is_for(recipe.animal.key):
        return _(
            "{technique} has figures only for these animals: {animals}. Leave it out here.",
            technique=key,
            animals=joined((label(each).lower() for each in technique.animals.split()), ", "),
        )
    stages = [stage for stage in STAGES if cut(recipe, stage, key)]
    if ways is None or "enteric" in stages:
        return ""
    if ways.where(lambda way: any(_fits(recipe.profile, key, stage, way) for stage in stages)):
        return ""
    return _(
        "{technique} does not apply to this row: it needs {needs} at its stage. Check housing and"
        " manure_system, or leave it out.",
        technique=key,
        needs=_(_NEEDS[technique.fits]),
    )


def _fits(profile: Profile, key: str, stage: str, way: Way) -> bool:
    kind, fits = getattr(way, STAGES[stage][1]), TECHNIQUES[key].fits
    if kind == BURNED:
        return False
    if fits == "dry_pit":
        return profile.house in ("litter", "high_rise")
    return way.on_litter if fits == "litter" else fits in (kind, "any")
