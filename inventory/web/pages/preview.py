"""How an uploaded file was read, with its questions, its grid and the means to correct it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, Protocol

from flask import Blueprint, redirect, render_template, request
from werkzeug.datastructures import MultiDict

from factors.message import N_, _, phrase
from factors.spelling import plain
from inventory.notes import messages
from inventory.population.hints import keeping
from inventory.population.read_log import FATES, ColumnShown, LabelRead, ReadLog
from inventory.population.saved_reading import describe
from inventory.population.words.meanings import SKIP
from inventory.problems import InputError
from inventory.questions import OF_STRUCTURE, Question, QuestionError
from inventory.reports.formats import to_json
from inventory.reports.preview import (
    ROLE_NAMES,
    first_rows,
    herds_beside_fao,
    taken_as,
    what_was_read,
)
from inventory.reports.preview_grid import COLUMNS, ROWS, Grid, Window, excerpts
from inventory.store.uploads import Upload
from inventory.tables.cells import column_letters
from inventory.web.access import store_upload
from inventory.web.downloads import download
from inventory.web.errors import status_of
from inventory.web.pages import preview_answers
from inventory.web.pages.calculating import Outcome
from inventory.web.pages.uploads import BESIDE_THE_FILE, page_options, steps_of, upload_name

blueprint = Blueprint("preview", __name__)
blueprint.before_request(preview_answers.gather)


@dataclass(frozen=True)
class Endpoints:
    """The endpoints of a preview and of what follows it, and the words of the button between.

    `form` is that of the form for another file.
    """

    here: str
    on: str
    button: str
    form: str = "upload.form"


class Previewed(Protocol):
    """The steps that a preview shows, as `calculating.Steps` has them."""

    def read(self) -> Outcome[Any]:
        """The file as it is read."""

    def checked(self) -> Outcome[None]:
        """The refusal, if there is one."""


_MOST_TABLES = 3
_TO_A_RESULT = Endpoints("preview.page", "results.page", N_("Calculate"))


@blueprint.route("/uploads/<token>", methods=["GET", "POST"])
def page(token: str) -> Any:
    """The reading that the address asks for. A saved reading may be posted to it."""
    return with_sent_reading() if request.method == "POST" else of_upload(token)


def of_upload(token: str, error: InputError | None = None) -> Any:
    """The preview of an uploaded file."""
    return render_preview(
        upload_name(token), lambda: steps_of(token, page_options("format")), _TO_A_RESULT, error
    )


def with_sent_reading() -> Any:
    """A redirect to the same address, with the token of the form's saved reading."""
    query = preview_answers.sent()
    if file := request.files.get("saved_reading"):
        query = [pair for pair in query if pair[0] != "reading"]
        query.append(("reading", store_upload(Upload(file.filename or "", file.read()))))
    return redirect(preview_answers.address(request.endpoint, query), 303)


def render_preview(
    name: str,
    steps_of_page: Callable[[], Previewed],
    way: Endpoints,
    error: InputError | None = None,
) -> Any:
    """The preview, with its own faults or else those that the calculation found.

    The file and the options are asked for only here, since their faults belong on the page too.
    """
    try:
        steps = steps_of_page()
    except InputError as found:
        read_log, error = ReadLog(), found
    else:
        if request.args.get("format") == "reading":
            read = steps.read()
            if not isinstance(read.value, InputError) and not read.read_log.questions:
                data = to_json(describe(read.read_log), indented=True)
                return download(data, _("{stem} reading", stem=PurePath(name).stem), "json")
        checked = steps.checked()
        read_log, error = checked.read_log, checked.value or error
    population = read_log.population
    notes = population.notes if population is not None else ()
    questions = error.questions if error else ()
    faults = error.faults if isinstance(error, QuestionError) else error.problems if error else []
    query = [(key, value) for key, value in preview_answers.sent() if not _picks_a_view(key)]
    # While questions stop the reading, the page shows where their first choices would lead.
    proposed = read_log.proposed or read_log
    html = render_template(
        "preview.html",
        name=name,
        way=way,
        query=query,
        given=MultiDict(query),
        beside_the_file={key: request.args.getlist(key) for key in BESIDE_THE_FILE},
        answers=preview_answers,
        lead=what_was_read(population) if population is not None else None,
        problems=faults,
        questions=[(each, list(excerpts(each, read_log)), _unknown(each)) for each in questions],
        waiting=error.waiting if isinstance(error, QuestionError) else 0,
        reading=describe(read_log),
        herds=herds_beside_fao(proposed.herds) if proposed.herds else None,
        grid=_grid_view(read_log, questions),
        labels=_labels(proposed, questions),
        tables=proposed.shown[:_MOST_TABLES],
        roles=_roles(proposed),
        of_structure=any(each.code.partition(":")[0] in OF_STRUCTURE for each in questions),
        proposed=[each.code for each in questions if _is_proposed(each)],
        role_choices=_role_choices,
        table=first_rows(population) if population else None,
        warnings=messages(notes, "warning"),
        assumptions=messages(notes, "assumption"),
        taken_as=taken_as,
        reasons={str(why): why.label for _what, why in read_log.left_out},
        FATES=FATES,
        ROLE_NAMES=ROLE_NAMES,
    )
    return html, status_of(error) if error else 200


