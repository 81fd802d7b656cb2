"""Proves a reading by arithmetic and against FAO's herds. It knows no publisher and no word.

What cannot be proved becomes a question, and nothing is computed while one is open.
"""

from dataclasses import replace

from inventory.population.published.apply.years import Yearly, yearly
from inventory.population.published.findings import Findings
from inventory.population.published.prove.labels import prove_disjoint, proved_labels
from inventory.population.published.prove.places import prove_added_places, proved_places
from inventory.population.published.prove.roles import prove_dates, told_apart
from inventory.population.published.reading import Reading


def prove(reading: Reading, findings: Findings) -> tuple[Reading, Yearly] | None:
    """The reading with only the sums that hold, and the figures that it would count.

    None if its roles are in doubt, since then nothing else can be judged.
    """
    figures = told_apart(reading, findings)
    if figures is None:
        return None
    reading = replace(reading, figures=figures)
    reading = replace(
        reading,
        label_tree=proved_labels(reading, findings),
        place_tree=proved_places(reading, findings),
    )
    counted = yearly(reading)
    if not (
        prove_dates(reading, counted, findings) and prove_added_places(reading, counted, findings)
    ):
        return None
    prove_disjoint(reading, counted, findings)
    return reading, counted
