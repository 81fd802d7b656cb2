"""What a caller may say beside the animals. Each option is declared once, here.

A declaration is the Python keyword. The command's flag, the query parameter, the form field, the
JSON key and the OpenAPI entry are made from it. The command's help reads it, so it stays light.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal, NotRequired, TypedDict, cast

from factors.gwp import DEFAULT_GWP, GWP_SETS
from factors.message import _
from inventory.ledger import defaults
from inventory.problems import InputError, Problem

if TYPE_CHECKING:
    from inventory.analysis.farm.scenarios import Scenario
    from inventory.ledger.purchases import Purchase
    from inventory.population.table import Row

Names = str | Sequence[str] | None


@dataclass(frozen=True)
class Option:
    """How the doors take an option, and what they say of it.

    Attributes:
        takes: `names` may be one text with commas. A `list` is given an item at a time, and so
            are `pairs`, `numbers` and `columns`, whose items are written KEY=VALUE.
        form: How a value is written, for the help and for errors.
        flag: The command's, if it is not the option's name.
        in_json: False for what only a file's bytes can need.
    """

    help: str
    takes: Literal[
        "text", "whole", "number", "switch", "names", "list", "pairs", "numbers", "columns"
    ]
    form: str | None = None
    choices: Sequence[str] = ()
    bounds: tuple[int, int] | None = None
    default: str | int | None = None
    flag: str | None = None
    in_json: bool = True

    @property
    def description(self) -> str:
        """The help, with the default."""
        return self.help if self.default is None else f"{self.help} Default: {self.default}."


class FileOptions(TypedDict, total=False):
    """What a user may tell about their file."""

    defaults: Annotated[
        Mapping[str, object] | None,
        Option(
            "Fill a column where the file lacks it or a row leaves it empty.",
            "columns",
            "COLUMN=VALUE",
            flag="--set",
        ),
    ]
    map: Annotated[
        Mapping[str, str] | None,
        Option("What a label stands for: a category, skip or total.", "pairs", "LABEL=CATEGORY"),
    ]
    scale: Annotated[
        float | None, Option("What the file's figures are multiplied by, such as 1000.", "number")
    ]
    sheet: Annotated[
        Names, Option("Read only this sheet of a workbook.", "list", "NAME", in_json=False)
    ]
    decimal: Annotated[
        str | None,
        Option("The file's decimal mark.", "text", choices=("point", "comma"), in_json=False),
    ]
    encoding: Annotated[
        str | None, Option("The file's encoding, if it is not Unicode.", "text", in_json=False)
    ]
    role: Annotated[
        Mapping[str, str] | None,
        Option(
            "What a column or a header row holds: year, date, area, animal, class, unit, figures "
            "or ignore.",
            "pairs",
            "HEADER=ROLE",
        ),
    ]
    correct: Annotated[
        Mapping[str, str] | None,
        Option("Make a correction that a question offers.", "pairs", "CODE=NAME"),
    ]
    accept: Annotated[Names, Option("Go on as typed, despite this question.", "list", "CODE")]


class SettingOptions(TypedDict, total=False):
    """What a user may choose about a calculation."""

    method: Annotated[
        Names,
        Option("The methods in order of preference.", "names", default=",".join(defaults.METHODS)),
    ]
    gwp: Annotated[
        str | None,
        Option("The warming potentials.", "text", choices=tuple(GWP_SETS), default=DEFAULT_GWP),
    ]
    group_by: Annotated[
        Names,
        Option(
            "The columns that keep lines apart. Year always does.",
            "names",
            default=",".join(defaults.GROUPS),
        ),
    ]
    explain: Annotated[
        bool | None, Option("Split lines by profile, and give the steps of each.", "switch")
    ]
    uncertainty: Annotated[
        str | None,
        Option(
            "Add 95 % intervals. Default: monte-carlo for a farm, approach1 for a report, else "
            "none.",
            "text",
            choices=("approach1", "monte-carlo", "none"),
        ),
    ]
    uncertainty_of: Annotated[
        Mapping[str, float] | None,
        Option(
            "Your own range for a column: half its 95 % interval, in percent of its values.",
            "numbers",
            "COLUMN=PERCENT",
        ),
    ]
    draws: Annotated[
        int | None,
        Option("Of Monte Carlo.", "whole", bounds=(100, 200_000), default=defaults.DRAWS),
    ]
    seed: Annotated[
        int | None, Option("Of Monte Carlo.", "whole", bounds=(0, 2**63 - 1), default=defaults.SEED)
    ]
    base_year: Annotated[
        int | None, Option("What the trend is counted from. Default: the first.", "whole", "YEAR")
    ]
    interpolate: Annotated[
        bool | None, Option("Fill the years that are missing inside a series.", "switch")
    ]
    nitrogen: Annotated[
        str | None,
        Option(
            "With flow, N2O follows the ammonia. Default: flow for a farm, else ipcc.",
            "text",
            choices=("ipcc", "flow"),
        ),
    ]
    boundary: Annotated[
        str | None,
        Option(
            "farm_gate adds a footprint. Default: farm_gate for a farm, else animals.",
            "text",
            choices=("animals", "farm_gate"),
        ),
    ]
    factors_version: Annotated[
        str | None,
        Option("Refuse to calculate with any other version of the factors.", "text", "VERSION"),
    ]


def _declared(keywords: type) -> dict[str, Option]:
    return {name: hint.__metadata__[0] for name, hint in keywords.__annotations__.items()}


FILE_OPTIONS, SETTINGS = _declared(FileOptions), _declared(SettingOptions)
OPTIONS = SETTINGS | FILE_OPTIONS
# A benchmark is of farms that were worked out alike.
SHARED_BY_FARMS = ("method", "gwp", "nitrogen", "boundary")


def _options(*names: str) -> dict[str, Option]:
    return {name: OPTIONS[name] for name in (*names, "factors_version")}


GROUP_OPTIONS = _options(*SHARED_BY_FARMS, *FILE_OPTIONS)
PROJECTION_OPTIONS = _options("method", "gwp", "nitrogen", "interpolate", *FILE_OPTIONS)
FACTOR_OPTIONS = _options("method", "gwp", "nitrogen", "correct", "accept")
# The `factors_version` of a request that expects none.
ANY_VERSION = "any"


class Farm(TypedDict):
    """Marks the rows as one farm. `plan` has the ids of measures to weigh together."""

    name: str
    plan: NotRequired[list[str]]


class Options(FileOptions, SettingOptions, total=False):
    """All of them. A file comes as its bytes and never as a path, so no request can open one."""

    reading: bytes | Mapping[str, object]
    plan: bytes | Mapping[str, object]
    factors: bytes | Iterable[Mapping[str, object]]
    inputs: Sequence["Purchase"]
    farm: Farm
    scenarios: Sequence["Scenario"]


class Query(Options, total=False):
    """The options, and what only an address says beside them."""

    factor_set: str
    farms: bool
    measures: bool
    format: str
    name: str
    revision: int
    save: bool


class Document(Options, total=False):
    """A whole request as JSON: a body, or a farm's file."""

    rows: list["Row"]
    name: str


