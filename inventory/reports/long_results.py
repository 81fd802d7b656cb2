"""JSON and CSV that are written as they are made, so that their lines are never all in memory.

Groups of one kind differ only in their labels and figures. So each kind is written once, by the
writer of short results, with marks where those go.
"""

import codecs
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain
from typing import Any, cast

from inventory.ledger.book import Ledger
from inventory.ledger.lines_and_totals import Key, Layout, Tally, figures_of, herd_of
from inventory.ledger.postings import Progress
from inventory.ledger.result import Result
from inventory.ledger.result.lines import Group
from inventory.population.table import json_value
from inventory.reports.drawing.csv_files import csv_cell, csv_rows
from inventory.reports.drawing.text_patterns import LABELS, Pattern, figure_mark, fill
from inventory.reports.formats import to_json
from inventory.reports.spreadsheets.lines import line_table

# Groups: enough to spare numpy small steps.
_GATHERED = 10_000
_Records = Sequence[Mapping[str, Any]]


def in_parts(
    result: Result, wanted: str, ledger: Ledger, progress: Progress | None = None
) -> Iterator[bytes | memoryview]:
    """The whole file, of a result whose lines and herds are left in its ledger."""
    return (_csv if wanted == "csv" else _json)(result, ledger, progress)


def _json(
    result: Result, ledger: Ledger, progress: Progress | None
) -> Iterator[bytes | memoryview]:
    def written(records: _Records) -> bytes:
        return b"".join(b",{" + LABELS + to_json(each)[1:-1] for each in records)

    labels = _labels(ledger, lambda name, value: to_json({name: value})[1:-2] + b",")
    rest = {
        "lines": _filled(ledger, written, labels, progress),
        "populations": _filled(ledger, written, labels, None, herds=True),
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


def _csv(result: Result, ledger: Ledger, progress: Progress | None) -> Iterator[bytes | memoryview]:
    header, purchases = line_table(result)
    fields = header[len(ledger.settings.group_by) :]

    def written(lines: _Records) -> bytes:
        rows = (b",".join([csv_cell(line.get(name)) for name in fields]) for line in lines)
        return b"".join(LABELS + row + b"\r\n" for row in rows)

    labels = _labels(ledger, lambda _name, value: csv_cell(value) + b",")
    last = csv_rows(purchases)
    names = chain.from_iterable(chain.from_iterable(each.groups for each in ledger.postings))
    ids = "".join([*result["factors"], *map(str, names)])
    yield codecs.BOM_UTF8 * (not (ids.isascii() and last.isascii())) + csv_rows([header])
    yield from _filled(ledger, written, labels, progress)
    yield last


def _filled(
    ledger: Ledger,
    written: Callable[[_Records], bytes],
    labels: Callable[[Sequence[Key]], list[bytes]],
    progress: Progress | None,
    herds: bool = False,
) -> Iterator[bytes | memoryview]:
    """The lines, or the herds, of some thousand groups at a time."""

    @lru_cache(maxsize=4096)
    def pattern(layout: Layout) -> Pattern:
        count = len(layout.lines)
        marks: list[Any] = list(map(figure_mark, range(len(layout.places))))
        if herds:
            herd = herd_of(Tally(cast(Group, {}), layout, [], marks[count:]))
            return Pattern.of(written([herd]))
        lines = []
        for place, line in enumerate(layout.lines):
            potential = ledger.settings.gwp.potentials.get(line["gas"])
            co2e = None if potential is None else figure_mark(place, potential)
            lines.append({**line, "emission_kg": marks[place], "co2e_kg": co2e})
        return Pattern.of(written(lines))

    for start in range(0, len(ledger.groups), _GATHERED):
        groups = ledger.groups[start : start + _GATHERED]
        layouts, figures, starts = figures_of(groups)
        named = labels([key for key, _parts in groups])
        yield from fill(layouts.map(pattern), named, figures, starts)
        if progress:
            progress(start + len(groups), len(ledger.groups))


def _labels(
    ledger: Ledger, cell: Callable[[str, object], bytes]
) -> Callable[[Sequence[Key]], list[bytes]]:
    """Writes some groups' labels, each distinct value once."""

    def labels(keys: Sequence[Key]) -> list[bytes]:
        columns = []
        for name, values in zip(ledger.settings.group_by, zip(*keys, strict=True), strict=True):
            cells = {value: cell(name, json_value(name, value)) for value in set(values)}
            columns.append(map(cells.__getitem__, values))
        return list(map(b"".join, zip(*columns, strict=True)))

    return labels
