"""The front door, the API's documentation and the files that pages load."""

from importlib.util import find_spec
from pathlib import Path

from flask import Blueprint, Response, current_app, render_template, send_from_directory

from factors import load_catalog
from factors.statistics import countries_counted

blueprint = Blueprint("home", __name__)
_A_WEEK = 7 * 24 * 3600


@blueprint.get("/")
def index() -> str:
    """Leads each kind of user to their door."""
    return render_template("home.html", factors=len(load_catalog()), counted=countries_counted())


@blueprint.get("/healthz")
def health() -> dict[str, str]:
    """Answers as soon as the service can calculate."""
    return {"status": "ok", "factors_version": load_catalog().version}


@blueprint.get("/docs")
def docs() -> str:
    """The OpenAPI document to read and try."""
    return render_template("docs.html", spec=current_app.extensions["openapi"].to_dict())


@blueprint.get("/docs/<name>")
def swagger(name: str) -> Response:
    """Swagger UI from its package, so that no page loads anything from another host."""
    return _from_package("flask_swagger_ui", "dist", name)


@blueprint.get("/fonts/<name>")
def font(name: str) -> Response:
    """The font that charts are laid out in."""
    return _from_package("font_source_sans_pro", "files", name)


def _from_package(package: str, folder: str, name: str) -> Response:
    spec = find_spec(package)
    assert spec is not None
    return send_from_directory(Path(spec.origin or "").parent / folder, name, max_age=_A_WEEK)
