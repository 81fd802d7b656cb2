"""What every method is: for one profile, a way to each source and gas that it can estimate."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, NamedTuple, TypeVar

from factors import Catalog, Factor
from factors.catalog import match, match_own
from factors.message import _, joined
from factors.spelling import printed_unit
from factors.stand_ins import stand_ins
from factors.vocabulary import CATEGORIES, EMISSION_SOURCES, MANURE_KINDS, PARAMETERS, label
from inventory.methods.kinds import Gap
from inventory.methods.manure_systems import Way
from inventory.methods.parts import Part, Sparse
from inventory.methods.profile import Profile
from inventory.methods.terms import Term, from_factor
from inventory.notes import Note, assumption, warning

_R = TypeVar("_R", bound="Recipe")


class Slot(NamedTuple):
    """A gas from a source: what one line of the ledger is about."""

    source: str
    gas: str

    @property
    def per_head(self) -> str:
        """The name of the step that gives this slot's emission for one animal."""
        source = _(EMISSION_SOURCES[self.source].label).lower()
        return _("{gas} per head [{source}]", gas=self.gas, source=source)


class Estimate(NamedTuple):
    """kg of a gas for each of what `per` counts.

    Attributes:
        includes: Other slots that it covers.
        leaves: A part of its slot that it does not cover, and that its recipe's `rest` gives.
    """

    term: Term
    per: str = "average"
    includes: tuple[Slot, ...] = ()
    leaves: Slot | None = None


@dataclass(eq=False)
class Unplaced(Gap):
    """The figure depends on a place or climate that is not known, and that `column` gives."""

    column: str


class Choice(NamedTuple):
    """The names to try along one dimension, and what a factor found by them rests on."""

    names: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()
    reads: tuple[str, ...] = ()


