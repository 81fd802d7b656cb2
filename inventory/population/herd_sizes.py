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
    herds_holding,
    stocks_of,
)
from inventory.population.survey import Survey
from inventory.population.table import Population
from inventory.questions import Cell, Choice, Question, accepting, choice, correcting
from inventory.tables.labels import Floats, Labels, group_rows
from inventory.tables.numbers import plain_number

CODE, RESCALE, PRODUCED = "herd_size", "rescale", "produced"
# How many times FAO's count a herd may be. FAO's own releases differ among themselves.
_MOST, _MOST_IN_FAOS_FILES = 3, 30
# No farm or province holds so much of a herd, so the file is of the whole country.
_NATIONAL_HEAD, _NATIONAL_SHARE, _NATIONAL_SHARE_IN_AREAS = 100_000, 1 / 3, 0.8
_OUT_OF_STEP = 100
_CLOSE, _ABOUT = 0.15, 1.4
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
    keys = [population.label(name) for name in ("country", "year", "category")]

    def by_row(factors: _Factors) -> Floats:
        groups, first = group_rows(keys, len(population))
        found = [factor_of(factors, *(key[row] for key in keys)) for row in first.tolist()]
        return np.array(found)[groups]

    def cells(herds: Sequence[Comparison]) -> tuple[Cell, ...]:
        rows = by_row({each.key: 0 for each in herds}) == 0
        largest_first = np.argsort(-population.numbers["population"][rows], kind="stable")
        return survey.cells(population.lines[rows][largest_first], "population")

    def as_output(factors: _Factors) -> Population:
        rows = (by_row(dict.fromkeys(factors, 0)) == 0) & (days_kept(population) > 0)
        rows &= ~population.filled("basis")
        basis = population.label("basis")
        codes = np.where(rows, len(basis.names), basis.codes)
        basis = Labels(codes, [*basis.names, PRODUCED]).map(str)
        return replace(population, labels={**population.labels, "basis": basis})

    def fits_as_output(factors: _Factors) -> bool:
        herds = compare_herds(stocks_of(as_output(factors), as_poultry))
        return all(1 / _MOST < each.ratio < _MOST for each in herds if each.key in factors)

    survey.herds = compare_herds(stocks_of(population, as_poultry))
    answer, factors = ask_about_sizes(signs, survey, cells, fits_as_output)
    if answer == RESCALE:
        heads = population.numbers["population"] * by_row(factors)
        population = replace(population, numbers={**population.numbers, "population": heads})
    elif answer == PRODUCED:
        population = as_output(factors)
    if answer in (RESCALE, PRODUCED):
        survey.herds = compare_herds(stocks_of(population, as_poultry))
    tell_small_herds(survey)
    return population


def factor_of(
    factors: Mapping[tuple[str, str, str], float], country: str, year: str, category: str
) -> float:
    """What the correction multiplies some animals by."""
    keys = ((country, year, herd) for herd in herds_holding(category))
    return next((factors[key] for key in keys if key in factors), 1.0)


def ask_about_sizes(
    signs: Signs,
    survey: Survey,
    cells: Callable[[Sequence[Comparison]], tuple[Cell, ...]],
    fits_as_output: Callable[[_Factors], bool] | None = None,
) -> tuple[str | None, _Factors]:
    """The answer about the survey's herds, if one was needed and given.

    Beside it is the power of ten that brings each doubted herd nearest to FAO's.
    """
    herds = survey.herds
    most = _MOST_IN_FAOS_FILES if signs.from_fao else _MOST
    factors = {each.key: _power(each) for each in _too_large(herds, most)}
    if not signs.from_fao:
        factors |= {each.key: _power(each) for each in _out_of_step(herds)}
        factors |= {} if _has_scale(survey) else _in_thousands(herds, signs)
    if not factors:
        return None, {}
    doubted = [each for each in herds if each.key in factors]
    last = {(each.country, each.herd): each for each in sorted(doubted, key=lambda each: each.year)}
    named = list(last.values())[:_MOST_NAMED]
    words = _(
        "These herds cannot be squared with FAO's count: {herds}.", herds="; ".join(map(str, named))
    )
    if len(doubted) > len(named):
        words += " " + _("In all, {count:,} counts are in such doubt.", count=len(doubted))
    ways = [*_rescaling(factors, survey), accepting(_("The figures are right"), CODE)]
    in_reach = all(_MOST < each.ratio < _MOST * _MOST_CYCLES for each in doubted)
    if in_reach and fits_as_output and fits_as_output(factors):
        output = _("They are the animals produced in a year, not those present")
        ways.insert(0, correcting(output, CODE, PRODUCED))
    answer = survey.ask(Question(CODE, words, (*ways,), cells(named)))
    if answer == CODE:
        words = _("These herds are far from FAO's count, and are used as they are: {subjects}.")
        for each in last.values():
            survey.tell("warning", FIRST_WARNING, words, str(each))
    return answer, factors


