"""Posts a group's farms, as many in one ledger as share their options, and gathers all faults."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from factors.message import _, titled
from inventory.calculation import ledger_of
from inventory.ledger.ledger import Ledger
from inventory.ledger.postings import Progress
from inventory.ledger.purchases import Purchase
from inventory.ledger.result.lines import Total
from inventory.notes import listed
from inventory.population.farm_sheets import UNDATED
from inventory.population.read_log import FarmLines, ReadLog
from inventory.population.table import Absent, json_value
from inventory.problems import MOST_PROBLEMS, InputError, LimitError, Problem, quoted
from inventory.questions import Question, QuestionError
from inventory.request.building import Request, Source, inventory_request
from inventory.request.group import GroupRequest, ListedFarm
from inventory.request.options import SHARED_BY_FARMS, Options, as_list, only
from inventory.tables.categorical import Categorical, Indices

# Each round of a sheet sets aside the farms at fault, to reach the later checks of the others.
_MOST_ROUNDS = 8
_MOST_FAULTY, _MOST_NAMED = 200, 5
_NOT_SHARED = ("farm", "scenarios", "inputs")
# Each purchase is held against all the rows of its ledger.
_FARMS_A_LEDGER = 2_500
_LEFT_OUT = ("missing", "skipped", "not_estimated")


class Member(NamedTuple):
    """A farm of the group. `place` is its place in the result, and `absent` its uncounted herds."""

    place: int
    id: str | int
    name: str
    options: Options
    absent: frozenset[Absent] = frozenset()


@dataclass(frozen=True)
class Batch:
    """A ledger of some farms, with the request that it is of.

    Attributes:
        owners: For each row, the place of its farm among the `members`.
        pooled: The rows' areas were given them to tell the farms apart.
    """

    request: Request
    ledger: Ledger
    members: Sequence[Member]
    owners: Indices
    pooled: bool = False


class Faults:
    """The faults and questions of a group, each with its farms."""

    def __init__(self, problems: Sequence[Problem] = ()) -> None:
        self.problems, self.questions = list(problems), list[Question]()

    def __len__(self) -> int:
        return len(self.problems) + len(self.questions)

    def add(self, error: InputError, farms: FarmLines | ListedFarm) -> None:
        """Take in an error: that of a sheet, whose lines tell the farms, or that of one farm."""

        def farm_of(row: int | None) -> str | int | None:
            return farms.id if isinstance(farms, ListedFarm) else farms.names.get(row or 0) or None

        asked = error.every if isinstance(error, QuestionError) else []
        problems = error.faults if isinstance(error, QuestionError) else error.problems
        self.problems += (replace(each, farm=farm_of(each.row)) for each in problems)
        known = set() if isinstance(farms, ListedFarm) else {x.code for x in self.questions}
        for each in (question for question in asked if question.code not in known):
            rows = [cell.row for cell in each.cells] + [fault.row for fault in each.faults]
            ids = tuple(x for x in dict.fromkeys(map(farm_of, rows or [0])) if x is not None)
            names = listed(list(map(quoted, ids)), _MOST_NAMED)
            faults = tuple(replace(x, farm=farm_of(x.row)) for x in each.faults)
            text = titled(names, each.text) if ids else each.text
            self.questions.append(replace(each, text=text, farms=ids, faults=faults))

    def raise_any(self) -> None:
        """Raise them all at once."""
        problems = list(dict.fromkeys(self.problems))[:MOST_PROBLEMS]
        if self.questions:
            raise QuestionError(self.questions, problems, most=_MOST_FAULTY)
        if problems:
            raise InputError(*problems)


def batches_of(
    group: GroupRequest, read_log: ReadLog, progress: Progress | None = None
) -> Iterator[Batch]:
    """The ledgers of all the farms. After the last, InputError tells every fault."""
    if group.source:
        yield _of_sheet(_request(group.source, group.options), read_log)
        return
    faults, alike, done = Faults(group.faults), defaultdict(list), 0
    for place, farm in enumerate(group.farms):
        key = repr(_without(farm.options, _NOT_SHARED)) if _can_share(farm) else place
        alike[key].append((place, farm))
    first, dated = None, dict[bool, list[Member]]({True: [], False: []})
    starts = ((x, start) for x in alike.values() for start in range(0, len(x), _FARMS_A_LEDGER))
    for farms in (each[start : start + _FARMS_A_LEDGER] for each, start in starts):
        for batch in _of_listed(farms, faults):
            first = first or batch
            faults.problems += _unlike(batch, first)
            dated[bool(batch.ledger.population.filled("year").all())] += batch.members
            yield batch
        if progress:
            progress(done := done + len(farms), len(group.farms))
    if dated[True]:
        faults.problems += (Problem(_(UNDATED), "year", farm=each.id) for each in dated[False])
    faults.raise_any()


def _can_share(farm: ListedFarm) -> bool:
    """Whether one area can stand for a farm, and no answer names a purchase by its number."""
    if not (farm.rows and all(isinstance(row, dict) for row in farm.rows)):
        return False
    answers = [*as_list(farm.options.get("accept")), *(farm.options.get("correct") or ())]
    areas = {repr(row.get("area")) for row in farm.rows}
    return len(areas) == 1 and not any(code[-1:].isdigit() for code in answers)


def _without(options: Options, names: Sequence[str]) -> Options:
    return only(options, options.keys() - set(names))


def _request(source: Source, options: Options, inputs: Sequence[Purchase] = ()) -> Request:
    """The request of one farm, with these rows and purchases."""
    own: Options = {"farm": {"name": ""}, "inputs": inputs}
    return inventory_request(source, _without(options, _NOT_SHARED) | own)


def _posted(request: Request, read_log: ReadLog) -> Ledger:
    plain = replace(request.settings, uncertainty=None, explain=False, interpolate=False)
    settings = replace(plain, group_by=("year",), of_a_group=True)
    return ledger_of(replace(request, settings=settings), read_log)


def _of_sheet(request: Request, read_log: ReadLog) -> Batch:
    farms = read_log.group = FarmLines()
    faults, log = Faults(), read_log
    for _round in range(_MOST_ROUNDS):
        try:
            ledger = _posted(request, log)
            break
        except LimitError:
            raise
        except InputError as error:
            faults.add(error, farms)
        rows = [each.row for each in faults.problems]
        named = {farms.names[row] for row in rows if row in farms.names}
        named.update(str(farm) for each in faults.questions for farm in each.farms)
        named -= {""}
        if named <= farms.set_aside or named >= set(farms.names.values()):
            break
        farms.set_aside |= named
        log = ReadLog(group=farms)
    faults.raise_any()
    areas = ledger.population.label("area")
    owners = Categorical.of(areas.tolist())
    absent = _absent(read_log, farms)
    members = [
        Member(
            place, name, farms.titles.get(name, name), Options(), frozenset(absent.get(name, ()))
        )
        for place, name in enumerate(owners.names)
    ]
    return Batch(request, ledger, members, owners.codes)


def _absent(read_log: ReadLog, farms: FarmLines) -> dict[str, set[Absent]]:
    """Each farm's herds that have no figure or no category, or that the user left out."""
    found = defaultdict(set)
    for (_what, reason), own in read_log.left_out.items():
        lines = np.array(sorted(own & farms.names.keys()), np.intp)
        if reason.fate in _LEFT_OUT and len(lines):
            written = (read_log.written(lines, name).tolist() for name in ("category", "year"))
            for line, animals, year in zip(lines.tolist(), *written, strict=True):
                found[farms.names[line]].add(Absent(str(animals), _year(year)))
    return found


