"""The arithmetic by which one row of figures is shown to hold others."""

from collections.abc import Sequence

import numpy as np

from inventory.population.published.reading import Label, Sum
from inventory.tables.labels import Floats

# Offices' tables have slips, and years in which a class was counted otherwise.
_MOSTLY = 0.7
# The digits that a sum needs where the words say that its terms lie side by side.
AGAINST_WORDS = 4
# Parts that exceed their total by more than this share contradict it.
FEW_PERCENT = 0.05


def slack(whole: Floats | float, terms: Floats | int, step: float) -> Floats:
    """How far rounding may have moved a sum of so many terms from its total."""
    # The errors of many terms mostly cancel.
    steps = np.minimum(np.add(terms, 1) / 2, 1.5 * np.sqrt(terms))
    rounding = np.maximum(np.multiply(whole, 2e-4), steps * step)
    return np.asarray(np.minimum(rounding, np.multiply(whole, 0.02)))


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
