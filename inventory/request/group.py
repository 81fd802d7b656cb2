"""From what a caller sent to the request for a group: a sheet, or a list of farm requests."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from factors.message import _
from inventory import workload
from inventory.population.farm_sheets import refuse_too_many
from inventory.problems import MOST_PROBLEMS, InputError, Problem
from inventory.request.building import Source, source_of
from inventory.request.options import PARTS, Options, layered, only, without_empty
from inventory.tables.encoding import is_json
from inventory.tables.files import unpacked
from inventory.tables.json_table import parse_json

_LONGEST_ID = 200


@dataclass(frozen=True)
class ListedFarm:
    """One of a list of farm requests. Its options hold those of the whole list."""

    id: str | int
    name: str
    rows: Sequence[Mapping[str, object]]
    options: Options


@dataclass(frozen=True)
class GroupRequest:
    """A sheet's `source`, or a list of `farms` with the `faults` of those that are unread."""

    name: str
    options: Options
    source: Source | None = None
    farms: Sequence[ListedFarm] = ()
    faults: Sequence[Problem] = ()


def group_request(
    sent: bytes | Iterable[Mapping[str, object]], options: Options, name: str | None = None
) -> GroupRequest:
    """The request for a file's bytes, rows or farm requests. `options` overrule their own."""
    options = without_empty(options)
    sent = sent if isinstance(sent, bytes) else list(sent)
    if listed := list_of_farms(sent):
        return _of_list(listed, options, name)
    source = source_of(sent)
    options = layered(source.options, options)
    _refuse_parts(options)
    return GroupRequest(name or source.name, options, Source(source.animals))


def list_of_farms(sent: bytes | Sequence[object]) -> dict[str, Any] | None:
    """The JSON object of a list of farm requests, if that is what was sent."""
    document: object = sent
    if isinstance(sent, bytes):
        document = parse_json(data) if is_json(data := unpacked(sent)) else None
    if isinstance(document, list) and any(isinstance(x, dict) and "rows" in x for x in document):
        return {"farms": document}
    return document if isinstance(document, dict) and "farms" in document else None


def _refuse_parts(options: Options) -> None:
    words = _(
        "This is for one farm. In a sheet give purchases as columns, or send a list of farms."
    )
    if problems := [Problem(words, name) for name in PARTS if name in options]:
        raise InputError(*problems)


def _of_list(document: dict[str, Any], options: Options, title: str | None) -> GroupRequest:
    from inventory.request.json_request import read_request  # marshmallow is slow to load.

    entries = document["farms"]
    if not (entries and isinstance(entries, list) and all(isinstance(x, dict) for x in entries)):
        words = _("Give a list of farm requests, each with its id and its rows.")
        raise InputError(Problem(words, "farms"))
    rows = sum(len(x["rows"]) if isinstance(x.get("rows"), list) else 1 for x in entries)
    refuse_too_many(rows)
    workload.expect(rows * workload.PASSES_OF_A_GROUP)
    whole = read_request({x: each for x, each in document.items() if x != "farms"} | {"rows": []})
    common = only(whole, Options.__annotations__)
    _refuse_parts(layered(common, options))
    farms, faults, seen = [], list[Problem](), set[str]()
    for place, entry in enumerate(entries, 1):
        key = entry.get("id", place)
        if problem := _fault_of_id(key, seen):
            faults.append(Problem(problem, f"farms.{place - 1}.id"))
            continue
        try:
            own = read_request({x: each for x, each in entry.items() if x not in ("id", "lang")})
        except InputError as error:
            faults += (replace(each, farm=key) for each in error.problems)
            continue
        name = own.get("farm", {}).get("name") or own.get("name") or str(key)
        layers = layered(common, only(own, Options.__annotations__), options)
        farms.append(ListedFarm(key, name, own["rows"], layers))
    shared = layered(common, options)
    return GroupRequest(title or whole.get("name", ""), shared, None, farms, faults[:MOST_PROBLEMS])


def _fault_of_id(key: object, seen: set[str]) -> str:
    """What is wrong with an id, if anything. It is added to those `seen`."""
    is_number = type(key) is int and abs(key) < 2**63
    if not (
        is_number or (isinstance(key, str) and 0 < len(key) <= _LONGEST_ID and key.isprintable())
    ):
        return _("Give a whole number, or a text of up to {most} characters.", most=_LONGEST_ID)
    if str(key) in seen:
        return _("Another farm has this id. Give each its own.")
    seen.add(str(key))
    return ""
