"""What a result says of its intervals: their drivers, their grounds, and why one is absent."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from factors import Factor
from factors.message import _, joined, titled
from factors.spelling import chemical
from factors.vocabulary import EMISSION_SOURCES, PARAMETERS, label
from inventory.analysis.uncertainty.inputs import Error, HeadCount, Shared, kind_of
from inventory.analysis.uncertainty.propagation import Effects
from inventory.ledger.result.analysis import Driver
from inventory.ledger.result.lines import NoInterval
from inventory.methods.terms import qualified
from inventory.notes import Note, assumption
from inventory.population.columns import COLUMNS

DRIVERS = 10
# Our own bound on the part of a figure that may rest on inputs without a range.
MOST_UNRANGED = 1 / 3
_AMMONIA = ("house_nh3", "ef_housing", "ef_yard", "ef_storage", "ef_application", "ef_grazing")


def why_absent(point: float, unranged: Mapping[str, float]) -> NoInterval | None:
    """Why a figure has no interval, with these kg of it on inputs without a range; else None."""
    resting = sum(unranged.values())
    if not point or resting <= MOST_UNRANGED * abs(point):
        return None
    largest = sorted(unranged, key=lambda key: (-round(unranged[key] / resting, 3), key))
    names = [_input_name(key) for key in largest if unranged[key] > resting / 20]
    share = min(resting / abs(point), 1.0)
    reason = _(
        "No interval is given, since {share:.0f} % of this figure depends on inputs that have no "
        "range: {names}.",
        share=100 * share,
        names=joined(names, "; "),
    )
    return NoInterval(unranged_share=share, reason=reason)


def ranked(effects: Effects) -> list[Driver]:
    """The inputs with the largest shares of the variance, to first order."""
    squares: dict[Error, float] = defaultdict(float)
    for error, effect in effects.items():
        if isinstance(error, Shared) and error.side:  # A spread counts by the mean of its sides.
            squares[error._replace(side=0)] += effect**2 / 2
        elif kind_of(error) != "unranged":
            squares[error] += effect**2
    variance = sum(squares.values())
    # Inputs with the same share keep their order, whatever the rounding.
    largest = sorted(squares.items(), key=lambda x: -round(x[1] / (variance or 1), 7))[:DRIVERS]
    return [
        Driver(name=_error_name(error), factor=getattr(error, "id", None), share=square / variance)
        for error, square in largest
        if square > variance * 1e-6
    ]


def grounds(errors: Collection[Error]) -> Iterator[Note]:
    """What the intervals of a result with these errors rest on."""
    words = _(
        "In the intervals, a factor's error is fully correlated wherever it is used. The same is "
        "assumed for your values in one column, and for the head counts of one country, year and "
        "category. An input with no stated range uses a published one, and no line's interval is "
        "narrower than IPCC's range for it."
    )
    yield assumption("uncertainty_model", words)
    if any(isinstance(x, Factor) and x.parameter in _AMMONIA and x.rule for x in errors):
        words = _(
            "The NH₃ factors have no stated range. IPCC's ranges of nitrogen loss are used, "
            "except for spreading cattle and pig slurry, which uses the variation between field "
            "trials."
        )
        yield assumption("borrowed_ranges", words)
    if any(kind_of(error) == "spread" for error in errors):
        words = _(
            "Feed uses the variation of published footprints across origins and methods, so a "
            "figure that includes feed has a range, not a confidence interval. French cereals are"
            " near the top of that variation. The effect of soy origin is included in the range "
            "of a total, and shown separately for a footprint."
        )
        yield assumption("feed_spread", words)


def _input_name(key: str) -> str:
    return _((PARAMETERS.get(key) or COLUMNS[key]).label)


def _error_name(error: Error) -> str:
    if isinstance(error, Factor):
        return error.describe()["name"]
    if isinstance(error, HeadCount):
        about = filter(None, [label(error.category), label(error.country), error.year])
        return _("Head count, {about}", about=joined(about, ", "))
    key, _dot, member = error.key.partition(".")
    if error.kind == "spread":
        return _("Origin of the soy") if key == "soy" else _("Footprints of the feeds")
    if error.kind == "floor":
        line = titled(_(EMISSION_SOURCES[key].label), chemical(member))
        return _("{line}, by IPCC's range", line=line)
    name = _(COLUMNS[key].label)
    return _("{name}, as entered", name=qualified(name, member) if member else name)
