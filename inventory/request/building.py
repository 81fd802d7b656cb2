"""The one place where a request is built. From here on it only flows down."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from factors.language import _
from inventory.analysis.farm.assessment import GROUP_BY
from inventory.analysis.farm.scenarios import Scenario
from inventory.ledger.own_factors.over_the_database import OwnFactors, read_factors
from inventory.ledger.purchases import Purchase
from inventory.ledger.settings import Settings, read_settings
from inventory.population.hints import Hints
from inventory.population.saved_reading import with_saved_reading
from inventory.problems import InputError, Problem
from inventory.request.options import Options, SettingOptions, as_list, layered, only, stated
from inventory.request.source import Source

_USUAL = read_settings()


@dataclass(frozen=True)
class Animals:
    """What is to be read, and how. `farm` is the name of the one farm that they are, if so."""

    content: bytes | Iterable[Mapping[str, object]]
    hints: Hints
    farm: str | None


@dataclass(frozen=True)
class Request:
    """A calculation, with all but its rows checked."""

    animals: Animals
    settings: Settings
    factors: OwnFactors
    inputs: Sequence[Purchase]
    scenarios: Sequence[Scenario]
    plan: Sequence[str]


def animals_of(source: Source, options: Options) -> Animals:
    """A request to read alone, whose other options do not matter."""
    return _animals(source, layered(source.options, stated(options)))


def inventory_request(
    source: Source, options: Options, to_read: bool = False, wanted: str | None = None
) -> Request:
    """A farm, and a result that someone is `to_read`, have intervals unless told otherwise.

    The format that is `wanted` brings what it needs: a method, or the user's classes apart.
    """
    options = layered(source.options, stated(options))
    to_read = to_read or wanted in ("pdf", "summary")
    if options.keys() & {"farm", "draws", "seed"}:
        options.setdefault("uncertainty", "monte-carlo")
    elif to_read:
        options.setdefault("uncertainty", "approach1")
    if options.get("scenarios") and "farm" not in options:
        words = _('Scenarios need "farm", or the route for comparisons.')
        raise InputError(Problem(words, "scenarios"))
    request = _request(source, options)
    if wanted == "crt" and "group_by" not in options:
        return replace(request, settings=replace(request.settings, by_class=True))
    if wanted == "nfr":
        methods = tuple(dict.fromkeys([*request.settings.methods, "emep_tier1"]))
        return replace(request, settings=replace(request.settings, methods=methods))
    return request


def comparison_request(source: Source, options: Options) -> Request:
    """Any rows may have scenarios here."""
    return _request(source, layered(source.options, stated(options)))


def _request(source: Source, options: Options) -> Request:
    chosen: SettingOptions = only(options, SettingOptions.__annotations__)
    if farm := "farm" in options:
        chosen["group_by"] = GROUP_BY
    settings = read_settings(**chosen, of_a_farm=farm) if chosen else _USUAL
    factors = read_factors(own) if (own := options.get("factors")) else OwnFactors()
    return Request(
        _animals(source, options),
        settings,
        factors,
        options.get("inputs", ()),
        options.get("scenarios", ()),
        options["farm"].get("plan", ()) if "farm" in options else (),
    )


def _animals(source: Source, options: Options) -> Animals:
    hints = Hints(
        defaults=options.get("defaults") or {},
        map=options.get("map") or {},
        scale=options.get("scale"),
        sheet=as_list(options.get("sheet")),
        decimal=options.get("decimal"),
        encoding=options.get("encoding"),
        role=options.get("role") or {},
        accept=as_list(options.get("accept")),
        correct=options.get("correct") or {},
    )
    if "reading" in options:
        hints = with_saved_reading(hints, options["reading"])
    return Animals(source.animals, hints, options["farm"]["name"] if "farm" in options else None)
