"""Techniques: where each acts, and what it leaves of the factor there."""

from collections.abc import Iterable, Iterator, Sequence

from factors.catalog import Catalog, match
from factors.defaults.stand_ins import stand_ins
from factors.language import N_, _, cached_by_language
from factors.vocabulary import SYSTEMS, TECHNIQUES, label
from inventory.methods.equations import arithmetic
from inventory.methods.manure_systems import BURNED, Share, Way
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


@cached_by_language(512)
def share_of(key: str) -> Term:
    """The part of the manure that it fits which a technique covers, row by row."""
    term = given(share_column("techniques", key), qualified(_("Share covered"), key), "fraction")
    return term.noting(reads=("techniques",))


def cut(recipe: Recipe, stage: str, key: str) -> Term | None:
    """By how much a technique lowers a stage; None if it does not, for this animal."""
    return _cut(recipe.catalog, recipe.animal.key, stage, key)


@cached_by_language(4096)
def _cut(catalog: Catalog, animal: str, stage: str, key: str) -> Term | None:
    technique, parameter = TECHNIQUES[key], STAGES[stage][0]
    # Not by `look_up`: a user's own factor must name its technique, and so has its id.
    for place in stand_ins("all", parameter, animal) if technique.is_for(animal) else ():
        for factor in match(catalog, ("all", parameter, place.animal), lambda _name: (key,)):
            note = assumption("technique", _(_EVIDENCE[technique.strength]), label(key).lower())
            term = from_factor(factor, (note, *stand_in_notes(animal, place.reasons, "")))
            term = term.named(qualified(term.name, key))
            hosed = key.startswith("slurry_incorporation")
            if hosed and (hose := _cut(catalog, animal, stage, _HOSE)):
                name = qualified(_("NH₃ cut with the hose"), key)
                return step(name, arithmetic.one_after_another, hose, term)
            return term
    return None


def acting(recipe: Recipe, stage: str, way: Way) -> dict[str, Term]:
    """The cut of each of the row's techniques that acts on this manure at this stage."""
    profile = recipe.profile
    keys = (key for key in profile.techniques if _fits(profile, key, stage, way))
    return {key: term for key in keys if (term := cut(recipe, stage, key))}


def fitting(recipe: Recipe, way: Way) -> set[str]:
    """The row's techniques that act on this manure at any stage."""
    return {key for stage in STAGES for key in acting(recipe, stage, way)}


def known_to_ipcc(key: str) -> list[str]:
    """The systems on which a technique moves IPCC's figures, as an acid or as a cover."""
    if TECHNIQUES[key].group == FOLLOWED:
        return [name for name, system in SYSTEMS.items() if system.state == "liquid"]
    return [x for x in _COVERED if any(key in SYSTEMS[y].covers.split() for y in _COVERED[x])]


def abated(factor: Term, cuts: dict[str, Term], rest: Term | None = None) -> Term:
    """A factor after techniques. `rest` is the cut on the manure that none of them covers."""
    groups: dict[str, list[Term]] = {}
    for key, term in cuts.items():
        groups.setdefault(TECHNIQUES[key].group, []).extend([term, share_of(key)])
    for group, pairs in groups.items():
        if rest and group == "cover":
            pairs += [rest, uncovered(pairs[1::2])]
        names = ", ".join(label(key).lower() for key in cuts if TECHNIQUES[key].group == group)
        mean = step(_("Cut by {techniques}", techniques=names), arithmetic.weighted_sum, *pairs)
        factor = less(factor, mean, names)
    return less(factor, rest, _("its cover")) if rest and "cover" not in groups else factor


def less(factor: Term, by: Term, technique: str) -> Term:
    """A factor less a cut."""
    name = _("{factor} with {technique}", factor=factor.name, technique=technique)
    return step(name, arithmetic.less_share, factor, by)


def uncovered(shares: Sequence[Term]) -> Term:
    """The share that these techniques leave."""
    covered = combined(_("Share covered"), arithmetic.total, *shares)
    return step(_("Share not covered"), arithmetic.rest, covered)


def covered_systems(recipe: Recipe, shares: Iterable[Share]) -> Iterator[Share]:
    """IPCC's name for each system under the row's covers, so that both spellings are one."""
    keys = [key for key in recipe.profile.techniques if TECHNIQUES[key].is_for(recipe.animal.key)]
    for system, share in shares:
        moved = []
        for name in _COVERED.get(system, ()):
            if covers := [share_of(key) for key in keys if key in SYSTEMS[name].covers.split()]:
                moved += covers
                part = combined(_("Share covered"), arithmetic.total, *covers)
                title = qualified(_("Share under a cover"), name)
                yield Share(name, step(title, arithmetic.product, share, part))
        if moved:
            title = qualified(_("Share left as it is"), system)
            share = step(title, arithmetic.product, share, uncovered(moved))
        yield Share(system, share)


def misfits(recipe: Recipe, ways: Sequence[Way] | None) -> Iterator[tuple[str, str]]:
    """Each technique that fits nothing in the row, and why. `ways` is None if they are unknown."""
    fit = {key for way in set(ways or ()) for key in fitting(recipe, way)}
    for key in recipe.profile.techniques:
        technique = TECHNIQUES[key]
        if not technique.is_for(recipe.animal.key):
            words = _(
                "{technique} has figures only for these animals: {animals}. Leave it out here.",
                technique=key,
                animals=", ".join(label(each).lower() for each in technique.animals.split()),
            )
            yield key, words
        elif ways is not None and not cut(recipe, "enteric", key):
            if key in fit:
                continue
            words = _(
                "{technique} fits nothing in this row: it needs {needs} at its stage. Check "
                "housing and manure_system, or leave it out.",
                technique=key,
                needs=_(_NEEDS[technique.fits]),
            )
            yield key, words


def _fits(profile: Profile, key: str, stage: str, way: Way) -> bool:
    kind, fits = getattr(way, STAGES[stage][1]), TECHNIQUES[key].fits
    special = {"litter": way.on_litter, "dry_pit": profile.housing in ("litter", "high_rise")}
    return kind != BURNED and special.get(fits, fits in (kind, "any"))
