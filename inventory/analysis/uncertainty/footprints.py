"""The range of each footprint, and what the origin of its soy would make of it."""

from collections.abc import Sequence

from inventory.analysis.uncertainty.inputs import Graph, Mixes, Shared, own_mixes
from inventory.analysis.uncertainty.propagation import around, effects_on, reach
from inventory.analysis.uncertainty.wording import why_absent
from inventory.ledger.footprint.farm_gate import FarmGate
from inventory.ledger.result.footprint import Footprint
from inventory.methods.terms import in_order


def add_ranges(gate: FarmGate, footprints: Sequence[Footprint]) -> None:
    """Errors are propagated under either approach, since the feeds' spread is no distribution.

    A head count is left out: it errs alike above and below the line.
    """
    mixes: Mixes = {}
    for flock in (each for each in gate.flocks if each.sheet.profile.manure_system.several):
        mixes.update(own_mixes(in_order(flock.bound(each.term) for each in flock.sheet.entries)))
    for output, footprint in zip(gate.outputs, footprints, strict=True):
        graph = Graph(list(output.parts.values()), mixes)
        point, effects = footprint["co2e_kg_per_kg"], effects_on(graph)
        less, more = (effects.pop(Shared("spread", "soy", side), 0.0) for side in (-1, 1))
        if less or more:
            footprint["soy_origin"] = around(point, less, more)
        down, up, unranged = reach(effects)
        if absent := why_absent(point, unranged):
            footprint["no_interval"] = absent
        else:
            footprint["uncertainty"] = around(point, down, up)
