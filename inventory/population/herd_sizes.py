"""Asks about herds that cannot be squared with FAO's count, and finds the rows in a wrong unit."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from math import inf, log
from typing import NamedTuple

import numpy as np

from factors.message import _, joined, numeral, phrase
from factors.vocabulary import label
from inventory.notes import FIRST_WARNING, with_more_rows
from inventory.population.build import Signs
from inventory.population.columns import COLUMNS
from inventory.population.fao_check import (
    FAMILIES,
    Comparison,
    compare_herds,
    days_kept,
    heads_present,
    herds_holding,
    stocks_of,
)
from inventory.population.read_log import ReadLog
from inventory.population.table import Population
from inventory.questions import Choice, Question, accepting, choice, correcting
from inventory.tables.categorical import (
    Categorical,
    Floats,
    Indices,
    Mask,
    any_in,
    group_rows,
    in_group_order,
    sum_by,
)
from inventory.tables.numbers import plain_number

RESCALE = "rescale"
# How many times FAO's count a herd may be; and how near it is close to it, and about it.
MOST, CLOSE, ABOUT = 3, 0.15, 1.4
_USUAL, _UNUSUAL = (1e-3, 1e-6), (0.1, 0.01, 1e-4, 1e-5)
# A fit must be better by this much to speak for an unusual slip, or to move a figure at all.
_BETTER = 0.04
_LIKE = 10
_MOST_DRIFT = log(2.5, 10)  # Of a place's herd between years.
# Areas in thousands are so much smaller than the others, which hold so much of FAO's herd.
_FAR_SMALLER, _LEAST_REST = 30, 0.1

CODE, PRODUCED = "herd_size", "produced"
# FAO's own releases differ among themselves.
_MOST_IN_FAOS_FILES = 30
# No farm or province holds so much of a herd, so the file is of the whole country.
_NATIONAL_HEAD, _NATIONAL_SHARE, _NATIONAL_SHARE_IN_AREAS = 100_000, 1 / 3, 0.8
_OUT_OF_STEP = 100
_SHORT_SERIES, _LONG_SERIES = 4, 10
_MOST_CYCLES = COLUMNS["cycles_per_year"].high
_MOST_NAMED = 6
_Factors = dict[tuple[str, str, str], float]


class Figures(NamedTuple):
    """Head counts, each with its country, year and category, and its area and flock."""

    herds: Sequence[Categorical]
    keepers: Sequence[Categorical]
    heads: Floats
    lines: Indices

    @classmethod
    def of(cls, population: Population) -> "Figures":
        """The figures of a population's rows."""
        herds = [population.label(name) for name in ("country", "year", "category")]
        keepers = [population.label(name) for name in ("area", "flock")]
        return cls(herds, keepers, heads_present(population), population.lines)

    def in_words(self, row: int, factor: float) -> str:
        """A figure as a correction would make it, with its animal and its area or else its row."""
        _country, year, category = (column[row] for column in self.herds)
        place = self.keepers[0][row] or _("row {row}", row=self.lines[row])
        head = numeral(self.heads[row] * factor, ",.0f")
        return phrase(
            "{} {} ({})", head, label(category).lower(), ", ".join(filter(None, (place, year)))
        )

    def places_in(self, herds: Sequence[Comparison]) -> Indices:
        """Which of some herds each figure is part of; their number if of none."""
        places = {each.key: at for at, each in enumerate(herds)}
        groups, first = group_rows(self.herds, len(self.heads))
        found = []
        for country, year, category in zip(
            *(column.take(first).tolist() for column in self.herds), strict=True
        ):
            keys = ((country, year, herd) for herd in herds_holding(category))
            found.append(next((places[key] for key in keys if key in places), len(herds)))
        return np.array(found, dtype=np.intp)[groups]


