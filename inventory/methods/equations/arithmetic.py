"""Sums and shares that belong to no one method."""

from functools import reduce
from operator import add

import numpy as np

from inventory.methods.equations import Values, equation


@equation()
def product(amount: Values, factor: Values) -> Values:
    """An amount times a share or a factor."""
    return amount * factor


@equation()
def total(*amounts: Values) -> Values:
    """The sum; zero of nothing."""
    return reduce(add, amounts) if amounts else 0.0


@equation()
def mean(*amounts: Values) -> Values:
    """The plain mean."""
    return total(*amounts) / len(amounts)


@equation()
def weighted_sum(*values_and_shares: Values) -> Values:
    """Σ value × share, of arguments that alternate between the two."""
    pairs = zip(values_and_shares[::2], values_and_shares[1::2], strict=True)
    return total(*(value * share for value, share in pairs))


@equation()
def weighted_mean(*values_and_shares: Values) -> Values:
    """The same over the sum of the shares, which need not be the whole."""
    return weighted_sum(*values_and_shares) / total(*values_and_shares[1::2])


@equation()
def mean_over(days: Values, *daily: Values) -> Values:
    """The mean of daily values over some days, where the last stands for all that are left."""
    return (total(*daily[:-1]) + daily[-1] * (days - (len(daily) - 1))) / days


@equation("fraction")
def part_way(value: Values, start: Values, end: Values) -> Values:
    """How far a value lies from one end to the other."""
    return (value - start) / (end - start)


@equation()
def less_share(amount: Values, share: Values) -> Values:
    """What is left of an amount once a share of it is gone."""
    return amount * (1 - share)


@equation()
def remainder(amount: Values, *taken: Values) -> Values:
    """What is left of an amount once others are taken from it."""
    return amount - total(*taken)


@equation()
def left_over(amount: Values, *taken: Values) -> Values:
    """The same, but not below zero."""
    return np.maximum(remainder(amount, *taken), 0)


@equation()
def least(first: Values, second: Values) -> Values:
    """The smaller of two."""
    return np.minimum(first, second)


@equation()
def most(first: Values, second: Values) -> Values:
    """The larger of two."""
    return np.maximum(first, second)


@equation()
def blend(first: Values, second: Values, share_of_second: Values) -> Values:
    """A point on the straight line between two values."""
    return first * (1 - share_of_second) + second * share_of_second


@equation()
def none_of(*shares: Values) -> Values:
    """Zero: the manure is all in these other systems."""
    return 0 * total(*shares)


@equation()
def quotient(amount: Values, divisor: Values) -> Values:
    """An amount for each of another."""
    return amount / divisor


@equation()
def per_share(amount: Values, share: Values) -> Values:
    """An amount for each of a share. Where all is outdoors, both are zero and so is this."""
    return amount / np.maximum(share, 1e-30)


@equation("fraction")
def whole() -> Values:
    """All of something."""
    return 1.0


@equation("fraction")
def complement(share: Values) -> Values:
    """The rest of the whole."""
    return 1 - share


@equation("fraction")
def rest(share: Values) -> Values:
    """The rest of the whole, where shares that make up all may add to a hair over it."""
    return np.maximum(1 - share, 0)


@equation("fraction")
def one_after_another(first: Values, second: Values) -> Values:
    """The share that is gone when a share is taken, and then a share of what is left."""
    return 1 - (1 - first) * (1 - second)


@equation("fraction")
def fraction(percent: Values) -> Values:
    """A percentage as a fraction."""
    return percent / 100
