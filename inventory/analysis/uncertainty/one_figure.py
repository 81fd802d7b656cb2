"""The interval of a single figure whose terms all have their values, such as a footprint."""

import numpy as np

from inventory.analysis.uncertainty.monte_carlo import Simulation, percentiles
from inventory.analysis.uncertainty.propagation import STEP, nudges
from inventory.analysis.uncertainty.sensitivities import Trial
from inventory.ledger.result.lines import Interval
from inventory.ledger.settings import Settings
from inventory.methods.terms import Term, factors_in


def interval_of(term: Term, settings: Settings) -> Interval:
    """From its factors' ranges alone: a head count errs alike above and below the line."""
    point = term.value or 0.0
    if settings.uncertainty == "monte-carlo":
        drawn = Trial({}, Simulation(settings.draws, settings.seed).factor)[term]
        low, high = percentiles(np.atleast_1d(drawn).astype(np.float32))
    else:
        moved = Trial({}, nudges(factors_in(term))[1])[term]
        half = float(np.linalg.norm((moved - point) / STEP))
        low, high = point - half, point + half
    return Interval(low_kg=max(min(low, point), 0), high_kg=max(high, point))
