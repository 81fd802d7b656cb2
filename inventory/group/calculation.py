"""A group's result, and the request of each of its farms alone for what only that can give."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Unpack, cast

import numpy as np

from factors.factor import FactorDescription
from factors.message import SUBJECTS, phrase
from inventory.caching import cached_property
from inventory.calculation import ledger_of
from inventory.group.batches import Batch, Member, batches_of
from inventory.group.benchmark import benchmarks_of, fields_of, key_of, year_of
from inventory.group.figures import farms_of
from inventory.group.result import Benchmark, GroupFarm, GroupResult
from inventory.language import in_language, translate_all
from inventory.ledger.completeness import set_lacks
from inventory.ledger.postings import Progress
from inventory.ledger.purchases import Purchase
from inventory.ledger.result.farm import Footprint
from inventory.ledger.result.lines import Interval, Total
from inventory.ledger.settings import Settings
from inventory.ledger.table import totals
from inventory.notes import Note, messages
from inventory.population.hints import Hints
from inventory.population.read_log import ReadLog
from inventory.population.reader import read_again
from inventory.population.table import Population, Row
from inventory.request.building import (
    Animals,
    Keywords,
    Request,
    Table,
    read_keywords,
    read_settings,
)
from inventory.request.group import GroupRequest, group_request
from inventory.request.options import SHARED_BY_FARMS

# The range of a mean is taken from the farms at so many equal steps of its output.
_FARMS_OF_A_RANGE = 20


@dataclass(frozen=True)
class _Books:
    """What is kept of a batch: its rows and purchases, with any corrections made."""

    request: Request
    population: Population
    inputs: Sequence[Purchase]
    owners: Sequence[int]
    by_area: bool

    @cached_property
    def rows(self) -> dict[int, list[Row]]:
        found = defaultdict(list)
        for owner, row in zip(self.owners, self.population, strict=True):
            found[owner].append(
                {x: y for x, y in row.items() if not (self.by_area and x == "area")}
            )
        return found

    def purchases(self, member: Member) -> Iterator[Purchase]:
        for each in self.inputs:
            if each.get("area") in (None, str(member.id)):
                yield cast(Purchase, {x: value for x, value in each.items() if x != "area"})


@dataclass(frozen=True)
class Group:
    """A result, with the books of its farms by their places in it."""

    result: GroupResult
    books: dict[int, tuple[_Books, int, Member]]

    def rows(self, place: int, year: int | None) -> list[Row]:
        """A farm's rows of one year."""
        books, owner, _member = self.books[place]
        return [row for row in books.rows[owner] if row.get("year") == year]

    def all_rows(self) -> Iterator[Row]:
        """The rows of all the farms, each with its farm's id as its area."""
        for place in sorted(self.books):
            books, owner, member = self.books[place]
            yield from ({**row, "area": str(member.id)} for row in books.rows[owner])

    def as_file(self, place: int, wanted: int | None = None) -> dict[str, object]:
        """A farm's year as a JSON request, which the form opens."""
        request = self.alone(place, year := year_of(self.result["farms"][place], wanted))
        answers = self.books[place][0].population.answers
        settings = {x: self.result["settings"].get(x) for x in SHARED_BY_FARMS}
        usual = read_settings({}, of_a_farm=True).describe("")
        parts = {
            "farm": {"name": request.animals.farm, "plan": request.plan},
            "rows": self.rows(place, year),
            "inputs": request.inputs,
            "scenarios": request.scenarios,
            "factors": request.factors.rows,
            "accept": answers.accept,
            **{name: value for name, value in settings.items() if value != usual.get(name)},
        }
        return {name: value for name, value in parts.items() if value}

    def alone(self, place: int, year: int | None) -> Request:
        """The request of one farm and year. It holds nothing of the other farms or the file."""
        books, _owner, member = self.books[place]
        absent = frozenset(x for x in member.absent if x.year in (str(year or ""), ""))
        population = read_again(self.rows(place, year), farm=True)
        population = replace(population, answers=books.population.answers, absent=absent)
        settings = replace(books.request.settings, base_year=None, interpolate=False)
        return Request(
            Animals(population, Hints(), member.name),
            settings,
            books.request.factors,
            [each for each in books.purchases(member) if each.get("year", year) == year],
            member.options.get("scenarios", ()),
            member.options["farm"].get("plan", ()) if "farm" in member.options else (),
        )


def calculate_farms(source: Table, **options: Unpack[Keywords]) -> GroupResult:
    """The footprints and the benchmark of many farms, as the dictionary that the JSON API gives.

    `source` is a sheet in which each `area` is a farm (its path, bytes or rows), or a list of farm
    requests. Bad input raises InputError with the faults and questions of all the farms.
    """
    with in_language(options.get("lang")):
        group = work_out_group(group_request(*read_keywords(source, options)))
        result: GroupResult = translate_all(group.result)
        return result


