"""The user's own factors that are far from all that is known, or that no line can take."""

from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import replace
from functools import partial

from factors import Factor, load_catalog
from factors.message import _
from factors.spelling import printed_unit
from factors.stand_ins import printed_for
from factors.vocabulary import PARAMETERS, members
from inventory.doubts.inquiry import Correction, Doubt, Given
from inventory.doubts.rows import slip_in_words
from inventory.doubts.values import SLIPS
from inventory.ledger.own_factors import factor_of, read_factors
from inventory.ledger.postings import Posting
from inventory.ledger.settings import EDITIONS
from inventory.methods.all_recipes import RECIPES
from inventory.methods.usual_factors import likeliest, rounded_span, usual_factors
from inventory.notes import listed
from inventory.problems import InputError
from inventory.questions import Cell, choice

_Row = Mapping[str, object]
# Ours: how many times a factor may lie above all of its kind, and off those that are most like it.
_ROOM_OF_ALL, _ROOM_OF_THE_LIKE = 10, 20
# IPCC's highest is of cows near the limit of what they can eat. This catches g a day.
_COWS, _ROOM_OF_COWS = ("enteric_ch4", "dairy_cattle"), 2
# These stand in for a record or serve the analysis, so no line need take them.
_NO_LINE = ("typical_", "feed_", "population_", "key_")
_NARROWING = ("id", "method", "place", "productivity", "system", "climate")


def of_own_factors(given: Given, in_scenarios: Callable[[Given], Set[Factor]]) -> Iterator[Doubt]:
    """The doubts about them. `in_scenarios` gives the factors that the request's scenarios take."""
    if not given.factors.catalog.own:
        return
    own = [factor_of(row, load_catalog()) for row in given.factors.rows]
    far: dict[str, list[int]] = {}
    for place, factor in enumerate(own):
        if _is_far(factor):
            far.setdefault(factor.id, []).append(place)
    try:
        used = _taken(given.ledger.factors | in_scenarios(given))
    except InputError:
        if not far:
            raise
        # A factor far too large can take more nitrogen than there is.
        yield from (_slip(given, own[places[0]], places) for places in far.values())
        return
    yield from (_slip(given, own[at[0]], at) for name, at in far.items() if name in used)
    # Of several for one thing, such as one for each housing, it is enough that one is taken.
    served = {(x.parameter, x.animal, y) for x in own if x.id in used for y in ("", x.flock)}
    idle = {
        place: factor
        for place, factor in enumerate(own)
        if factor.own
        and (factor.parameter, factor.animal, factor.flock) not in served
        and any(_is_meant_for(factor, posting) for posting in given.ledger.postings)
    }
    if idle:
        yield _unused(given, idle)


def _taken(factors: Set[Factor]) -> set[str]:
    return {factor.whole.id for factor in factors if factor.own}


def _like(factor: Factor) -> list[float]:
    """The database's figures that are most like it, in the unit of the equations."""
    twin = load_catalog().get(factor.id)
    return usual_factors(factor.parameter, factor.animal, twin, factor.system)


def _is_far(factor: Factor) -> bool:
    value, like = factor.value * factor.scale, _like(factor)
    if not like or value <= 0:
        return False
    of_its_kind = [*like, *usual_factors(factor.parameter, factor.animal)]
    room = _ROOM_OF_COWS if (factor.parameter, factor.animal) == _COWS else _ROOM_OF_ALL
    most = min(max(like) * _ROOM_OF_THE_LIKE, max(of_its_kind) * room)
    return not min(like) / _ROOM_OF_THE_LIKE <= value <= most


