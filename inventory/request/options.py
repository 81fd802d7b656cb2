"""What a caller may say beside the animals. Every door brings its own syntax to this."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NotRequired, TypedDict, cast

from inventory.analysis.farm.scenarios import Scenario
from inventory.ledger.purchases import Purchase
from inventory.ledger.settings import Names
from inventory.population.table import Row


class FileOptions(TypedDict, total=False):
    """What a user may tell about their file.

    Attributes:
        defaults: Values for the columns that a row leaves empty.
        map: A category, `skip` or `total`, for each label that is not known or is taken wrongly.
        scale: What the file's numbers are multiplied by, such as 1000.
        sheet: The sheet or sheets of a workbook to read; else all that hold animals.
        decimal: `point` or `comma`, for numbers that could be read either way.
        encoding: The encoding of a text file that is not Unicode.
        role: What a column or a header row holds, by its header.
        accept: The codes of the questions whose doubt goes on as typed.
        correct: By a question's code, the name of the correction that is chosen.
    """

    defaults: Mapping[str, object] | None
    map: Mapping[str, str] | None
    scale: float | None
    sheet: Names
    decimal: str | None
    encoding: str | None
    role: Mapping[str, str] | None
    accept: Names
    correct: Mapping[str, str] | None


class SettingOptions(TypedDict, total=False):
    """What a user may choose about a calculation. A list may also be one text with commas.

    Attributes:
        method: The methods in order of preference.
        gwp: The set of global warming potentials; AR5 unless given.
        group_by: The columns that keep lines apart; country, year and category unless given.
        explain: Split lines by profile, and give the steps of each.
        uncertainty: `approach1` or `monte-carlo`, for 95 % intervals; `none` for a farm without.
        draws: How many draws Monte Carlo makes; 10,000 unless given.
        seed: Which ones; 0 unless given.
        base_year: What the trend is counted from; the first year unless given.
        interpolate: Fill the years that are missing inside a series.
        nitrogen: `ipcc` or `flow`: whether N2O takes IPCC's loss fractions or, as on a farm,
            follows the ammonia.
        boundary: `animals`, or as on a farm `farm_gate`: with feed, young animals and energy.
    """

    method: Names
    gwp: str | None
    group_by: Names
    explain: bool | None
    uncertainty: str | None
    draws: int | None
    seed: int | None
    base_year: int | None
    interpolate: bool | None
    nitrogen: str | None
    boundary: str | None


class Farm(TypedDict):
    """Marks the rows as one farm. `plan` has the ids of measures to weigh together."""

    name: str
    plan: NotRequired[list[str]]


class Options(FileOptions, SettingOptions, total=False):
    """All of them. A file comes as its bytes and never as a path, so no request can open one."""

    reading: bytes | Mapping[str, object]
    factors: bytes | Iterable[Mapping[str, object]]
    inputs: Sequence[Purchase]
    farm: Farm
    scenarios: Sequence[Scenario]


class Document(Options, total=False):
    """A whole request as JSON: a body, or a farm's file."""

    rows: list[Row]
    name: str


OF_THE_FILE = frozenset({*FileOptions.__annotations__, "reading"})
PARTS = ("inputs", "farm", "scenarios")


def stated(options: Mapping[str, object]) -> Options:
    """The options without those that are left empty."""
    filled = {key: each for key, each in options.items() if each not in (None, {}, ())}
    # A farm needs no name, and where it has nothing else its name may stand for it.
    if isinstance(farm := options.get("farm"), str) or farm == {}:
        filled["farm"] = {"name": farm or ""}
    return cast(Options, filled)


def only(options: Mapping[str, object], names: Collection[str]) -> Options:
    """Some of the options."""
    return cast(Options, {key: each for key, each in options.items() if key in names})


def layered(*layers: Options) -> Options:
    """Options, each layer over those before it. Defaults are laid column by column, and answers
    add up. A farm that is named anew keeps its plan.
    """
    options: Options = {}
    for layer in layers:
        old, new = cast(dict[str, Any], options), dict[str, Any](layer)
        for key in old.keys() & new.keys() & {"defaults", "map", "role", "correct", "farm"}:
            new[key] = {**(old[key] or {}), **(new[key] or {})}
        if "accept" in old and "accept" in new:
            new["accept"] = list(dict.fromkeys([*as_list(old["accept"]), *as_list(new["accept"])]))
        options = cast(Options, old | new)
    return options


def as_list(names: Names) -> Sequence[str]:
    """One name, or several, as several."""
    return [names] if isinstance(names, str) else names or ()
