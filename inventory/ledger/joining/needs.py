"""What a row must have to share the graph of other rows' manure systems and techniques.

A share of zero changes no sum. But a recipe also decides some things by which systems there are,
and a system can bring a gap or an own factor. Each such thing is a need.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

from factors import Catalog
from factors.vocabulary import SYSTEMS
from inventory.ledger.profiles import Kind
from inventory.ledger.worksheet import Worksheet, members_of
from inventory.methods import techniques
from inventory.methods.chain.emep import HOUSING
from inventory.methods.manure_systems import BURNED, UNHOUSED, Way, way_of
from inventory.methods.profile import Profile
from inventory.methods.recipe import Recipe

SheetsOf = Callable[[Kind], list[Worksheet]]


class Need(NamedTuple):
    """One of some systems or techniques: for all rows, or for those that have a `technique`."""

    one_of: Collection[str]
    technique: str = ""


def needs_of(kind: Kind, catalog: Catalog, sheets_of: SheetsOf) -> Iterator[Need]:
    """Those that take no worksheet come first, so that few are made in vain."""
    for profile, _share in members_of(kind, catalog):
        yield from _of_profile(profile, kind.factors(catalog))
    for sheet in sheets_of(kind):
        yield from _of_sheet(sheet)


def _of_profile(profile: Profile, catalog: Catalog) -> Iterator[Need]:
    recipe, ways = Recipe(profile, catalog, {}), _by_way(profile)
    housed = [way for way in ways if way]
    spread = [way for way in housed if way.store != BURNED]

    def need(some: Sequence[Way], technique: str = "") -> Need:
        return Need([system for way in some for system in ways[way]], technique)

    if profile.housing or catalog.own:
        yield need(housed)
    # Something must take the rest of an outdoor_share, and pasture has a Bo of its own.
    if "outdoor_share" in profile.given or catalog.own:
        yield Need({*profile.manure_system} - {"pasture"})
    if recipe.animal.family == "poultry" and not (profile.housing or profile.productivity):
        yield Need({*profile.manure_system} - {*UNHOUSED})
    if "bedding_kg" in profile.given:
        yield from (need([x for x in some if x.house == "solid"]) for some in (housed, spread))
    fitting = {way: techniques.fitting(recipe, way) for way in housed if profile.techniques}
    for key in profile.techniques:
        if not techniques.cut(recipe, "enteric", key):
            yield need([way for way in housed if key in fitting[way]], key)


def _of_sheet(sheet: Worksheet) -> Iterator[Need]:
    profile, outcome = sheet.profile, sheet.outcome
    systems, ways = profile.manure_system, _by_way(profile)
    for deciding in outcome.deciding_systems:
        # A cover that no row names as its system comes from a technique.
        if deciding.isdisjoint(systems) and all(SYSTEMS[each].covers for each in deciding):
            yield from (Need([key]) for key in (*systems, *profile.techniques))
        yield Need(deciding)
    missing = {each.slot.source for each in sheet.omissions}
    if "pasture" in missing:
        yield Need(ways.get(None, ()))
    if "application" in missing:
        yield Need([x for way in ways if way and way.store != BURNED for x in ways[way]])
    if any(estimate.leaves for _method, estimate in outcome.winners.values()):
        yield Need([system for system in systems if SYSTEMS[system].outside])
    if HOUSING not in sheet.methods:  # No ammonia is worked out.
        yield from (Need(techniques.known_to_ipcc(key), key) for key in profile.techniques)
    own = {factor.parameter for factor in sheet.factors if factor.own} - outcome.own_of_ipcc
    if own:
        yield from map(Need, ways.values())
    if any(parameter in own for parameter, _field in techniques.STAGES.values()):
        yield from (Need([key]) for key in profile.techniques)


def _by_way(profile: Profile) -> dict[Way | None, list[str]]:
    ways: dict[Way | None, list[str]] = {}
    for system in profile.manure_system:
        ways.setdefault(way_of(profile, system), []).append(system)
    return ways
