"""A reading as JSON: to look at, to correct, and to use on next year's download."""

from collections.abc import Mapping
from typing import Annotated, Any, NotRequired, TypedDict, cast

from factors.message import _
from inventory.population.hints import ROLES as ROLES
from inventory.population.hints import ColumnRead, Hints, LabelRead, SavedReading
from inventory.population.read_log import TIDY, ReadLog
from inventory.problems import InputError, Problem
from inventory.tables.json_table import parse_json

FORMAT = 1
# How the roles have always been worded under `read_as`.
_WORDS = {"class": "class of animal", "figures": "population", "ignore": "not used"}
_ROLES = {"country": "area", "category": "animal"}
_ANSWERS: dict[str, type | tuple[type, ...]] = {
    "defaults": dict,
    "map": dict,
    "role": dict,
    "accept": list,
    "correct": dict,
    "sheet": list,
    "scale": (int, float),
    "decimal": str,
    "encoding": str,
}


class SheetEntry(TypedDict):
    """A sheet of a workbook, and whether it was read."""

    name: str
    used: bool


class LeftOut(TypedDict):
    """Something of the file that is not counted, with the first of its rows."""

    what: str
    reason: str
    rows: list[int]
    row_count: int


class ColumnEntry(TypedDict):
    """What a column or a header row was taken for."""

    sheet: NotRequired[str]
    header: str
    read_as: str


class LabelEntry(TypedDict):
    """What a label was taken for, the label that holds it, and what its figures are times."""

    sheet: NotRequired[str]
    label: str
    category: NotRequired[str | None]
    within: NotRequired[str | None]
    scale: NotRequired[float | None]


class ReadingDescription(TypedDict):
    """How a file was read. Sent with another file, it is applied and proved anew."""

    format: Annotated[int, {"description": "The version of this object.", "example": 1}]
    layout: NotRequired[str]
    answers: NotRequired[
        Annotated[dict[str, object], "The settings that it was read with, except a year."]
    ]
    sheets: NotRequired[list[SheetEntry]]
    columns: NotRequired[list[ColumnEntry]]
    scales: NotRequired[list[float]]
    labels: NotRequired[list[LabelEntry]]
    left_out: NotRequired[list[LeftOut]]
    tally: NotRequired[Annotated[dict[str, int], "How many figures met each fate."]]
    new_labels: NotRequired[
        Annotated[str, "ask (the default) or warn, about a label that it lacks."]
    ]


def describe(read_log: ReadLog) -> ReadingDescription:
    """How a file was read, in the form that `with_saved_reading` takes."""
    hints = read_log.answers
    answers = {name: getattr(hints, name) for name in _ANSWERS}
    # Next year's file is of another year.
    answers["defaults"] = {key: value for key, value in hints.defaults.items() if key != "year"}
    answers["accept"] = sorted({*hints.accept, *read_log.settled})
    answers["sheet"] = list(hints.sheet)
    return {
        "format": FORMAT,
        "layout": read_log.layout,
        "answers": {name: value for name, value in answers.items() if value},
        "sheets": [{"name": name, "used": used} for name, used in read_log.sheets.items()],
        "columns": [
            {"sheet": sheet, "header": header, "read_as": _WORDS.get(role, role)}
            for sheet, header, role in read_log.columns
        ],
        "scales": sorted(read_log.scales),
        "labels": [cast(LabelEntry, each._asdict()) for each in read_log.labels],
        "left_out": [
            {"what": what, "reason": str(why), "rows": sorted(lines)[:20], "row_count": len(lines)}
            for (what, why), lines in read_log.left_out.items()
        ],
        "tally": read_log.tally(),
    }


def with_saved_reading(hints: Hints, saved: bytes | Mapping[str, Any]) -> Hints:
    """The hints, over the answers that a saved reading brings."""
    try:
        document = parse_json(saved) if isinstance(saved, bytes) else saved
        if document["format"] != FORMAT:
            raise ValueError
        answers = {name: document.get("answers", {}).get(name) for name in _ANSWERS}
        if not all(isinstance(each, _ANSWERS[name]) for name, each in answers.items() if each):
            raise ValueError
        if answers["scale"] is True:
            raise ValueError
        reading = SavedReading(
            tuple(map(_column, document.get("columns", ()))),
            tuple(map(_label, document.get("labels", ()))),
            document.get("new_labels", "ask") == "ask",
        )
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
        words = _("This is no saved reading, or it is damaged. Save one again.")
        raise InputError(Problem(words, "reading")) from None
    old = Hints(**{name: each for name, each in answers.items() if each})
    return Hints(
        defaults={**old.defaults, **hints.defaults},
        map={**old.map, **hints.map},
        scale=hints.scale or old.scale,
        sheet=hints.sheet or [*map(str, old.sheet)],
        decimal=hints.decimal or old.decimal,
        encoding=hints.encoding or old.encoding,
        role={**old.role, **hints.role},
        accept=[*map(str, old.accept), *hints.accept],
        correct={**{key: str(name) for key, name in old.correct.items()}, **hints.correct},
        # A tidy table is read by its headers alone.
        reading=None if document.get("layout") == TIDY else reading,
    )


def _column(entry: Mapping[str, Any]) -> ColumnRead:
    words = str(entry["read_as"])
    role = next((role for role, its in _WORDS.items() if its == words), _ROLES.get(words, words))
    return ColumnRead(str(entry.get("sheet", "")), str(entry["header"]), role)


def _label(entry: Mapping[str, Any]) -> LabelRead:
    category, within, scale = (entry.get(key) for key in ("category", "within", "scale"))
    if scale is not None and not 0 < scale <= 1e9:
        raise ValueError
    return LabelRead(
        str(entry.get("sheet", "")),
        str(entry["label"]),
        str(category) if category else None,
        str(within) if within else None,
        scale,
    )
