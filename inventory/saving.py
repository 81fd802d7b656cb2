"""Saving an inventory, reopening it and recalculating it, for pages and the API alike."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, cast

from factors.message import _
from inventory import workload
from inventory.analysis.differences import Differences, differences
from inventory.calculation import as_typed, work_out
from inventory.group.calculation import Group, with_ranges, work_out_group
from inventory.group.result import GroupResult
from inventory.ledger.own_factors import FactorSource, merged, read_factors
from inventory.ledger.result import Result
from inventory.population.columns import COLUMNS
from inventory.population.read_log import ReadLog
from inventory.population.saved_reading import describe
from inventory.population.table import Row, rows_of
from inventory.problems import InputError, Problem
from inventory.projection.calculation import projection_of
from inventory.projection.result import Projection
from inventory.reports.formats import to_json
from inventory.reports.saved_results import from_stored, to_stored
from inventory.reports.spreadsheets.factor_files import own_factors_csv
from inventory.request.building import Source, animals_of, inventory_request, source_of
from inventory.request.group import group_request
from inventory.request.options import ANY_VERSION, OF_THE_FILE, PARTS, Options, Query, layered, only
from inventory.request.plan import read_plan
from inventory.store.repository import (
    Contents,
    Entry,
    Kind,
    NotSavedError,
    Part,
    Repository,
    by_year,
)
from inventory.store.uploads import Upload

# Among the saved options: how the file was read. `reading` is one that it was read by.
_KEPT_READING = "kept_reading"
_SAVED = {*Options.__annotations__, "factor_set"}
_FACTORS = {"factors", "factor_set"}


class NoSuchSetError(InputError, NotSavedError):
    """A calculation names a factor set that is not there. A page can go on without it."""

    code = "not_saved"


@dataclass(frozen=True)
class Calculated:
    """A result, and all that is saved with it."""

    result: Result
    read_log: ReadLog
    contents: Contents


@dataclass(frozen=True)
class SavedWork:
    """The inventories and factor sets of one workspace.

    Attributes:
        repository: Gives the workspace's things of a kind. It is called only when they are needed,
            since a calculation that names no factor set needs no workspace.
    """

    repository: Callable[[Kind], Repository]

    def with_factor_set(self, query: Query) -> Options:
        """The options of a calculation, with a saved set's factors in place of its address."""
        options = only(query, Options.__annotations__)
        if item := query.get("factor_set"):
            if options.get("factors"):
                words = _("Give either this or factors of your own.")
                raise InputError(Problem(words, "factor_set"))
            try:
                options["factors"] = self.factors_of(self.repository("factor_set").find(item))
            except NotSavedError:
                words = _("This set is not in your workspace. Choose another, or none.")
                raise NoSuchSetError(Problem(words, "factor_set")) from None
        return options

    def factors_of(self, entry: Entry) -> list[dict[str, object]]:
        """The rows of a saved factor set."""
        rows: list[dict[str, object]] = json.loads(
            self.repository("factor_set").part(entry, "result")
        )
        return rows

    def with_factors(self, entry: Entry, file: bytes) -> tuple[Contents, bool]:
        """A set's contents with a file's factors over its own, and whether any of those is lost."""
        old = self.factors_of(entry)
        rows = merged(old, file)
        whole = Upload("factors.csv", own_factors_csv(rows))
        return factor_contents(whole, rows), any(row not in rows for row in old)

    def calculate(
        self, upload: Upload, source: Source, query: Query, to_read: bool = False
    ) -> Calculated:
        """The result of what an upload holds, and the contents of a revision that saves it.

        The result keeps its messages, so its reports can be had in any language.
        """
        options, read_log = self.with_factor_set(query), ReadLog()
        request = inventory_request(source, options, to_read)
        query = _for_later(query, source.options)
        if plan := layered(source.options, options).get("plan"):
            query = {**query, "plan": read_plan(plan)}
        ledger, result = work_out(request, read_log=read_log)
        factors = request.factors.rows if options.get("factors") else None
        contents = _contents(upload, query, factors, read_log, ledger.population.as_lists(), result)
        return Calculated(result, read_log, contents)

    def group_contents(self, upload: Upload, query: Query) -> Contents:
        """The contents of a revision that saves a group of farms."""
        options, read_log = self.with_factor_set(query), ReadLog()
        request = group_request(upload.data, options)
        group = with_ranges(work_out_group(request, read_log))
        factors = read_factors(own).rows if (own := options.get("factors")) else None
        rows = list(group.all_rows())
        lists = {x: [row.get(x) for row in rows] for x in COLUMNS if any(x in row for row in rows)}
        query = _for_later(query, request.options)
        return _contents(upload, query, factors, read_log, lists, group.result)

    def group_result_of(self, entry: Entry) -> GroupResult:
        """A saved group's result, as it was on the day, under the name that it has now."""
        result = cast(GroupResult, from_stored(self.repository("inventory").part(entry, "result")))
        return {**result, "name": entry["name"]}

    def group_of(self, entry: Entry, result: GroupResult) -> Group:
        """A saved group with its farms' books, if they still give its saved `result`."""
        options = only(self._json(entry, "options"), Options.__annotations__)
        group = work_out_group(group_request(self._file(entry).data, options))
        if _figures(group.result) != _figures(result):
            words = _(
                "Today's factors or methods give other figures than the saved ones, so a farm's "
                "report would not fit them. Open the group to change it, and save it again."
            )
            raise InputError(Problem(words))
        return replace(group, result=result)

    def years_of(self, entry: Entry) -> list[Entry]:
        """A farm's last revision of each year, with this for its own; none for a single year."""
        history = self.repository("inventory").history(entry["id"])
        years = list(by_year([entry, *history]).values()) if entry["summary"]["farm"] else []
        return years if len(years) > 1 else []

    def results_by_year(self, entry: Entry) -> list[Result]:
        """The results of those revisions, for a farm's trend."""
        return list(map(self.result_of, self.years_of(entry)))

    def revision_before(self, entry: Entry) -> Entry | None:
        """The revision that a country's inventory follows. A farm's revisions are its years."""
        history = self.repository("inventory").history(entry["id"])
        earlier = next((x for x in history if x["revision"] < entry["revision"]), None)
        if not earlier or any(x["summary"]["farm"] or is_group(x) for x in (earlier, entry)):
            return None
        return earlier

    def result_before(self, entry: Entry) -> Result | None:
        """The result of that revision, for the section on recalculations."""
        earlier = self.revision_before(entry)
        return self.result_of(earlier) if earlier else None

    def result_of(self, entry: Entry) -> Result:
        """A saved result, as it was on the day."""
        if is_group(entry):
            words = _(
                "This is a group of farms, which has no lines to compare. Save its new sheet."
            )
            raise InputError(Problem(words))
        return from_stored(self.repository("inventory").part(entry, "result"))

    def columns_of(self, entry: Entry) -> Any:
        """The table that the file was read as, as a list for each column."""
        return self._json(entry, "rows")

    def rows_of(self, entry: Entry) -> Iterator[Row]:
        """The rows of that table. It is loaded only if they are asked for."""
        yield from rows_of(self.columns_of(entry))

    def reading_of(self, entry: Entry) -> dict[str, object]:
        """How a saved inventory's file was read. One that was saved without is read again."""
        options = self._json(entry, "options")
        if _KEPT_READING in options:
            return dict(options[_KEPT_READING])
        read_log, source = ReadLog(), source_of(self._file(entry).data)
        as_typed(animals_of(source, only(options, OF_THE_FILE)), read_log)
        return _to_keep(describe(read_log))

    def reopened(self, entry: Entry) -> tuple[Upload, Query]:
        """A saved inventory's file and options. Its factor set is today's, unless that is gone."""
        options = self._json(entry, "options")
        options.pop(_KEPT_READING, None)
        if "plan" not in options and (planned := self.planned(entry)):
            options["plan"] = self._json(planned, "options")["plan"]
        if "factor_set" in options:
            try:
                self.repository("factor_set").find(options["factor_set"])
                del options["factors"]
            except NotSavedError:
                del options["factor_set"]
        return self._file(entry), options

    def planned(self, entry: Entry) -> Entry | None:
        """The last revision up to this one that was saved with a plan, which holds for it too."""
        history = self.repository("inventory").history(entry["id"])
        own = (each for each in history if each["revision"] <= entry["revision"])
        return next((each for each in own if each["summary"].get("plan")), None)

    def projection_of(self, entry: Entry, answers: Query) -> Projection:
        """The projection of a saved inventory by its plan, with today's factors."""
        upload, options = self.reopened(entry)
        options = cast(Query, layered(options, answers))
        return projection_of(source_of(upload.data), self.with_factor_set(options))

    def set_was_revised(self, entry: Entry) -> bool:
        """Whether a saved inventory's factor set has other factors now than it was made with."""
        saved = self._json(entry, "options")
        with suppress(NotSavedError):
            entry = self.repository("factor_set").find(saved.get("factor_set", ""))
            return bool(self.factors_of(entry) != saved["factors"])
        return False

    def as_draft(self, entry: Entry) -> tuple[Upload, Options]:
        """The file and options, of which an address can carry all but factors, reading and plan.

        A farm has the name that it is saved under now.
        """
        upload, options = self.reopened(entry)
        if is_group(entry):
            return upload, options
        options["uncertainty"] = self.result_of(entry)["settings"].get("uncertainty", "none")
        parts = only(options, PARTS)
        if entry["summary"]["farm"]:
            parts = layered(parts, {"farm": {"name": entry["name"]}})
        if not parts:
            return upload, options
        source, rest = source_of(upload.data), only(options, _SAVED - {*PARTS})
        rows, own = source.animals, source.options
        if isinstance(rows, bytes):  # The table as it was read takes the place of the file.
            rows, own = list(self.rows_of(entry)), only(options, ("accept", "correct"))
            rest = only(rest, _SAVED - OF_THE_FILE)
        request = to_json({**layered(own, parts), "rows": rows})
        return Upload(f"{entry['name']}.json", request), rest

    def recalculate(
        self, entry: Entry, changes: Query, file: Upload | None
    ) -> tuple[Calculated, Differences]:
        """The inventory by today's program and factors, with some changes; and how it differs."""
        (upload, source, options), before = (
            self.changed(entry, changes, file),
            self.result_of(entry),
        )
        # A page adds intervals that no option asked for, and a revision should have them too.
        if "uncertainty" in before["settings"] and not options.keys() & {"draws", "seed"}:
            options.setdefault("uncertainty", before["settings"]["uncertainty"])
        after = self.calculate(upload, source, options)
        found = differences(before, after.result)
        if file and (scale := after.read_log.answers.scale or 1) != 1:
            words = _(
                "The new file's figures are multiplied by {scale:g}. If they are in head, "
                "give scale 1.",
                scale=scale,
            )
            found["warnings"].append({"code": "scale", "message": words})
        return after, found

    def changed(
        self, entry: Entry, changes: Query, file: Upload | None
    ) -> tuple[Upload, Source, Query]:
        """The file, what it holds and the options of a recalculation."""
        upload, options = self.reopened(entry)
        source = source_of(upload.data)
        layers: list[Options] = [options, changes]
        if file:  # What the old file said of its settings holds, unless the new one says otherwise.
            old, source = source, source_of(file.data)
            layers = [old.options, options, self._kept_reading(entry), source.options, changes]
        for place, layer in enumerate(layers):
            if any(later.keys() & _FACTORS for later in layers[place + 1 :]):
                layers[place] = only(layer, layer.keys() - _FACTORS)
        return file or upload, source, cast(Query, layered(*layers))

    def _kept_reading(self, entry: Entry) -> Options:
        """A new label only warns, since a program that sends each year's file cannot answer."""
        try:
            return {"reading": self.reading_of(entry) | {"new_labels": "warn"}}
        except InputError:  # A file that was saved without its reading may raise questions today.
            return {}

    def _json(self, entry: Entry, part: Part) -> Any:
        return json.loads(self.repository("inventory").part(entry, part))

    def _file(self, entry: Entry) -> Upload:
        data = self.repository("inventory").part(entry, "file")
        workload.expect(workload.rows_in(data))
        return Upload(entry["file_name"], data)