OF_THE_FILE = frozenset({*FILE_OPTIONS, "reading"})
PAIRS = tuple(name for name, option in OPTIONS.items() if option.takes in ("pairs", "numbers"))
PARTS = ("inputs", "farm", "scenarios")


def without_empty(options: Mapping[str, object]) -> Options:
    """The options without those that are left empty."""
    filled = {key: each for key, each in options.items() if each not in (None, {}, ())}
    # A farm needs no name, and where it has nothing else its name may stand for it.
    if isinstance(farm := options.get("farm"), str) or farm == {}:
        filled["farm"] = {"name": farm or ""}
    return cast(Options, filled)


def only(options: Mapping[str, object], names: Collection[str]) -> Options:
    """The options that have one of these names."""
    return cast(Options, {key: each for key, each in options.items() if key in names})


def layered(*layers: Options) -> Options:
    """The options of all layers, each over those before it.

    Defaults are laid column by column, and answers add up. A farm named anew keeps its plan.
    """
    options: Options = {}
    for layer in layers:
        old, new = cast(dict[str, Any], options), dict[str, Any](layer)
        for key in old.keys() & new.keys() & {*PAIRS, "defaults", "farm"}:
            new[key] = {**(old[key] or {}), **(new[key] or {})}
        if "accept" in old and "accept" in new:
            new["accept"] = list(dict.fromkeys([*as_list(old["accept"]), *as_list(new["accept"])]))
        options = cast(Options, old | new)
    return options


def as_list(names: Names) -> Sequence[str]:
    """The list of one name or of several."""
    return [names] if isinstance(names, str) else names or ()


def read_pairs(name: str, texts: Sequence[str]) -> dict[str, str]:
    """The mapping that an option's KEY=VALUE texts stand for."""
    option = OPTIONS[name]
    for text in texts:
        if "=" not in text:
            words = _('Write it as {form}, not "{pair}".', form=option.form, pair=text[:200])
            raise InputError(Problem(words, name))
    # A column's value may hold an equals sign, and so may a label or a header.
    split = str.partition if option.takes == "columns" else str.rpartition
    parts = (split(text, "=") for text in texts)
    return {key.strip(): value.strip() for key, _sign, value in parts}
