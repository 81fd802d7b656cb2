"""Signing in with a key, and out."""

import re
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for
from werkzeug.exceptions import Unauthorized

from inventory.problems import Problem
from inventory.web import access
from inventory.web.drafts import send_back

blueprint = Blueprint("session", __name__)


@blueprint.get("/sign-in")
def form() -> str:
    """The form."""
    return render_template("sign_in.html", back=request.args.get("back", ""))


@blueprint.post("/sign-in")
def sign_in() -> Any:
    """Take a key, and go back to where it was asked for."""
    back = request.form.get("back", "")
    try:
        access.sign_in(request.form.get("key", ""))
    except Unauthorized as refusal:
        fault = Problem(refusal.description or "", "key")
        return send_back([fault], url_for(".form", back=back or None), 401)
    is_ours = re.fullmatch(r"/[a-z][!-~]*", back)
    return redirect(request.script_root + back if is_ours else url_for("saved.search"), 303)


@blueprint.post("/sign-out")
def sign_out() -> Any:
    """End the session."""
    access.sign_out()
    return redirect(url_for("home.index"), 303)