def _year(cell: object) -> str:
    """A cell's year; blank, which stands for any, if it is no plain one."""
    text = str(cell).removesuffix(".0")
    return str(json_value("year", text)) if text.isdecimal() and len(text) == 4 else ""


def _of_listed(farms: Sequence[tuple[int, ListedFarm]], faults: Faults) -> Iterator[Batch]:
    """One ledger of some farms, or else of each half, until those at fault stand alone."""
    if len(faults) >= _MOST_FAULTY:
        return
    try:
        batch = _pooled(farms) if farms[1:] else _alone(*farms[0])
    except InputError as error:
        batch = None
        if not farms[1:]:
            faults.add(error, farms[0][1])
    if batch:
        yield batch
    elif farms[1:]:
        yield from _of_listed(farms[: len(farms) // 2], faults)
        yield from _of_listed(farms[len(farms) // 2 :], faults)


def _alone(place: int, farm: ListedFarm) -> Batch:
    request = _request(Source(farm.rows), farm.options, farm.options.get("inputs", ()))
    # As a farm, and not as a group, so that its limits and its messages are a farm's.
    settings = replace(request.settings, uncertainty=None, explain=False, interpolate=False)
    ledger = ledger_of(replace(request, settings=settings))
    lacks = {x for total in ledger.totals() for x in _herds_lacking(total)}
    member = Member(place, farm.id, farm.name, farm.options, frozenset(lacks))
    return Batch(request, ledger, [member], np.zeros(len(ledger.population), np.intp))


def _herds_lacking(total: Total) -> Iterator[Absent]:
    for lack in total.get("lacks", ()):
        if not lack["part"]:
            yield Absent(lack["animals"] or "", str(total["year"] or ""))


def _pooled(farms: Sequence[tuple[int, ListedFarm]]) -> Batch | None:
    """None if reading leaves out a row or changes its farm, which it would not do alone."""
    rows = [{**row, "area": str(farm.id)} for _place, farm in farms for row in farm.rows]
    inputs: list[Purchase] = [
        {**each, "area": str(farm.id)}
        for _place, farm in farms
        for each in farm.options.get("inputs", ())
    ]
    request = _request(Source(rows), farms[0][1].options, inputs)
    ledger = _posted(request, ReadLog(group=FarmLines()))
    # An id may read as a total, or as another that differs in a space.
    if ledger.population.label("area").tolist() != [row["area"] for row in rows]:
        return None
    members = [Member(place, farm.id, farm.name, farm.options) for place, farm in farms]
    owners = np.repeat(np.arange(len(farms)), [len(farm.rows) for _place, farm in farms])
    return Batch(request, ledger, members, owners, pooled=True)


def _unlike(batch: Batch, first: Batch) -> Iterator[Problem]:
    """The faults of farms whose settings are not those of the first."""
    own, usual = (x.ledger.settings.describe("") for x in (batch, first))
    words = _("This must be the same for all farms in a benchmark. Give it once, outside the list.")
    for name in SHARED_BY_FARMS:
        if own.get(name) != usual.get(name):
            yield from (Problem(words, name, farm=member.id) for member in batch.members)