def work_out_group(
    request: GroupRequest, read_log: ReadLog | None = None, progress: Progress | None = None
) -> Group:
    """The group that a request describes."""
    farms, books, notes = {}, {}, set[Note]()
    factors: dict[str, FactorDescription] = {}
    for batch in batches_of(request, read_log or ReadLog(), progress):
        ledger, by_area = batch.ledger, batch.ledger.settings.of_a_group
        own = _Books(
            batch.request, ledger.population, ledger.inputs, batch.owners.tolist(), by_area
        )
        for owner, (member, farm) in enumerate(zip(batch.members, farms_of(batch), strict=True)):
            farms[member.place], books[member.place] = farm, (own, owner, member)
        notes.update(_notes(batch))
        factors |= ledger.descriptions()
    every = [farms[place] for place in sorted(farms)]
    settings = ledger.settings.describe(ledger.catalog.version)
    settings["group_by"] = ["area", "year"]
    result = GroupResult(
        name=request.name,
        settings=settings,
        totals=_summed(every, ledger.settings),
        benchmark=benchmarks_of(every),
        farms=every,
        assumptions=messages(notes, "assumption"),
        warnings=messages(notes, "warning"),
        factors=dict(sorted(factors.items())),
    )
    return Group(result, books)


def _notes(batch: Batch) -> Iterator[Note]:
    """A batch's notes. Those of a farm that is alone in its ledger gain its id."""
    for note in batch.ledger.notes():
        if not batch.ledger.settings.of_a_group and note.level == "warning":
            name = str(batch.members[0].id)
            if SUBJECTS in note.text:
                note = note._replace(subject=phrase("{} ({})", note.subject, name))
        yield note


def _summed(farms: Sequence[GroupFarm], settings: Settings) -> list[Total]:
    every = [total for farm in farms for total in farm["totals"]]
    masses = [(x["year"], *pair) for x in every for pair in (x["gases_kg"] | x["memo_kg"]).items()]
    masses += [(x["year"], "CO2e", x["inputs_co2e_kg"]) for x in every if "inputs_co2e_kg" in x]
    found = totals(masses, {total["year"] for total in every}, settings)
    for total in found:
        own = (each for each in every if each["year"] == total["year"])
        set_lacks(total, (lack for each in own for lack in each.get("lacks", ())))
    return found


def with_ranges(group: Group) -> Group:
    """The group with the range of each mean of the last year.

    The farms share their factors and so err together, and the mean's range is no narrower than
    theirs. It is the mean of their ranges, as shares of their footprints.
    """
    from inventory.analysis.uncertainty.intervals import add_ranges  # scipy is slow to load.

    known: dict[int, list[Footprint]] = {}
    year, fields = group.result["totals"][-1]["year"], fields_of(group.result["farms"])

    def ranged(place: int) -> list[Footprint]:
        if place not in known:
            gate = ledger_of(group.alone(place, year)).farm_gate
            assert gate, "only footprints have a benchmark"
            add_ranges(gate, known.setdefault(place, gate.footprints(with_steps=False)), {})
        return known[place]

    def with_range(benchmark: Benchmark) -> Benchmark:
        if benchmark["year"] != year or not (mean := benchmark["mean"]):
            return benchmark
        field = {x: each for x, each in fields[key_of(benchmark)].items() if each["complete"]}
        ends = np.zeros(3)
        for place, weight in _sample({x: each["product_kg"] for x, each in field.items()}).items():
            for each in (x for x in ranged(place) if key_of(x) == key_of(benchmark)):
                if "uncertainty" not in each:
                    return benchmark
                figures = each["co2e_kg_per_kg"], *each["uncertainty"].values()
                ends += np.array(figures) * weight * each["product_kg"] / field[place]["product_kg"]
        low, high = (ends[1:] / ends[0] * mean).tolist()
        return {**benchmark, "uncertainty": Interval(low_kg=low, high_kg=high)}

    benchmarks = list(map(with_range, group.result["benchmark"]))
    return replace(group, result={**group.result, "benchmark": benchmarks})


def _sample(outputs: dict[int, float]) -> dict[int, float]:
    """Some farms, each with the output that it stands for; all, if they are few."""
    if len(outputs) <= _FARMS_OF_A_RANGE:
        return outputs
    places, running = np.array(list(outputs)), np.cumsum(list(outputs.values()))
    steps = (np.arange(_FARMS_OF_A_RANGE) + 0.5) * running[-1] / _FARMS_OF_A_RANGE
    chosen, times = np.unique(places[running.searchsorted(steps)], return_counts=True)
    return dict(zip(chosen.tolist(), times.tolist(), strict=True))
