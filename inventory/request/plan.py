"""The plan of a projection, as a caller writes it."""

from typing import Any, NotRequired, TypedDict, cast

from marshmallow import Schema, fields

from factors.message import N_, _
from inventory.population.columns import COLUMNS
from inventory.population.table import Row
from inventory.problems import InputError, Problem, of_part
from inventory.request.json_request import Text, Whole, described, load, plan_in
from inventory.request.validators import in_range, length_between, no_longer_than, one_of

LAST_YEAR, MOST_SCENARIOS, MOST_CHANGES = 2100, 20, 50
TARGET_GASES = ("CO2e", "CH4", "N2O", "NH3")


class Growth(TypedDict):
    """How fast the number of some animals changes."""

    where: NotRequired[Row]
    pct_per_year: float


# `from` is a keyword, so this cannot be written as a class.
Change = TypedDict(
    "Change",
    {
        "name": str,
        "where": Row,
        "set": Row,
        "scale": dict[str, float],
        "move_manure": dict[str, str],
        "share_pct": float,
        "from": int,
        "by": int,
    },
    total=False,
)


class PlannedScenario(TypedDict):
    """Some changes to the baseline."""

    name: str
    changes: list[Change]


class Target(TypedDict):
    """A cut in one year, against `base_year` or else against the baseline of that year."""

    year: int
    cut_pct: float
    base_year: NotRequired[int]
    gas: NotRequired[str]


class Plan(TypedDict):
    """The years, growth, scenarios and target of a projection."""

    to: int
    growth: NotRequired[list[Growth]]
    scenarios: NotRequired[list[PlannedScenario]]
    target: NotRequired[Target]


_NO_YEAR = N_("Give a year from {min} to {max}.")  # marshmallow fills its places.
_YEAR = in_range(int(COLUMNS["year"].low), LAST_YEAR, error=_(_NO_YEAR))
_WHERE = described("Only rows with these values. A category stands for its parts too.")


class GrowthSchema(Schema):
    """It compounds from the file's last year. The last rule that fits a row counts."""

    where = fields.Dict(**_WHERE)
    pct_per_year = fields.Float(required=True, validate=in_range(-100, 100))


class ChangeSchema(Schema):
    """It reaches no animal in `from`, `share_pct` of them in `by`, and a straight line between."""

    name = Text(validate=no_longer_than(200))
    where = fields.Dict(**_WHERE)
    set = fields.Dict(**described("New values; null empties a column. Techniques are added."))
    scale = fields.Dict(
        fields.String(), fields.Float(validate=in_range(0, 1000)), **described("1.2 is 20 % more.")
    )
    move_manure = fields.Dict(
        fields.String(), fields.String(), **described("For a manure system, the one in its place.")
    )
    share_pct = fields.Float(validate=in_range(0, 100), **described("Default: 100."))
    start = Whole(
        data_key="from",
        attribute="from",
        validate=_YEAR,
        **described("Default: the file's last year."),
    )
    by = Whole(validate=_YEAR, **described("Default: the projection's last year."))


class PlannedScenarioSchema(Schema):
    """Some changes to the baseline. Two on one herd are taken up independently."""

    name = Text(required=True, validate=length_between(1, 200))
    changes = fields.List(
        fields.Nested(ChangeSchema), required=True, validate=no_longer_than(MOST_CHANGES)
    )


class TargetSchema(Schema):
    """A cut in one year, against `base_year` or else against the baseline of that year."""

    year = Whole(required=True, validate=_YEAR)
    cut_pct = fields.Float(required=True, validate=in_range(-1000, 100))
    base_year = Whole(validate=_YEAR)
    gas = fields.String(validate=one_of(TARGET_GASES), **described("Default: CO2e."))


class PlanSchema(Schema):
    """The years, growth, scenarios and target of a projection."""

    to = Whole(required=True, validate=_YEAR, **described("The last year.", example=2050))
    growth = fields.List(fields.Nested(GrowthSchema), validate=no_longer_than(5000))
    scenarios = fields.List(
        fields.Nested(PlannedScenarioSchema), validate=no_longer_than(MOST_SCENARIOS)
    )
    target = fields.Nested(TargetSchema)


_SCHEMA = PlanSchema()


def read_plan(sent: Any) -> Plan:
    """A plan's object or its JSON, checked as far as that takes no rows."""
    if sent is None:
        words = _("This is missing. Give a plan, such as {example}.", example='{"to": 2050}')
        raise InputError(Problem(words, "plan"))
    document = plan_in(sent)
    try:
        return cast(Plan, load(_SCHEMA, document))
    except InputError as error:
        raise InputError(*of_part("plan", error.problems)) from None
