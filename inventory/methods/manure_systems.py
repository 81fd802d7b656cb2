"""Where a row says that its manure goes: to pasture, or through a house to a store."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from factors import Catalog
from factors.defaults import usual_outdoor_share
from factors.message import _, numeral, phrase
from factors.vocabulary import CATEGORIES, HOUSINGS, SYSTEMS, label
from inventory.methods.equations import arithmetic
from inventory.methods.parts import Sparse, merging
from inventory.methods.profile import Profile, share_column
from inventory.methods.terms import Term, combined, either, from_factor, given, qualified, step
from inventory.notes import assumption

BELTED = ("layers", "pullets")
BURNED, UNSTORED = "burned", "unstored"
UNHOUSED = ("pasture", "daily_spread")
FED_INSIDE = ("stall", "feedlot")
_OF_A_MIX = ("default_systems", "shares_as_printed")
_PENNED = ("poultry", "swine", "rabbits")
_KINDS = {"liquid": "slurry", "solid": "solid"}


class Share(NamedTuple):
    """The fraction of all excreta that one manure system takes."""

    system: str
    term: Term


class Way(NamedTuple):
    """How some manure goes from house to field.

    Attributes:
        house: It is slurry or solid there.
        store: The same for the store, or UNSTORED or BURNED.
        cover: The technique that the name of its system implies.
        by_housing: The row's housing decided `house`.
    """

    house: str
    store: str
    on_litter: bool = False
    cover: str = ""
    by_housing: bool = False

    @property
    def field(self) -> str:
        """What is spread."""
        return self.house if self.store == UNSTORED else self.store


def way_of(profile: Profile, system: str) -> Way | None:
    """None for excreta that no house collects. The housing decides the house, else the system."""
    state, housed = SYSTEMS[system].state, _housing_system(profile)
    if state == "pasture" or (state == "burned" and _gathered_outside(profile)):
        return None
    house = _KINDS.get(SYSTEMS[housed or system].state, "solid")
    store = UNSTORED if system == "daily_spread" else _KINDS.get(state, BURNED)
    bare = profile.house != "litter" if housed else system == "poultry_without_litter"
    cover = SYSTEMS[system].covers.partition(" ")[0]
    return Way(house, store, house == "solid" and not bare, cover, bool(housed))


@merging
def own_shares(profile: Profile) -> Sparse[Share]:
    """The row's manure systems, or the one that it implies; none if it tells nothing of them."""
    animal = CATEGORIES[profile.category]
    if profile.manure_system:
        return profile.manure_system.map(lambda key: Share(key, _share_of_mix(profile, key)))
    if system := _housing_system(profile):
        term = _whole("housing", system)
        if animal.family not in _PENNED and not profile.gives("outdoor_share"):
            text = _(
                "With a housing and no manure_system, {subjects} are taken as housed all year. If "
                "they graze, give outdoor_share."
            )
            term = term.noting(assumption("always_housed", text, label(animal.key).lower()))
        rule = _("{housing} means {system}", housing=label(profile.housing), system=label(system))
    elif animal.key in BELTED and profile.gives("belt_interval_days"):
        system = "poultry_without_litter"
        term = replace(_whole("belt_interval_days", system), reads=())
        rule = _("belts mean poultry manure without litter")
    elif profile.feeding == "large_areas" and not profile.gives("outdoor_share"):
        text = _("Without a manure_system, {subjects} on large areas leave all their manure there.")
        note = assumption("ranging", text, label(animal.key).lower())
        return Sparse.of([Share("pasture", _whole("feeding", "pasture").noting(note))])
    else:
        return Sparse()
    text = _("Without a manure_system, the housing decides it: {subjects}.")
    return Sparse.of([Share(system, term.noting(assumption("housing_system", text, rule.lower())))])


def farm_shares(profile: Profile, regional: Callable[[], list[Share]]) -> list[Share]:
    """The systems of a farm that names none. One farm does not have all those of its region."""
    animals = label(profile.category).lower()
    if CATEGORIES[profile.category].family == "poultry":
        system = "poultry_without_litter" if profile.category in BELTED else "poultry_with_litter"
        text = _(
            "Without a housing or manure_system, a farm's poultry have dry manure, and meat birds "
            "are on litter: {subjects}."
        )
        note = assumption("farm_systems", text, animals)
        return [Share(system, _all_of_it(system).noting(note))]
    mix = sorted(regional(), key=lambda share: -(share.term.value or 0))
    stored = (system for system, term in mix if term.value and _is_store(system))
    system = next(stored, "solid_storage")
    text = _(
        "Without a housing or manure_system, a farm's animals have the region's share of manure "
        "on pasture, unless they are stall-fed. The rest of the manure goes to the region's main "
        "storage system: {subjects}."
    )
    note = assumption("farm_systems", text, phrase("{} ({})", animals, label(system).lower()))
    grazed = next((term for name, term in mix if name == "pasture" and term.value), None)
    if grazed is None or profile.feeding in FED_INSIDE:
        return [Share(system, _all_of_it(system).noting(note))]
    # The region's notes speak of a mix, which this is not.
    grazed = replace(grazed, notes=(note, *(x for x in grazed.notes if x.code not in _OF_A_MIX)))
    rest = step(qualified(_("Share of manure"), system), arithmetic.complement, grazed)
    return [Share("pasture", grazed), *([Share(system, rest)] if rest.value else [])]


