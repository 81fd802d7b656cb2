"""The named parts of the OpenAPI document. To name a type here is to promise its keys."""

from typing import Any, NotRequired

from factors.factor import FactorDescription
from factors.gwp import GwpSet
from inventory.analysis.differences import Differences
from inventory.group import result as group
from inventory.ledger.own_factors import FACTOR_COLUMNS, NUMBERS
from inventory.ledger.result import Compared, Result, ResultSettings, analysis, farm, lines
from inventory.ledger.result.farm import Footprint
from inventory.ledger.settings import GROUPABLE
from inventory.notes import MergedNote
from inventory.population.columns import COLUMNS, Column
from inventory.population.saved_reading import ColumnEntry, LabelEntry, ReadingDescription
from inventory.projection import result as projection
from inventory.questions import CellDescription, ChoiceDescription, QuestionDescription
from inventory.reports.preview import HerdBesideFao, PopulationRead
from inventory.request.json_request import CalculationSchema
from inventory.request.plan import PlanSchema
from inventory.store.repository import Entry, Listing
from inventory.web.api.factors import Category
from inventory.web.api.json_schema import Schema, object_schema
from inventory.web.api.saved import FactorSet
from inventory.web.errors import Fault, ProblemDetails
from inventory.web.query import FactorPage


class Recalculation(Differences):
    """Each line's change, split into `by_animals_kg`, `by_factors_kg` and `by_gwp_kg`."""

    saved: NotRequired[Entry]


_BY_THEIR_NAMES = (
    *(Result, ResultSettings, Compared, analysis.Analysis),
    *(
        lines.Line,
        lines.Herd,
        lines.Total,
        lines.Lack,
        lines.Step,
        lines.Interval,
        lines.NotEstimated,
        Footprint,
    ),
    *(farm.Advice, farm.Comparison, farm.Difference),
    *(group.GroupResult, group.GroupFarm, group.Benchmark),
    *(projection.Projection, projection.Baseline, projection.ScenarioResult),
    *(HerdBesideFao, Fault, FactorPage, FactorSet, GwpSet, Category),
)
_NAMES = {kind: kind.__name__ for kind in _BY_THEIR_NAMES} | {
    FactorDescription: "Factor",
    MergedNote: "Message",
    ReadingDescription: "Reading",
    ColumnEntry: "ColumnRead",
    LabelEntry: "LabelRead",
    QuestionDescription: "Question",
    ChoiceDescription: "Choice",
    CellDescription: "Cell",
    PopulationRead: "Population",
    ProblemDetails: "Problem",
    Recalculation: "Differences",
    Entry: "Saved",
    Listing: "SavedList",
}
_A_FARM = {
    "type": "object",
    "description": "A calculation, with the caller's own id. Unless given, that is its place.",
    "properties": {
        "id": {"type": ["string", "integer"]},
        "rows": {"type": "array", "items": {"$ref": "#/components/schemas/Row"}},
    },
    "required": ["rows"],
}
_FARMS = {
    "type": "object",
    "description": "A calculation's settings may stand beside `farms`, and hold for all of them.",
    "properties": {"farms": {"type": "array", "items": _A_FARM}, "name": {"type": "string"}},
    "required": ["farms"],
}


def register(spec: Any) -> None:
    """Add the components that routes name by reference."""
    row = {name: _column(column) for name, column in COLUMNS.items()}
    own = {
        name: {"type": ["number" if name in NUMBERS else "string", "null"]}
        for name in FACTOR_COLUMNS
    }
    for name, properties in ("Row", row), ("OwnFactor", own):
        spec.components.schema(
            name, {"type": "object", "properties": properties, "additionalProperties": False}
        )
    labels: Schema = {name: {"type": ["string", "null"]} for name in GROUPABLE}
    labels["manure_system"] = {}
    for kind, name in _NAMES.items():
        more = labels if kind in (lines.Line, lines.Herd) else {}
        names = {Entry: "Saved"} if kind is Recalculation else _NAMES  # Its parts are not named.
        spec.components.schema(name, object_schema(kind, names, more))
    spec.components.schema("Plan", schema=PlanSchema)
    spec.components.schema("Calculation", schema=CalculationSchema)
    spec.components.schema("Farms", _FARMS)
    spec.components.security_scheme("key", {"type": "http", "scheme": "bearer"})


def _column(column: Column) -> Schema:
    about = {"description": f"{column.label}{column.unit and f' ({column.unit})'}. {column.help}"}
    if column.kind in ("number", "year"):
        kind = "number" if column.kind == "number" else "integer"
        return {"type": [kind, "null"], "minimum": column.low, "maximum": column.high, **about}
    more = {
        "mix": ["object"],
        "ration": ["object"],
        "forage": ["object"],
        "techniques": ["object", "array"],
    }.get(column.kind, [])
    kinds = ["string", *more, "null"]
    # Names and other spellings are taken too, so the keys are examples and no enum.
    return {
        "type": kinds,
        **about,
        **({"examples": list(column.choices)} if column.choices else {}),
    }