def _slip(given: Given, factor: Factor, places: Sequence[int]) -> Doubt:
    known = [each / factor.scale for each in _like(factor)]
    words = _(
        "The own factor {factor} is {value:g} {unit}, and the database gives {known}.",
        factor=factor.id,
        value=factor.value,
        unit=printed_unit(factor.unit),
        known=rounded_span(known),
    )
    names = [
        "grams",
        "kilograms",
        *(["yearly"] if "day" in factor.unit else ["daily", "grams_daily"]),
    ]
    if factor.bounds[1] in (1, 100) and PARAMETERS[factor.parameter].unit != "day/yr":
        names = ["percentage", "fraction"]
    slips = {SLIPS[name][1]: name for name in names}
    corrections = {}
    while times := likeliest(factor.value, known, slips):
        name = slips.pop(times)
        answer = slip_in_words(_(SLIPS[name][0]), factor.id, factor.value, factor.value * times)
        mend = partial(_mended, places, partial(_multiplied, times))
        corrections[name] = Correction(answer, mend)
    return Doubt(f"implausible_factor:{factor.id}", words, _cells(given, places), corrections)


def _is_meant_for(factor: Factor, posting: Posting) -> bool:
    """Whether a factor's animal and place are those of some rows."""
    profile, category = posting.sheet.profile, posting.sheet.profile.category
    special = factor.variant and not factor.flock
    if factor.parameter.startswith(_NO_LINE) or (special and factor.method == "all"):
        return False
    if factor.animal:
        of_animal = category in members(factor.animal) or printed_for(factor, category)
    else:
        of_animal = not (factor.system or special)
    return of_animal and any(
        factor.climate in ("", site.zone, site.band, f"{site.degree}c")
        and factor.place in ("", site.region, *profile.values_in("country", kinds))
        for kinds, site in profile.traits["site"]
    )


def _unused(given: Given, idle: Mapping[int, Factor]) -> Doubt:
    words = _(
        "No line can use these own factors, though their animal and location are in the rows: "
        "{factors}. They are for another method, housing or class, or a value in the rows has "
        "priority over them.",
        factors=listed(sorted({factor.id for factor in idle.values()})),
    )
    had, settings, corrections = len(_taken(given.ledger.factors)), [], {}

    def takes_more(change: Callable[[Given], Given]) -> bool:
        with suppress(InputError):
            return len(_taken(change(given).ledger.factors)) > had
        return False

    for name in sorted(RECIPES.keys() - {*EDITIONS, *given.settings.methods}):
        methods = (*given.settings.methods, name)
        if takes_more(partial(replace, settings=replace(given.settings, methods=methods))):
            answer = _("Add the method {method}", method=name)
            settings.append(choice(answer, "method", ",".join(methods)))
    widen = partial(_mended, [place for place in idle if not idle[place].variant], _widened)
    if takes_more(widen):
        corrections["use"] = Correction(_("Use them for these animals all the same"), widen)
    cells, as_typed = _cells(given, list(idle)), _("Go on without them")
    return Doubt("unused_factor", words, cells, corrections, tuple(settings), as_typed)


def _multiplied(times: float, row: _Row) -> _Row:
    figures = row.keys() & {"value", "low", "high"}
    return {**row, **{key: float(f"{float(str(row[key])) * times:.12g}") for key in figures}}


def _widened(row: _Row) -> _Row:
    """The same figure for its animal, wherever and however that is kept."""
    factor = factor_of(row, load_catalog())
    scope = {"parameter": factor.parameter} | ({"animal": factor.animal} if factor.animal else {})
    return {key: value for key, value in row.items() if key not in _NARROWING} | scope


def _mended(places: Sequence[int], mend: Callable[[_Row], _Row], given: Given) -> Given:
    rows = [mend(row) if at in places else row for at, row in enumerate(given.factors.rows)]
    return replace(given, factors=replace(read_factors(rows), lines=given.factors.lines))


def _cells(given: Given, places: Sequence[int]) -> tuple[Cell, ...]:
    rows, lines = given.factors.rows, given.factors.lines
    return tuple(Cell("", lines[at], 0, str(rows[at]["value"]), "factors.value") for at in places)
