"""How an uploaded file was read, with the means to correct it."""

from itertools import islice

from flask import Blueprint, render_template, request

from inventory.calculation import preview
from inventory.ledger.book import Ledger
from inventory.ledger.own_factors import catalog_with
from inventory.ledger.settings import read_settings
from inventory.notes import messages
from inventory.population.columns import COLUMNS
from inventory.population.saved_reading import describe
from inventory.population.survey import Survey
from inventory.population.table import Population
from inventory.problems import InputError
from inventory.reports.document import Table
from inventory.reports.reading import filled_columns
from inventory.reports.wording import name_of
from inventory.web.errors import status_of
from inventory.web.keeping import with_factor_set
from inventory.web.pages.upload import kept, page_options

blueprint = Blueprint("preview", __name__)
ROWS_SHOWN = 12
_TAKEN_AS = {
    "no_category": "No category",
    "not_livestock": "No livestock",
    "no_herd": "No count of animals",
    "subtotal": "A total of other rows",
    "skip": "Left out",
}


@blueprint.get("/uploads/<token>")
def page(token: str) -> tuple[str, int]:
    """The reading that the address asks for."""
    return shown(token)


def shown(token: str, error: InputError | None = None) -> tuple[str, int]:
    """The preview, with its own faults or else those that the calculation found."""
    upload, survey, population = kept(token), Survey(), None
    query = request.args.copy()
    for key in [key for key in query if key.startswith("show_")]:
        del query[key]
    try:
        options = with_factor_set(page_options())
        options.pop("format", None)
        population = preview(upload.data, options, survey)
        # Posting the rows finds what only the methods ask for, such as a country.
        settings = read_settings(options.get("method"), options.get("gwp"))
        Ledger(population, settings, catalog_with(options.get("factors")))
    except InputError as found:
        error = found
    notes = population.notes if population is not None else ()
    mapped = dict(pair.rpartition("=")[::2] for pair in query.getlist("map") if pair)
    html = render_template(
        "preview.html",
        name=upload.name,
        token=token,
        given=query,
        problems=error.problems if error else [],
        reading=describe(survey),
        mapped=mapped,
        taken_as=_taken_as,
        table=_first_rows(population) if population else None,
        warnings=messages(notes, "warning"),
        assumptions=messages(notes, "assumption"),
    )
    return html, status_of(error) if error else 200


def _taken_as(category: str | None) -> str:
    if category is None:
        return "Not known: choose"
    herd = category.removeprefix("part of ")
    return _TAKEN_AS.get(category) or ("Part of " if herd != category else "") + name_of(
        "category", herd
    )


def _first_rows(population: Population) -> Table:
    names = filled_columns(population)[:8]
    rows = [
        [name_of(name, row[name]).removesuffix(" head") if name in row else "" for name in names]
        for row in islice(population, ROWS_SHOWN)
    ]
    caption = (
        f"The first {len(rows)} of {len(population):,} rows"
        if len(population) > len(rows)
        else "The rows"
    )
    return Table(
        caption, [COLUMNS[name].label for name in names], rows, [names.index("population")]
    )
