"""The pages. They are drawn on the server, and work without JavaScript."""

import re
from typing import Any

from flask import Flask
from markupsafe import Markup, escape

from factors.countries import COUNTRIES
from factors.gwp import DEFAULT_GWP, GWP_SETS
from factors.message import N_, _, around_figures
from factors.spelling import chemical, plain, printed_unit
from factors.vocabulary import ITEMS
from inventory.language import translate
from inventory.ledger.footprint.graph import PARTS
from inventory.methods.all_recipes import RECIPES
from inventory.population.columns import COLUMNS
from inventory.population.published.own_headers import header_in_words
from inventory.reports import notation
from inventory.reports.blocks import Chart
from inventory.reports.notation import with_local_dates
from inventory.store.repository import current, farm_year
from inventory.web.pages import (
    calculator,
    derive,
    factors,
    farm,
    groups,
    home,
    inventories,
    preview,
    projections,
    results,
    saved,
    sign_in,
    uploads,
)

# The lists of methods that pages offer. The API and the command take any order.
ACCOUNTS = {"flow": N_("N₂O from the ammonia nitrogen flow"), "ipcc": N_("IPCC's loss fractions")}
BOUNDARIES = {
    "farm_gate": N_("To the farm gate, with a footprint"),
    "animals": N_("Animals and manure only"),
}
SCALES = {"1": N_("Single animals"), "100": N_("Hundreds"), "1000": N_("Thousands")}
SCALES |= {"10000": N_("Ten thousands"), "1000000": N_("Millions")}
METHOD_LISTS = {
    "ipcc2019,emep,measured": N_("IPCC 2019 and EMEP/EEA"),
    "ipcc2006,emep,measured": N_("IPCC 2006 and EMEP/EEA"),
    "ipcc2019,emep,measured,emep_tier1": N_("IPCC 2019 and EMEP/EEA, with dust and NMVOC"),
    "measured,ipcc2019,emep": N_("Measured studies first"),
    "ipcc2019": N_("IPCC 2019 only"),
    "ipcc2006": N_("IPCC 2006 only"),
    "emep": N_("EMEP/EEA only"),
    "measured": N_("Measured studies only"),
}


def register(app: Flask) -> None:
    """Add the routes, and what their templates call."""
    for module in (
        *(home, farm, uploads, preview, results, projections, groups, derive),
        *(calculator, factors, sign_in, saved, inventories),
    ):
        app.register_blueprint(module.blueprint)
    app.register_blueprint(saved.factor_set_pages)
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.jinja_env.filters.update(
        mass=notation.mass,
        exact=notation.exact,
        chemical=chemical,
        unit=printed_unit,
        sums=notation.sums,
        dated=with_local_dates,
        around_figures=around_figures,
        worded=lambda choices: {key: _(words) for key, words in choices.items()},
        anchor=lambda title: plain(title).replace(" ", "-"),
        svg=_svg,
        marked_up=_marked_up,
        choices=_choices,
    )
    app.jinja_env.globals.update(
        COLUMNS=COLUMNS,
        countries_by_name=_countries,
        gwp_sets=_gwp_sets,
        DEFAULT_GWP=DEFAULT_GWP,
        METHOD_LISTS=METHOD_LISTS,
        ACCOUNTS=ACCOUNTS,
        BOUNDARIES=BOUNDARIES,
        SCALES=SCALES,
        PARTS=PARTS,
        ITEMS={key: item.label for key, item in ITEMS.items()},
        RECIPES=RECIPES,
        name_of=notation.name_of,
        trait=notation.trait,
        header_in_words=header_in_words,
        url_with=uploads.url_with,
        farm_year=farm_year,
        current=current,
    )


def _countries() -> dict[str, str]:
    return _choices(list(COUNTRIES), "country")


def _gwp_sets() -> dict[str, str]:
    return {
        name: _("{name} (CH₄ {CH4:g}, N₂O {N2O:g})", name=name, **gwp.potentials)
        for name, gwp in GWP_SETS.items()
    }


def _choices(values: list[Any], column: str) -> dict[Any, str]:
    names = {value: notation.name_of(column, value) for value in values}
    return dict(sorted(names.items(), key=lambda pair: plain(translate(pair[1]))))


def _marked_up(sentence: str, address: str = "") -> Markup:
    """A sentence stays whole for its translator, with `code` and a [[link]] in it."""
    html = re.sub(r"`(.*?)`", r"<code>\1</code>", str(escape(sentence)))
    return Markup(html.replace("[[", f'<a href="{escape(address)}">').replace("]]", "</a>"))


def _svg(chart: Chart, width: float) -> Markup:
    from inventory.reports.drawing.svg import to_svg  # reportlab waits until a page has a chart.

    return Markup(to_svg(chart, width))
