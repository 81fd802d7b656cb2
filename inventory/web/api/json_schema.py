"""The JSON schema of a TypedDict or a dataclass. So an answer is declared only once."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import is_dataclass
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    Literal,
    NotRequired,
    Union,
    get_args,
    get_origin,
    get_type_hints,
    is_typeddict,
)

from inventory.population.table import Row

Schema = dict[str, object]
_SCALARS = {str: "string", int: "integer", float: "number", bool: "boolean", NoneType: "null"}
NameOf = Callable[[Any], str]


def object_schema(kind: Any, name_of: NameOf, more: Mapping[str, object]) -> Schema:
    """The schema of a type, with `more` properties. It refers to the types within it by name."""
    hints = get_type_hints(kind, include_extras=True)
    optional = getattr(kind, "__optional_keys__", ())
    own = {key: _schema(hint, name_of) for key, hint in hints.items()}
    return {
        "type": "object",
        "description": inspect.cleandoc(kind.__doc__ or ""),
        "properties": dict(more) | own,
        "required": sorted(hints.keys() - optional - vars(kind).keys()),
        "additionalProperties": False,
    }


def reference(name: str) -> Schema:
    """The schema that stands for a named one."""
    return {"$ref": f"#/components/schemas/{name}"}


def _schema(hint: Any, name_of: NameOf) -> Schema:
    origin, inner = get_origin(hint), get_args(hint)
    if hint == Row:
        return reference("Row")
    if origin is NotRequired:
        return _schema(inner[0], name_of)
    if origin is Annotated and is_typeddict(inner[1]):  # A loose dictionary that has these keys.
        return _schema(inner[1], name_of)
    if origin is Annotated:
        more = {"description": inner[1]} if isinstance(inner[1], str) else inner[1]
        return more if "$ref" in more else {**_schema(inner[0], name_of), **more}
    if origin in (Union, UnionType):
        ways = [_schema(each, name_of) for each in inner]
        if all("type" in each for each in ways):
            return {**ways[0], "type": [each["type"] for each in ways]}
        return {"anyOf": ways}
    if origin in (list, Sequence):
        return {"type": "array", "items": _schema(inner[0], name_of)}
    if origin in (dict, Mapping) and inner[1] not in (object, Any):
        return {"type": "object", "additionalProperties": _schema(inner[1], name_of)}
    if is_typeddict(hint) or is_dataclass(hint):
        return reference(name_of(hint))
    return {"type": "string" if origin is Literal else _SCALARS.get(hint, "object")}
