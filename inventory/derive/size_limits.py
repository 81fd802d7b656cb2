"""How much one derivation may ask for. Each limit is checked before the work that it bounds."""

from factors.message import N_, _, joined
from inventory.problems import LimitError, Problem
from inventory.tables.size_limits import MOST_ROWS

_LIMITS = {
    "readings": (MOST_ROWS, N_("There are more than {most:,} rows.")),
    "accumulation_rows": (1_000_000, N_("There are more than {most:,} rows of an accumulation.")),
    "groups": (1_000, N_("There are more than {most:,} groups.")),
    "curves": (2_500, N_("There are more than {most:,} curves to fit.")),
    "days": (36_600, N_("There are more than {most:,} days.")),
    "plot_days": (MOST_ROWS, N_("There are more than {most:,} days over all plots.")),
    "maps": (5_000, N_("There are more than {most:,} dates to map.")),
    "points": (2_000, N_("There are more than {most:,} points on one date.")),
    "cells": (MOST_ROWS, N_("There are more than {most:,} cells over all dates.")),
    "pairs": (300_000_000, N_("There are more than {most:,} pairs of a point and a cell.")),
}


def refuse_over(limit: str, count: float, cure: str) -> None:
    """Stop at too many of something."""
    most, message = _LIMITS[limit]
    if count > most:
        raise LimitError(Problem(joined([_(message, most=most), cure])))
