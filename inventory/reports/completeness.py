"""How a report says that a total is only a least figure, and what it lacks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from factors.message import _, joined
from factors.vocabulary import LABELS
from inventory.ledger.footprint.graph import PARTS
from inventory.ledger.result.lines import Lack
from inventory.notes import listed
from inventory.reports.notation import name_of, shortened

MOST_NAMED = 6
_SOILS = ("application", "pasture", "soil_volatilisation", "soil_leaching", "run_soil")


def left_out_in_words(lacks: Iterable[Lack]) -> str:
    """A sentence that names what some totals lack; empty if they lack nothing."""
    if names := joined(_named(lacks), "; "):
        return _("Left out, wholly or in part: {names}.", names=names)
    return ""


def least_in_words(lacks: Iterable[Lack]) -> str:
    """The sentences on what totals lack, for a table that has no headline to say "at least"."""
    words = left_out_in_words(lacks)
    return words and joined([_("The true totals are at least as high as these."), words])


def of_what_is_counted(interval: str, lacks: Sequence[Lack]) -> str:
    """The sentence on a total's interval, which does not reach to what the total lacks."""
    caution = _("Emissions that are left out would be additional.")
    return joined([interval, caution]) if interval and lacks else interval


def at_least(name: str, lacking: object) -> str:
    """A row's label or a chart's title, marked if its figures lack something."""
    return _("{name} (at least)", name=name) if lacking else name


def _named(lacks: Iterable[Lack]) -> Iterator[str]:
    """Whole herds, then the parts; animals that lack the same parts are named together."""
    herds: dict[str, None] = {}
    parts: dict[str, dict[str, None]] = defaultdict(dict)
    for lack in lacks:
        animals = _animals(lack["animals"])
        if lack["part"]:
            parts[animals][_part(lack["part"])] = None
        else:
            herds[animals] = None
    if herds:
        yield listed(list(herds), MOST_NAMED)
    alike: dict[str, list[str]] = defaultdict(list)
    for animals, names in parts.items():
        alike[listed(sorted(names))].append(animals)
    for what, whose in alike.items():
        yield _("{parts} for {animals}", parts=what, animals=listed(whose, MOST_NAMED))


def _animals(name: str | None) -> str:
    if name is None:
        return _("some animals")
    return name_of("category", name).lower() if name in LABELS else shortened(name, 80)


def _part(key: str) -> str:
    if key in PARTS and key != "manure":
        return _(PARTS[key]).lower()
    if key == "inputs":
        return name_of("source", key).lower()
    return _("gases of manure on soils") if key in _SOILS else _("gases of stored manure")