def _row_factors(
    figures: Figures, doubted: Sequence[Comparison], powers: Sequence[float]
) -> Floats:
    """What to multiply each figure by. `powers` would fit the doubted herds as wholes.

    The same place's other years decide, if they square the herd; else FAO's count does.
    """
    places = figures.places_in(doubted)
    by_years = _by_other_years(figures, places == len(doubted))
    order = in_group_order(places)[0]
    bounds = places[order].searchsorted(range(len(doubted) + 1))
    factors = np.ones(len(places))
    for herd, power, start, end in zip(doubted, powers, bounds, bounds[1:], strict=False):
        rows = order[start:end]
        shares, own = figures.heads[rows] / herd.fao_head, by_years[rows]
        known = np.unique(own[~np.isnan(own)])
        own = np.nan_to_num(own, nan=known[0] if len(known) == 1 else 1)
        if herd.ratio > 1:
            fits = own.max() <= 1 and shares @ own <= MOST
            factors[rows] = own if fits else _by_size(shares, power)
        else:
            factors[rows] = own if set(known) == {1, power} else power
    return factors


def _by_other_years(figures: Figures, sound: Mask) -> Floats:
    """The power of ten from each figure to its place's in sound years; NaN if there is none."""
    (country, year, category), size = figures.herds, len(sound)
    series = group_rows([country, category, *figures.keepers], size)[0]
    cells = group_rows([Categorical(series, range(series.max() + 1)), year], size)[0]
    usable = (figures.heads > 0) & (np.bincount(cells)[cells] == 1)
    logs = np.log10(np.where(usable, figures.heads, 1))
    years = np.bincount(series, usable & sound)[series]
    gaps = sum_by(series, logs * sound)[series] / np.maximum(years, 1) - logs
    clear = usable & (years > 0) & (abs(gaps - gaps.round()) < _MOST_DRIFT)
    return np.where(clear, 10 ** gaps.round(), np.nan)


def _by_size(shares: Floats, power: float) -> Floats:
    """The herd's own power for all its rows, or one for those that alone exceed FAO's herd."""
    vast = shares > ABOUT
    rest, excess = shares[~vast].sum(), shares[vast].sum()

    def ways() -> Iterator[tuple[float, Floats]]:
        most_are_vast = 2 * np.count_nonzero(vast) > np.count_nonzero(shares)
        if power != 1:
            misfit = abs(log((rest + excess) * power)) + _BETTER * (power not in _USUAL)
            yield misfit + CLOSE * (not most_are_vast), np.full(len(shares), power)
        for each in (*_USUAL, *_UNUSUAL) if rest and excess else ():
            ratio = rest + excess * each
            fits = ratio <= MOST if each in _USUAL else abs(ratio - 1) < CLOSE
            # Far below FAO's count, the rows must at least come to be like those beside them.
            like = shares[vast].max() * each > np.median(shares[~vast]) / _LIKE
            if fits and (like or ratio > 1 / MOST) and excess * each <= ABOUT:
                misfit = abs(log(ratio)) + _BETTER * (each != _USUAL[0])
                yield misfit + CLOSE * most_are_vast, np.where(vast, each, 1.0)

    return min(ways(), key=lambda way: way[0], default=(inf, np.ones(len(shares))))[1]


