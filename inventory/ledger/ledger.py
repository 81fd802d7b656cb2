"""The ledger of one calculation."""

from collections.abc import Iterator, Sequence
from itertools import chain

from factors import Catalog, Factor
from factors.factor import FactorDescription
from factors.message import _
from inventory.caching import cached_property
from inventory.ledger import gaps_and_warnings
from inventory.ledger.completeness import mark_complete
from inventory.ledger.footprint.farm_gate import FarmGate, refuse_too_many_footprints
from inventory.ledger.postings import Piece, Progress, post
from inventory.ledger.purchases import Input, Purchase, inputs_of_rows, read_inputs
from inventory.ledger.result import Result
from inventory.ledger.result.lines import Line, Total
from inventory.ledger.settings import Settings
from inventory.ledger.table import LazyRecords, Table, masses_of, totals
from inventory.ledger.trace import explained
from inventory.methods.kinds import ALL
from inventory.methods.terms import in_order
from inventory.notes import Note, messages
from inventory.population.table import Population, json_value
from inventory.problems import LimitError, Problem

MOST_EXPLAINED = 30_000


class Ledger:
    """A population posted by some settings. It gives the result, and the workings of any line.

    Attributes:
        answers: How the doubts about its input were settled.
    """

    def __init__(
        self,
        population: Population,
        settings: Settings,
        catalog: Catalog,
        inputs: Sequence[Purchase] = (),
        progress: Progress | None = None,
    ) -> None:
        refuse_too_many_footprints(len(population), settings, inputs)
        self.inputs, self.answers = inputs, list[Note]()
        self.population, self.settings, self.catalog = population, settings, catalog
        self.postings = post(population, settings, catalog, progress)
        self.table = Table(self.postings, settings)
        gaps_and_warnings.refuse_unplaced(self.postings, settings.of_a_group)
        gaps_and_warnings.refuse_impossible(self.postings)

    @cached_property
    def farm_gate(self) -> FarmGate | None:
        """The footprints, if the boundary asks for them."""
        if self.settings.boundary != "farm_gate":
            return None
        return FarmGate(self.population, self.postings, self.settings, self.catalog, self.given)

    @cached_property
    def bought(self) -> list[Input]:
        """What the user says was bought, and what the rows imply."""
        return [*self.given, *(self.farm_gate.bought if self.farm_gate else ())]

    @cached_property
    def factors(self) -> frozenset[Factor]:
        """All that some figure rests on."""
        return self._factors_bought.union(*(posting.sheet.factors for posting in self.postings))

    @cached_property
    def _factors_bought(self) -> frozenset[Factor]:
        found = self.farm_gate.factors if self.farm_gate else frozenset[Factor]()
        return found.union(*(each.factors for each in self.given))

    @cached_property
    def given(self) -> list[Input]:
        """The request's inputs, and then those of the rows' own columns."""
        about = self.population, self.settings, self.catalog
        return read_inputs(self.inputs, self._years, *about) + inputs_of_rows(*about)

    @cached_property
    def _years(self) -> set[int | None]:
        years = {subject.year for subject in self.postings.subjects}
        return years | {json_value("year", each.year) for each in self.population.uncounted}

    def totals(self) -> list[Total]:
        """The total of each year, with what it lacks."""
        bought = ((each.year, "CO2e", each.kg) for each in self.bought)
        found = totals(chain(masses_of(self.postings), bought), self._years, self.settings)
        mark_complete(found, self.population, self.postings, self.settings, self.farm_gate)
        return found

    def result(self) -> Result:
        """The inventory. A farm's footprints come with their steps, as those of `explain` do."""
        population, settings, postings = self.population, self.settings, self.postings
        purchases = [each.line(settings, settings.explain) for each in self.bought]
        lines = LazyRecords(self.table, self.table.lines, purchases)
        if settings.explain:
            lines.made = self._all_explained() + purchases
        gate, notes = self.farm_gate, self.notes()
        result = Result(
            settings=settings.describe(self.catalog.version),
            totals=self.totals(),
            lines=lines,
            populations=LazyRecords(self.table, self.table.herds),
            not_estimated=gaps_and_warnings.not_estimated(postings, population.uncounted),
            assumptions=messages(notes, "assumption"),
            warnings=messages(notes, "warning"),
            factors=self.descriptions(),
        )
        if gate:
            result["footprint"] = gate.footprints(settings.explain or settings.of_a_farm)
        return result

    def notes(self) -> list[Note]:
        """All its assumptions and warnings."""
        gate, sheets = self.farm_gate, [(posting.sheet, ALL) for posting in self.postings]
        # Those of a row's own purchases come with their factors, which many rows share.
        bought = {
            id(x) if x.place is None else (x.factors, x.row.get("country"), x.year): x
            for x in self.given
        }.values()
        notes = [x for term in in_order(each.term for each in bought) for x in term.notes]
        notes += self.population.notes
        notes += gaps_and_warnings.notes_of(sheets)
        notes += (note for posting in self.postings for note in posting.doubts)
        unused = gaps_and_warnings.unused(sheets, self.settings, gate.reads() if gate else set())
        notes += (note for _column, note in unused)
        notes += gate.notes() if gate else ()
        notes += self.answers
        if self.catalog.own:
            notes += gaps_and_warnings.own_factor_notes(self.catalog, self.factors)
        return notes

    def descriptions(self) -> dict[str, FactorDescription]:
        """Each factor that some figure rests on, by its id."""
        factors = {factor.id: factor.describe() for factor in self._factors_bought}
        for posting in self.postings:
            factors |= posting.sheet.descriptions
        return {name: factors[name] for name in sorted(factors)}

    def workings(self, **labels: object) -> Iterator[Line]:
        """Lines by kind of row with their steps, for the groups that have these labels.

        The kind with the most animals comes first, since a page shows only the first.
        """
        for group, pieces in self.postings.pieces(self.table.groups_with(labels)):
            largest_first = sorted(pieces, key=lambda piece: -piece.posting.heads[piece.place])
            yield from self._explained(group, largest_first)

    def _explained(self, group: int, pieces: Sequence[Piece]) -> Iterator[Line]:
        return explained(self.table.labels(range(group, group + 1))[0], pieces, self.settings)

    def _all_explained(self) -> list[Line]:
        if self.postings.entry_count() > MOST_EXPLAINED:
            words = _(
                "At most {most:,} lines can be explained at once. Send fewer rows.",
                most=MOST_EXPLAINED,
            )
            raise LimitError(Problem(words, "explain"))
        return [x for each in self.postings.pieces() for x in self._explained(*each)]