def _picks_a_view(key: str) -> bool:
    return key == "format" or key.startswith("show_")


def _is_proposed(question: Question) -> bool:
    """Whether a question's first choice comes ticked: it is about the table, and no blind guess."""
    kind, answers = question.code.partition(":")[0], [way.answers[0] for way in question.choices]
    if kind == "label":  # Without one to leave out, no label is known or near FAO's count.
        return any(each.value == SKIP for each in answers)
    return kind == "role" or (kind == "category" and answers[0].option == "role")


def _unknown(question: Question) -> list[str]:
    """The labels that a question asks the category of."""
    return [each.value for each in question.faults if each.column == "category" and each.value]


def _labels(read_log: ReadLog, questions: Sequence[Question]) -> list[LabelRead]:
    """Each label once, as an answer holds on all sheets; but not those that a question offers."""
    asked = {name for each in questions for name in _unknown(each)}
    labels: dict[str, LabelRead] = {}
    for each in sorted(read_log.labels, key=lambda each: each.category is not None):
        labels.setdefault(each.label, each)
    return [each for name, each in labels.items() if name not in asked]


def _roles(read_log: ReadLog) -> dict[str, str]:
    """The role of each header that does not stand over the first rows of a table."""
    columns = (each for _sheet, own in read_log.shown[:_MOST_TABLES] for each in own)
    shown = {plain(name) for each in columns for name in (each.name, each.header)}
    return {each.header: each.role for each in read_log.columns if plain(each.header) not in shown}


def _role_choices(column: ColumnShown) -> dict[str, str]:
    """The roles that a column can be given, each in words."""
    ways = [keeping([each], column.name) for each in column.texts if column.texts[1:]]
    names = {role: _(words) for role, words in ROLE_NAMES.items()}
    return names | {each.answers[0].value: each.words for each in ways}


@dataclass(frozen=True)
class GridView:
    """A window, where it is in words, and the query of each window next to it."""

    window: Window
    sheets: dict[str, str]
    place: str
    moves: dict[str, dict[str, object]]


def _grid_view(read_log: ReadLog, questions: Sequence[Question]) -> GridView | None:
    """The view asked for, else the top of the first sheet used. None for a tidy table."""
    if not read_log.grids:
        return None
    named = [each for each in read_log.grids if each.name == request.args.get("show_sheet")]
    used = [each for each in read_log.grids if read_log.sheets.get(each.name)]
    sheet = (named or used or read_log.grids)[0]
    grid, height, width = Grid(sheet, read_log, questions), len(sheet), len(sheet.columns)
    top = grid.row_at(request.args.get("show_row", 0, int))
    left = min(max(request.args.get("show_column", 1, int), 1), width) - 1
    bottom, right = min(top + ROWS, height), min(left + COLUMNS, width)
    starts = {
        _("Earlier rows"): (max(top - ROWS, 0), left),
        _("Later rows"): (bottom, left),
        _("Columns to the left"): (top, max(left - COLUMNS, 0)),
        _("Columns to the right"): (top, right),
    }
    moves = {
        words: {"show_sheet": sheet.name, "show_row": sheet.lines[row], "show_column": column + 1}
        for words, (row, column) in starts.items()
        if (row, column) != (top, left) and row < height and column < width
    }
    start, end, count = sheet.lines[[top, bottom - 1, -1]]
    place = _("Rows {start:,} to {end:,} of {count:,}", start=start, end=end, count=count)
    if width > COLUMNS:
        first, last, widest = map(column_letters, (left, right - 1, width - 1))
        across = _("columns {first} to {last} of {widest}", first=first, last=last, widest=widest)
        place = phrase("{}, {}", place, across)
    sheets = {each.name: _("{name} (not used)", name=each.name) for each in read_log.grids}
    sheets |= {each.name: each.name for each in used}
    return GridView(grid.page(top, left), sheets, place, moves)
