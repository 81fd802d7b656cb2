"""JSON and CSV that are written as they are made, so that their lines are never all in memory.

Lines of one kind differ only in their labels, figures and factors. So each kind is written once,
by the writer of short results, with marks where those go.
"""

import codecs
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from itertools import chain, pairwise
from typing import Any, NamedTuple, cast

import numpy as np

from inventory.ledger.book import Ledger
from inventory.ledger.lines_and_totals import herd_of
from inventory.ledger.long_lines import Lists, LongLines, Stretch
from inventory.ledger.postings import Progress
from inventory.ledger.result import Result
from inventory.ledger.result.lines import Group
from inventory.population.table import json_value
from inventory.reports.drawing.csv_files import csv_cell, csv_rows
from inventory.reports.drawing.text_pieces import NOTHING, Pieces
from inventory.reports.formats import to_json
from inventory.reports.spreadsheets.lines import line_table
from inventory.tables.labels import Indices, Labels, group_rows

_MARK: Any = "<mark>"
_Bytes = Iterator[bytes | memoryview]


class _Syntax(NamedTuple):
    """How a format writes a line's labels, the texts around its marks, and lists of factors."""

    label: Callable[[str, object], bytes]
    around: Callable[[Mapping[str, Any]], list[bytes]]
    lists: Callable[[Pieces, Sequence[str], Lists], Indices]


def in_parts(
    result: Result, wanted: str, ledger: Ledger, progress: Progress | None = None
) -> _Bytes:
    """The whole file, of a result whose lines and herds are left in its ledger."""
    return (_csv if wanted == "csv" else _json)(result, ledger, progress)


def _json(result: Result, ledger: Ledger, progress: Progress | None) -> _Bytes:
    opening = ledger.settings.group_by[0]

    def label(name: str, value: object) -> bytes:
        return b",{" * (name == opening) + to_json({name: value})[1:-2] + b","

    def lists(pieces: Pieces, ids: Sequence[str], lists: Lists) -> Indices:
        return pieces.lists([to_json(each)[:-1] for each in ids], b",", *lists)

    def around(line: Mapping[str, Any]) -> list[bytes]:
        return _around_json({**line, "factors": [_MARK]})

    arrays = LongLines(ledger.postings, ledger.settings)
    rest = {
        "lines": _lines(ledger, arrays, _Syntax(label, around, lists), progress),
        "populations": _herds(ledger, arrays, label),
    }
    for place, (name, value) in enumerate(result.items()):
        yield (b"," if place else b"{") + to_json(name)[:-1] + b":"
        if name not in rest:
            yield to_json(value)[:-1]
            continue
        parts = filter(None, chain(rest[name], [b"," + to_json(value)[1:-2]] if value else []))
        yield b"["
        yield next(parts, b"")[1:]
        yield from parts
        yield b"]"
    yield b"}\n"


def _around_json(record: Mapping[str, Any]) -> list[bytes]:
    return to_json(record)[1:-1].split(to_json(_MARK)[:-1])


def _csv(result: Result, ledger: Ledger, progress: Progress | None) -> _Bytes:
    header, purchases = line_table(result)
    fields = header[len(ledger.settings.group_by) :]

    def around(line: Mapping[str, Any]) -> list[bytes]:
        return csv_rows([[line.get(name) for name in fields]]).split(_MARK.encode())

    def lists(pieces: Pieces, ids: Sequence[str], lists: Lists) -> Indices:
        names = [each.encode() for each in ids]
        if names == list(map(csv_cell, ids)):
            return pieces.lists(names, b";", *lists)
        # A user's own id may need quotes around the whole cell.
        members = [ids[member] for member in lists.members.tolist()]
        return pieces.texts([csv_cell(members[a:b]) for a, b in pairwise(lists.bounds.tolist())])

    last, arrays = csv_rows(purchases), LongLines(ledger.postings, ledger.settings)
    names = chain.from_iterable(column.names for column in arrays.labels)
    ids = "".join([*result["factors"], *map(str, names)])
    yield codecs.BOM_UTF8 * (not (ids.isascii() and last.isascii())) + csv_rows([header])
    syntax = _Syntax(lambda _name, value: csv_cell(value) + b",", around, lists)
    yield from _lines(ledger, arrays, syntax, progress)
    yield last


def _lines(ledger: Ledger, arrays: LongLines, syntax: _Syntax, progress: Progress | None) -> _Bytes:
    for groups in arrays.stretches():
        lines, pieces = arrays.lines(groups), Pieces()
        potentials = [ledger.settings.gwp.potentials.get(x["gas"]) for x in lines.kinds.names]
        texts = []
        for kind, potential in zip(lines.kinds.names, potentials, strict=True):
            marks = {"emission_kg": _MARK, "co2e_kg": potential and _MARK, "factors": _MARK}
            *around, last = syntax.around(kind | marks)
            texts += [*around, *[b""] * (not potential), last]
        start, after_kg, after_co2e, end = (
            each[lines.kinds.codes] for each in pieces.texts(texts).reshape(-1, 4).T
        )
        potential_of_line = np.array([each or 0.0 for each in potentials])[lines.kinds.codes]
        warming, co2e = np.flatnonzero(potential_of_line), np.full(len(lines.masses), NOTHING)
        co2e[warming] = pieces.numbers(lines.masses[warming] * potential_of_line[warming])
        labels = pieces.texts(_labels(ledger, groups, syntax.label))[lines.groups]
        factors = syntax.lists(pieces, arrays.ids, lines.lists)[lines.factors]
        masses = pieces.numbers(lines.masses)
        yield from pieces.written(labels, start, masses, after_kg, co2e, after_co2e, factors, end)
        if progress:
            progress(groups.end, len(arrays.labels[0].codes))


def _herds(ledger: Ledger, arrays: LongLines, label: Callable[[str, object], bytes]) -> _Bytes:
    @cache
    def between(*names: str) -> list[bytes]:
        return _around_json(herd_of(cast(Group, {}), [(name, _MARK) for name in names]))

    for groups in arrays.stretches():
        herds, pieces = arrays.herds(groups), Pieces()
        is_first = np.diff(herds.groups, prepend=-1) > 0
        # What follows an amount depends on the next field, which the end of a herd is too.
        after = Labels(np.roll(herds.names.codes, -1), herds.names.names)
        pairs, some = group_rows([herds.names, after], len(is_first))
        start = between(first := herds.names[0])[0]
        own = ([herds.names[at], after[at]] for at in some.tolist())
        texts = [between(*(names[:1] if names[1] == first else names))[1] for names in own]
        labels = np.full(len(is_first), NOTHING)
        labels[is_first] = pieces.texts([each + start for each in _labels(ledger, groups, label)])
        yield from pieces.written(labels, pieces.numbers(herds.amounts), pieces.texts(texts)[pairs])


def _labels(ledger: Ledger, groups: Stretch, cell: Callable[[str, object], bytes]) -> list[bytes]:
    """Those of some groups. Each distinct value is written once."""
    columns = []
    for name, column in zip(ledger.settings.group_by, groups.labels, strict=True):
        used, codes = np.unique(column.codes, return_inverse=True)
        cells = [cell(name, json_value(name, column.names[code])) for code in used.tolist()]
        columns.append(Labels(codes, cells).tolist())
    return list(map(b"".join, zip(*columns, strict=True)))
