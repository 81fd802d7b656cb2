"""The check behind every reader catches spoilt rows, and no offered choice leads in a circle."""

import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from inventory import InputError, read_population
from inventory.population import reader
from inventory.tables.categorical import Categorical
from tests.asking import asked
from tests.doubtful import DOUBTFUL
from tests.population.offices import made_up
from tests.population.test_kinds import ASKING


@cache
def file_of(layout, areas):
    """Sheep and goats in some areas of France. The tidy file ends with their totals."""
    chance = random.Random(areas)
    rows = [(f"Place {n}", chance.randint(20, 300), chance.randint(5, 60)) for n in range(areas)]
    if layout == "published":
        lines = [f"{name},{sheep},{goats}" for name, sheep, goats in rows]
        return "\n".join(["Livestock in France, 2022", "Commune,Sheep,Goats", *lines]).encode()
    rows.append(("Total", sum(row[1] for row in rows), sum(row[2] for row in rows)))
    lines = [
        f"FRA,{name},2022,{animal},{head},pasture"
        for name, *heads in rows
        for animal, head in zip(("sheep", "goats"), heads, strict=True)
    ]
    return "\n".join(["country,area,year,category,population,manure_system", *lines]).encode()


def with_total_added(rows, herd):
    more = rows.take(np.append(np.arange(len(rows)), np.flatnonzero(herd)[0]))
    heads = rows.numbers["population"]
    areas = Categorical.of([*rows.label("area").tolist(), "Qwerty"])
    more = replace(more, labels={**more.labels, "area": areas})
    return more.with_heads(np.append(heads, heads[herd].sum()))


SPOILERS = {
    "total added": with_total_added,
    "doubled": lambda rows, herd: rows.take(np.sort([*range(len(rows)), *np.flatnonzero(herd)])),
    "dropped": lambda rows, herd: rows.take(~herd),
    "a thousandfold": lambda rows, herd: rows.with_heads(
        rows.numbers["population"] * np.where(herd, 1000, 1)
    ),
    "a tenth": lambda rows, herd: rows.with_heads(
        rows.numbers["population"] * np.where(herd, 0.1, 1)
    ),
}


@pytest.mark.parametrize("areas", [20, 20_000])
@pytest.mark.parametrize("layout", ["tidy", "published"])
def test_spoilt_rows_are_caught(monkeypatch, layout, areas):
    data, check, seen = file_of(layout, areas), reader.checked_rows, []
    monkeypatch.setattr(reader, "checked_rows", lambda *given: seen.append(given) or check(*given))
    assert len(read_population(data)) == 2 * areas
    ((rows, draft, read_log),) = seen
    for name, spoil in SPOILERS.items():
        for animal in ("sheep", "goats"):
            own = replace(read_log, questions=[], notes=[])
            check(spoil(rows, rows.label("category").where(animal.__eq__)), draft, own)
            assert own.questions, (name, animal)


def test_a_herd_that_was_spoilt_can_be_put_back_to_its_total(monkeypatch):
    data, check = file_of("published", 20), reader.checked_rows
    right = list(read_population(data))

    def spoilt(rows, draft, read_log):
        return check(rows.with_heads(rows.numbers["population"] * 2), draft, read_log)

    monkeypatch.setattr(reader, "checked_rows", spoilt)
    (question,) = asked(data)
    assert list(read_population(data, **question.choices[0].options())) == right


def merged(options, more):
    found = dict(options)
    for key, value in more.items():
        old = found.get(key, type(value)())
        found[key] = old | value if isinstance(value, dict) else value
        found[key] = old + value if isinstance(value, list) else found[key]
    return found


def outcome(data, options):
    """The codes of the open questions, and the answers that are proposed."""
    try:
        read_population(data, **options)
    except InputError as error:
        if not error.questions:  # A dead end.
            raise
        return error.questions, error.proposal.options()
    return [], {}


FILES = {name: (data, {}) for name, data in DOUBTFUL.items()}
FILES |= {name: (text.encode(), options) for name, (text, options, _right) in ASKING.items()}
FILES |= {
    f"office {seed}": (made_up(seed, totals=False, nonsense=seed % 2).data, {}) for seed in range(6)
}


@pytest.mark.parametrize("name", FILES)
def test_no_choice_leads_back_to_its_question_or_to_a_dead_end(name):
    data, options = FILES[name]
    questions, proposal = outcome(data, options)
    assert not outcome(data, merged(options, proposal))[0]
    for question in questions:
        for choice in question.choices[:8]:
            later = outcome(data, merged(options, choice.options()))[0]
            again = [x for x in later if (x.code, x.text) == (question.code, question.text)]
            assert not again, (question.code, choice.flags)
