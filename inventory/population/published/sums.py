"""The arithmetic that shows one row of figures to hold others, and the search for such sums."""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, islice

import numpy as np

from inventory.population.published.reading import Label, Sum
from inventory.tables.categorical import Floats, Indices

# Offices' tables have slips, and years in which a class was counted otherwise.
_MOSTLY = 0.7
# The digits that a sum needs where the words say that its terms lie side by side.
AGAINST_WORDS = 4
# Parts that exceed their total by more than this share contradict it.
FEW_PERCENT = 0.05

_MOST_SCATTERED, _MOST_TRIED = 22, 20_000
_LONGEST_RUN, _NEARLY_ALL_OTHERS = 2000, 0.02
# Rounding moves a sum by this share of it, or by steps; but never by more than the last share.
_RELATIVE, _MOST_STEPS, _MOST_OFF = 2e-4, 1.5 * _LONGEST_RUN**0.5, 0.02
Needs = Callable[[Sum], float]


def slack(whole: Floats | float, terms: Floats | int, step: float) -> Floats:
    """How far rounding may have moved a sum of so many terms from its total."""
    # The errors of many terms mostly cancel.
    steps = np.minimum(np.add(terms, 1) / 2, 1.5 * np.sqrt(terms))
    rounding = np.maximum(np.multiply(whole, _RELATIVE), steps * step)
    return np.asarray(np.minimum(rounding, np.multiply(whole, _MOST_OFF)))


def evidence(values: Floats, steps: Floats, claim: Sum) -> float:
    """How many digits agree, over all counts, if a sum mostly holds; else 0.

    Chance makes a sum agree in `n` digits about once in `10 ** n` tries.
    """
    whole, parts = values[list(claim.whole)].sum(axis=0), values[list(claim.parts)]
    step = float(steps[[*claim.whole, *claim.parts]].max())
    present = (~np.isnan(parts)).sum(axis=0)
    error = np.nansum(parts, axis=0) - whole
    tested = (whole > 0) & (present > 0)
    agrees = tested & (np.abs(error) <= slack(whole, present + len(claim.whole) - 1, step))
    # Where a part is missing, the others may fall short.
    fails = tested & ~agrees & ((present == present.max(initial=0)) | (error > 0))
    if not agrees.any() or agrees.sum() < _MOSTLY * (agrees.sum() + fails.sum()):
        return 0.0
    if len(claim.parts) > 1:
        agrees &= (np.nan_to_num(parts) > 0).sum(axis=0) > 1
    margin = np.maximum(2 * np.abs(error[agrees]), step)
    # Rows that miss by the same amount in every count have agreed only once.
    exact = np.abs(error[agrees]) < step / 2
    tries = np.where(exact, whole[agrees], -np.abs(error[agrees]).round(6))
    distinct = np.unique(tries, return_index=True)[1]
    return float(np.log10(whole[agrees] / margin)[distinct].sum())


def fits(values: Floats, outer: int, inner: int) -> bool:
    """Whether a row is mostly no larger than another."""
    both = values[outer] + values[inner] > 0
    smaller = values[inner][both] <= values[outer][both] * 1.001
    return not both.any() or bool(smaller.mean() >= _MOSTLY)


def digits_needed(labels: Sequence[Label], claim: Sum) -> float:
    """The evidence that a sum of labels needs: the more, the more their words speak against it."""
    if len(claim.whole) > 1:
        return 1.5
    whole = labels[claim.whole[0]]
    needs = max(_digits_for(whole, labels[part]) for part in claim.parts)
    return needs if len(claim.parts) > 1 or needs < 1 else needs + 2


def is_bovine(whole: Label, part: Label) -> bool:
    """Whether the labels are cattle and buffalo, which offices count among them or beside them."""
    return whole.scope.species == {"cattle"} and part.scope.species == {"buffalo"}


def _digits_for(whole: Label, part: Label) -> float:
    outer, inner = whole.scope.species, part.scope.species
    if not is_bovine(whole, part):
        if outer and not inner <= outer:
            return 2 * AGAINST_WORDS
        if whole.excludes(part) or part.holds(whole):
            return AGAINST_WORDS
    return 0.9 if whole.total or whole.holds(part) or (whole.scope.is_whole and outer) else 2.5