def factor_contents(upload: Upload, source: FactorSource) -> Contents:
    """The contents of a factor set's revision, once its factors are checked."""
    rows = read_factors(source).rows
    parts: dict[Part, bytes] = {"file": upload.data, "result": to_json(rows)}
    parts |= {"rows": b"", "options": b"{}"}
    return Contents(upload.name, {"factors": len(rows)}, parts)


def is_group(entry: Entry) -> bool:
    """Whether a saved inventory is a group of farms."""
    return "farms" in entry["summary"]


def _for_later(query: Query, of_the_file: Options) -> Query:
    """The options to save. The version that was expected today must not bar a recalculation."""
    expects = "factors_version" in {**query, **of_the_file}
    return {**query, "factors_version": ANY_VERSION} if expects else query


def _figures(result: GroupResult) -> list[str]:
    """The farms' totals and footprints, to more digits than any report has."""
    found = [total["co2e_kg"] for farm in result["farms"] for total in farm["totals"]]
    found += [each["co2e_kg_per_kg"] for farm in result["farms"] for each in farm["footprint"]]
    return [f"{kg or 0:.6g}" for kg in found]


def _contents(
    upload: Upload,
    query: Query,
    factors: object,
    read_log: ReadLog,
    columns: Mapping[str, object],
    result: Result | GroupResult,
) -> Contents:
    kept = dict(only(query, _SAVED)) | ({"factors": factors} if factors else {})
    kept[_KEPT_READING] = _to_keep(describe(read_log))
    if isinstance(reading := query.get("reading"), Mapping):
        kept["reading"] = _to_keep(reading)
    parts: dict[Part, bytes] = {
        "file": upload.data,
        "rows": to_json(columns),
        "options": to_json(kept),
        "result": to_stored(result),
    }
    summary = _summary(result) | only(query, ["factor_set"])
    return Contents(upload.name, summary | ({"plan": True} if "plan" in query else {}), parts)


def _summary(result: Mapping[str, Any]) -> dict[str, object]:
    """The little of a result that a list shows."""
    last = result["totals"][-1] if result["totals"] else None
    return {
        "farm": "farm" in result,
        **({"farms": len(result["farms"])} if "farms" in result else {}),
        **({"farm_name": result["farm"]["name"]} if "farm" in result else {}),
        **{key: result["settings"].get(key) for key in ("method", "gwp")},
        **{key: last and last.get(key) for key in ("year", "co2e_kg", "complete")},
    }


def _to_keep(reading: Mapping[str, object]) -> dict[str, object]:
    """A reading without its account of one file's figures, which no other file needs."""
    return {key: value for key, value in reading.items() if key not in ("left_out", "tally")}