def _with_areas_in_one_scale(population: Population, read_log: ReadLog) -> Population:
    """The rows, with the areas multiplied that the user says are in thousands."""
    figures, herds = Figures.of(population), read_log.herds
    heads, families = population.numbers["population"], figures.herds[2].map(FAMILIES.get)
    # The usual shares give fractions too, but those add up to the figure as it was written.
    written = group_rows([*figures.herds[:2], *figures.keepers, families], len(heads))[0]
    fractions = (heads % 1 > 0) & (sum_by(written, heads).round(4) % 1 > 0)[written]
    if figures.heads @ fractions * _FAR_SMALLER > figures.heads.sum() or not herds:
        return population
    places, fao = figures.places_in(herds), np.array([each.fao_head for each in herds])
    areas = group_rows([*figures.herds[:2], figures.keepers[0]], len(places))[0]

    def by_herd(values: Floats | Mask) -> Floats:
        return np.bincount(places, values, len(herds) + 1)[:-1].astype(float)

    # An area's figure may be a round thousand; or a single cell is in thousands.
    for rows in (any_in(areas, fractions), fractions):
        own, rest = (by_herd(figures.heads * each) / fao for each in (rows, ~rows))
        now, then = abs(rest + own - 1), abs(rest + 1000 * own - 1)
        squared = (then < CLOSE) & (now > then + np.maximum(then, _BETTER)) & (rest > _LEAST_REST)
        squared &= own * by_herd(~rows) * _FAR_SMALLER < rest * by_herd(rows)
        if squared.sum() > np.count_nonzero(1000 * own > _BETTER) / 2:
            break
    else:
        return population
    code, lines = "area_scale", np.unique(figures.lines[rows])
    first = np.argmax(rows & np.append(squared, False)[places])
    words = _(
        "Row {row} seems to be in thousands, unlike other areas. As typed, there are {herd}.",
        row=figures.lines[first],
        herd=herds[places[first]],
    )
    multiply = _("The unit is wrong: multiply them by {power:,.0f}", power=1000)
    ways = correcting(multiply, code, RESCALE), accepting(_("The figures are right"), code)
    text = with_more_rows(words, len(lines) - 1)
    answer = read_log.assume(Question(code, text, ways, read_log.figures(population.take(rows))))
    return population if answer == code else population.with_heads(heads * np.where(rows, 1000, 1))


def with_sizes_settled(population: Population, signs: Signs, read_log: ReadLog) -> Population:
    """The rows, with the correction that was chosen for herds that are far from FAO's."""
    given = population
    read_log.herds = compare_herds(stocks_of(population, signs.as_poultry))
    if signs.fractions and "area" in population.labels:
        population = _with_areas_in_one_scale(population, read_log)
    if population is not given:
        given, read_log.herds = population, compare_herds(stocks_of(population, signs.as_poultry))
    population = _with_herds_near_faos(population, signs, read_log)
    if population is not given:
        read_log.herds = compare_herds(stocks_of(population, signs.as_poultry))
    if signs.from_fao:  # It is no witness of itself, but for a slip of unit.
        read_log.herds = []
    _tell_small_herds(read_log)
    return population


def _as_output(population: Population, herds: Sequence[Comparison]) -> Population:
    """The rows, with those of some herds as the animals produced in a year."""
    rows = (Figures.of(population).places_in(herds) < len(herds)) & (days_kept(population) > 0)
    rows &= ~population.filled("basis")
    basis = population.label("basis")
    codes = np.where(rows, len(basis.names), basis.codes)
    basis = Categorical(codes, [*basis.names, PRODUCED]).map(str)
    return replace(population, labels={**population.labels, "basis": basis})


def _fits_as_output(population: Population, doubted: Sequence[Comparison], signs: Signs) -> bool:
    if not all(MOST < each.ratio < MOST * _MOST_CYCLES for each in doubted):
        return False
    herds = compare_herds(stocks_of(_as_output(population, doubted), signs.as_poultry))
    keys = {each.key for each in doubted}
    return all(1 / MOST < each.ratio < MOST for each in herds if each.key in keys)


