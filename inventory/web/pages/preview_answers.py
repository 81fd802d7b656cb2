"""The answers in a preview's address: how a form adds to them, and how each is taken back."""

from collections.abc import Iterable, Iterator
from urllib.parse import parse_qsl, urlencode

from flask import redirect, request, url_for
from werkzeug import Response

from factors.message import N_, _, titled
from factors.spelling import plain
from factors.vocabulary import label
from inventory.population.hints import ONLY, keeping
from inventory.population.published.own_headers import header_in_words
from inventory.questions import Choice
from inventory.reports.notation import name_of
from inventory.reports.preview import ROLE_NAMES, taken_as
from inventory.request.options import PAIRS
from inventory.web.pages.uploads import upload_name

Query = list[tuple[str, str]]
# The start of a radio button's name. Its value is a query, as a choice may set several options.
_CHOSEN = "answer"
_GATHERED = (*PAIRS, "accept")
# By the kind of doubt, which is the start of its code.
_SETTLED = {
    "animals": N_("“{about}” counts animals"),
    "area_scale": N_("The herds are right, though far from FAO's count"),
    "areas": N_("The areas do not overlap"),
    "areas_differ": N_("The total is right, though its areas are more"),
    "column": N_("The column “{about}” is not used"),
    "first_of_repeats": N_("Of repeated figures, the first is used"),
    "herd_size": N_("The herds are right, though far from FAO's count"),
    "last_of_repeats": N_("Of repeated figures, the last is used"),
    "new_label": N_("Labels that the saved reading lacks are read as proposed"),
    "overlap": N_("The classes of {about} do not overlap"),
    "parts_exceed_total": N_("The figures of {about} are right, though the parts are more"),
    "per_place": N_("A place is an animal that is present all year"),
    "repeated_rows": N_("Repeated figures are added"),
    "role": N_("“{about}” is read rightly"),
    "stated_total": N_("Where a total differs, its rows are right"),
    "tables": N_("The tables are added"),
    "technique_share": N_("Small shares of techniques are percentages"),
    "total_mismatch": N_("Where a total differs, its rows are right"),
    "total_of": N_("Rows that equal the sum of others are counted too"),
    "total_row": N_("Rows that read as totals are counted too"),
    "undated_copy": N_("Figures without a year are other animals"),
    "unit": N_("The unit “{about}” is single animals"),
    "unread_class": N_("“{about}” goes with the rest of its herd"),
    "unsplit_herd": N_("Rows of {about} include the subcategories listed with them"),
    "within": N_("“{about}” lies where the reading puts it"),
}
# By the name of the correction.
_CORRECTED = {
    "add": N_("Rows of {about} are added to the subcategories listed with them"),
    "count": N_("Rows that read as totals are counted too"),
    "fractions": N_("Small shares of techniques are fractions"),
    "leave_out": N_("Rows that are the total of others are left out"),
    "missing": N_("Cells that cannot be numbers of animals are missing figures"),
    "produced": N_("Herds far above FAO's count are a year's output"),
    "rescale": N_("Herds far from FAO's count are moved by a power of ten"),
    "total": N_("Where the rows differ from a stated total, the total is right"),
}
# The kinds whose code names a column or a factor.
_OF_VALUES = ("implausible_value", "implausible_together", "implausible_factor", "contradiction")
_ABOUT_ANIMALS = ("overlap", "parts_exceed_total", "unsplit_herd")


def as_value(choice: Choice) -> str:
    """What a choice's radio button sends."""
    return urlencode([answer.parameter for answer in choice.answers])


def address(endpoint: str | None, query: Iterable[tuple[str, str]]) -> str:
    """The address of this page or a sister page, with a query."""
    path = url_for(endpoint or "", **(request.view_args or {}))
    return f"{path}?{urlencode(list(query))}".removesuffix("?")


def sent() -> Query:
    """This request's filled fields, in the order of the form."""
    # The language and a refused form have been taken out of `args`, which keeps no order.
    pairs = parse_qsl(request.query_string.decode(errors="replace"))
    return [(key, value) for key, value in pairs if key in request.args]


def gather() -> Response | None:
    """A redirect from a preview's form to a plain address, with each thing's last answer."""
    if request.method != "GET" or not any(key.startswith(_CHOSEN) for key in request.args):
        return None
    query: Query = []
    chosen: Query = []
    for key, value in sent():
        if key.startswith(_CHOSEN):
            chosen += parse_qsl(value)
        query += parse_qsl(value) if key.startswith(_CHOSEN) else [(key, value)]
    # The form also sends what its own field for a scale or the sheets held before.
    replaced = {key for key, _value in chosen if key not in _GATHERED}
    query = [pair for pair in query if pair[0] not in replaced or pair in chosen]
    last = {(key, _subject(key, value)): (key, value) for key, value in query}
    return redirect(address(request.endpoint, last.values()), 303)


def _subject(key: str, value: str) -> str:
    if key in PAIRS:  # Two labels may differ in their case alone.
        subject = value.rpartition("=")[0]
        return subject if key == "map" else plain(subject)
    return value if key in ("accept", "sheet") else ""


def given_in(query: Query) -> Iterator[tuple[str, Query]]:
    """Each answer in words, and the query without it."""
    for pair in dict.fromkeys(query):
        if words := _in_words(*pair):
            yield words, [other for other in query if other != pair]


def _in_words(key: str, value: str) -> str | None:
    subject, _sign, target = value.rpartition("=")
    if key == "reading":
        return _("The saved reading {name}", name=upload_name(value))
    if key in ("accept", "correct"):
        code = value if key == "accept" else subject
        kind, _colon, about = code.partition(":")
        about = label(about).lower() if kind in _ABOUT_ANIMALS else about
        about = about if kind == "column" else about.replace("_", " ")
        if kind in _OF_VALUES:
            words = (
                N_("{column} is right as it is") if key == "accept" else N_("{column} is corrected")
            )
            return _(words, column=code.partition(":")[2])
        if key == "accept":
            words = _SETTLED.get(kind, "")
            return _(words, about=about) if words else _("“{value}” is settled", value=value)
        if kind == "column":
            return _("The column “{about}” is {name}", about=about, name=target)
        if kind == "undated_copy":
            return _("Figures without a year that repeat a year's are left out")
        if target in _CORRECTED:
            return _(_CORRECTED[target], about=about)
        return _("“{code}” is corrected: {name}", code=code, name=target.replace("_", " "))
    if key == "role" and target.startswith(ONLY):
        kept = keeping(target.removeprefix(ONLY).split("|"), subject).words
        return titled(_("“{text}”", text=header_in_words(subject)), kept)
    return {
        "map": titled(_("“{text}”", text=subject), taken_as(target).lower()),
        "role": titled(
            _("“{text}”", text=header_in_words(subject)), _(ROLE_NAMES.get(target, target)).lower()
        ),
        "sheet": _("The sheet “{value}” is read", value=value),
        "scale": _("The figures are times {value}", value=value),
        "decimal": _("The decimal mark is a comma")
        if value == "comma"
        else _("The decimal mark is a point"),
        "category": _("The animal is {animal}", animal=name_of("category", value).lower()),
    }.get(key)
