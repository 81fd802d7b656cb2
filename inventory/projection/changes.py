"""A change of a plan: the rows that it fits, what it does to them, and how it is taken up."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from factors.message import _, joined, numeral, phrase, titled
from factors.vocabulary import LABELS, SYSTEMS, TECHNIQUES, label
from inventory.notes import listed
from inventory.population.columns import AMOUNTS, COLUMNS
from inventory.population.hints import Hints
from inventory.population.json_rows import alternatives, read_defaults
from inventory.population.reader import read
from inventory.population.shares import Shares
from inventory.population.table import Population, Row, json_value
from inventory.problems import InputError, Problem, not_known, of_part
from inventory.projection.herds import chosen_by
from inventory.questions import Cell, QuestionError
from inventory.request.plan import Change
from inventory.tables.categorical import Categorical, Floats, Indices, Mask, group_rows


class Edit(NamedTuple):
    """What a change does to one animal. Equal ones are worked out once for all scenarios."""

    values: tuple[tuple[str, Any], ...]
    factors: tuple[tuple[str, float], ...]
    moves: tuple[tuple[str, str], ...]

    def applied(self, rows: Population, at: Indices, usual_mixes: Categorical) -> Population:
        """The rows, with some of them edited. `usual_mixes` are those of rows that name none."""
        labels, numbers = dict(rows.labels), dict(rows.numbers)
        for name, value in self.values:
            if COLUMNS[name].kind == "number":
                numbers[name] = rows.number(name).copy()
                numbers[name][at] = np.nan if value == "" else value
            else:
                labels[name] = _renamed(rows.label(name), at, partial(_set, name, value))
        for name, factor in self.factors:
            if name in numbers:
                numbers[name] = numbers[name].copy()
                numbers[name][at] *= factor
        if self.moves:
            own = labels.get("manure_system", rows.label("manure_system"))
            labels["manure_system"] = _renamed(own, at, partial(_moved, self.moves), usual_mixes)
        return replace(rows, labels=labels, numbers=numbers)


NO_EDIT = Edit((), (), ())
# The question about a change that is under way in the inventory's last year, and its correction.
UNDER_WAY, THE_REST = "under_way", "the_rest"


@dataclass(frozen=True, eq=False)
class Measure:
    """A checked change.

    Attributes:
        place: Its path in the request.
        uptake: The share of its animals that it reaches, by year from the inventory's last.
        times: What their number is multiplied by, in the same years.
        sets_number: That gives a fixed number, so what earlier measures did to it counts no more.
        under_way: It scales something, and has begun within the inventory's years.
    """

    place: str
    name: str
    rows: Mask
    edit: Edit
    start: int
    end: int
    share: float
    uptake: Floats
    times: Floats
    sets_number: bool
    under_way: bool


def measure_of(
    change: Change, place: str, rows: Population, growth: Floats, years: range
) -> Measure:
    """The measure of a change to some rows, whose `growth` is a factor a year for each."""
    chosen = chosen_by(change.get("where", {}), rows, place)
    try:
        values, factors = _values(change, rows, chosen), dict(_factors(change))
        moves = tuple(_moves(change))
    except QuestionError as error:
        at = (Cell("", 0, 0, "", place),)
        raise QuestionError(replace(each, cells=at) for each in error.questions) from None
    except InputError as error:
        raise InputError(*of_part(place, error.problems)) from None
    if not (values or factors or moves):
        raise InputError(Problem(_("Say what changes: give set, scale or move_manure."), place))
    end = change.get("by", max(years[-1], change.get("from", 0)))
    start = change.get("from", min(years[0], end))
    if end < start:
        words = _("This is before its start in {year}. Give a later year.", year=start)
        raise InputError(Problem(words, f"{place}.by"))
    name = change.get("name") or title_of(change)
    share, each_year = change.get("share_pct", 100) / 100, np.array(years)
    uptake = share * np.where(
        each_year >= end, 1, (each_year - start).clip(0) / max(end - start, 1)
    )
    before, uptake[0] = float(uptake[0]) * (start < years[0]), 0
    under_way = bool(factors and before)
    if under_way and rows.answers.correction(UNDER_WAY) == THE_REST:
        factors = {x: factor / (1 + before * (factor - 1) or 1) for x, factor in factors.items()}
        uptake = (uptake - before).clip(0) / (1 - before or 1)
    sets_number = "population" in values
    times = np.full(len(years), factors.pop("population", 1.0))
    if sets_number:  # That of all its rows together, whatever their growth.
        rates, classes = np.unique(growth[chosen], return_inverse=True)
        heads = np.bincount(classes, rows.numbers["population"][chosen])
        grown = (rates ** (each_year - years[0])[:, None]).dot(heads)
        times *= values.pop("population") / np.where(grown > 0, grown, np.inf)
    edit = Edit(tuple(values.items()), tuple(factors.items()), moves)
    return Measure(
        place, name, chosen, edit, start, end, share, uptake, times, sets_number, under_way
    )


def _values(change: Change, rows: Population, chosen: Mask) -> dict[str, Any]:
    """The checked values of `set`; "" empties a column."""
    given = change.get("set", {})
    if given.get("techniques"):  # A share that is typed as a fraction is asked about.
        one = {"category": "dairy_cattle", "population": 1, "techniques": given["techniques"]}
        read_defaults(one, None)
        hints = Hints(accept=rows.answers.accept, correct=rows.answers.correct)
        given = given | {"techniques": next(iter(read([one], hints))).get("techniques")}
    values = dict.fromkeys(given, "") | read_defaults(given, None)
    resized = "population" in (*values, *change.get("scale", ()))
    for name, value in values.items():
        if name == "year":
            words = _("A change cannot set the year. Give its years as from and by.")
        elif name in ("category", "population") and value == "":
            words = _("This cannot be empty. Give a value, or leave it out.")
        elif name in AMOUNTS[1:] and value != "" and (resized or chosen.sum() > 1):
            words = _("This is the amount of one row for a year. Scale it instead.")
        else:
            continue
        raise InputError(Problem(words, name))
    return values


def _factors(change: Change) -> Iterator[tuple[str, float]]:
    numbers = [name for name, column in COLUMNS.items() if column.kind == "number"]
    for name, factor in change.get("scale", {}).items():
        if name in COLUMNS and name not in numbers:
            raise InputError(Problem(_("Only a number can be scaled. Set this instead."), name))
        if name not in COLUMNS:
            raise InputError(Problem(not_known(name, numbers), "scale"))
        yield name, factor


def _moves(change: Change) -> Iterator[tuple[str, str]]:
    def system(name: str) -> str:
        if key := COLUMNS["manure_system"].find_choice(name):
            return key
        raise InputError(Problem(not_known(name, SYSTEMS), "move_manure"))

    return ((system(old), system(new)) for old, new in change.get("move_manure", {}).items())


def _renamed(
    column: Categorical, at: Indices, new: Callable[[Any], Any], usual: Categorical | None = None
) -> Categorical:
    """A column in which some rows have a function of their name, or of their `usual` one.

    A row keeps its name where the function gives None.
    """
    sides = [column.take(at), (usual or column).take(at)]
    pairs, first = group_rows(sides, len(at))
    names = [(sides[0][row], new(sides[0][row] or sides[1][row])) for row in first.tolist()]
    codes = column.codes.copy()
    codes[at] = len(column.names) + pairs
    more = [old if name is None else name for old, name in names]
    return Categorical(codes, [*column.names, *more]).map(lambda name: name)


def _set(column: str, value: Any, old: Any) -> Any:
    """The new value. Techniques are added, and their alternatives keep the share that is left."""
    if column != "techniques" or not (value and old):
        return value
    kept = {key: share for key, share in old if key not in dict(value)}
    for rivals in {TECHNIQUES[key].rivals for key, _share in value}:
        taken = sum(share for key, share in value if TECHNIQUES[key].rivals == rivals)
        others = {key: share for key, share in kept.items() if TECHNIQUES[key].rivals == rivals}
        if (held := sum(others.values())) > (room := max(1 - taken, 0)):
            kept |= {key: share * room / held for key, share in others.items()}
    return tuple(sorted([*value, *(pair for pair in kept.items() if pair[1])]))


def _moved(moves: tuple[tuple[str, str], ...], mix: Shares) -> Shares | None:
    """A mix with other systems in place of some; None if it has none of those."""
    becomes, shares = dict(moves), dict[str, float]()
    for system, share in mix:
        shares[becomes.get(system, system)] = shares.get(becomes.get(system, system), 0) + share
    return tuple(sorted(shares.items())) if becomes.keys() & dict(mix).keys() else None


def title_of(change: Change) -> str:
    """What a change is called: `Dairy cattle: 3-NOP in the feed`."""
    return titled(whose(change.get("where", {})), _what_changes(change))


def whose(where: Row) -> str:
    """The animals that a `where` names."""
    names = {
        column: listed([_in_words(column, _checked({column: x}).get(column, "")) for x in wanted])
        for column, wanted in alternatives(where).items()
    }
    return joined([names.pop("category", "") or _("All animals"), *names.values()], ", ")


def _what_changes(change: Change) -> str:
    values = dict.fromkeys(change.get("set", {}), "") | _checked(change.get("set", {}))
    parts = [
        _in_words(name, value)
        if name == "techniques" and value
        else phrase("{} = {}", _(COLUMNS[name].label), _in_words(name, value))
        for name, value in values.items()
    ]
    parts += (
        phrase(
            "{} {}\u00a0%",
            _(COLUMNS[name].label),
            numeral(100 * (factor - 1), "+.3g").replace("-", "−"),
        )
        for name, factor in _factors(change)
    )
    parts += (
        _("{new} in place of {old}", new=label(new), old=label(old).lower())
        for old, new in _moves(change)
    )
    return joined(parts, "; ")


def _checked(values: Row) -> dict[str, Any]:
    return read_defaults(values, None)


def _in_words(column: str, value: Any) -> str:
    if value == "":
        return _("Not given").lower()
    if isinstance(value, tuple):
        named = ((label(key), numeral(100 * share, ".3g"), share) for key, share in value)
        return listed(
            [x if share == 1 else phrase("{} ({}\u00a0%)", x, y) for x, y, share in named]
        )
    if isinstance(value, float):
        return numeral(value, ",.12g")
    if value in COLUMNS[column].choices:
        return _(COLUMNS[column].choices[value])
    return (
        label(value) if column == "country" and value in LABELS else str(json_value(column, value))
    )