def _with_herds_near_faos(population: Population, signs: Signs, read_log: ReadLog) -> Population:
    """The rows as the answer about the read log's herds leaves them, if one was needed."""
    herds = read_log.herds
    most = _MOST_IN_FAOS_FILES if signs.from_fao else MOST
    factors = {each.key: _power(each) for each in _too_large(herds, most)}
    if not signs.from_fao:
        factors |= {each.key: _power(each) for each in _out_of_step(herds)}
        factors |= {} if _has_scale(read_log) else _in_thousands(herds, signs)
    if not factors:
        return population
    doubted = [each for each in herds if each.key in factors]
    last = {(each.country, each.herd): each for each in sorted(doubted, key=lambda each: each.year)}
    named = list(last.values())[:_MOST_NAMED]
    words = _(
        "These herds are not consistent with FAO's count: {herds}.",
        herds=joined(map(str, named), "; "),
    )
    if len(doubted) > len(named):
        words += " " + _("In all, {count:,} counts are in such doubt.", count=len(doubted))
    ways, by_row = [accepting(_("The figures are right"), CODE)], np.empty(0)
    figures, heads = Figures.of(population), population.numbers["population"]
    # Finding the rows to blame is slow on a large file, and needless once they are accepted.
    if read_log.answers.correction(CODE) or not read_log.answers.accepts(CODE):
        by_row = _row_factors(figures, doubted, [factors[each.key] for each in doubted])
        ways[:0] = _rescaling(figures, by_row, doubted, read_log)
    if _fits_as_output(population, doubted, signs):
        output = _("They are the animals produced in a year, not those present")
        ways.insert(0, correcting(output, CODE, PRODUCED))
    rows = np.flatnonzero(figures.places_in(named) < len(named))
    cells = read_log.figures(population.take(rows[np.argsort(-heads[rows], kind="stable")]))
    answer = read_log.ask(Question(CODE, words, (*ways,), cells))
    if answer == CODE:
        words = _("These herds are far from FAO's count, and are used as they are: {subjects}.")
        for each in last.values():
            read_log.tell("warning", FIRST_WARNING, words, str(each))
    if answer == RESCALE:
        return population.with_heads(heads * by_row)
    return _as_output(population, doubted) if answer == PRODUCED else population


def _too_large(herds: Sequence[Comparison], most: float) -> Iterable[Comparison]:
    """The herds that are over `most` times FAO's, but for the years in which FAO's series dips.

    That shows in a series that agrees in its other years, and has as many animals in them.
    """
    large = [each for each in herds if each.ratio > most]
    agreeing: dict[tuple[str, str], list[float]] = {}
    for each in herds if large else ():
        if 1 / MOST < each.ratio <= MOST:
            agreeing.setdefault((each.country, each.herd), []).append(each.head)
    for each in large:
        others = agreeing.get((each.country, each.herd), [])
        if len(others) < _SHORT_SERIES or each.head > ABOUT * max(others):
            yield each


def _has_scale(read_log: ReadLog) -> bool:
    """Whether the user has told the scale, or the file says that it is more than one."""
    return bool(read_log.answers.scale) or (read_log.only_scale() or 1) > 1


def _power(herd: Comparison) -> float:
    """Thousands and millions are the usual slips. 1 if no power of ten would fit."""
    least = 1 / MOST / (_OUT_OF_STEP if herd.partial else 1)
    usual = (each for each in (1e-6, 1e-3, 1e6, 1e3) if least < herd.ratio * each < MOST)
    others = (each for each in (1e-4, 0.01, 0.1, 100, 1e4) if _is_about(herd.ratio * each))
    return next(usual, None) or next(others, 1.0)


def _is_about(ratio: float) -> bool:
    return abs(log(ratio)) < log(ABOUT)


def _rescaling(
    figures: Figures, factors: Floats, doubted: Sequence[Comparison], read_log: ReadLog
) -> Iterable[Choice]:
    """The file's scale where all its herds are off alike; else each herd's own, or each row's."""
    places, moved = figures.places_in(doubted), (factors != 1) & (figures.heads > 0)
    if len(np.unique(places[moved])) < len(doubted):
        return
    powers = set(np.unique(factors[moved]).tolist())
    if (~moved & (places < len(doubted)) & (figures.heads > 0)).any():
        rows = np.flatnonzero(moved)
        named = [figures.in_words(row, factors[row]) for row in rows[:_MOST_NAMED].tolist()]
        words = _(
            "The unit is wrong in some rows only: read {figures}",
            figures=joined(named + ["…"] * (len(rows) > len(named)), "; "),
        )
        yield correcting(words, CODE, RESCALE)
        return
    power = next(iter(powers))
    if len(powers) > 1:
        words = _("The unit is wrong: move each by the power of ten that fits FAO's count")
    elif power > 1:
        words = _("The unit is wrong: multiply them by {power:,.0f}", power=power)
    else:
        words = _("The unit is wrong: divide them by {power:,.0f}", power=1 / power)
    scale = read_log.only_scale()
    if len(powers) == 1 and len(doubted) == len(read_log.herds) and scale:
        scale = float(f"{scale * power:.12g}")
        single = _("The figures are single animals")
        yield choice(single if scale == 1 else words, "scale", plain_number(scale))
    else:
        yield correcting(words, CODE, RESCALE)


