"""From measurements to factors."""

from typing import TYPE_CHECKING, Any

from flask import Blueprint, Response, abort, redirect, render_template, request, url_for

from factors.message import _
from factors.vocabulary import SOURCES
from inventory.derive.declaration import Kind
from inventory.derive.kinds import KINDS
from inventory.derive.standard_inputs import ANSWERS, FILE_OPTIONS
from inventory.language import SPOKEN, translate
from inventory.problems import InputError, Problem
from inventory.questions import QuestionError
from inventory.store.uploads import KEPT_HOURS, Upload
from inventory.web.access import store_upload
from inventory.web.api.derivations import answer, run_derivation
from inventory.web.cache import cached
from inventory.web.downloads import download
from inventory.web.drafts import send_back
from inventory.web.errors import status_of
from inventory.web.pages.saved import kept_factors
from inventory.web.pages.uploads import EXAMPLE, load_upload, upload_name

if TYPE_CHECKING:
    from inventory.derive.derivation import Derivation

blueprint = Blueprint("derive", __name__, url_prefix="/derive")
# Factors of the house and of the life cycle are those of the method `measured`.
_MEASURED_FIRST = "measured,ipcc2019,emep"
# Settings travel in the address, of which a server takes some thousands of letters.
_LONGEST, _PLOTS_A_PAGE = 2000, 12


@blueprint.get("")
def index() -> str:
    """The kinds."""
    return render_template("derive_index.html", kinds=KINDS.values(), sources=SOURCES)


@blueprint.get("/<name>")
def form(name: str) -> str:
    """A kind's empty form."""
    return _page(_kind(name))


@blueprint.get("/<name>/<any(example, template):which>.csv")
def sample(name: str, which: str) -> Response:
    """A kind's example or template."""
    from inventory.reports.derivation_files import example, template

    return download(
        (example if which == "example" else template)(_kind(name)), f"{name} {which}", "csv"
    )


@blueprint.post("/<name>")
def send(name: str) -> Any:
    """Keep the files for a while, and go to their result. A form without one keeps its last."""
    kind = _kind(name)
    sent = {
        key: request.form.get(key, "").replace("\r\n", "\n") for key in ("file", *_options(kind))
    }
    values = {key: text[:_LONGEST] for key, text in sent.items()}
    for key, file in request.files.items():
        if file.filename and key in values:
            values[key] = store_upload(Upload(file.filename, file.read()))
            # What was said of one file is no answer about the next.
            if key == "file" or request.form.get(key):
                values |= {option.name: "" for option in ANSWERS}
    if request.form.get("file") == EXAMPLE != values["file"]:
        # The example's name and figures say nothing of this file. Its gas and animal may.
        typed = (option.name for option in kind.options if not option.choices)
        values |= {name: "" for name in typed if values[name] == kind.example.get(name)}
    if not (token := values.pop("file")):
        return send_back([Problem(_("Choose a file first."), "file")], url_for(".form", name=name))
    return redirect(_address(kind, token, values), 303)


def _pointed(kind: Kind, values: dict[str, str]) -> list[Problem]:
    """A problem for each number such as 1.500, which is ambiguous where decimals have a comma."""
    from inventory.derive.option_values import in_doubt

    typed = [each.name for each in kind.options if each.takes in ("number", "whole")]
    questions = {name: in_doubt(values.get(name, ""), ".") for name in typed}
    commas = SPOKEN.get().decimal_mark == ","
    return [Problem(words, name) for name, words in questions.items() if words and commas]


@blueprint.get("/<name>/<token>")
def result(name: str, token: str) -> Any:
    """The result, as a page or in a `format`."""
    from inventory.reports.derivation import chart_of, derivation_report, worst_first

    kind = _kind(name)
    about = {"values": _values(kind), "token": token, "file_name": _file_name(token)}
    try:
        if problems := _pointed(kind, _values(kind)):
            raise InputError(*problems)
        derivation = _derive(kind, token)
    except QuestionError as error:
        return _page(kind, questions=error.questions, problems=error.faults, **about), 422
    except InputError as error:
        return _page(kind, problems=error.problems, **about), status_of(error)
    if wanted := request.args.get("format"):
        return answer(derivation, wanted)
    parts = worst_first(derivation)
    pages = -(-len(parts) // _PLOTS_A_PAGE)
    page = min(max(request.args.get("page", 1, type=int), 1), pages)
    shown = parts[(page - 1) * _PLOTS_A_PAGE : page * _PLOTS_A_PAGE]
    review = {"page": page, "pages": pages, "charts": {x.name: chart_of(x) for x in shown}}
    report = derivation_report(derivation, with_parts=False)
    return _page(kind, derivation=derivation, report=report, review=review, **about)


@blueprint.post("/<name>/<token>/factor")
def use(name: str, token: str) -> Any:
    """Keep the factor, and go on to an inventory that uses it."""
    from inventory.reports.derivation_files import render

    kind = _kind(name)
    file = Upload(
        translate(_("Factors from {name}", name=kind.name)), render(_derive(kind, token), "factors")
    )
    try:
        own = kept_factors(file)
    except InputError as error:
        return send_back(error.problems, _address(kind, token, _values(kind)))
    return redirect(url_for("upload.form", method=_MEASURED_FIRST, **own), 303)


@blueprint.post("/<name>/<token>/next")
def onward(name: str, token: str) -> Any:
    """Hand the rows to the kind that takes them."""
    from inventory.reports.derivation_files import render

    derivation = _derive(_kind(name), token)
    following = derivation.next_kind() or abort(404)
    words = _("the rows of {name}", name=derivation.kind.name)
    rows = store_upload(Upload(translate(words), render(derivation, "csv")))
    shared = {"gas", "animal"} & {*_options(following)}
    chosen = {key: value for key, value in _values(derivation.kind).items() if key in shared}
    return redirect(_address(following, rows, chosen), 303)


def _kind(name: str) -> Kind:
    return KINDS.get(name) or abort(
        404, _("The kinds of measurement are {kinds}.", kinds=", ".join(KINDS))
    )


def _options(kind: Kind) -> list[str]:
    return [option.name for option in kind.options]


def _values(kind: Kind) -> dict[str, str]:
    """Each ticked box of `leave_out` is a line of its text."""
    given = {name: filter(None, request.args.getlist(name)) for name in _options(kind)}
    values = {name: "\n".join(dict.fromkeys(each)) for name, each in given.items()}
    return {name: value for name, value in values.items() if value}


def _address(kind: Kind, token: str, values: dict[str, Any]) -> str:
    given: dict[str, Any] = {key: value for key, value in values.items() if value}
    return url_for("derive.result", name=kind.name, token=token, **given)


def _file_name(token: str) -> str:
    return _("the example") if token == EXAMPLE else upload_name(token)


def _derive(kind: Kind, token: str) -> "Derivation":
    """The derivation that the address describes, if the visitor may open each of its files."""
    from inventory.reports.derivation_files import example

    values = _values(kind)
    files = [x.name for x in kind.options if x.takes == "file" and x.name in values]
    for each in (token, *(values[name] for name in files)):
        upload_name(each)

    def work() -> "Derivation":
        data = example(kind) if token == EXAMPLE else load_upload(token).data
        return run_derivation(
            kind, data, values | {name: load_upload(values[name]).data for name in files}
        )

    return cached((kind.name, token), "derivation", (values, SPOKEN.get().code), work)


def _page(kind: Kind, **about: Any) -> str:
    shared = {"file_options": FILE_OPTIONS, "answers": ANSWERS, "hours": KEPT_HOURS, "values": {}}
    return render_template("derive.html", kind=kind, **shared | about)
