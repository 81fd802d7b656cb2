"""The pages of a group of farms: its sheet goes in, and its benchmark and reports come out."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, cast

from flask import Blueprint, abort, redirect, render_template, request, url_for

from factors.message import N_, _, joined
from factors.spelling import plain
from inventory import examples, workload
from inventory.group.benchmark import chief
from inventory.group.calculation import Group, with_ranges, work_out_group
from inventory.group.measures import measures_of
from inventory.group.result import GroupResult
from inventory.language import SPOKEN
from inventory.ledger.postings import Progress
from inventory.population.read_log import ReadLog
from inventory.problems import InputError
from inventory.reports.formats import GROUP_FORMATS, to_json
from inventory.reports.group.benchmarks import product_title
from inventory.reports.group.files import WITH_MEASURES, farm_pdf, group_file, zipped
from inventory.reports.group.whole import adviser_report, name_of_farm
from inventory.reports.notation import figure
from inventory.reports.saved_results import from_stored, to_stored
from inventory.request.group import group_request
from inventory.request.options import Query
from inventory.store.repository import Entry
from inventory.store.uploads import KEPT_HOURS, Upload
from inventory.web.access import repository, saved_work, store_upload
from inventory.web.cache import cached
from inventory.web.downloads import download
from inventory.web.drafts import send_back
from inventory.web.jobs import Job
from inventory.web.pages import preview, preview_answers
from inventory.web.pages.calculating import Outcome, attempt
from inventory.web.pages.results import refuse_other_factors, shown_year
from inventory.web.pages.uploads import load_upload, page_options, received, upload_name, url_with
from inventory.web.query import GroupQuerySchema

blueprint = Blueprint("groups", __name__)
blueprint.before_request(preview_answers.gather)
FARMS_A_PAGE = 25
# A zip waits in the database until it is fetched, so a larger group has several.
FARMS_A_ZIP = 5_000
_WAY = preview.Endpoints("groups.reading", "groups.page", N_("Calculate"), "groups.form")
_TITLES = {
    "zip": N_("The farmers' PDFs"),
    "declarations": N_("The declaration sheets"),
    "measures": N_("Measures to reduce the group's emissions"),
}


@blueprint.get("/farms")
def form() -> str:
    """The form for a group's sheet."""
    return render_template("group_upload.html", hours=KEPT_HOURS)


@blueprint.post("/farms")
def send() -> Any:
    """Keep the sheet for a while, and show its result or what stops it."""
    return received(".form", ".page", "name")


@blueprint.get("/farms/example")
def example() -> Any:
    """The result of the example's sheet."""
    token = store_upload(Upload("farms.csv", (examples.FOLDER / "farms.csv").read_bytes()))
    return redirect(url_for(".page", token=token, name=_("Example with made-up numbers")), 303)


@dataclass(frozen=True)
class _Steps:
    """A kept sheet with the options of a page's address. The preview takes these too."""

    token: str
    query: Query

    def calculated(self) -> Outcome[Group]:
        """The group, or its faults and questions."""
        upload_name(self.token)
        own = saved_work.with_factor_set(self.query)

        def work(read_log: ReadLog) -> Group:
            sent = group_request(load_upload(self.token).data, own)
            return with_ranges(work_out_group(sent, read_log))

        return cached(self.token, "group", own, lambda: attempt(work, ReadLog()))

    def checked(self) -> Outcome[None]:
        """The refusal, if there is one."""
        found = self.calculated()
        return Outcome(found.value if isinstance(found.value, InputError) else None, found.read_log)

    read = checked


def options(*others: str) -> Query:
    """The options of a group in a page's address."""
    return page_options(*others, schema=GroupQuerySchema())


def result_of(token: str, query: Query) -> GroupResult:
    """The result of a kept sheet, or else InputError."""
    if isinstance(found := _Steps(token, query).calculated().value, InputError):
        raise found
    return found.result


@blueprint.route("/farms/<token>/reading", methods=["GET", "POST"])
def reading(token: str, error: InputError | None = None) -> Any:
    """How the sheet was read, with all its faults and questions."""
    if request.method == "POST":
        return preview.with_sent_reading()
    name = upload_name(token)
    return preview.render_preview(name, lambda: _Steps(token, options("format")), _WAY, error)


@blueprint.get("/farms/<token>")
def page(token: str) -> Any:
    """The page of a kept sheet, or with `format` a file."""
    stem = PurePath(upload_name(token)).stem
    try:
        query = options()
        found = _Steps(token, query).calculated().value
    except InputError as error:
        found = error
    if isinstance(found, InputError):
        return reading(token, found)
    result: GroupResult = {**found.result, "name": query.get("name") or found.result["name"]}
    try:
        refuse_other_factors(result)
    except InputError as error:
        return send_back(error.problems, url_with(format=None, shown_with=None, show_work=None))
    key, group = saved_work.with_factor_set(query), found
    return _Shown(token, key, result, lambda: group, result["name"] or stem).answer(token=token)


def of_saved(entry: Entry) -> Any:
    """The page of a saved group, or with `format` a file."""
    subject = entry["id"], entry["revision"]
    result = cached(subject, "result", entry["name"], lambda: saved_work.group_result_of(entry))

    def group() -> Group:
        return cached(subject, "group", None, lambda: saved_work.group_of(entry, result))

    history = repository("inventory").history(entry["id"])
    return _Shown(subject, None, result, group, entry["name"]).answer(entry=entry, history=history)