def _is_store(system: str) -> bool:
    return SYSTEMS[system].state in _KINDS and system not in ("daily_spread", "other")


def _all_of_it(system: str) -> Term:
    return step(qualified(_("Share of manure"), system), arithmetic.whole, unit="fraction")


@merging
def with_outdoors(profile: Profile, catalog: Catalog, shares: Sparse[Share]) -> Sparse[Share]:
    """The row's outdoor share in place of the mix's pasture. The rest keeps its proportions."""
    if not (outside := outdoor_share(profile, catalog)):
        return shares

    def indoor_part(share: Share) -> Share:
        name = qualified(_("Share of all excreta"), share.system)
        return Share(share.system, step(name, arithmetic.less_share, share.term, outside))

    inside = _housed_mix(profile, shares).map(indoor_part)
    # Animals that are never outside need no factor for pasture.
    grazing = [Share("pasture", outside)] if profile.class_of("outdoor_share") != 0 else []
    return inside + Sparse.of(grazing)


@merging
def _housed_mix(profile: Profile, shares: Sparse[Share]) -> Sparse[Share]:
    """The shares of the manure that is not on pasture."""
    rest = shares.where(lambda share: share.system != "pasture" and share.term.value != 0)
    if not rest:
        text = _("The manure of {subjects} that is not left outside is taken to be stored solid.")
        note = assumption("rest_solid", text, label(profile.category).lower())
        basis = step(_("Share of the mix"), arithmetic.total, *shares.terms())
        whole = step(_("Share stored solid"), arithmetic.quotient, basis, basis)
        return Sparse.of([Share("solid_storage", whole.noting(note))])
    if not shares.several:
        return rest
    housed = step(_("Share not on pasture"), arithmetic.total, *rest.terms())

    def of_housed(share: Share) -> Share:
        name = qualified(_("Share of the housed manure"), share.system)
        return Share(share.system, step(name, arithmetic.quotient, share.term, housed))

    return rest.map(of_housed)


@merging
def indoors(profile: Profile, catalog: Catalog, emission: Term) -> Term:
    """A house's figure for animals that are always in it, less what the row says falls outside."""
    if not (outside := outdoor_share(profile, catalog)):
        if not (grazed := own_shares(profile).where(lambda share: share.system == "pasture")):
            return emission
        outside = combined(_("Share on pasture"), arithmetic.total, *grazed.terms())
    return step(_("NH₃ of the droppings indoors"), arithmetic.less_share, emission, outside)


@merging
def told_outside(profile: Profile, catalog: Catalog) -> Term | None:
    """The share of its manure that a row puts on pasture; None if it says nothing of that."""
    if (outside := outdoor_share(profile, catalog)) or not (shares := own_shares(profile)):
        return outside
    grazed = shares.where(lambda share: share.system == "pasture").terms()
    return step(_("Share on pasture"), arithmetic.total, *grazed, unit="fraction")


@merging
def kept_on_farm(profile: Profile, name: str, amount: Term) -> Term:
    """What comes out of the store, less the part that is exported."""
    if not profile.gives("manure_exported_pct"):
        return amount
    return step(name, arithmetic.less_share, amount, exported_share())


def exported_share() -> Term:
    """The share of the stored manure that leaves the farm."""
    percent = given("manure_exported_pct", _("Manure exported"), "%")
    return step(_("Share exported"), arithmetic.fraction, percent)


def outdoor_share(profile: Profile, catalog: Catalog) -> Term | None:
    """The row's share outside, else that of its housing's run, unless its mix has pasture."""
    if profile.gives("outdoor_share"):
        return given("outdoor_share", _("Share of droppings outside"), "fraction")
    usual = usual_outdoor_share(catalog, profile.category, profile.housing)
    if not usual or profile.manure_system.where("pasture".__eq__):
        return None
    text = _(
        "Without outdoor_share, free-range birds leave the typical share of their droppings "
        "outside: {subjects}."
    )
    share = numeral(usual.value * usual.scale, ".1%")
    subject = phrase("{} ({})", label(profile.category).lower(), share)
    return from_factor(usual, (assumption("typical_outdoors", text, subject),), ("housing",))


def _housing_system(profile: Profile) -> str:
    """The system that the housing implies; none if such animals have no such house."""
    if housing := HOUSINGS.get(profile.housing):
        bird = CATEGORIES[profile.category].family == "poultry"
        return housing.system if bird else housing.of_mammals
    return ""


def _gathered_outside(profile: Profile) -> bool:
    """Whether burned manure is the dung of grazing animals, whose urine stays in the field."""
    penned = CATEGORIES[profile.category].family in _PENNED
    told = _housing_system(profile) or profile.gives("outdoor_share")
    return not told and not (penned and profile.manure_system)


def _share_of_mix(profile: Profile, system: str) -> Term:
    name = qualified(_("Share of manure"), system)
    share = given(share_column("manure_system", system), name, "fraction")
    # As a choice, it need not be made one again in each sum that it enters.
    kinds = profile.shares["manure_system"][system]
    return either([(kinds, replace(share, reads=("manure_system",)))])


def _whole(column: str, system: str) -> Term:
    return given(column, qualified(_("Share of manure"), system), "fraction", 1.0)
