"""What every method is: for one profile, a way to each source and gas that it can estimate."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, NamedTuple, TypeVar

from factors import Catalog, Factor
from factors.catalog import match, match_own
from factors.defaults.stand_ins import stand_ins
from factors.language import _, cached_by_language
from factors.spelling import printed_unit
from factors.vocabulary import CATEGORIES, EMISSION_SOURCES, PARAMETERS, label
from inventory.methods.manure_systems import Way
from inventory.methods.profile import Profile
from inventory.methods.terms import Term, from_factor
from inventory.notes import Note, assumption, warning

_R = TypeVar("_R", bound="Recipe")
# What a look-up may give in place of a default.
Surprise = Literal["gap", "unplaced", "own"]


class Slot(NamedTuple):
    """A gas from a source: what one line of the ledger is about."""

    source: str
    gas: str

    @property
    def per_head(self) -> str:
        """The name of the step that gives this slot's emission for one animal."""
        source = _(EMISSION_SOURCES[self.source].label).lower()
        return _("{gas} a head [{source}]", gas=self.gas, source=source)


@dataclass(frozen=True)
class Estimate:
    """kg of a gas for each of what `per` counts.

    Attributes:
        includes: Other slots that it covers.
        leaves: A part of its slot that it does not cover, and the way to that part's method and
            figure.
    """

    term: Term
    per: str = "average"
    includes: tuple[Slot, ...] = ()
    leaves: tuple[Slot, Callable[[], tuple[str, "Estimate"]]] | None = None


class Gap(Exception):  # noqa: N818 - A hole in the tables is an answer, not an error.
    """The method has no figure for this; the message is a sentence that says why."""


@dataclass(eq=False)
class Unplaced(Gap):
    """The figure depends on a place or climate that is not known, and that `column` gives."""

    column: str


class Choice(NamedTuple):
    """The names to try along one dimension, and what a factor found by them rests on."""

    names: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()
    reads: tuple[str, ...] = ()


class _Fork(NamedTuple):
    """What a search found for each choice along a dimension: its terms, or a further fork."""

    dimension: str
    branches: dict[object, Any]


@cached_by_language(64)
def _searches(_catalog: Catalog) -> dict[object, Any]:
    return {}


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
        self._searches = _searches(catalog)
        # For each parameter and kind of surprise, the manure systems that brought it. The animal
        # as a whole is "".
        self.surprises: dict[tuple[str, Surprise], set[str]] = defaultdict(set)

    def estimates(self) -> dict[Slot, Callable[[], Estimate]]:
        """How to work out each slot that the method speaks of. Any of them may raise Gap."""
        raise NotImplementedError

    def activity(self) -> dict[str, Callable[[], Term]]:
        """How to work out what reports show beside the emissions, a head and year.

        A name with a dot is a field within a field of the result's `populations`.
        """
        return {}

    def doubts(self) -> Iterator[tuple[Term, Note]]:
        """Warnings that hold for the rows whose values make a term negative. It may raise Gap."""
        return iter(())

    def ways(self) -> list[Way]:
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
        self.surprises[parameter, "gap"].add(system)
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
        try:
            terms = self._search(parameter, system, every, fixed)
        except Unplaced:
            self.surprises[parameter, "unplaced"].add(system)
            raise
        if self.catalog.own and any(term.factor and term.factor.own for term in terms):
            self.surprises[parameter, "own"].add(system)
        return terms

    def _search(
        self, parameter: str, system: str, every: str | None, fixed: dict[str, str]
    ) -> list[Term]:
        if self.catalog.own and (own := self._own(parameter, system, fixed)):
            return [own]
        # A search depends on the profile only by the choices that it asks for.
        key = self.name, self.animal.key, parameter, system, every, *fixed.items()
        branch: object
        branches, branch = self._searches, key
        while isinstance(found := branches.get(branch), _Fork):
            branches, branch = found.branches, self.choice(found.dimension)
        if found is not None:
            return list(map(Term.noting, found))  # Copies: a trace tells terms by identity.
        choices: dict[str, Choice] = {}
        terms = self._match(parameter, system, every, fixed, choices)
        branches, branch = self._searches, key
        for dimension, choice in choices.items():
            branches, branch = branches.setdefault(branch, _Fork(dimension, {})).branches, choice
        branches[branch] = terms
        return [term.noting() for term in terms]

    def _match(
        self,
        parameter: str,
        system: str,
        every: str | None,
        fixed: dict[str, str],
        choices: dict[str, Choice],
    ) -> list[Term]:
        method, category = fixed.get("method", self.name), fixed.get("animal", self.animal.key)
        asked: dict[str, Choice] = {}

        def choose(dimension: str) -> tuple[str, ...]:
            if name := getattr(stand_in, dimension, "") or fixed.get(dimension):
                return (name,)
            asked[dimension] = choices[dimension] = self.choice(dimension)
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
        profile, site = self.profile, self.profile.site
        names = {
            "place": (site.country, site.region),
            "system": (system, profile.housing),
            "climate": (site.zone, site.band),
        }

        def choose(dimension: str) -> tuple[str, ...]:
            if dimension == "productivity":
                return tuple(filter(None, (profile.productivity, *self.choice(dimension).names)))
            return tuple(filter(None, names.get(dimension, ())))

        # These two name a special case, which a factor for the animal at large must not take.
        if fixed.get("variant") == "milk" or fixed.get("animal") == "":
            return None
        factor = match_own(self.catalog, self.name, parameter, self.animal.key, choose)
        if factor is None:
            return None
        return from_factor(factor, reads=("housing",) * (factor.system == profile.housing != ""))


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
        yield warning("suspect_value", f"{text} {about['caveat'] or ''}")
