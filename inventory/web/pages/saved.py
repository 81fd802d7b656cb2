"""The workspace's list, and what can be done to anything on it."""

from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for

from factors.language import _
from inventory.request.json_request import load
from inventory.store.saved_work import Entry, Kind, Shelf
from inventory.web.access import shelf, visitor
from inventory.web.downloads import as_sent
from inventory.web.paging import PagingSchema

blueprint = Blueprint("saved", __name__)
KINDS: dict[str, Kind] = {"inventories": "inventory", "factor_sets": "factor_set"}
_ONE = "/saved/<any(inventories, factor_sets):kind>/<item>"
MOST_CHOICES = 500


@blueprint.get("/saved")
def search() -> str:
    """Inventories by search and page, and the factor sets."""
    query = load(PagingSchema(), {key: value for key, value in request.args.items() if value})
    sets = shelf("factor_set").search(query["q"], page_size=MOST_CHOICES)
    return render_template("saved.html", found=shelf("inventory").search(**query), sets=sets)


@blueprint.post(f"{_ONE}/name")
def rename(kind: str, item: str) -> Any:
    """Give another name."""
    _shelf(kind).entry(item)
    return shown(kind, _shelf(kind).rename(item, request.form.get("name", "")), _("Renamed."))


@blueprint.post(f"{_ONE}/copies")
def copy(kind: str, item: str) -> Any:
    """Copy the last revision."""
    return shown(kind, _shelf(kind).copy(item), _("This is the copy."))


@blueprint.post(f"{_ONE}/deletion")
def delete(kind: str, item: str) -> Any:
    """Delete all revisions."""
    name = _shelf(kind).entry(item)["name"]
    _shelf(kind).delete(item)
    flash(_("“{name}” is deleted.", name=name))
    return redirect(url_for(".search"), 303)


@blueprint.get(f"{_ONE}/file")
def file(kind: str, item: str) -> Any:
    """The file as it was sent."""
    entry = asked(kind, item)
    return as_sent(_shelf(kind).part(entry, "file"), entry["file_name"])


@blueprint.app_template_global()
def saved_names(kind: str) -> dict[str, str]:
    """The names to choose from, by id; none for a visitor without a workspace."""
    found = _shelf(kind).search(page_size=MOST_CHOICES)["items"] if visitor() else []
    return {entry["id"]: entry["name"] for entry in found}


def asked(kind: str, item: str) -> Entry:
    """The revision that the address names."""
    return _shelf(kind).entry(item, request.values.get("revision", type=int))


def shown(kind: str, entry: Entry, news: str = "") -> Any:
    """A redirect to a thing's page, with news of its change."""
    flash(news or _("Saved as revision {revision}.", revision=entry["revision"]))
    return redirect(url_for(f"{kind}.page", item=entry["id"]), 303)


def _shelf(kind: str) -> Shelf:
    return shelf(KINDS[kind])