class Recipe:
    """A method applied to one profile. `peers` holds all the methods of the list, in order."""

    name: ClassVar[str]
    title: ClassVar[str]
    summary: ClassVar[str]
    # Slots that are missed only where this method is in the list.
    expected: ClassVar[tuple[Slot, ...]] = ()

    def __init__(self, profile: Profile, catalog: Catalog, peers: Mapping[str, "Recipe"]) -> None:
        self.profile = profile
        self.catalog = catalog
        self.peers = peers
        self.animal = CATEGORIES[profile.category]
        self.animals = label(profile.category).lower()
        self._searches: dict[object, Part[list[Term]]] = {}

    def estimates(self) -> dict[Slot, Callable[[], Estimate]]:
        """How to work out each slot that the method speaks of. Any of them may raise Gap."""
        raise NotImplementedError

    def rest(self, slot: Slot) -> tuple[str, Estimate]:
        """The method and the figure for what one of its estimates `leaves`."""
        raise Gap

    def activity(self) -> dict[str, Callable[[], Term | None]]:
        """How to work out what reports show beside the emissions, a head and year.

        A name with a dot is a field within a field of the result's `populations`. Each gives None,
        or raises Gap, for rows that have no such figure.
        """
        return {}

    def doubts(self) -> Sparse[tuple[Term, Note]]:
        """Warnings that hold for the rows whose values make a term negative. It may raise Gap."""
        return Sparse()

    def ways(self) -> Sparse[Way]:
        """How this method takes the manure to go from house to field."""
        raise Gap

    def house_ammonia(self) -> Term:
        """A measured kg of NH3 a head and year from the house, before any technique."""
        raise Gap

    def choice(self, dimension: str) -> Choice:
        """Where the profile lies along a dimension of the database."""
        return Choice()

    def peer(self, kind: type[_R]) -> _R | None:
        """The first method of the list that is of a kind."""
        return next((peer for peer in self.peers.values() if isinstance(peer, kind)), None)

    def look_up(self, parameter: str, system: str = "", **fixed: str) -> Term:
        """The best factor, or Gap. `fixed` overrules the method, the animal or a dimension."""
        return self.look_up_all(parameter, system, None, **fixed)[0]

    def look_up_all(
        self, parameter: str, system: str, every: str | None, **fixed: str
    ) -> list[Term]:
        """The best match and, with `every`, all that lies beside it along that dimension."""
        if terms := self._found(parameter, system, every, fixed):
            return terms
        raise Gap(self.missing(parameter))

    def find(self, parameter: str, system: str = "", **fixed: str) -> Term | None:
        """As `look_up`, but None where the table has a hole. It may still raise Unplaced."""
        return next(iter(self._found(parameter, system, None, fixed)), None)

    def missing(self, parameter: str) -> str:
        """Why there is no figure."""
        name = _(PARAMETERS[parameter].label)
        return _("{method} gives no default for “{factor}”.", method=_(self.title), factor=name)

    def shared(self, parameter: str, variant: str = "") -> Term:
        """A factor of the animal that is the same in all methods."""
        return self.look_up(parameter, method="all", variant=variant)

    def constant(self, parameter: str) -> Term:
        """A figure that all methods share."""
        return from_factor(self.catalog[f"constants.{parameter}"])

    def _found(
        self, parameter: str, system: str, every: str | None, fixed: dict[str, str]
    ) -> list[Term]:
        """Each search is a part, and so runs once for each distinct place, class or climate."""
        key = parameter, system, every, *fixed.items()
        if key not in self._searches:
            self._searches[key] = Part(partial(self._search, parameter, system, every, fixed))
        return self._searches[key]()

    def _search(
        self, parameter: str, system: str, every: str | None, fixed: dict[str, str]
    ) -> list[Term]:
        if self.catalog.own and (own := self._own(parameter, system, fixed)):
            return [own]
        method, category = fixed.get("method", self.name), fixed.get("animal", self.animal.key)
        asked: dict[str, Choice] = {}

        def choose(dimension: str) -> tuple[str, ...]:
            if name := getattr(stand_in, dimension, "") or fixed.get(dimension):
                return (name,)
            asked[dimension] = self.choice(dimension)
            return asked[dimension].names

        def term(factor: Factor) -> Term:
            used = [choice for name, choice in asked.items() if getattr(factor, name)]
            notes = [note for choice in used for note in choice.notes]
            notes += [*stand_in_notes(self.animal.key, stand_in.reasons, system), *_doubt(factor)]
            reads = tuple(column for choice in used for column in choice.reads)
            return from_factor(factor, tuple(notes), reads)

        for stand_in in stand_ins(method, parameter, category, system):
            asked.clear()
            if factors := match(self.catalog, (method, parameter, stand_in.animal), choose, every):
                return list(map(term, factors))
        return []

    def _own(self, parameter: str, system: str, fixed: dict[str, str]) -> Term | None:
        profile = self.profile
        kinds = [kind for kind in MANURE_KINDS if kind == fixed.get("variant")]
        names: dict[str, Callable[[], tuple[str, ...]]] = {
            "place": lambda: (profile.place, profile.region),
            "system": lambda: (system, profile.housing, profile.house, *kinds),
            "variant": lambda: (profile.trait("own_class"),),
            "climate": lambda: (profile.zone, profile.band),
            "productivity": lambda: (profile.productivity, *self.choice("productivity").names),
        }

        def choose(dimension: str) -> tuple[str, ...]:
            return tuple(filter(None, names.get(dimension, tuple)()))

        # These two name a special case, which a factor for the animal at large must not take.
        if fixed.get("variant") == "milk" or fixed.get("animal") == "":
            return None
        factor = match_own(self.catalog, self.name, parameter, self.animal.key, choose)
        if factor is None:
            return None
        of_house = factor.system and factor.system in (profile.housing, profile.house)
        return from_factor(factor, reads=("housing",) if of_house else ())


def stand_in_notes(animal: str, reasons: tuple[str, ...], system: str) -> tuple[Note, ...]:
    """The assumptions that say that a stand-in was used."""
    texts = (_(text, system=label(system).lower()) for text in reasons)
    return tuple(assumption("stand_in", text, label(animal).lower()) for text in texts)


def _doubt(factor: Factor) -> Iterator[Note]:
    if factor.suspect:
        about = factor.describe()
        text = _(
            "{name}: {value:g} {unit} is used as {source} prints it in Table "
            "{table}, but may be a misprint.",
            name=about["name"],
            value=factor.value,
            unit=printed_unit(factor.unit),
            source=about["source"],
            table=factor.table,
        )
        yield warning("suspect_value", joined([text, about["caveat"]]))
