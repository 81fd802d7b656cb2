"""Code that is written for one row, run for many kinds at once."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numpy as np
import pytest

from inventory.methods.equations.arithmetic import total
from inventory.methods.kinds import Gap, cases
from inventory.methods.parts import Part, merging
from inventory.methods.profile import Profile, Trait
from inventory.methods.terms import Evaluation, Term, resting_on, step

COLUMNS = "abcdef"
# Kind `i` fills the columns whose bits `i` has.
PROFILE = Profile("sheep").with_kinds(
    {x: Trait.of([bool(i >> at & 1) or "" for i in range(64)]) for at, x in enumerate(COLUMNS)}
)
MIXES = Profile("sheep").with_kinds(
    {"manure_system": Trait.of([("dry_lot",), ("dry_lot", "lagoon"), ("other",), ""])}
)


def number(value):
    return Term(str(value), "kg", float(value))


def test_the_runs_of_parts_add_and_do_not_multiply():
    runs, given = [], {column: number(2**place) for place, column in enumerate(COLUMNS)}

    @merging
    def part(column):
        runs.append(column)
        return given[column] if PROFILE.gives(column) else number(0)

    ((_kinds, whole),) = cases(lambda: step("", total, *map(part, COLUMNS)), PROFILE.everyone)
    assert len(runs) == 2 * len(COLUMNS)
    assert Evaluation({}, np.arange(64))[whole].tolist() == list(range(64))
    resting = resting_on([(PROFILE.everyone, whole)])[given["c"]]
    assert [i for i in range(64) if resting >> i & 1] == [i for i in range(64) if i & 4]


def test_an_items_gap_is_one_only_for_the_kinds_that_have_the_item():
    def factor(system):
        if system == "other":
            raise Gap("none")
        return number({"dry_lot": 1, "lagoon": 10}[system])

    def work():
        return step("", total, number(0), *MIXES.manure_system.map(factor).terms())

    (kinds, term), (lacking, gap) = cases(work, MIXES.everyone)
    assert (kinds & 15, lacking & 15, str(gap)) == (0b1011, 0b0100, "none")
    assert Evaluation({}, np.array([0, 1, 3]))[term].tolist() == [1, 11, 0]


def test_what_differs_among_kinds_cannot_be_asked_outside_a_run():
    with pytest.raises(LookupError):
        PROFILE.gives("a")


def test_two_requests_that_share_a_part_get_the_same_term():
    entered, second = Event(), Event()

    def slow():
        (second if entered.is_set() else entered).set()
        second.wait(0.2)  # The other request would come in now, if it could.
        return number(1)

    shared = Part(slow)

    def ask():
        return cases(shared, PROFILE.everyone)[0][1]

    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(ask)
        entered.wait()
        assert ask() is first.result()
    assert not second.is_set()
