"""The JSON schema of a TypedDict or a dataclass. So an answer is declared only once."""

from collections.abc import Mapping, Sequence
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

Schema = dict[str, object]
_SCALARS = {str: "string", int: "integer", float: "number", bool: "boolean"}


def object_schema(kind: Any, names: Mapping[Any, str], more: Mapping[str, object]) -> Schema:
    """The schema of a type, with `more` properties. Types with `names` are referred to."""
    hints = get_type_hints(kind, include_extras=True)
    optional = getattr(kind, "__optional_keys__", ())
    own = {k: _schema(get_args(h)[0] if k in optional else h, names) for k, h in hints.items()}
    return {
        "type": "object",
        "properties": dict(more) | own,
        "required": sorted(hints.keys() - optional - vars(kind).keys()),
        "additionalProperties": False,
    }


def _schema(hint: Any, names: Mapping[Any, str]) -> Schema:
    origin, inner = get_origin(hint), get_args(hint)
    if origin is Annotated:
        more = {"description": inner[1]} if isinstance(inner[1], str) else inner[1]
        return {**_schema(inner[0], names), **more}
    if origin in (Union, UnionType) and inner[1:] == (NoneType,):
        schema = _schema(inner[0], names)
        return {**schema, "type": [schema["type"], "null"]}
    if origin in (Union, UnionType) and _SCALARS.keys() >= set(inner):
        return {"type": [_SCALARS[each] for each in inner]}
    if origin in (list, Sequence):
        return {"type": "array", "items": _schema(inner[0], names)}
    if origin is dict and inner[1] not in (object, Any):
        return {"type": "object", "additionalProperties": _schema(inner[1], names)}
    if hint in names:
        return {"$ref": f"#/components/schemas/{names[hint]}"}
    return {"type": "string" if origin is Literal else _SCALARS.get(hint, "object")}
