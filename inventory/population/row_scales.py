"""Which rows of a herd are in the wrong unit, so that a correction spares the others."""

from collections.abc import Iterator, Sequence
from math import inf, log
from typing import NamedTuple

import numpy as np

from factors.language import _, numeral
from factors.vocabulary import label
from inventory.notes import with_more_rows
from inventory.population.fao_check import (
    Comparison,
    heads_present,
    herds_holding,
)
from inventory.population.survey import Survey
from inventory.population.table import Population
from inventory.questions import Question, accepting, correcting
from inventory.tables.labels import (
    Floats,
    Indices,
    Labels,
    Mask,
    group_rows,
    in_group_order,
    sum_by,
)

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


class Figures(NamedTuple):
    """Head counts, each with its country, year and category, and its area and flock."""

    herds: Sequence[Labels]
    keepers: Sequence[Labels]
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
        return f"{head} {label(category).lower()} ({', '.join(filter(None, (place, year)))})"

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


def row_factors(figures: Figures, doubted: Sequence[Comparison], powers: Sequence[float]) -> Floats:
    """What to multiply each figure by. `powers` would fit the doubted herds as wholes.

    The same place's other years decide, if they square the herd; else FAO's count does.
    """
    places = figures.places_in(doubted)
    by_years = _by_other_years(figures, places == len(doubted))
    order, bounds = in_group_order(places)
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
    cells = group_rows([Labels(series, range(series.max() + 1)), year], size)[0]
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


def area_factors(
    figures: Figures, fractions: Mask, herds: Sequence[Comparison], survey: Survey
) -> Floats | None:
    """1,000 for each figure that the user says is in thousands, else 1; None if none is.

    `fractions` are the figures that were written with a fraction of a head.
    """
    if figures.heads @ fractions * _FAR_SMALLER > figures.heads.sum() or not herds:
        return None
    places, fao = figures.places_in(herds), np.array([each.fao_head for each in herds])
    areas = group_rows([*figures.herds[:2], figures.keepers[0]], len(places))[0]

    def by_herd(values: Floats | Mask) -> Floats:
        return np.bincount(places, values, len(herds) + 1)[:-1].astype(float)

    # An area's figure may be a round thousand; or a single cell is in thousands.
    for rows in (np.bincount(areas, fractions)[areas] > 0, fractions):
        own, rest = (by_herd(figures.heads * each) / fao for each in (rows, ~rows))
        now, then = abs(rest + own - 1), abs(rest + 1000 * own - 1)
        squared = (then < CLOSE) & (now > then + np.maximum(then, _BETTER)) & (rest > _LEAST_REST)
        squared &= own * by_herd(~rows) * _FAR_SMALLER < rest * by_herd(rows)
        if squared.sum() > np.count_nonzero(1000 * own > _BETTER) / 2:
            break
    else:
        return None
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
    answer = survey.assume(Question(code, text, ways, survey.cells(lines, "population")))
    return None if answer == code else np.where(rows, 1000.0, 1)
