"""The ledger of one calculation."""

from collections.abc import Iterator, Sequence
from itertools import chain
from operator import attrgetter, itemgetter

from factors import Catalog, Factor
from factors.factor import described
from factors.language import _
from inventory.ledger import gaps_and_warnings
from inventory.ledger.completeness import mark_complete
from inventory.ledger.footprint.farm_gate import FarmGate
from inventory.ledger.postings import Piece, Progress, post
from inventory.ledger.purchases import Input, Purchase, read_inputs
from inventory.ledger.result import Result
from inventory.ledger.result.lines import Line
from inventory.ledger.settings import Settings
from inventory.ledger.table import LazyRecords, Table, masses_of, totals
from inventory.ledger.trace import explained
from inventory.methods.profile import COUNTRY
from inventory.methods.terms import Term, factors_in, in_order
from inventory.notes import Note, messages
from inventory.once import once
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
        self.inputs, self.answers = inputs, list[Note]()
        self.population, self.settings, self.catalog = population, settings, catalog
        self.postings = post(population, settings, catalog, progress)
        self.table = Table(self.postings, settings)
        gaps_and_warnings.refuse_unplaced(self.postings)
        gaps_and_warnings.refuse_impossible(self.postings)

    @once
    def farm_gate(self) -> FarmGate | None:
        """The footprints, if the boundary asks for them."""
        if self.settings.boundary != "farm_gate":
            return None
        return FarmGate(self.population, self.settings, self.catalog, self._given)

    @once
    def bought(self) -> list[Input]:
        """What the user says was bought, and what the rows imply."""
        return [*self._given, *(self.farm_gate.bought if self.farm_gate else ())]

    @once
    def factors(self) -> frozenset[Factor]:
        """All that some figure rests on."""
        sheets = {posting.sheet for posting in self.postings}
        return frozenset(factors_in(*self._purchase_terms)).union(*(x.factors for x in sheets))

    @once
    def _purchase_terms(self) -> list[Term]:
        outputs = self.farm_gate.outputs if self.farm_gate else []
        return [*(each.term for each in self.bought), *(each.whole for each in outputs)]

    @once
    def _given(self) -> list[Input]:
        return read_inputs(self.inputs, self._years, self.population, self.catalog)

    @once
    def _years(self) -> set[int | None]:
        years = {subject.year for subject in self.postings.subjects}
        return years | {json_value("year", each.year) for each in self.population.uncounted}

    def result(self, with_steps: bool = True) -> Result:
        """The inventory. A farm's footprints come `with_steps`, as those of `explain` do."""
        population, settings, postings = self.population, self.settings, self.postings
        purchases = [each.line(settings, settings.explain) for each in self.bought]
        lines: Sequence[Line] = LazyRecords(self.table, self.table.lines, purchases)
        if settings.explain:
            lines = self._all_explained() + purchases
        masses = chain(
            masses_of(postings), map(itemgetter("year", "gas", "emission_kg"), purchases)
        )
        gate, terms = self.farm_gate, self._purchase_terms
        # Those that name a country are the ledger's lines', and come with their worksheets.
        notes = [x for term in in_order(terms) for x in term.notes if COUNTRY not in x.subject]
        notes += population.notes
        notes += gaps_and_warnings.notes_of(postings)
        notes += gaps_and_warnings.unused(postings, settings, gate.reads() if gate else set())
        notes += gaps_and_warnings.account_notes(postings, settings)
        notes += gate.notes if gate else ()
        notes += self.answers
        if self.catalog.own:
            notes += gaps_and_warnings.own_factor_notes(self.catalog, self.factors)
        result = Result(
            settings=settings.describe(self.catalog.version),
            totals=totals(masses, self._years, settings),
            lines=lines,
            populations=LazyRecords(self.table, self.table.herds),
            not_estimated=gaps_and_warnings.not_estimated(postings, population.uncounted),
            assumptions=messages(notes, "assumption"),
            warnings=messages(notes, "warning"),
            factors={x.id: described(x) for x in sorted(self.factors, key=attrgetter("id"))},
        )
        mark_complete(result["totals"], population, postings, settings, gate)
        if gate:
            explain = settings.explain or (settings.of_a_farm and with_steps)
            result["footprint"] = [each.describe(explain) for each in gate.outputs]
        return result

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