@dataclass(frozen=True)
class _Shown:
    """A group whose visitor may see it.

    Attributes:
        subject, key: What its result is cached by.
        group: Gives the farms' books, which a saved group has to read again.
        name: That of its files.
    """

    subject: Hashable
    key: object
    result: GroupResult
    group: Callable[[], Group]
    name: str

    def answer(self, **about: Any) -> Any:
        """What the address asks for: a farm's file or form, long work, a file, or the page."""
        wanted, farms = request.args.get("format"), self.result["farms"]
        if (place := request.args.get("show_farm", type=int)) is not None:
            return self._of_farm(place, wanted) if 0 <= place < len(farms) else abort(404)
        if wanted in ("zip", "declarations"):
            return self._zip(wanted)
        job = self._job("measures")
        kept = job.outcome()
        if not kept and (wanted in WITH_MEASURES or request.args.get("show_work") == "measures"):
            group = self.group()
            return _progress(
                "measures", job, lambda x: to_stored({"measures": measures_of(group, x)})
            )
        if "show_work" in request.args:
            address = url_with(
                show_work=None, _anchor=plain(_(_TITLES["measures"])).replace(" ", "-")
            )
            return _progress("measures", job) if wanted else redirect(address, 303)
        # The buyer's files are the same whether or not the measures were looked at.
        shows_them = kept and wanted in (None, "json", *WITH_MEASURES)
        result = (
            cast(GroupResult, {**self.result, **from_stored(kept)})
            if kept and shows_them
            else self.result
        )
        if wanted:
            workload.expect(workload.REPORT + len(farms))
            content = group_file(result, wanted, self.group, shown_year(result))
            kind = _(GROUP_FORMATS[wanted].label) if wanted in ("pdf", "report") else None
            return download(content, joined([self.name, kind]), wanted)
        return self._page(result, about)

    def _job(self, *kind: object) -> Job:
        return Job((self.subject, self.key, self.result["settings"]["factors_version"], kind))

    def _of_farm(self, place: int, wanted: str | None) -> Any:
        name, year = self.result["farms"][place]["name"], shown_year(self.result)
        if wanted == "declarations":
            words = joined([name, _("Declaration sheet")])
            return download(farm_pdf(self.result, None, place, year), words, "pdf")
        if wanted:
            return download(farm_pdf(self.result, self.group(), place, year), name, "pdf")
        file = Upload(f"{name}.json", to_json(self.group().as_file(place, year)))
        return redirect(url_for("farm.form", edit=store_upload(file)), 303)

    def _zip(self, wanted: str) -> Any:
        count, part = len(self.result["farms"]), request.args.get("show_part", 1, int)
        if not (places := range(count)[max(part - 1, 0) * FARMS_A_ZIP : part * FARMS_A_ZIP]):
            abort(404)
        job = self._job(wanted, part, year := shown_year(self.result), SPOKEN.get().code)
        if "show_work" not in request.args and (kept := job.outcome()):
            kind = _(_TITLES[wanted]) if wanted == "declarations" else None
            return download(
                kept, joined([self.name, kind, part if count > FARMS_A_ZIP else None]), wanted
            )
        if job.is_done():
            return _progress(wanted, job)
        result, group = self.result, self.group() if wanted == "zip" else None
        return _progress(
            wanted, job, lambda told: b"".join(zipped(result, group, places, year, told))
        )

    def _page(self, result: GroupResult, about: dict[str, Any]) -> str:
        year, words = shown_year(result), plain(request.args.get("show_name", ""))
        key = self.key, year, SPOKEN.get().code, result["name"], "measures" in result
        places = [
            x
            for x, farm in enumerate(result["farms"])
            if not words or words in plain(name_of_farm(farm))
        ]
        number = max(request.args.get("show_page", 1, int), 1)
        shown = places[(number - 1) * FARMS_A_PAGE : number * FARMS_A_PAGE]
        return render_template(
            "group.html",
            report=cached(self.subject, "report", key, lambda: adviser_report(result, year)),
            result=result,
            own_name=self.name,
            formats=GROUP_FORMATS,
            years=[total["year"] for total in result["totals"]],
            year=year,
            zips=range(1, 1 + -(-len(result["farms"]) // FARMS_A_ZIP)),
            farms=[(place, *_cells(result, place)) for place in shown],
            page=number,
            pages=-(-len(places) // FARMS_A_PAGE),
            **about,
        )


def _cells(result: GroupResult, place: int) -> tuple[str, str, str, str]:
    """A farm's name, and its chief product with its footprint and rank."""
    farm = result["farms"][place]
    if not (own := chief(farm)) or (kg := own["co2e_kg_per_kg"]) is None:
        return name_of_farm(farm), _("No footprint"), "–", "–"
    mass = figure(kg) if own["complete"] else _("At least {mass}", mass=figure(kg))
    other_year = str(own["year"] or "") if own["year"] != result["totals"][-1]["year"] else ""
    title = joined([product_title(own), other_year], ", ")
    return name_of_farm(farm), title, mass, str(own["rank"] or "–")


def _progress(kind: str, job: Job, work: Callable[[Progress], bytes] | None = None) -> Any:
    """The page that starts some work and shows how far it is; without any, that it is done."""
    if "show_work" not in request.args:  # Reloading must show this page, and fetch no file.
        return redirect(url_with(show_work=kind), 303)
    state = job.run(work) if work else None
    back = url_with(format=None, show_work=None, show_part=None, shown_with=None)
    about = {"title": _(_TITLES[kind]), "back": back, "hours": KEPT_HOURS}
    return render_template("work.html", state=state, file=url_with(show_work=None), **about)
