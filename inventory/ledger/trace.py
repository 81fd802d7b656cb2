"""Lines split by profile, each with the steps of the very graph that computed it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from operator import attrgetter

import numpy as np

from factors.message import _, as_field, joined
from factors.spelling import chemical
from inventory.ledger.postings import Piece
from inventory.ledger.result.lines import Group, Line, Step
from inventory.ledger.settings import Settings
from inventory.ledger.table import line
from inventory.methods.equations import Values
from inventory.methods.formula import formula
from inventory.methods.profile import share_column
from inventory.methods.terms import Evaluation, Term, in_order
from inventory.population.columns import AMOUNTS, COLUMNS, OF_SHARES
from inventory.population.table import json_value


def explained(labels: Group, pieces: Iterable[Piece], settings: Settings) -> Iterator[Line]:
    """The lines of one group, made only as they are asked for."""
    for piece in pieces:
        entries = sorted(piece.posting.sheet.alone(piece.kind).entries, key=attrgetter("order"))
        for numbers in distinct_rows(piece.numbers()):
            values, about = Evaluation(numbers), _profile(piece, numbers)
            step_of = cache(partial(_step, values=values))  # The lines share most of their steps.
            for entry in entries:
                ids = sorted({factor.id for factor in entry.factors})
                gwp = settings.gwp.potentials.get(entry.slot.gas)
                whole = line(labels, entry.emission, float(values[entry.term]), ids, gwp)
                own = _distinct(map(step_of, in_order([entry.term])))
                yield {**whole, "profile": about, "steps": own}


def distinct_rows(columns: Mapping[str, Values]) -> Iterator[dict[str, float]]:
    """Rows with the same own values merged, the most animals first."""
    traits = [name for name in columns if name not in AMOUNTS]
    table = np.array([columns[name] for name in traits] or [0 * columns["population"]]).T
    distinct, ids = np.unique(table, axis=0, return_inverse=True)
    amounts = {name: np.bincount(ids, columns[name]) for name in columns if name in AMOUNTS}
    for row in np.argsort(-amounts["population"], kind="stable"):
        own = dict(zip(traits, distinct[row].tolist(), strict=False))
        yield {name: float(values[row]) for name, values in amounts.items()} | own


def steps(result: Term, values: Evaluation, after: Sequence[Term] = ()) -> list[Step]:
    """Each number that a result rests on, in order, but for those that it comes `after`."""
    return _distinct(_step(term, values) for term in in_order([result], after)[len(after) :])


def _distinct(found: Iterable[Step]) -> list[Step]:
    first: dict[tuple[str, float], Step] = {}
    for step in found:
        first.setdefault((step["name"], step["value"]), step)
    return list(first.values())


def _step(term: Term, values: Evaluation) -> Step:
    value = float(values[term])
    if term.equation:
        words = formula(term.equation, (chemical(each.name) for each in term.inputs))
        sums = formula(term.equation, (f"{values[each]:.6g}" for each in term.inputs))
        if len(term.inputs) < 2 and sums == f"{value:.6g}":
            sums = ""
    else:
        words, sums = _origin(term)
    used = term.inputs or (term,)
    return Step(
        name=chemical(term.name),
        origin="equation" if term.equation else "factor" if term.factor else "given",
        formula=words,
        arithmetic=sums or None,
        reference=term.reference or None,
        value=value,
        unit=term.unit,
        factors=[each.factor.id for each in used if each.factor],
    )


def _origin(term: Term) -> tuple[str, str]:
    """Where a leaf is from, and the figure as printed if its unit had to be converted."""
    factor = term.factor
    if factor is None and term.column:
        return _("Given as {column}", column=as_field(term.column.partition(".")[0])), ""
    if factor is None:
        return _("Worked out from the rows"), ""
    place = _("table {table}", table=factor.table) if factor.table[:1].isdigit() else factor.table
    source = factor.describe()["source"]
    source = _("Country-specific: {source}", source=source) if factor.own else source
    printed = f"{factor.value:g} {factor.unit}" if factor.scale != 1 else ""
    return joined(
        [source, place, factor.page and _("page {page}", page=factor.page)], ", "
    ), printed


def _profile(piece: Piece, numbers: Mapping[str, float]) -> dict[str, object]:
    """What sets these rows apart from others of their group."""
    traits = piece.traits
    chosen = {
        "category": piece.posting.sheet.profile.category,
        "country": traits.get("country"),
        "region": traits["site"].region,
        "climate_zone": traits["site"].zone,
        "productivity": traits.get("productivity"),
        "housing": traits.get("housing"),
    }
    for column in OF_SHARES:
        chosen[column] = [(x, numbers[share_column(column, x)]) for x in traits.get(column, ())]
    own = {name: value for name, value in numbers.items() if name in COLUMNS}
    return {**{name: json_value(name, value) for name, value in chosen.items() if value}, **own}
