"""From what a caller sent to a checked `Request`. From here on it only flows down."""

import math
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence, Sized
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Union

from factors.gwp import GWP_SETS
from factors.message import _
from factors.ranges import rule_for
from inventory import workload
from inventory.analysis.farm.assessment import GROUP_BY
from inventory.analysis.farm.scenarios import Scenario
from inventory.ledger.own_factors import OwnFactors, read_factors
from inventory.ledger.purchases import Purchase
from inventory.ledger.settings import EDITIONS, GROUPABLE, Settings
from inventory.methods.all_recipes import RECIPES
from inventory.population.columns import COLUMNS, REQUIRED
from inventory.population.hints import Hints
from inventory.population.saved_reading import with_saved_reading
from inventory.problems import InputError, Problem, not_known, quoted
from inventory.request.options import (
    ANY_VERSION,
    FILE_OPTIONS,
    PARTS,
    SETTINGS,
    FileOptions,
    Options,
    SettingOptions,
    as_list,
    layered,
    only,
    without_empty,
)
from inventory.tables.encoding import is_json
from inventory.tables.files import unpacked
from inventory.tables.json_table import parse_json, stat_dataset

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Source:
    """`options` and `name` are those that a JSON request brings beside its rows."""

    animals: bytes | Iterable[Mapping[str, object]]
    options: Options = field(default_factory=Options)
    name: str = ""


def source_of(sent: bytes | Iterable[Mapping[str, object]]) -> Source:
    """A file's bytes or rows. This is the one place where a JSON request is parsed."""
    if not isinstance(sent, bytes):
        return Source(sent)
    data = unpacked(sent)
    if not is_json(data) or not _is_request(parsed := parse_json(data)):
        return Source(data)
    from inventory.request.json_request import read_request

    document = read_request(parsed)
    name = document.get("name", "").strip()
    return Source(document["rows"], only(document, Options.__annotations__), name)


def _is_request(document: Any) -> bool:
    """Whether JSON is in our own terms, and so is held to them, or is some publisher's table."""
    if isinstance(document, dict):
        table = document.keys() & {"data", "records"} or stat_dataset(document)
        return "rows" in document or not table
    first = document[0] if document else {}
    return not isinstance(first, list | dict) or (
        isinstance(first, dict) and (not first or set(REQUIRED) <= first.keys())
    )


File: TypeAlias = str | os.PathLike[str] | bytes
Table: TypeAlias = Union[File, Iterable[Mapping[str, object]], "DataFrame"]


class FileKeywords(FileOptions, total=False):
    """Those of `read_population`.

    Attributes:
        reading: A saved reading: its file's path or bytes, or its JSON as a dictionary.
        lang: `en`, `fr` or `es`: the language of messages and names. Keys and numbers stay.
    """

    reading: File | Mapping[str, object] | None
    lang: str | None


class Keywords(FileKeywords, SettingOptions, total=False):
    """Those of `calculate`.

    Attributes:
        factors: The user's own factors: a file's path or bytes, or rows as dictionaries.
        inputs: What was bought, each with a quantity and its unit, and an item or a factor.
        farm: Its name, or `{"name": ...}`, marks the rows as one farm, which adds advice.
        scenarios: Changes to set beside a farm.
        plan: For `project`: a dictionary, or the path or bytes of its JSON.
    """

    factors: Table | None
    inputs: Sequence[Mapping[str, object]] | None
    farm: str | Mapping[str, object] | None
    scenarios: Sequence[Mapping[str, object]] | None
    plan: File | Mapping[str, object] | None


def from_keywords(table: Table, keywords: Mapping[str, object]) -> tuple[Source, Options]:
    """The source and the options of a call."""
    content, options = read_keywords(table, keywords)
    return source_of(content), options


def read_keywords(
    table: Table, keywords: Mapping[str, object]
) -> tuple[bytes | Iterable[Mapping[str, object]], Options]:
    """The arguments of a call, with the files that they name read."""
    if unknown := keywords.keys() - Keywords.__annotations__.keys():
        raise TypeError(f"unknown option {min(unknown)!r}")
    paths = {
        key: Path(path).read_bytes() or b"\n"  # An empty file is refused; empty bytes are none.
        for key in ("factors", "reading", "plan")
        if isinstance(path := keywords.get(key), str | os.PathLike) and path
    }
    own = {"factors": _records(keywords["factors"])} if "factors" in keywords else {}
    options = without_empty({**keywords, **own, **paths, "lang": None})
    # marshmallow is imported only where needed: it is slow to load, and a CSV file needs none.
    if parts := only(options, PARTS):
        from inventory.request.json_request import read_parts

        options |= read_parts(parts)
    content = Path(table).read_bytes() if isinstance(table, str | os.PathLike) else table
    return _records(content, animals=True), options


