"""Tables in JSON: a list of records or of rows, wrapped or not, and JSON-stat."""

import json
import math
import sys
from dataclasses import replace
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
        if fault.doc.startswith(("//", "/*", "#"), fault.pos):
            words = _("JSON cannot have comments. Remove this one.")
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
        rows, within = _stat_table(document) if "dimension" in document else (_rows(document), {})
    except (AttributeError, LookupError, TypeError):  # Plain Python met JSON of another shape.
        example = '{"rows": [...]}'
        words = _("The JSON holds no table. Give a list of objects, or {example}.", example=example)
        raise InputError(Problem(words, "rows")) from None
    sheet = Sheet.of_rows([[_cell(value) for value in row] for row in rows], range(len(rows)))
    return replace(sheet, within=within)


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


def _stat_table(document: dict[str, Any]) -> tuple[list[list[Any]], dict[str, str]]:
    """The rows of a JSON-stat dataset, and the label that holds each of its children.

    It lists its values in the order of all combinations of its dimensions.
    """
    axes, powers, dimensions = [], {}, document["dimension"]
    within: dict[str, str] = {}
    names = document.get("id") or dimensions["id"]
    for name in names:
        category = dimensions[name]["category"]
        index, units = category.get("index") or list(category["label"]), category.get("unit", {})
        codes = index if isinstance(index, list) else sorted(index, key=index.get)
        labels = {code: category.get("label", {}).get(code, code) for code in codes}
        for code in units.keys() & labels.keys():  # A unit stands beside its label.
            words = dict.fromkeys(filter(None, map(units[code].get, ("label", "base"))))
            labels[code] = f"{labels[code]} ({', '.join(words)})" if words else labels[code]
            powers[labels[code]] = units[code].get("multiplier")
        for parent, children in category.get("child", {}).items():
            outer = labels.get(parent)
            within |= {
                labels[x]: outer for x in children if outer and labels.get(x, outer) != outer
            }
        axes.append(list(labels.values()))
    sizes = list(map(len, axes))
    refuse_shape(math.prod(sizes), len(axes))
    values = _stat_values(document, sizes)
    header = [*(dimensions[name].get("label") or name for name in names), "value"]
    rows = [[*labels, value] for labels, value in zip(product(*axes), values, strict=True)]
    if any(powers.values()):
        header.append("unit multiplier")
        rows = [[*row, next(filter(None, map(powers.get, row[:-1])), 0)] for row in rows]
    return [[document.get("label", "")], header, *rows], within


def _stat_values(document: dict[str, Any], sizes: list[int]) -> list[Any]:
    """A value or a mark for each cell of the cube."""
    size, given = math.prod(sizes), document["value"]
    stated = document.get("size") or document["dimension"].get("size") or sizes
    places = set(map(str, range(size))) if isinstance(given, dict) else set()
    if stated != sizes or not (given.keys() <= places if places else len(given) == size):
        words = _(
            "The dimensions make {size:,} cells, which does not fit its size or its {count:,} "
            "values. Download it again.",
            size=size,
            count=len(given),
        )
        raise InputError(Problem(words, "value"))

    def by_place(some: Any) -> list[Any]:
        if isinstance(some, dict):
            return [some.get(str(place)) for place in range(size)]
        return some if isinstance(some, list) and len(some) == size else [None] * size

    cells = list(zip(by_place(given), by_place(document.get("status")), strict=True))
    # Each provider has its own statuses. One that no figure has, but only zeros, marks a gap.
    usual = {None, "", "-", *(status for value, status in cells if value)}
    return [":" if value is None or status not in usual else value for value, status in cells]


def _cell(value: Any) -> Any:
    if type(value) in (int, float) and abs(value) <= sys.float_info.max:
        return float(value)
    return "" if value is None else str(value).encode(errors="replace").decode().strip()
