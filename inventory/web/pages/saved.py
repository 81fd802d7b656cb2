"""The pages of a workspace: its list, what can be done with any saved thing, and factor sets."""

import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from flask import Blueprint, flash, g, redirect, render_template, request, url_for

from factors.message import _, joined, phrase
from inventory.notes import listed
from inventory.problems import InputError, Problem
from inventory.reports.notation import mass, with_local_dates
from inventory.reports.spreadsheets.factor_files import own_factors_csv, own_factors_table
from inventory.request.json_request import load
from inventory.saving import factor_contents, is_group
from inventory.store.repository import (
    Contents,
    Entry,
    Kind,
    NotSavedError,
    Repository,
    current,
    farm_year,
)
from inventory.store.uploads import Upload
from inventory.web.access import repository, saved_work, store_upload, visitor
from inventory.web.downloads import as_sent, download
from inventory.web.drafts import send_back
from inventory.web.query import PagingSchema

blueprint = Blueprint("saved", __name__)
factor_set_pages = Blueprint("factor_sets", __name__, url_prefix="/saved/factor_sets")
KINDS: dict[str, Kind] = {"inventories": "inventory", "factor_sets": "factor_set"}
_ONE = "/saved/<any(inventories, factor_sets):kind>/<item>"
MOST_CHOICES = 10_000


@blueprint.get("/saved")
def search() -> str:
    """Inventories by search and page, and the factor sets."""
    query = load(PagingSchema(), {key: value for key, value in request.args.items() if value})
    sets = repository("factor_set").search(query["q"], page_size=MOST_CHOICES)["items"]
    found = repository("inventory").search(**query)
    return render_template("saved.html", found=found, sets=sets, set_names=_told_apart(sets))


@blueprint.post(f"{_ONE}/name")
def rename(kind: str, item: str) -> Any:
    """Give another name."""
    entry = requested_entry(kind, item)
    try:
        _repository(kind).rename(item, request.form.get("name", ""))
    except InputError as error:
        return send_back(error.problems, address_of(kind, entry))
    return redirect_to_saved(kind, entry, _("Renamed."))


@blueprint.post(f"{_ONE}/copies")
def copy(kind: str, item: str) -> Any:
    """Copy the revision that was shown, under the name that was typed."""
    entry, name = requested_entry(kind, item), request.form.get("name", "").strip()
    typed = None if name == request.form.get("offered", entry["name"]) else name
    made = _repository(kind).copy(entry, typed, request.form.get("once"))
    return redirect_to_saved(kind, made, _("This is the copy."))


@blueprint.post(f"{_ONE}/restorations")
def restore(kind: str, item: str) -> Any:
    """Save the revision that was shown again, as the next."""
    entry = requested_entry(kind, item)
    answer = revised(kind, item, entry, opened(kind)[1])
    if news := _old_name(entry):
        flash(news, "saved")
    return answer


def _old_name(entry: Entry) -> str:
    """A word on a farm's revision that was entered under another name, which does not come back."""
    if (name := entry["summary"].get("farm_name") or entry["name"]) == entry["name"]:
        return ""
    return _(
        "These figures were entered as “{name}”. Rename the farm if that is its name.", name=name
    )


@blueprint.post(f"{_ONE}/deletion")
def delete(kind: str, item: str) -> Any:
    """Delete all revisions, or the one that the address names."""
    entry = requested_entry(kind, item)
    if "revision" in request.values:
        _repository(kind).delete(item, entry["revision"])
        left = _repository(kind).entry(item)
        news = [_("Revision {number} is deleted.", number=entry["revision"]), _old_name(left)]
        return redirect_to_saved(kind, left, joined(news))
    if entry["last_revision"] > (opened(kind)[1] or entry["last_revision"]):
        words = _(
            "It was changed after you opened it, so it is not deleted. This is how it is now."
        )
        return redirect_to_saved(kind, entry, words)
    _repository(kind).delete(item)
    flash(_("“{name}” is deleted.", name=entry["name"]), "saved")
    return redirect(url_for(".search"), 303)