def _records(table: Any, animals: bool = False) -> Any:
    """A DataFrame as rows, with what is missing as blank and a named index as columns."""
    pandas = sys.modules.get("pandas")  # It is slow to load, and whoever has a DataFrame has it.
    if not (pandas and isinstance(table, pandas.DataFrame)):
        return table
    named = [name for name in table.index.names if name is not None and name not in table.columns]
    table = table.reset_index(named) if named else table
    if table.columns.has_duplicates:
        name = quoted(table.columns[table.columns.duplicated()][0])
        raise InputError(Problem(_("Two columns are called {name}. Keep one of them.", name=name)))
    if animals and "population" not in table.columns:  # It is read as a published table is.
        return table.to_csv(index=False).encode()
    return table.astype(object).where(table.notna(), None).to_dict("records")


# These formats change what is calculated.
SHAPING_FORMATS = ("crt", "nfr")
# For the estimate of work: the passes over the rows that ranking the measures takes; those of a
# setting that adds to the lines, as steps do; and how many draws cost as much as one pass.
_MEASURES, _ADDITION, _DRAWS_A_PASS = 40, 10, 1000
# The names that `method` and `group_by` take, which are too heavy to load for the command's help.
_KNOWN = {"method": tuple(RECIPES), "group_by": GROUPABLE}


@dataclass(frozen=True)
class Animals:
    """What is to be read, and how. `farm` is the name of the one farm that they are, if so."""

    content: bytes | Iterable[Mapping[str, object]]
    hints: Hints
    farm: str | None


@dataclass(frozen=True)
class Request:
    """A calculation, with all but its rows checked."""

    animals: Animals
    settings: Settings
    factors: OwnFactors
    inputs: Sequence[Purchase]
    scenarios: Sequence[Scenario]
    plan: Sequence[str]


def animals_of(source: Source, options: Options) -> Animals:
    """The animals to read, with the options that bear on the reading."""
    return _animals(source, layered(source.options, without_empty(options)))


def inventory_request(
    source: Source, options: Options, to_read: bool = False, wanted: str | None = None
) -> Request:
    """The request for an inventory.

    A farm, and a result that someone is `to_read`, have intervals unless told otherwise.
    The format that is `wanted` brings what it needs: a method, or the user's classes apart.
    """
    options = layered(source.options, without_empty(options))
    to_read = to_read or wanted in ("pdf", "docx", "summary")
    if options.keys() & {"farm", "draws", "seed"}:
        options.setdefault("uncertainty", "monte-carlo")
    elif to_read or "uncertainty_of" in options:
        options.setdefault("uncertainty", "approach1")
    if options.get("scenarios") and "farm" not in options:
        words = _('Scenarios need "farm", or the route for comparisons.')
        raise InputError(Problem(words, "scenarios"))
    request = _request(source, options, with_measures="farm" in options)
    if wanted == "crt" and "group_by" not in options:
        return replace(request, settings=replace(request.settings, by_class=True))
    if wanted == "nfr":
        methods = tuple(dict.fromkeys([*request.settings.methods, "emep_tier1"]))
        return replace(request, settings=replace(request.settings, methods=methods))
    return request


def comparison_request(source: Source, options: Options) -> Request:
    """The request for a comparison. Any rows may have scenarios here; without any, measures."""
    options = layered(source.options, without_empty(options))
    return _request(source, options, with_measures=not options.get("scenarios"))


def _request(source: Source, options: Options, with_measures: bool) -> Request:
    if farm := "farm" in options:
        options = options | {"group_by": GROUP_BY}
    settings = read_settings(options, of_a_farm=farm)
    workload.expect(_rows(source) * _passes(settings, options, with_measures))
    factors = read_factors(own) if (own := options.get("factors")) else OwnFactors()
    _refuse_other_version(options.get("factors_version"), factors.catalog.version)
    return Request(
        _animals(source, options),
        settings,
        factors,
        options.get("inputs", ()),
        options.get("scenarios", ()),
        options["farm"].get("plan", ()) if "farm" in options else (),
    )


def _refuse_other_version(expected: str | None, version: str) -> None:
    """A version may be that of a result, or that of the database below the user's own factors."""
    if expected and expected not in (ANY_VERSION, version, version.partition("+")[0]):
        words = _(
            "The factors are of version {version}, not {expected}. Check what has changed, and "
            "then name that version.",
            version=version,
            expected=quoted(expected),
        )
        raise InputError(Problem(words, "factors_version", code="other_factors_version"))


def _rows(source: Source) -> float:
    """The rough number of rows. Only Python can give rows of no known length."""
    if isinstance(source.animals, bytes):
        return workload.rows_in(source.animals)
    return len(source.animals) if isinstance(source.animals, Sized) else 0


