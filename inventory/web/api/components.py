"""The named parts of the OpenAPI document. To name a type here is to promise its keys."""

from typing import Any, NotRequired

from factors.factor import FactorDescription
from factors.gwp import GwpSet
from inventory.analysis.differences import Differences
from inventory.calculator.factors import EmissionFactors
from inventory.group import result as group
from inventory.ledger.own_factors import FACTOR_COLUMNS, NUMBERS
from inventory.ledger.result import Compared, Result, analysis, farm, lines
from inventory.ledger.settings import GROUPABLE
from inventory.notes import MergedNote
from inventory.population.columns import COLUMNS, Column
from inventory.population.saved_reading import ColumnEntry, LabelEntry, ReadingDescription
from inventory.projection.result import Projection
from inventory.questions import CellDescription, ChoiceDescription, QuestionDescription
from inventory.reports.preview import PopulationRead
from inventory.request.json_request import CalculationSchema
from inventory.request.plan import PlanSchema
from inventory.store.repository import Entry, Listing
from inventory.web.api import vocabulary
from inventory.web.api.json_schema import Schema, object_schema, reference
from inventory.web.api.saved import FactorSet
from inventory.web.errors import ProblemDetails
from inventory.web.query import FactorPage


class Recalculation(Differences):
    """Each line's change, split into `by_animals_kg`, `by_factors_kg` and `by_gwp_kg`."""

    saved: NotRequired[Entry]


# What routes give. The types within these are found from them.
_ANSWERS = (
    *(
        Result,
        Compared,
        group.GroupResult,
        Projection,
        EmissionFactors,
        PopulationRead,
        Recalculation,
    ),
    *(ProblemDetails, FactorPage, FactorSet, Listing, GwpSet, vocabulary.Category, vocabulary.Term),
    *(vocabulary.ColumnTerm, vocabulary.TechniqueTerm, vocabulary.FeedTerm, vocabulary.CountryTerm),
)
# Any other type has the name of its class.
_NAMES: dict[Any, str] = {
    FactorDescription: "Factor",
    MergedNote: "Message",
    farm.Plan: "MeasuresTogether",
    analysis.Change: "TrendChange",
    group.Change: "BenchmarkChange",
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
        "rows": {"type": "array", "items": reference("Row")},
        "farm": reference("Farm"),
        "inputs": {"type": "array", "items": reference("Input")},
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
    labels["manure_system"] = {"type": ["string", "object", "null"]}
    kinds = list(dict.fromkeys([*_ANSWERS, *_NAMES]))

    def name_of(kind: Any) -> str:
        if kind not in kinds:
            kinds.append(kind)
        return _NAMES.get(kind) or str(kind.__name__)

    for kind in kinds:  # It grows as it is read.
        more = labels if kind in (lines.Line, lines.Herd) else {}
        spec.components.schema(name_of(kind), object_schema(kind, name_of, more))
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
        **({"items": {"type": "string"}} if "array" in kinds else {}),
        **about,
        **({"examples": list(column.choices)} if column.choices else {}),
    }
