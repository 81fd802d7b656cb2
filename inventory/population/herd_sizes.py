"""Asks about herds that cannot be squared with FAO's count, and says how they can be."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import log

import numpy as np

from factors.language import _
from inventory.notes import FIRST_WARNING
from inventory.population.columns import COLUMNS
from inventory.population.fao_check import (
    Comparison,
    compare_herds,
    days_kept,
    stocks_of,
)
from inventory.population.row_scales import (
    ABOUT,
    CLOSE,
    MOST,
    RESCALE,
    Figures,
    area_factors,
    row_factors,
)
from inventory.population.survey import Survey
from inventory.population.table import Population
from inventory.questions import Cell, Choice, Question, accepting, choice, correcting
from inventory.tables.labels import Floats, Labels
from inventory.tables.numbers import plain_number

CODE, PRODUCED = "herd_size", "produced"
# FAO's own releases differ among themselves.
_MOST_IN_FAOS_FILES = 30
# No farm or province holds so much of a herd, so the file is of the whole country.
_NATIONAL_HEAD, _NATIONAL_SHARE, _NATIONAL_SHARE_IN_AREAS = 100_000, 1 / 3, 0.8
_OUT_OF_STEP = 100
_LONG_SERIES = 10
_MOST_CYCLES = COLUMNS["cycles_per_year"].high
_MOST_NAMED = 6
_Factors = dict[tuple[str, str, str], float]


@dataclass(frozen=True)
class Signs:
    """What speaks of a file's scale, beside the size of its herds.

    Attributes:
        fractions: Some figure, as it is written, has a fraction of a head.
        nation: A national row stands beside its areas.
        from_fao: The file is FAO's own, or republishes it.
    """

    fractions: bool = False
    nation: bool = False
    from_fao: bool = False


def with_sizes_settled(
    population: Population, signs: Signs, survey: Survey, as_poultry: bool = False
) -> Population:
    """The rows, with the correction that was chosen for herds that are far from FAO's."""

    def scaled(factors: Floats) -> Population:
        heads = population.numbers["population"] * factors
        return replace(population, numbers={**population.numbers, "population": heads})

    def cells(herds: Sequence[Comparison]) -> tuple[Cell, ...]:
        rows = Figures.of(population).places_in(herds) < len(herds)
        largest_first = np.argsort(-population.numbers["population"][rows], kind="stable")
        return survey.cells(population.lines[rows][largest_first], "population")

    def as_output(herds: Sequence[Comparison]) -> Population:
        rows = (Figures.of(population).places_in(herds) < len(herds)) & (days_kept(population) > 0)
        rows &= ~population.filled("basis")
        basis = population.label("basis")
        codes = np.where(rows, len(basis.names), basis.codes)
        basis = Labels(codes, [*basis.names, PRODUCED]).map(str)
        return replace(population, labels={**population.labels, "basis": basis})

    def fits_as_output(doubted: Sequence[Comparison]) -> bool:
        herds = compare_herds(stocks_of(as_output(doubted), as_poultry))
        keys = {each.key for each in doubted}
        return all(1 / MOST < each.ratio < MOST for each in herds if each.key in keys)

    survey.herds = compare_herds(stocks_of(population, as_poultry))
    if signs.fractions and "area" in population.labels:
        fractions = population.numbers["population"] % 1 > 0
        by_area = area_factors(Figures.of(population), fractions, survey.herds, survey)
        if by_area is not None:
            population = scaled(by_area)
            survey.herds = compare_herds(stocks_of(population, as_poultry))
    answer, doubted, factors = ask_about_sizes(
        signs, survey, cells, lambda: Figures.of(population), fits_as_output
    )
    if answer == RESCALE:
        population = scaled(factors)
    elif answer == PRODUCED:
        population = as_output(doubted)
    if answer in (RESCALE, PRODUCED):
        survey.herds = compare_herds(stocks_of(population, as_poultry))
    tell_small_herds(survey)
    return population