def _passes(settings: Settings, options: Options, with_measures: bool) -> float:
    """The rough number of times that the calculation goes over its rows."""
    additions = (
        settings.explain,
        settings.interpolate,
        settings.boundary == "farm_gate",
    )
    passes: float = 1 + len(options.get("scenarios", ())) + _ADDITION * sum(map(bool, additions))
    if with_measures:
        passes += _MEASURES
    if settings.uncertainty == "monte-carlo":
        passes += settings.draws / _DRAWS_A_PASS
    return passes


def _animals(source: Source, options: Options) -> Animals:
    told: dict[str, Any] = dict(only(options, FILE_OPTIONS))
    for name, option in FILE_OPTIONS.items():
        if option.takes == "list":
            told[name] = as_list(told.get(name))
    hints = Hints(**told)
    if "reading" in options:
        hints = with_saved_reading(hints, options["reading"])
    return Animals(source.animals, hints, options["farm"]["name"] if "farm" in options else None)


def read_settings(options: Options, of_a_farm: bool = False) -> Settings:
    """The checked settings among some options. A farm has its own defaults."""
    given = {name: _setting(name, value) for name, value in only(options, SETTINGS).items()}
    values = _DEFAULTS | given
    methods = values.pop("method")
    del values["factors_version"]
    can_flow = "emep" in methods and any(edition in methods for edition in EDITIONS)
    values["nitrogen"] = values["nitrogen"] or ("flow" if of_a_farm and can_flow else "ipcc")
    values["boundary"] = values["boundary"] or ("farm_gate" if of_a_farm else "animals")
    problems = list(_faults({name: given[name] for name in SETTINGS if name in given}))
    if not methods:
        words = _("Name at least one of: {methods}.", methods=", ".join(RECIPES))
        problems.append(Problem(words, "method"))
    if set(EDITIONS) <= set(methods):
        problems.append(Problem(_("The two IPCC editions do not mix. Keep one of them."), "method"))
    if values["nitrogen"] == "flow" and not can_flow:
        words = _(
            "The nitrogen flow method needs emep and an IPCC method. Add them, or choose ipcc."
        )
        problems.append(Problem(words, "nitrogen"))
    if problems:
        raise InputError(*problems)
    values["gwp"] = GWP_SETS[values["gwp"]]
    values["group_by"] = tuple(dict.fromkeys([*values["group_by"], "year"]))
    if values["uncertainty"] == "none":
        values["uncertainty"] = None
    return Settings(methods, **values, of_a_farm=of_a_farm)


def _setting(name: str, given: Any) -> Any:
    """A setting's value in our own spelling, or its default."""
    option = SETTINGS[name]
    value: Any = option.default if given is None else given
    if option.takes == "switch":
        return bool(value)
    if option.takes == "numbers":
        return _own_ranges(value or {})
    if option.takes == "names":
        parts = ",".join(as_list(value)).lower().split(",")
        return tuple(dict.fromkeys(filter(None, map(str.strip, parts))))
    if option.choices and value:
        return {_spelling(choice): choice for choice in option.choices}.get(_spelling(value), value)
    return (value or option.default) if option.choices else value


def _own_ranges(given: Mapping[str, object]) -> dict[str, float]:
    """The checked percentages of `uncertainty_of`, by column."""
    ranges, problems = {}, []
    for written, value in given.items():
        column = written.strip().lower()
        try:
            ranges[column] = float(str(value).replace(",", ".").strip("±% "))
        except ValueError:
            ranges[column] = math.nan
        if column not in (known := _with_a_range()):
            problems.append(not_known(written, known, column))
        elif not 0 <= ranges[column] <= 100:
            problems.append(_("Give {column} a percentage from 0 to 100.", column=column))
    if problems:
        raise InputError(*(Problem(words, "uncertainty_of") for words in problems))
    return ranges


def _with_a_range() -> list[str]:
    """The columns that may err. The others choose a factor, or err with the head count."""
    numbers = (x for x, column in COLUMNS.items() if column.kind in ("number", "mix", "ration"))
    rules = {name: rule_for(name) for name in numbers}
    return ["population", *(x for x, rule in rules.items() if rule and rule.high_pct)]


def _spelling(choice: str) -> str:
    return choice.strip().lower().replace("_", "-")


_DEFAULTS = {name: _setting(name, None) for name in SETTINGS}


def _faults(values: Mapping[str, Any]) -> Iterator[Problem]:
    """A problem for each value that is outside its setting's choices or bounds."""
    for name, value in values.items():
        option = SETTINGS[name]
        if known := _KNOWN.get(name, option.choices):
            for word in as_list(value):
                if word not in known:
                    yield Problem(not_known(word, known, word.lower()), name, value=word[:200])
        if option.bounds:
            low, high = option.bounds
            if isinstance(value, bool) or not isinstance(value, int) or not low <= value <= high:
                words = _("Give a whole number from {low:,} to {high:,}.", low=low, high=high)
                yield Problem(words, name)
