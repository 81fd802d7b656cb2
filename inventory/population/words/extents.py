"""The ages, weights and herd sizes that a label bounds: `1 to under 2 years`, `<20 kg`."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

# Ages are compared in months.
_UNITS = {
    "years": ("age", 12.0),
    "months": ("age", 1.0),
    "weeks": ("age", 12 / 52),
    "days": ("age", 12 / 365),
    "weighed": ("weight", 1.0),
}
MARKS = frozenset({*_UNITS, "below", "above", "range", "aged"})
_OLDEST_WITHOUT_UNIT = 3  # "Cattle under 2" are young, and "Cattle 10-49" a size of herd.


class Extent(NamedTuple):
    """From `low` up to, but without, `high`."""

    dimension: str
    low: float
    high: float


def extents(tokens: Sequence[float | str], of_animals: bool) -> frozenset[Extent]:
    """The extents that a label's numbers and the `MARKS` among them state, in their order."""
    found = []
    for run in _runs(tokens):
        numbers = [each for each in run if isinstance(each, float)]
        units = [_unit_after(run, at) for at, each in enumerate(run) if isinstance(each, float)]
        young = (of_animals or "aged" in run) and max(numbers) <= _OLDEST_WITHOUT_UNIT
        known = [unit or (_UNITS["years"] if young else ("size", 1.0)) for unit in units]
        bounds = [number * worth for number, (_, worth) in zip(numbers, known, strict=True)]
        dimension, worth = known[0]
        if len(bounds) == 2 and bounds[0] < bounds[1]:
            found.append(Extent(dimension, *bounds))
        elif len(bounds) == 1 and "below" in run:
            found.append(Extent(dimension, 0, bounds[0]))
        elif len(bounds) == 1 and "above" in run:
            found.append(Extent(dimension, bounds[0], math.inf))
        elif len(bounds) == 1 and units[0] and dimension == "age":  # "1 year old".
            found.append(Extent(dimension, bounds[0], bounds[0] + worth))
    return frozenset(found)


def _runs(tokens: Sequence[float | str]) -> Iterator[list[float | str]]:
    """The tokens, parted where an age follows a weight or the other way round."""
    run: list[float | str] = []
    for at, token in enumerate(tokens):
        mine = {_UNITS[each][0] for each in run if isinstance(each, str) and each in _UNITS}
        if isinstance(token, float) and mine and (_unit_after(tokens, at) or ("",))[0] not in mine:
            lead = [run.pop()] if run[-1] == "below" else []
            if any(isinstance(each, float) for each in run):
                yield run
            run = lead
        run.append(token)
    if any(isinstance(each, float) for each in run):
        yield run


def _unit_after(tokens: Sequence[float | str], at: int) -> tuple[str, float] | None:
    return next((_UNITS[t] for t in tokens[at:] if isinstance(t, str) and t in _UNITS), None)