def _out_of_step(herds: Sequence[Comparison]) -> Iterable[Comparison]:
    """The herds that are far too small beside another, which shows the file to be national."""
    best: dict[tuple[str, str], float] = {}
    for each in herds:
        least = _NATIONAL_SHARE if each.whole else _NATIONAL_SHARE_IN_AREAS
        if each.head > _NATIONAL_HEAD and least < each.ratio <= MOST:
            place = each.country, each.year
            best[place] = max(best.get(place, 0), min(each.ratio, 1))
    for each in herds if best else ():
        room = _OUT_OF_STEP * (MOST if each.partial else 1)
        far = each.ratio * room < best.get((each.country, each.year), 0)
        # The areas that hold most of one species may well have few of another.
        if far and ((each.whole and each.year) or _is_about(each.ratio * 1000)):
            yield each


def _in_thousands(herds: Sequence[Comparison], signs: Signs) -> _Factors:
    """The small herds, if they are a thousandth or a millionth of FAO's and that is no chance."""
    small = [each for each in herds if each.ratio < _NATIONAL_SHARE]
    for power in (1e3, 1e6):
        # Some categories of a herd, such as its layers, may be any part of it.
        telling = [each for each in small if not each.partial or each.ratio * power > 1 - CLOSE]
        about = sum(_is_about(each.ratio * power) for each in telling)
        close = [each for each in telling if abs(each.ratio * power - 1) <= CLOSE]
        several = len({each.herd for each in close}) > 1 or len({each.year for each in close}) > 2
        every = several and len(close) >= 0.9 * len(telling)
        if power == 1e3:
            sure = every or ((signs.fractions or signs.nation) and 2 * about > len(telling))
        else:  # Many a smallholding has a millionth of its country's herds.
            sure = every and signs.fractions
        if sure:
            return {each.key: power for each in small if each.ratio * power < MOST**2}
    return {}


def _tell_small_herds(read_log: ReadLog) -> None:
    """Say which herds name a year and no area, and yet are only a part of their country's."""
    herds = read_log.herds
    small = [
        each
        for each in herds
        if each.whole and each.year and not each.partial and each.ratio < _NATIONAL_SHARE
    ]
    if not small or any(note.code == FIRST_WARNING for note in read_log.notes):
        return
    agreeing: Mapping[tuple[str, str], int] = Counter(
        (each.country, each.herd) for each in herds if 0.8 < each.ratio < 1.25
    )
    last = {(each.country, each.herd): each for each in sorted(small, key=lambda each: each.year)}
    may_be_thousands = all(_is_about(each.ratio * 1000) for each in last.values())
    for key, each in last.items():
        if may_be_thousands and not _has_scale(read_log):
            words = _(
                "These herds are far below FAO's count: {subjects}. If the figures are in "
                "thousands, give scale 1000{option:--scale 1000}."
            )
            read_log.tell("warning", FIRST_WARNING, words, str(each))
        # Where a long series agrees, a year that is a little low had other borders or rules.
        elif agreeing[key] < _LONG_SERIES or each.ratio < 0.1:
            words = _(
                "These herds are assumed to be only part of their country's herd: {subjects}."
            )
            read_log.tell("assumption", "part_of_country", words, str(each))