def ask_about_sizes(
    signs: Signs,
    survey: Survey,
    cells: Callable[[Sequence[Comparison]], tuple[Cell, ...]],
    figures: Callable[[], Figures],
    fits_as_output: Callable[[Sequence[Comparison]], bool] | None = None,
) -> tuple[str | None, list[Comparison], Floats]:
    """The answer about the survey's herds, if one was needed and given.

    Beside it are the doubted herds, and the power of ten that would correct each of the figures.
    """
    herds = survey.herds
    most = _MOST_IN_FAOS_FILES if signs.from_fao else MOST
    factors = {each.key: _power(each) for each in _too_large(herds, most)}
    if not signs.from_fao:
        factors |= {each.key: _power(each) for each in _out_of_step(herds)}
        factors |= {} if _has_scale(survey) else _in_thousands(herds, signs)
    if not factors:
        return None, [], np.empty(0)
    doubted = [each for each in herds if each.key in factors]
    last = {(each.country, each.herd): each for each in sorted(doubted, key=lambda each: each.year)}
    named = list(last.values())[:_MOST_NAMED]
    words = _(
        "These herds cannot be squared with FAO's count: {herds}.", herds="; ".join(map(str, named))
    )
    if len(doubted) > len(named):
        words += " " + _("In all, {count:,} counts are in such doubt.", count=len(doubted))
    ways, by_row = [accepting(_("The figures are right"), CODE)], np.empty(0)
    # Finding the rows to blame is slow on a large file, and needless once they are accepted.
    if survey.answers.correction(CODE) or not survey.answers.accepts(CODE):
        found = figures()
        by_row = row_factors(found, doubted, [factors[each.key] for each in doubted])
        ways[:0] = _rescaling(found, by_row, doubted, survey)
    in_reach = all(MOST < each.ratio < MOST * _MOST_CYCLES for each in doubted)
    if in_reach and fits_as_output and fits_as_output(doubted):
        output = _("They are the animals produced in a year, not those present")
        ways.insert(0, correcting(output, CODE, PRODUCED))
    answer = survey.ask(Question(CODE, words, (*ways,), cells(named)))
    if answer == CODE:
        words = _("These herds are far from FAO's count, and are used as they are: {subjects}.")
        for each in last.values():
            survey.tell("warning", FIRST_WARNING, words, str(each))
    return answer, doubted, by_row


def _too_large(herds: Sequence[Comparison], most: float) -> Iterable[Comparison]:
    """The herds that are over `most` times FAO's, but for the years in which FAO's series dips.

    That shows in a long series that agrees in its other years, and has as many animals in them.
    """
    large = [each for each in herds if each.ratio > most]
    agreeing: dict[tuple[str, str], list[float]] = {}
    for each in herds if large else ():
        if 1 / MOST < each.ratio <= MOST:
            agreeing.setdefault((each.country, each.herd), []).append(each.head)
    for each in large:
        others = agreeing.get((each.country, each.herd), [])
        if len(others) < _LONG_SERIES or each.head > ABOUT * max(others):
            yield each


def _has_scale(survey: Survey) -> bool:
    """Whether the user has told the scale, or the file says that it is more than one."""
    return bool(survey.answers.scale) or (survey.only_scale() or 1) > 1


def _power(herd: Comparison) -> float:
    """Thousands and millions are the usual slips. 1 if no power of ten would fit."""
    least = 1 / MOST / (_OUT_OF_STEP if herd.partial else 1)
    usual = (each for each in (1e-6, 1e-3, 1e6, 1e3) if least < herd.ratio * each < MOST)
    others = (each for each in (1e-4, 0.01, 0.1, 100, 1e4) if _is_about(herd.ratio * each))
    return next(usual, None) or next(others, 1.0)


def _is_about(ratio: float) -> bool:
    return abs(log(ratio)) < log(ABOUT)


def _rescaling(
    figures: Figures, factors: Floats, doubted: Sequence[Comparison], survey: Survey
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
            figures="; ".join(named + ["…"] * (len(rows) > len(named))),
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
    scale = survey.only_scale()
    if len(powers) == 1 and len(doubted) == len(survey.herds) and scale:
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


def tell_small_herds(survey: Survey) -> None:
    """Say which herds name a year and no area, and yet are only a part of their country's."""
    herds = survey.herds
    small = [
        each
        for each in herds
        if each.whole and each.year and not each.partial and each.ratio < _NATIONAL_SHARE
    ]
    if not small or any(note.code == FIRST_WARNING for note in survey.notes):
        return
    agreeing: Mapping[tuple[str, str], int] = Counter(
        (each.country, each.herd) for each in herds if 0.8 < each.ratio < 1.25
    )
    last = {(each.country, each.herd): each for each in sorted(small, key=lambda each: each.year)}
    may_be_thousands = all(_is_about(each.ratio * 1000) for each in last.values())
    for key, each in last.items():
        if may_be_thousands and not _has_scale(survey):
            words = _(
                "These herds are far below FAO's count: {subjects}. If the figures are in "
                "thousands, give scale 1000 (--scale 1000)."
            )
            survey.tell("warning", FIRST_WARNING, words, str(each))
        # Where a long series agrees, a year that is a little low had other borders or rules.
        elif agreeing[key] < _LONG_SERIES or each.ratio < 0.1:
            words = _("These herds are taken for a part of their country's: {subjects}.")
            survey.tell("assumption", "part_of_country", words, str(each))
