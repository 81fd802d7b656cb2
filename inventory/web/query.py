"""A calculation's settings and column defaults, as a query string or a form gives them."""

from typing import Any, cast

from marshmallow import Schema, fields, validate
from werkzeug.datastructures import MultiDict

from inventory.population.columns import COLUMNS
from inventory.reports.formats import FORMATS
from inventory.request.json_request import Names, ReadingObject, Text, described, load, option_field
from inventory.request.options import OPTIONS, PAIRS, Option, Options, Query, read_pairs


def format_field() -> fields.String:
    """The parameter that picks the kind of file."""
    return fields.String(validate=validate.OneOf(list(FORMATS)), **described("Overrules Accept."))


def _parameter(option: Option) -> fields.Field[Any]:
    """The field that takes an option from a query, where a pair is one text."""
    if option.takes == "pairs":
        return Names(**described(f"{option.form}. {option.help}"))
    return option_field(option)


QuerySchema = Schema.from_dict(
    {
        **{name: _parameter(each) for name, each in OPTIONS.items() if each.takes != "columns"},
        "format": format_field(),
        "farm": Text(
            validate=validate.Length(max=200), **described("The rows are one farm, of this name.")
        ),
        "factor_set": fields.String(**described("The id of saved own factors. It needs a key.")),
        "reading": ReadingObject(**described("A saved reading, as JSON text.", type="string")),
        # Each of `defaults` is a parameter of its own.
        **{
            name: fields.String(**described(f"{column.label}, where a row leaves it empty."))
            for name, column in COLUMNS.items()
        },
    },
    name="QuerySchema",
)
_QUERY = QuerySchema()


def read_query(given: "MultiDict[str, str]", query: Schema | None = None) -> Query:
    """The options in a query string or a form. An empty field is not given."""
    filled = {key: [value for value in values if value] for key, values in given.lists()}
    values = {
        key: each if isinstance(_QUERY.fields.get(key), fields.List) else each[-1]
        for key, each in filled.items()
        if each
    }
    options = load(query or _QUERY, values, partial=True)
    options |= {name: read_pairs(name, options[name]) for name in PAIRS if name in options}
    if "farm" in options:
        options["farm"] = {"name": options["farm"]}
    defaults = {name: options.pop(name) for name in COLUMNS if name in options}
    return cast(Query, {**options, "defaults": defaults} if defaults else options)


def as_query(options: Options) -> dict[str, Any]:
    """The parameters that `read_query` would read as these options."""
    query: dict[str, Any] = {key: each for key, each in options.items() if key != "defaults"}
    for name in query.keys() & PAIRS:
        query[name] = [f"{key}={value}" for key, value in query[name].items()]
    return query | dict(options.get("defaults") or {})
