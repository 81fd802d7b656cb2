"""A calculation's settings and column defaults, as a query string or a form gives them."""

from typing import Any, cast

from marshmallow import Schema, fields, validate
from werkzeug.datastructures import MultiDict

from factors.language import _
from inventory.population.columns import COLUMNS
from inventory.population.saved_reading import ROLES
from inventory.problems import InputError, Problem
from inventory.reports.formats import FORMATS
from inventory.request.json_request import ReadingObject, SettingsSchema, Text, described, load
from inventory.request.options import Options

# The options that are written as pairs, and how.
PAIRS = {
    "map": "LABEL=category, LABEL=skip or LABEL=total",
    "role": f"HEADER=ROLE, where the role is one of {', '.join(ROLES)}",
    "correct": "CODE=NAME, as a question offers it",
}


class Query(Options, total=False):
    """The options, and what only an address says beside them."""

    factor_set: str
    format: str
    name: str
    save: bool


def format_field() -> fields.String:
    """The parameter that picks the kind of file."""
    return fields.String(validate=validate.OneOf(list(FORMATS)), **described("Overrules Accept."))


QuerySchema = SettingsSchema.from_dict(
    {
        "format": format_field(),
        "farm": Text(
            validate=validate.Length(max=200), **described("The rows are one farm, of this name.")
        ),
        "factor_set": fields.String(**described("The id of saved own factors. It needs a key.")),
        **{name: fields.List(fields.String(), **described(f"{PAIRS[name]}.")) for name in PAIRS},
        "reading": ReadingObject(**described("A saved reading, as JSON text.", type="string")),
        "sheet": fields.List(fields.String(), **described("The sheets of a workbook to read.")),
        "decimal": fields.String(**described("point or comma, where numbers could be either.")),
        "encoding": fields.String(**described("The encoding of a text file that is not Unicode.")),
        **{
            name: fields.String(**described(f"{column.label}, where a row leaves it empty."))
            for name, column in COLUMNS.items()
        },
    },
    name="QuerySchema",
)
_QUERY = QuerySchema()


def read_query(given: "MultiDict[str, str]", query: Schema | None = None) -> Query:
    """A query string or a form. An empty field is not given."""
    filled = {key: [value for value in values if value] for key, values in given.lists()}
    values = {
        key: each if isinstance(_QUERY.fields.get(key), fields.List) else each[-1]
        for key, each in filled.items()
        if each
    }
    if not values:
        return {}
    options = load(query or _QUERY, values)
    for name in [name for name in PAIRS if name in options]:
        if not all("=" in pair for pair in options[name]):
            raise InputError(Problem(_("Write it as {form}.", form=PAIRS[name]), name))
        options[name] = dict(pair.rsplit("=", 1) for pair in options[name])
    if "farm" in options:
        options["farm"] = {"name": options["farm"]}
    defaults = {name: options.pop(name) for name in COLUMNS if name in options}
    return cast(Query, {**options, "defaults": defaults} if defaults else options)


def as_query(options: Options) -> dict[str, Any]:
    """What `read_query` would read as these options."""
    query: dict[str, Any] = {key: each for key, each in options.items() if key != "defaults"}
    for name in PAIRS.keys() & query.keys():
        query[name] = [f"{key}={value}" for key, value in query[name].items()]
    return query | dict(options.get("defaults") or {})
