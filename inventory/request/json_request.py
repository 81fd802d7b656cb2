"""A calculation written as JSON: the body of a request, or a file."""

import json
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, cast

import orjson
from marshmallow import Schema, ValidationError, fields

from factors.message import N_, _, joined
from factors.vocabulary import ITEMS
from inventory.language import prefer
from inventory.problems import InputError, Problem, not_known, of_part
from inventory.request.options import OPTIONS, Document, Option, Options
from inventory.request.validators import in_range, no_longer_than
from inventory.tables.json_table import parse_json


class Names(fields.List[str]):
    """A list of names, which may also be one text with commas."""

    def __init__(self, **options: Any) -> None:
        super().__init__(fields.String(), **options)

    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> Any:
        return super()._deserialize([value] if isinstance(value, str) else value, *args, **kwargs)


class Rows(fields.Field[list[Any]]):
    """A list of rows. They are checked later, by column: a schema for each would be far slower."""

    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> Any:
        if not isinstance(value, list):
            raise ValidationError(N_("Give a list of rows."))
        return value


class Whole(fields.Integer):
    """A whole number, as such or as text. marshmallow's own would take 1.9 for 1."""

    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> Any:
        if isinstance(value, float) and not value.is_integer():
            raise self.make_error("invalid")
        return super()._deserialize(value, *args, **kwargs)


class JsonObject(fields.Field[dict[str, object]]):
    """A reading or a plan, as an object or as its JSON. Its content is checked when it is used."""

    def __init__(self, read: Callable[[object], dict[str, object]], **options: Any) -> None:
        super().__init__(**options)
        self._read = read

    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> Any:
        return self._read(value.encode(errors="replace") if isinstance(value, str) else value)


def reading_in(sent: object) -> dict[str, object]:
    """A reading that came from outside, as an object."""
    words = _("This is no saved reading. Give the JSON object as Barnledger wrote it.")
    return _object_in(sent, Problem(words, "reading"))


def plan_in(sent: object) -> dict[str, object]:
    """The same for the plan of a projection."""
    words = _("This is no plan. Give a JSON object, such as {example}.", example='{"to": 2050}')
    return _object_in(sent, Problem(words, "plan"))


def _object_in(sent: object, otherwise: Problem) -> dict[str, object]:
    try:
        document = parse_json(sent) if isinstance(sent, bytes) else sent
        # It may be saved, so it must be strict JSON: finite numbers, and no half surrogate pair.
        text = json.dumps(document, ensure_ascii=False, allow_nan=False).encode(errors="replace")
        document = orjson.loads(text)
    except InputError as error:
        raise InputError(otherwise, *of_part(otherwise.column or "", error.problems)) from None
    except (ValueError, TypeError, RecursionError):
        document = None
    if not (document and isinstance(document, dict)):
        raise InputError(otherwise)
    return document


def described(text: str, **more: Any) -> dict[str, Any]:
    """The keywords that give a field its description in the OpenAPI document."""
    return {"metadata": {"description": text, **more}}


_FIELDS: dict[str, Callable[..., fields.Field[Any]]] = {
    "text": fields.String,
    "whole": Whole,
    "number": fields.Float,
    "switch": fields.Boolean,
    "names": Names,
    "list": Names,
    "pairs": lambda **about: fields.Dict(fields.String(), fields.String(), **about),
    "numbers": lambda **about: fields.Dict(fields.String(), fields.Float(), **about),
    "columns": fields.Dict,
}


def option_field(option: Option) -> fields.Field[Any]:
    """The field that takes an option. Its choices are checked later, as at the other doors."""
    choices = f" One of: {', '.join(option.choices)}." if option.choices else ""
    about = described(option.description + choices)
    if option.choices:
        about["metadata"]["example"] = option.default or option.choices[0]
    return _FIELDS[option.takes](**about)


LANG = described("The language of messages and reports: en, fr or es.", example="en")
_NAME = no_longer_than(200)
_AMOUNT = (
    in_range(min=0, error=N_("This cannot be negative. Give 0 or more, or remove the purchase.")),
    in_range(max=1e15, error=N_("This is too large. Check the number and its unit.")),
)
_NO_QUANTITY = N_("This is missing. Give the quantity bought in a year, or remove the purchase.")
_NO_UNIT = N_("This is missing. Give the unit of the quantity, such as kg, L or kWh.")
READING = {"type": "object", "allOf": [{"$ref": "#/components/schemas/Reading"}]}
_PLAN = {"type": "object", "allOf": [{"$ref": "#/components/schemas/Plan"}]}
_ROWS = {"type": "array", "items": {"$ref": "#/components/schemas/Row"}}


class Text(fields.String):
    """Text that can be written to any file: JSON allows half of a surrogate pair."""

    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> str:
        return super()._deserialize(value, *args, **kwargs).encode(errors="replace").decode()


def _needed(words: str) -> dict[str, Any]:
    """The keywords of a field that must be given, with what to say if it is not."""
    return {"required": True, "error_messages": {"required": words, "null": words}}


