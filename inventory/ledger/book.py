"""The ledger of one calculation."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from operator import attrgetter, itemgetter

import numpy as np

from factors import Catalog, Factor
from factors.factor import FactorDescription, described
from factors.language import _, cached_by_language
from inventory.ledger import gaps_and_warnings
from inventory.ledger.completeness import mark_complete
from inventory.ledger.footprint.farm_gate import FarmGate
from inventory.ledger.lines_and_totals import (
    Groups,
    by_group,
    herd_of,
    labels_of,
    lines_of,
    masses_of,
    tallies,
    totals,
)
from inventory.ledger.postings import Progress, post
from inventory.ledger.purchases import Input, Purchase, read_inputs
from inventory.ledger.result import Result
from inventory.ledger.result.lines import Herd, Line
from inventory.ledger.settings import Settings
from inventory.ledger.trace import explained
from inventory.methods.profile import COUNTRY
from inventory.methods.terms import Term, factors_in, in_order
from inventory.notes import Note, messages
from inventory.once import once
from inventory.population.columns import AMOUNTS
from inventory.population.table import Population, json_value
from inventory.problems import LimitError, Problem

LONG, MOST_LINES = 50_000, 2_000_000
MOST_EXPLAINED = 30_000


class Ledger:
    """A population posted by some settings. It gives the result, and the workings of any line.

    Attributes:
        answers: How the doubts about its input were settled.
        deferred: The result is long, and has none of the animals' lines and herds: whoever writes
            it takes them from the postings.
    """

    def __init__(
        self,
        population: Population,
        settings: Settings,
        catalog: Catalog,
        inputs: Sequence[Purchase] = (),
        may_defer: bool = False,
        progress: Progress | None = None,
    ) -> None:
        self.inputs, self.answers = inputs, list[Note]()
        self.population, self.settings, self.catalog = population, settings, catalog
        self.postings = (
            list(post(population, settings, catalog, progress)) if len(population) else []
        )
        gaps_and_warnings.refuse_unplaced(self.postings)
        gaps_and_warnings.refuse_impossible(self.postings)
        self.deferred = may_defer and self.size > LONG

    @once
    def groups(self) -> Groups:
        """In the order of the result."""
        return by_group(self.postings, self.settings)

    @property
    def size(self) -> int:
        """How many figures are summed into the lines."""
        return sum(len(each.groups) * len(each.sheet.entries) for each in self.postings)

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
        at = self.settings.group_by.index("year")
        years = {group[at] for each in self.postings for group in each.groups}
        years |= {each.year for each in self.population.uncounted}
        return {json_value("year", year) for year in years}

    def result(self, with_steps: bool = True) -> Result:
        """The inventory. A farm's footprints come `with_steps`, as those of `explain` do."""
        population, settings, postings = self.population, self.settings, self.postings
        if not self.deferred:
            self._refuse_too_many()
        lines, herds = self._lines_and_herds([] if self.deferred else self.groups)
        purchases = [each.line(settings, settings.explain) for each in self.bought]
        masses = chain(
            masses_of(postings if self.deferred else (), settings),
            map(itemgetter("year", "gas", "emission_kg"), lines + purchases),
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
            lines=(self._all_explained() if settings.explain else lines) + purchases,
            populations=herds,
            not_estimated=gaps_and_warnings.not_estimated(postings, population.uncounted),
            assumptions=messages(notes, "assumption"),
            warnings=messages(notes, "warning"),
            factors=_by_id(self.factors).copy(),
        )
        mark_complete(result["totals"], population, postings, settings, gate)
        if gate:
            explain = settings.explain or (settings.of_a_farm and with_steps)
            result["footprint"] = [each.describe(explain) for each in gate.outputs]
        return result

    def of_last_year(self, result: Result) -> Result:
        """A result that has the lines and herds of its last year, even if they were deferred."""
        if not self.deferred:
            return result
        at, year = self.settings.group_by.index("year"), str(result["totals"][-1]["year"] or "")
        groups = [each for each in self.groups if each[0][at] == year]
        if sum(len(parts[0][0].sheet.entries) for _key, parts in groups) > MOST_LINES:
            raise self._too_many()
        lines, herds = self._lines_and_herds(groups)
        return result | {"lines": lines + result["lines"], "populations": herds}

    def workings(self, **labels: object) -> Iterator[Line]:
        """Lines by profile with their steps, for the groups that have these labels.

        The kind with the most animals comes first, since a page shows only the first.
        """
        for group, parts in self.groups:
            if labels.items() <= labels_of(group, self.settings).items():
                largest_first = sorted(parts, key=lambda part: -part[0].heads(part[1]))
                yield from explained(group, largest_first, self.settings)

    def _lines_and_herds(self, groups: Groups) -> tuple[list[Line], list[Herd]]:
        tallied = list(tallies(groups, self.settings))
        lines = [line for each in tallied for line in lines_of(each, self.settings)]
        return lines, [herd_of(each.labels, each.activity) for each in tallied]

    def _refuse_too_many(self) -> None:
        explain, count = self.settings.explain, 0
        for each in self.postings:
            # Each distinct weight, say, is explained by lines of its own.
            numbers = each.numbers(slice(MOST_EXPLAINED)) if explain else {}
            kinds = [len(np.unique(x)) for name, x in numbers.items() if name not in AMOUNTS]
            count += max([len(each.groups), *kinds]) * len(each.sheet.entries)
            if count > (MOST_EXPLAINED if explain else MOST_LINES):
                raise self._too_many()

    def _all_explained(self) -> list[Line]:
        each_group = (explained(group, parts, self.settings) for group, parts in self.groups)
        lines = list(islice(chain.from_iterable(each_group), MOST_EXPLAINED + 1))
        if len(lines) > MOST_EXPLAINED:
            raise self._too_many()
        return lines

    def _too_many(self) -> LimitError:
        if self.settings.explain:
            words = _(
                "At most {most:,} lines can be explained at once. Send fewer rows.",
                most=MOST_EXPLAINED,
            )
            return LimitError(Problem(words, "explain"))
        words = _(
            "The result would have over {most:,} lines. Group by fewer columns, or ask for JSON or "
            "CSV without intervals.",
            most=MOST_LINES,
        )
        return LimitError(Problem(words, "group_by"))


@cached_by_language(64)
def _by_id(used: frozenset[Factor]) -> dict[str, FactorDescription]:
    """The same animals in the same places come again and again."""
    return {factor.id: described(factor) for factor in sorted(used, key=attrgetter("id"))}