def _too_large(herds: Sequence[Comparison], most: float) -> Iterable[Comparison]:
    """The herds that are over `most` times FAO's, but for the years in which FAO's series dips.

    That shows in a long series that agrees in its other years, and has as many animals in them.
    """
    large = [each for each in herds if each.ratio > most]
    agreeing: dict[tuple[str, str], list[float]] = {}
    for each in herds if large else ():
        if 1 / _MOST < each.ratio <= _MOST:
            agreeing.setdefault((each.country, each.herd), []).append(each.head)
    for each in large:
        others = agreeing.get((each.country, each.herd), [])
        if len(others) < _LONG_SERIES or each.head > _ABOUT * max(others):
            yield each


def _has_scale(survey: Survey) -> bool:
    """Whether the user has told the scale, or the file says that it is more than one."""
    return bool(survey.answers.scale) or (survey.only_scale() or 1) > 1


def _power(herd: Comparison) -> float:
    """Thousands and millions are the usual slips. 1 if no power of ten would fit."""
    least = 1 / _MOST / (_OUT_OF_STEP if herd.partial else 1)
    usual = (each for each in (1e-6, 1e-3, 1e6, 1e3) if least < herd.ratio * each < _MOST)
    others = (each for each in (1e-4, 0.01, 0.1, 100, 1e4) if _is_about(herd.ratio * each))
    return next(usual, None) or next(others, 1.0)


def _is_about(ratio: float) -> bool:
    return abs(log(ratio)) < log(_ABOUT)


def _rescaling(factors: _Factors, survey: Survey) -> Iterable[Choice]:
    """The file's scale where all its herds are off alike; else each herd's own."""
    powers = set(factors.values())
    if 1 in powers:
        return
    power = next(iter(powers))
    if len(powers) > 1:
        words = _("The unit is wrong: move each by the power of ten that fits FAO's count")
    elif power > 1:
        words = _("The unit is wrong: multiply them by {power:,.0f}", power=power)
    else:
        words = _("The unit is wrong: divide them by {power:,.0f}", power=1 / power)
    scale = survey.only_scale()
    if len(powers) == 1 and len(factors) == len(survey.herds) and scale:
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
        if each.head > _NATIONAL_HEAD and least < each.ratio <= _MOST:
            place = each.country, each.year
            best[place] = max(best.get(place, 0), min(each.ratio, 1))
    for each in herds if best else ():
        room = _OUT_OF_STEP * (_MOST if each.partial else 1)
        far = each.ratio * room < best.get((each.country, each.year), 0)
        # The areas that hold most of one species may well have few of another.
        if far and ((each.whole and each.year) or _is_about(each.ratio * 1000)):
            yield each


def _in_thousands(herds: Sequence[Comparison], signs: Signs) -> _Factors:
    """The small herds, if they are a thousandth or a millionth of FAO's and that is no chance."""
    small = [each for each in herds if each.ratio < _NATIONAL_SHARE]
    for power in (1e3, 1e6):
        # Some categories of a herd, such as its layers, may be any part of it.
        telling = [each for each in small if not each.partial or each.ratio * power > 1 - _CLOSE]
        about = sum(_is_about(each.ratio * power) for each in telling)
        close = [each for each in telling if abs(each.ratio * power - 1) <= _CLOSE]
        several = len({each.herd for each in close}) > 1 or len({each.year for each in close}) > 2
        every = several and len(close) >= 0.9 * len(telling)
        if power == 1e3:
            sure = every or ((signs.fractions or signs.nation) and 2 * about > len(telling))
        else:  # Many a smallholding has a millionth of its country's herds.
            sure = every and signs.fractions
        if sure:
            return {each.key: power for each in small if each.ratio * power < _MOST**2}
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