class InputSchema(Schema):
    """Something bought in a year, as an item of the database or with the user's own factor."""

    item = Text(validate=_NAME, **described("In place of name and factor.", examples=list(ITEMS)))
    flock = Text(validate=_NAME, **described("Without it, the flocks share it by their feed."))
    name = Text(validate=_NAME)
    quantity = fields.Float(validate=_AMOUNT, **_needed(_NO_QUANTITY))
    unit = Text(validate=_NAME, **_needed(_NO_UNIT), **described("Of the quantity.", example="kWh"))
    factor = fields.Float(validate=_AMOUNT)
    factor_unit = Text(validate=_NAME, **described("", example="kg CO2e/kWh"))
    source = Text(validate=_NAME, **described("Where the factor is from."))
    year = fields.Integer(strict=True, **described("Needed if the rows have several."))


class ScenarioSchema(Schema):
    """The baseline with some values changed, or other rows in its place."""

    name = Text(required=True, validate=_NAME)
    where = fields.Dict(**described("Only rows with these values change."))
    set = fields.Dict(**described("The new values; null empties a column."))
    rows = Rows(**described("Rows in place of the baseline's.", **_ROWS))


class FarmSchema(Schema):
    """Marks the rows as one farm, which adds measures and reference values to the result."""

    name = Text(load_default="", validate=_NAME)
    plan = fields.List(
        Text(), validate=no_longer_than(200), **described("Ids of measures to weigh together.")
    )


def own_factors_field(required: bool = False) -> Rows:
    """A list of own factors. They too are checked later."""
    items = {"$ref": "#/components/schemas/OwnFactor"}
    return Rows(required=required, **described("Own factors.", type="array", items=items))


_OptionsSchema = Schema.from_dict(
    {name: option_field(option) for name, option in OPTIONS.items() if option.in_json}
)


class CalculationSchema(_OptionsSchema):  # type: ignore[valid-type,misc]
    """Animals, and how to count their emissions."""

    rows = Rows(
        required=True,
        error_messages={"required": N_("This is missing. Give the animals as a list of rows.")},
        **described("The animals.", **_ROWS),
    )
    reading = JsonObject(
        reading_in, **described("A saved reading, as /populations gives it.", **READING)
    )
    plan = JsonObject(plan_in, **described("For /projections, and to save with the rows.", **_PLAN))
    factors = own_factors_field()
    name = Text(validate=_NAME, **described("What it is saved as."))
    lang = fields.String(**LANG)
    inputs = fields.List(fields.Nested(InputSchema), validate=no_longer_than(5000))
    scenarios = fields.List(fields.Nested(ScenarioSchema), validate=no_longer_than(50))
    farm = fields.Nested(FarmSchema)


_OUR_WORDS = {fields.Field.default_error_messages["required"]: N_("This is missing.")}
# marshmallow's own words.
_OF_MARSHMALLOW = (
    *(N_("Not a valid string."), N_("Not a valid integer."), N_("Not a valid number.")),
    *(N_("Not a valid boolean."), N_("Not a valid list."), N_("Not a valid mapping type.")),
    *(N_("Field may not be null."), N_("Unknown field."), N_("Invalid input type.")),
    N_("Number too large."),
    N_("Special numeric values (nan or infinity) are not permitted."),
)
_KEYS = tuple(CalculationSchema().fields)


def read_request(document: object) -> Document:
    """The rows and settings of a JSON document. A bare list is its rows."""
    whole = {"rows": document} if isinstance(document, list) else document
    prefer(whole.get("lang") if isinstance(whole, dict) else None)
    keys = whole if isinstance(whole, dict) else ()
    if "rows" not in keys and ("totals" in keys or "baseline" in keys):
        words = _("This is a result: use the farm's file, or the rows that it was calculated from.")
        raise InputError(Problem(words))
    schema = _schema_of(*(key for key in _KEYS if key in keys or key == "rows"))
    return cast(Document, load(schema, whole))


def read_parts(parts: Options) -> Options:
    """The checked values of some of a document's keys, as Python code gives them."""
    return cast(Options, load(_schema_of(*parts), parts))


@lru_cache(64)
def _schema_of(*keys: str) -> Schema:
    """The schema of some of a document's keys. marshmallow spends time on each absent one."""
    return CalculationSchema(only=keys)


def load(schema: Schema, document: Any, partial: bool = False) -> dict[str, Any]:
    """What a schema makes of a document, or an InputError that names each field.

    With `partial`, fields that are absent are passed over, and get no default.
    """
    try:
        return dict(schema.load(document, partial=partial))
    except ValidationError as fault:
        raise InputError(*_problems(schema, fault.messages, ())) from None


def _problems(schema: Schema, messages: Any, path: tuple[str, ...]) -> Iterator[Problem]:
    if isinstance(messages, dict):
        for key, inner in messages.items():
            yield from _problems(
                schema, inner, path if key == "_schema" else (*path, str(key)[:60])
            )
    elif messages == [schema.error_messages["unknown"]]:
        yield Problem(not_known(path[-1], _keys_at(schema, path[:-1])), ".".join(path))
    else:
        words = joined(_(_OUR_WORDS.get(each, each)) for each in messages)
        yield Problem(words, ".".join(path) or None)


def _keys_at(schema: Schema, path: tuple[str, ...]) -> list[str]:
    """The keys that the object at some path may have."""
    for key in (each for each in path if not each.isdecimal()):
        field: Any = schema.declared_fields[key]
        schema = getattr(field, "inner", field).schema
    return [field.data_key or name for name, field in schema.declared_fields.items()]