def find_sums(
    values: Floats,
    steps: Floats,
    rows: Sequence[int],
    needs: Needs,
    may_hold: Callable[[int, int], bool] | None = None,
) -> list[Sum]:
    """Sums with more evidence than each `needs`. A row is a part of one at most.

    Rows that are no neighbours are tried only if `may_hold` is there to narrow the search.
    """
    stated = ~np.isnan(values)
    free = np.array([row for row in rows if stated[row].any()], dtype=np.intp)
    fullness, totals = stated[free].sum(axis=0), np.nansum(values[free], axis=0)
    places = np.full(len(values), -1)  # Where each row is among the free ones.
    places[free] = np.arange(len(free))
    # Each row's size beside the others of its counts, since not all rows have all years.
    shares = values / np.maximum(np.nanmax(values[free], axis=0, initial=0), 1e-9)
    sums: list[Sum] = []
    running: dict[int, Floats] = {}  # For some counts, the sum of the free rows above each.
    fullest = np.argsort(-fullness, kind="stable")
    for whole in free[np.argsort(np.nanmean(shares[free], axis=1), kind="stable")].tolist():
        counts = fullest[values[whole, fullest] > 0]
        tried = list(dict.fromkeys(counts[[0, len(counts) // 3]].tolist())) if len(counts) else []
        while tried and places[whole] >= 0:
            claims: set[Sum] = set()
            for count in tried:
                if count not in running:
                    running[count] = np.append(0, np.nancumsum(values[free, count]))
                claims.update(_runs(running[count], steps[whole], free, int(places[whole])))
            if abs(totals[tried[0]] / values[whole, tried[0]] - 2) < _NEARLY_ALL_OTHERS:
                claims.add(Sum((whole,), tuple(free[free != whole].tolist())))
            best = _best(values, steps, claims, needs)
            if not best and may_hold:
                pool = [r for r in free.tolist() if r != whole and may_hold(whole, r)]
                pool = [row for row in pool if fits(values, whole, row)]
                pool = sorted(pool, key=lambda row: abs(row - whole))[:_MOST_SCATTERED]
                claims = {*_subsets(values, steps, sorted(pool), whole, tried[0])}
                best = _best(values, steps, claims, needs, len(pool) * np.log10(2))
            if not best:
                break
            sums.append(best)
            parts = list(best.parts)
            free, totals = np.delete(free, places[parts]), totals - np.nansum(values[parts], axis=0)
            places[parts], places[free] = -1, np.arange(len(free))
            running.clear()
    return sums


def _best(
    values: Floats, steps: Floats, claims: set[Sum], needs: Needs, luck: float = 0
) -> Sum | None:
    """The best proved of some sums. `luck` is the digits that agree by chance in so many tries."""
    scored = [(evidence(values, steps, claim), claim) for claim in sorted(claims)]
    proved = [pair for pair in scored if pair[0] - luck >= needs(pair[1])]
    ranked = sorted(proved, key=lambda pair: (-round(pair[0], 1), len(pair[1].parts)))
    return ranked[0][1] if ranked else None


def _runs(running: Floats, step: float, free: Indices, at: int) -> Iterator[Sum]:
    """The rows just below one of the `free` and those just above, where they add up to it."""
    top, bottom = running[at : at + 2].tolist()
    target = bottom - top
    room = min(max(target * _RELATIVE, _MOST_STEPS * step), target * _MOST_OFF)
    edges = [
        bottom + target - room,
        bottom + target + room,
        top - target - room,
        top - target + room,
    ]
    start, stop, first, last = running.searchsorted(edges).tolist()
    below = ((at + 1, end) for end in range(max(start, at + 2), min(stop, at + _LONGEST_RUN + 1)))
    above = ((x, at) for x in range(min(last, at) - 1, max(first, at - _LONGEST_RUN) - 1, -1))
    for spans in (below, above):
        near = (
            (a, b)
            for a, b in spans
            if abs(running[b] - running[a] - target) <= slack(target, b - a, step)
        )
        for a, b in islice(near, 12):
            yield Sum((int(free[at]),), tuple(sorted(free[a:b].tolist())))


def _subsets(
    values: Floats, steps: Floats, pool: list[int], whole: int, count: int
) -> Iterator[Sum]:
    """The few subsets that come nearest in all counts, of those that add up in one."""
    if not pool:
        return
    target, figures = values[whole, count], np.nan_to_num(values[pool, count])
    half = len(pool) // 2
    first, second = (_all_subsets(size) for size in (half, len(pool) - half))
    left, right = first @ figures[:half], second @ figures[half:]
    order = right.argsort()
    room = slack(target, len(pool), steps[whole])
    start, stop = (right[order].searchsorted(target - left + edge) for edge in (-room, room))
    pairs = [(i, j) for i in (stop > start).nonzero()[0] for j in order[start[i] : stop[i]][:40]]
    if not pairs:
        return
    ones, others = np.array(pairs[:_MOST_TRIED]).T
    chosen = np.hstack([first[ones], second[others]])
    counts = (values[whole] > 0).nonzero()[0][:60]
    totals = chosen @ np.nan_to_num(values[pool][:, counts])
    misses = np.log(np.abs(totals - values[whole, counts]) + steps[whole]).sum(axis=1)
    for best in np.lexsort([chosen.sum(axis=1), misses.round(3)])[:5]:
        if chosen[best].any():
            yield Sum((whole,), tuple(np.array(pool)[chosen[best] > 0].tolist()))


def _all_subsets(size: int) -> Floats:
    return ((np.arange(2**size)[:, None] >> np.arange(size)) & 1).astype(float)


def two_breakdowns(values: Floats, steps: Floats, rows: Sequence[int], digits: float) -> Sum | None:
    """The sum that equates both halves of a list that starts over, as by age and then by sex."""
    sizes = list(accumulate(np.nansum(values[list(rows)], axis=1).tolist()))
    cuts = sorted(range(2, len(rows) - 1), key=lambda cut: abs(2 * sizes[cut - 1] - sizes[-1]))
    claims = (Sum(tuple(rows[:cut]), tuple(rows[cut:])) for cut in cuts[:3])
    return next((each for each in claims if evidence(values, steps, each) >= digits), None)
