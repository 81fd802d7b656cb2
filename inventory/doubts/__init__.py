"""What is asked of a request once it is read: its rows' values, own factors and purchases."""

from collections.abc import Iterator

from factors.message import N_
from inventory.doubts import contradictions, herds, values
from inventory.doubts.inquiry import Doubt, Given
from inventory.doubts.rows import Rows, doubts_by

_OF_VALUES = (*values.checks(), *herds.of_values())
_OF_THE_ANIMAL = contradictions.of_housing(), contradictions.of_ration(N_("They keep their ration"))
_OF_CHANGES = (*_OF_THE_ANIMAL, *_OF_VALUES)
_CHECKS = (*contradictions.checks(), *_OF_VALUES, *herds.of_herds())


def of_rows(given: Given) -> Iterator[Doubt]:
    """The doubts about the rows' own values. Finding them takes no ledger."""
    return doubts_by(_CHECKS, Rows(given.population, given.settings))


def of_changes(given: Given) -> Iterator[Doubt]:
    """Those about a scenario's rows. What it sets overrules the rest, but for the animal."""
    return doubts_by(_OF_CHANGES, Rows(given.population, given.settings))
