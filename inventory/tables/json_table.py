"""Tables in JSON: a list of records or of rows, wrapped or not, and JSON-stat."""

import json
import math
import sys
from itertools import product
from typing import Any

from factors.message import _
from inventory.problems import InputError, LimitError, Problem
from inventory.tables.cells import Sheet
from inventory.tables.encoding import to_utf8
from inventory.tables.size_limits import refuse_json, refuse_shape


def parse_json(data: bytes) -> Any:
    """Any JSON value, or an InputError that says where the text goes wrong."""
    text = to_utf8(data)[0]
    refuse_json(text)
    try:
        return json.loads(text)
    except json.JSONDecodeError as fault:
        words = _(
            "This is not valid JSON: {fault} at character {place}.",
            fault=fault.msg.lower(),
            place=fault.colno,
        )
        raise InputError(Problem(words, row=fault.lineno)) from None
    except RecursionError:
        raise LimitError(Problem(_("The JSON is nested too deeply. Send rows."))) from None
    except ValueError:
        raise InputError(Problem(_("The JSON has a number of thousands of digits."))) from None


def to_sheet(document: Any) -> Sheet:
    """A header row and the records, which are numbered from 1."""
    refuse_shape(len(document), 1)
    try:
        document = stat_dataset(document) or document
        rows = _stat_rows(document) if "dimension" in document else _rows(document)
    except (AttributeError, LookupError, TypeError):  # Plain Python met JSON of another shape.
        example = '{"rows": [...]}'
        words = _("The JSON holds no table. Give a list of objects, or {example}.", example=example)
        raise InputError(Problem(words, "rows")) from None
    return Sheet.of_rows([[_cell(value) for value in row] for row in rows], range(len(rows)))


def stat_dataset(document: Any) -> dict[str, Any] | None:
    """The dataset of a JSON-stat document. Its first version wraps one, under any name."""
    if not isinstance(document, dict):
        return None
    bundled = [*document.values()] if len(document) == 1 else []
    return next(
        (each for each in (document, *bundled) if isinstance(each, dict) and "dimension" in each),
        None,
    )


def _rows(document: Any) -> list[list[Any]]:
    if isinstance(document, dict):
        document = document.get("data") or document.get("records") or document["rows"]
    if isinstance(document[0], list):
        refuse_shape(len(document), max(map(len, document)))
        return [list(row) for row in document]
    header = list({key: None for record in document for key in record})
    refuse_shape(len(document), len(header))
    return [header, *([record.get(key) for key in header] for record in document)]


def _stat_rows(document: dict[str, Any]) -> list[list[Any]]:
    """JSON-stat lists its values in the order of all combinations of its dimensions."""
    axes, dimensions = [], document["dimension"]
    names = document.get("id") or dimensions["id"]
    for name in names:
        category = dimensions[name]["category"]
        index, labels = category.get("index") or list(category["label"]), category.get("label", {})
        codes = index if isinstance(index, list) else sorted(index, key=index.get)
        axis = [labels.get(code, code) for code in codes]
        for code, unit in category.get("unit", {}).items():  # It stands beside its label.
            written, words = labels.get(code, code), unit.get("base") or unit.get("label")
            if words and written in axis:
                axis[axis.index(written)] = f"{written} ({words})"
        axes.append(axis)
    refuse_shape(math.prod(map(len, axes)), len(axes))
    headers = [dimensions[name].get("label") or name for name in names]
    values = document["value"]
    numbered = (
        values if isinstance(values, dict) else {str(i): value for i, value in enumerate(values)}
    )
    cells = (
        [*labels, numbered.get(str(place), ":")] for place, labels in enumerate(product(*axes))
    )
    return [[document.get("label", "")], [*headers, "value"], *cells]


def _cell(value: Any) -> Any:
    if type(value) in (int, float) and abs(value) <= sys.float_info.max:
        return float(value)
    return "" if value is None else str(value).encode(errors="replace").decode().strip()