@blueprint.get(f"{_ONE}/file")
def file(kind: str, item: str) -> Any:
    """The file as it was sent."""
    entry = requested_entry(kind, item)
    return as_sent(_repository(kind).part(entry, "file"), entry["file_name"])


@factor_set_pages.post("", endpoint="save")
def save_factor_set() -> Any:
    """Save an uploaded file: as a new set, or as a revision of the one that was `opened`."""
    entry, seen = opened("factor_sets")
    try:
        if not (file := request.files.get("file")):
            raise InputError(Problem(_("Choose a file first."), "file"))
        upload = Upload(file.filename or "", file.read())
        contents, name = factor_contents(upload, upload.data), request.form.get("name", "").strip()
        if entry:
            return revised("factor_sets", entry["id"], contents, seen)
        made = repository("factor_set").add(name or upload.name, contents, request.form.get("once"))
    except InputError as error:
        back = address_of("factor_sets", entry) if entry else url_for("saved.search")
        return send_back(error.problems, back)
    return saved_as_new("factor_sets", made, seen)


def kept_factors(file: Upload) -> dict[str, Any]:
    """Keeps new factors where the form says: for a while, or in a set. Gives their parameter."""
    if not (into := request.form.get("into")):
        return {"factors": store_upload(file)}
    if into == "new":
        contents, once = factor_contents(file, file.data), request.form.get("once")
        return {"factor_set": repository("factor_set").add(file.name, contents, once)["id"]}
    entry = repository("factor_set").entry(into)
    contents, replaces = saved_work.with_factors(entry, file.data)
    if replaces and request.form.get("replace") != into:
        words = _(
            "“{name}” has a factor for the same animals already, and can hold only one. Keep "
            "this one in a new set, or let it replace the other.",
            name=entry["name"],
        )
        raise InputError(Problem(words, "into"))
    return {
        "factor_set": save_revision("factor_sets", into, contents, entry["last_revision"])["id"]
    }


@factor_set_pages.get("/<item>", endpoint="page")
def factor_set_page(item: str) -> Any:
    """The factors, or with `format` a file of them."""
    entry = requested_entry("factor_sets", item)
    rows = saved_work.factors_of(entry)
    if request.args.get("format"):
        return download(own_factors_csv(rows), entry["name"], "csv")
    return render_template(
        "factor_set.html",
        entry=entry,
        table=own_factors_table(rows),
        history=repository("factor_set").history(item),
        users=_told_apart(repository("inventory").made_with(item)),
    )


@blueprint.app_template_global()
def saved_names(
    kind: str, farms: bool | None = None, chosen: str = "", groups: bool | None = None
) -> dict[str, str]:
    """The names to choose from, by id; none for a visitor without a workspace.

    `farms` keeps only farms, or only the others, and `groups` does so for groups of farms. If
    `chosen` is one revision, it is among them.
    """
    found: dict[str, list[Entry]] = g.setdefault("choices", {})  # A page asks several times.
    if kind not in found:
        found[kind] = _repository(kind).search(page_size=MOST_CHOICES)["items"] if visitor() else []
    own = (x for x in found[kind] if groups in (None, is_group(x)))
    names = _told_apart([x for x in own if farms in (None, x["summary"].get("farm"))])
    item, _dot, number = (chosen or "").partition(".")
    if number and item in names:
        names[chosen] = _("“{name}”, revision {revision}", name=names[item], revision=number)
    return names


@blueprint.app_template_global()
def as_opened(entry: Entry) -> str:
    """The value of `opened` in an address: a thing's id, its last revision and its name's mark."""
    return f"{entry['id']}.{entry['last_revision']}.{_mark(entry['name'])}"


@blueprint.app_template_global()
def opened(kind: str) -> tuple[Entry | None, int | None]:
    """The thing that an address says was `opened`, unless it is gone; and its last revision."""
    item, number, _name = _opened_parts()
    seen = int(number[:9]) if number.isdecimal() else None
    with suppress(NotSavedError):
        return _repository(kind).entry(item), seen
    return None, seen


@blueprint.app_template_global()
def was_named(name: str) -> bool:
    """Whether what was `opened` had this name then. Else the user has typed it since."""
    return _opened_parts()[2] == _mark(name)


