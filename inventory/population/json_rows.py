"""Rows that come as JSON objects or Python dictionaries."""

import math
import numbers
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from factors.message import _, joined
from factors.vocabulary import members
from inventory.population.build import Draft, read_columns
from inventory.population.checks import Faults, check_range
from inventory.population.columns import COLUMNS, OF_SHARES
from inventory.population.table import Population, json_value
from inventory.population.words.headers import role_of
from inventory.problems import MOST_PROBLEMS, InputError, Problem, quoted, suggestion
from inventory.tables.categorical import Mask
from inventory.tables.cells import ListCells, Sheet
from inventory.tables.size_limits import MOST_CELLS, MOST_TEXT_CELLS, refuse_shape


def from_records(records: Sequence[Any]) -> tuple[list[str], Sheet, list[Problem]]:
    """The keys, the cells under them in rows that are numbered from 1, and their faults."""
    columns: dict[str, list[str | float]] = {}
    headers: list[str] = []
    roles: dict[str, str] = {}
    problems: list[Problem] = []
    refuse_shape(len(records), 1)
    for index, record in enumerate(records):
        if len(problems) > MOST_PROBLEMS:
            raise InputError(*problems)
        if not isinstance(record, Mapping):
            example = '{"category": "layers", "population": 1000}'
            words = _("A row must be an object, such as {example}.", example=example)
            problems.append(Problem(words, row=index + 1))
            continue
        for key, value in record.items():
            if key not in columns:
                most = MOST_TEXT_CELLS if key in COLUMNS else MOST_CELLS
                refuse_shape(len(records), len(columns) + 1, most)
                headers.append(_header(key))
                columns[key], roles[key] = [""] * len(records), role_of(headers[-1]) or ""
            name = roles[key]
            try:
                columns[key][index] = cell_of(name, value) if name in COLUMNS else _any_cell(value)
            except ValueError as fault:
                problems.append(Problem(str(fault), name, index + 1, str(value)[:200]))
    cells = [ListCells(values) for values in columns.values()]
    return headers, Sheet(cells, np.arange(1, len(records) + 1)), problems


def _header(key: object) -> str:
    return str(cell_of("area", str(key)[:200])) or quoted("")


def _any_cell(value: object) -> str | float:
    """The value of a key that is no column, though it may turn out to be one misspelt."""
    try:
        return cell_of("techniques", value)
    except ValueError:
        return cell_of("area", str(value))


def read_defaults(defaults: Mapping[str, object], mark: str | None) -> dict[str, Hashable]:
    """The checked values that fill a column where a row leaves it empty."""
    if not defaults:
        return {}
    cells, problems = {}, []
    for name, value in defaults.items():
        try:
            cells[name] = ListCells([cell_of(name, value)])
        except ValueError as fault:
            problems.append(Problem(str(fault), str(name)[:60], value=str(value)[:200]))
    draft = Draft(cells, np.ones(1, dtype=np.intp), ",", mark=mark)
    faults = Faults(draft.lines, problems)
    labels, values = read_columns(draft, faults)
    for name in values:
        check_range(COLUMNS[name], values[name], faults)
    if faults.problems:
        raise InputError(*(replace(each, row=None) for each in faults.problems))
    found = {name: column[0] for name, column in labels.items() if column[0] != ""}
    return found | {name: column[0] for name, column in values.items() if not np.isnan(column[0])}


def rows_with(population: Population, values: Mapping[str, object]) -> Mask:
    """The rows that have some values. A category, such as cattle, stands for its parts too."""
    chosen = np.ones(len(population), bool)
    for name, wanted in alternatives(values).items():
        checked = (read_defaults({name: each}, None).get(name) for each in wanted)
        if masks := [_having(population, name, each) for each in checked if each is not None]:
            chosen &= np.any(masks, axis=0)
    return chosen


def alternatives(values: Mapping[str, object]) -> dict[str, list[object]]:
    """For each column, the values that a row may have: a list stands for any of its items."""
    return {
        name: each if each and isinstance(each, list) and name not in OF_SHARES else [each]
        for name, each in values.items()
    }


def _having(population: Population, name: str, value: Hashable) -> Mask:
    if COLUMNS[name].kind == "number":
        return np.asarray(population.number(name) == value)
    if name == "category":
        return population.label(name).map(members).where(set(members(str(value))).issuperset)
    return population.label(name).where(lambda x: json_value(name, x) == json_value(name, value))


def cell_of(name: str, value: object) -> str | float:
    """A JSON value as a file's cell, or a ValueError that says what is wrong with it."""
    if name not in COLUMNS:
        words = _("{name} is not a column.", name=quoted(name))
        raise ValueError(joined([words, suggestion(str(name), COLUMNS)]))
    if isinstance(value, str):
        # Half of a surrogate pair is valid in JSON, but in no file that we write.
        return value.strip() if value.isascii() else value.encode(errors="replace").decode().strip()
    if value is None:
        return ""
    if name in OF_SHARES and isinstance(value, Mapping):
        return ";".join(f"{key}:{share}" for key, share in value.items())
    if name == "techniques" and isinstance(value, list | tuple):
        if not all(isinstance(each, str) for each in value):
            raise ValueError(_("{value} is of the wrong type. Give text.", value=quoted(value)))
        return cell_of(name, ";".join(value))
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        if COLUMNS[name].kind in ("number", "year"):
            raise ValueError(_("{value} is of the wrong type. Give a number.", value=quoted(value)))
        raise ValueError(_("{value} is of the wrong type. Give text.", value=quoted(value)))
    with suppress(OverflowError):
        if math.isfinite(value):
            return float(value)
    words = _("{value} is not a finite number. Give one, or leave it out.", value=quoted(value))
    raise ValueError(words)
