"""The user's own factors, read from a file or a request and laid over the database."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, TypeAlias

from factors import Catalog, Factor, load_catalog
from factors.catalog import under
from factors.language import _
from inventory.ledger.own_factors.row_checks import (
    FACTOR_COLUMNS,
    NUMBERS,
    RowError,
    factor_of,
    identity,
    whole_of,
)
from inventory.problems import InputError, Problem, of_part
from inventory.tables.files import read_sheets, unpacked
from inventory.tables.records import Record, records_of

FactorSource: TypeAlias = bytes | Iterable[Mapping[str, object]]
MOST_FACTORS = 10_000


@dataclass(frozen=True)
class OwnFactors:
    """The user's checked rows, the database under them, and each row's line in the file."""

    rows: Sequence[Mapping[str, object]] = ()
    catalog: Catalog = field(default_factory=load_catalog)
    lines: Sequence[int] = ()


def read_factors(source: FactorSource) -> OwnFactors:
    """The factors of a file's bytes, or of dictionaries."""
    try:
        table = read_sheets(unpacked(source)) if isinstance(source, bytes) else list(source)
        records = records_of(table, FACTOR_COLUMNS, NUMBERS, MOST_FACTORS, whole_of)
        if not records:
            words = _("There are no factors in it. Give one a row, below the headers.")
            raise InputError(Problem(words))
        catalog = _layered(tuple(map(_frozen, records)))
        return OwnFactors([x.cells for x in records], catalog, [x.line for x in records])
    except InputError as error:
        raise type(error)(*of_part("factors", error.problems)) from None


def merged(old: Iterable[Mapping[str, object]], new: bytes) -> list[Mapping[str, object]]:
    """Checked rows and more. A new factor takes the place of an old one for the same thing."""
    rows = [*old, *read_factors(new).rows]
    keys = ((identity(factor_of(row, load_catalog())), row.get("year")) for row in rows)
    return list(dict(zip(keys, rows, strict=True)).values())


def _frozen(record: Record) -> tuple[int, tuple[tuple[str, Any], ...]]:
    return record.line, tuple(record.cells.items())


@lru_cache(32)
def _layered(records: tuple[tuple[int, tuple[tuple[str, Any], ...]], ...]) -> Catalog:
    """The same factors give the same catalog, so that their worksheets are cached too."""
    database, problems = load_catalog(), []
    own: dict[object, list[Factor]] = {}
    lines: dict[object, dict[int | None, int]] = {}
    for line, cells in records:
        try:
            factor = factor_of(dict(cells), database)
            scope = identity(factor)
            if factor.id in lines and scope not in lines:
                raise _twice(min(lines[factor.id].values()))
            years = lines[factor.id] = lines.setdefault(scope, {})
            if factor.year in years:
                raise _twice(years[factor.year])
            if years and None in (factor.year, *years):
                words = _(
                    "Row {first} gives this factor too. Give each its year.",
                    first=min(years.values()),
                )
                raise RowError("year", words)
            years[factor.year] = line
            if factor.own:
                own.setdefault(scope, []).append(factor)
        except RowError as fault:
            problems.append(Problem(fault.args[1], fault.args[0], line))
    if problems:
        raise InputError(*problems)
    if not own:
        return database
    series = [sorted(each, key=lambda factor: factor.year or 0) for each in own.values()]
    # Without the caveats, which hold words of ours and so change with the language.
    texts = sorted(repr(replace(factor, caveat="")) for each in series for factor in each)
    digest = hashlib.sha256(repr(texts).encode()).hexdigest()[:8]
    catalog = under(database, (each[-1] for each in series), digest)
    catalog.dated = {each[-1].id: each for each in series if each[-1].year}
    return catalog


def _twice(first: int) -> RowError:
    return RowError(
        "id", _("Row {first} gives this factor already. Keep one of them.", first=first)
    )