def _opened_parts() -> list[str]:
    return [*request.args.get("opened", "").split("."), "", ""][:3]


def _mark(name: str) -> str:
    return f"{zlib.crc32(name.encode(errors='replace')):x}"


def requested_entry(kind: str, item: str) -> Entry:
    """The revision that the address names."""
    number = request.values.get("revision")
    return _repository(kind).find(f"{item}.{number}") if number else _repository(kind).entry(item)


def save_revision(
    kind: str, item: str, source: Contents | Entry, seen: int | None = None, name: str | None = None
) -> Entry:
    """Save a revision, and tell of it on the next page. `seen` is the last that the user knew."""
    things = _repository(kind)
    # The address names what is saved and onto what, so a second click has the same one.
    entry = things.revise(item, source, name, once=request.full_path)
    flash(joined(_news_of(entry, things.history(item), seen)), "saved")
    return entry


def revised(
    kind: str, item: str, source: Contents | Entry, seen: int | None = None, name: str | None = None
) -> Any:
    """The same, with a redirect to that revision."""
    return redirect(address_of(kind, save_revision(kind, item, source, seen, name)), 303)


def _news_of(entry: Entry, history: Sequence[Entry], seen: int | None) -> Iterator[str]:
    number, year = entry["revision"], farm_year(entry)
    earlier = [each for each in history if each["revision"] < number]
    yield _("Saved as revision {revision}.", revision=number)
    if since := [str(x["revision"]) for x in reversed(earlier) if seen and x["revision"] > seen]:
        yield _(
            "It was changed after you opened it. Those changes are not in this revision: they are "
            "kept in revision {numbers}, which you can compare or restore.",
            numbers=listed(since),
        )
    if year and year in map(farm_year, earlier):
        yield _("It is now the one for {year}.", year=str(year))
    if year and not any(map(farm_year, earlier)):
        yield _(
            "The earlier revisions have no year. For a trend, open one, give its year and save."
        )
    if (latest := farm_year(current(history))) and latest != year:
        yield _("The farm is shown with its latest year, {year}.", year=str(latest))


def saved_as_new(kind: str, entry: Entry, seen: int | None) -> Any:
    """A redirect to a new thing, which may be in place of one that was opened and is gone."""
    news = [_("Saved as revision {revision}.", revision=1)]
    if seen:
        news = [_("What you opened has been deleted since, so this is saved as new.")]
    if saved_names(kind).get(entry["id"], entry["name"]) != entry["name"]:
        news.append(_("Something else that is saved has this name too. The two stay apart."))
    return redirect_to_saved(kind, entry, joined(news))


def redirect_to_saved(kind: str, entry: Entry, news: str) -> Any:
    """A redirect to a thing's page, with news of its change."""
    flash(news, "saved")
    return redirect(address_of(kind, entry), 303)


def address_of(kind: str, entry: Entry) -> str:
    """The address of a revision's page. That of the current one names no revision."""
    is_current = _repository(kind).entry(entry["id"])["revision"] == entry["revision"]
    revision = None if is_current else entry["revision"]
    return url_for(f"{kind}.page", item=entry["id"], revision=revision)


def _told_apart(entries: Sequence[Entry]) -> dict[str, str]:
    """The name of each, by id. Where two have one name, each has what tells it beside it."""
    counts, seen = Counter(entry["name"] for entry in entries), Counter[str]()
    names = {entry["id"]: entry["name"] for entry in entries}
    for entry in sorted(entries, key=lambda entry: (entry["created"], entry["id"])):
        if counts[name := entry["name"]] > 1:
            seen[name] += 1
            year, kg = (entry["summary"].get(key) for key in ("year", "co2e_kg"))
            made = with_local_dates(entry["created"][:16].replace("T", " "))
            about = [year, mass(kg, "CO2e", "t")] if isinstance(kg, float) else [made]
            names[entry["id"]] = phrase("{} ({}: {})", name, seen[name], joined(about, ", "))
    return names


def _repository(kind: str) -> Repository:
    return repository(KINDS[kind])
