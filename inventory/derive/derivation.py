"""The one function behind the command, the API and the pages."""

import hashlib
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from importlib import import_module
from itertools import chain
from typing import TypedDict

import numpy as np
import numpy.typing as npt

from factors.message import N_, Message, _, as_field, joined, ngettext, numeral, phrase
from factors.spelling import chemical, printed_unit
from factors.units import parse_unit, ratio
from factors.vocabulary import SOURCES
from inventory.derive.dates import date_text
from inventory.derive.declaration import Kind, Option
from inventory.derive.doubts.unlikely_values import question_values, slip_multiplier
from inventory.derive.files.columns import read_measurements
from inventory.derive.files.layout import split_header
from inventory.derive.finding import Cell, Finding, plain_data
from inventory.derive.kinds import KINDS
from inventory.derive.measurements import LEAVE_OUT, UNUSABLE, Inquiry, Measurements, refuse
from inventory.derive.option_values import Options, as_source, is_given, read_options
from inventory.derive.standard_inputs import FILE_OPTIONS, HOUSING, PROVENANCE
from inventory.derive.treatments import control_of
from inventory.language import prefer
from inventory.notes import MergedNote, listed, messages, rounded
from inventory.problems import InputError, Problem, quoted
from inventory.tables.records import LONGEST_CELL

# These do not change the factor, so its provenance leaves them out.
_NOT_CITED = (*PROVENANCE, HOUSING, *FILE_OPTIONS)
# Warnings by how much they matter, so that a short caveat still has the gravest. Others follow.
_GRAVEST_FIRST = (
    *("accepted", "corrected", "implausible_factor", "missing_terms", "unusable_kept"),
    *("odd_day", "step", "hot_air", "left_out", "faulty_series", "instrument_status"),
    *("dead_logger", "no_airflow", "impossible_temperature", "unusable_difference"),
    *("unusable_rows", "no_rise", "flagged_rows", "disturbed_series"),
    *("other_unit", "unused_option", "zone"),
    *("extrapolation", "part_of_year", "part_of_day", "gap", "no_background", "background"),
    *("median_flux", "poor_fit", "negative_cells", "negative_emission"),
    *("empty_house", "groups", "missing_values", "overlap", "few_data", "no_replicates"),
    *("uncertain_difference", "balance_error", "groups_by_day", "averaged_rows"),
)

_BETWEEN = " | "
_NO_FLAG = ("", "0", "ok", "no", "false", "good", "-", "na", "valid", "pass")
# A user's own flag that speaks against its row. Those of an earlier step only remark on it.
_FAULTY = re.compile(
    r"bad|invalid|fault|err|fail|reject|suspect|exclu|calib|(\d+|true|yes|x)$", re.I
)

# An earlier step's rows have these for the reader, and no later step needs them.
_WORKINGS = {
    *("series", "repeat", "start", "method", "low", "high", "flux_se", "readings", "kappa"),
    *("linear_flux", "linear_se", "linear_p", "robust_flux", "hmr_flux", "hmr_se", "step_flux"),
    *("x", "y", "value", "variance", "radial", "date", "measured", "soil_temperature", "wfps"),
    *("expected_error", "co2_rise", "fans"),
    *(
        f"{gas}_{part}"
        for gas in ("co2", "ch4", "n2o", "nh3")
        for part in ("inside", "outside", "emission")
    ),
}


class Document(TypedDict):
    """A result as JSON, which may come back as the next step's input."""

    rows: list[dict[str, Cell]]
    summary: dict[str, object]
    units: dict[str, str]
    warnings: list[MergedNote]


@dataclass(frozen=True)
class Derivation:
    """A finding, with the warnings and the provenance that belong to it and to earlier steps.

    `doubts` are the warnings as a caveat has them, and `reading` says how the files were taken.
    """

    kind: Kind
    options: Options
    finding: Finding
    warnings: list[MergedNote]
    provenance: str
    doubts: list[str]
    reading: list[MergedNote]

    def rows(self, most: int | None = None, start: int = 0) -> list[dict[str, Cell]]:
        """The rows as records: at `most` so many, from a `start`."""
        some = slice(start, None if most is None else start + most)
        columns = {name: plain_data(values[some]) for name, values in self.finding.columns.items()}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    @property
    def json_row_count(self) -> int:
        """The number of rows in the JSON: all, unless the user leaves them out."""
        return 0 if self.options.texts.get("json_rows") == "leave-out" else self.finding.row_count

    def document(self, with_rows: bool = True) -> Document:
        """The result as the API gives it."""
        rows = self.rows(self.json_row_count if with_rows else 0)
        summary = plain_data(self.finding.summary)
        if not self.why_no_factor():
            summary["own_factors"] = self.own_factors()
        units, warnings = self.finding.units, self.warnings + self.reading
        return Document(rows=rows, summary=summary, units=units, warnings=warnings)

    def next_kind(self) -> Kind | None:
        """The kind that takes these rows. Closures without a place go past the map."""
        following = KINDS.get(self.kind.feeds or "")
        if following and following.name == "map" and "x" not in self.finding.columns:
            return KINDS.get(following.feeds or "")
        return following

    def why_no_next_step(self) -> str:
        """The reason why `next_kind` cannot take these rows; empty if it can."""
        following, finding = self.next_kind(), self.finding
        if following is None or following.name != "season":
            return ""
        if "value" in finding.columns:
            measure = parse_unit(finding.units.get("value", "")).measure
            if not any(ratio(measure, flux) for flux in ("mg/m2/h", "mmol/m2/h")):
                return _("A season's total needs fluxes, with a unit such as mg/m²/h.")
        if not any(plain_data(finding.columns.get("date", np.array([])))):
            return _('For a season\'s total, add the column "date" and send all the samplings.')
        return ""

    def why_no_factor(self) -> str:
        """The reason why this result cannot go into an inventory; empty if it can."""
        offer = self.finding.offer
        if offer is None:
            return _(
                "This result is no factor of an inventory. Factors come from life-cycle, barn, "
                "accumulation, and season for CH₄, or for N₂O with the N input{option:--n-input}."
            )
        if not offer.estimate.value >= 0 and offer.parameter != "run_ch4":
            return _("A negative factor cannot go into an inventory. Check the measurements.")
        if "animal" not in self.options:
            return _("Say which animal the factor is for{option:--animal}.")
        return ""

    def own_factors(self) -> list[dict[str, Cell]]:
        """The rows of an own-factors file."""
        offer = self.finding.offer
        if self.why_no_factor() or offer is None:
            refuse(self.why_no_factor())
        # Only a soil can take a gas up.
        uptake = offer.parameter == "run_ch4"
        value, low, high = offer.estimate if uptake else offer.estimate.not_negative()
        row = {
            "method": "measured",
            "parameter": offer.parameter,
            "animal": self.options.texts["animal"],
            "system": self.options.texts.get("housing", ""),
            "value": value,
            "unit": offer.unit,
            "low": low,
            "high": high,
            "source": self.provenance,
            "caveat": within_a_cell(self.doubts),
        }
        return [plain_data(row)]


def derive(kind: Kind, data: bytes, given: Mapping[str, object]) -> Derivation:
    """The derivation of a kind from a file, or from JSON that holds `rows` and perhaps options.

    Raises QuestionError while a doubt that would move the answer has no answer itself.
    """
    source = as_source(data)
    if isinstance(source, Mapping):
        beside = {key: each for key, each in source.items() if key not in Document.__annotations__}
        given = beside | {key: each for key, each in given.items() if is_given(each)}
    prefer(given.get("lang"))
    given = {key: each for key, each in given.items() if key != "lang"}
    # What cannot be computed is NaN here, and null in the result.
    inquiry = Inquiry()
    with (
        np.errstate(all="ignore"),
        inquiry.before_any_result(),
        _with_labels(kind),
        inquiry.with_all_faults(),
    ):
        options = read_options(kind, given, inquiry)
        table = read_measurements(
            source, kind.columns, options.texts, options.renames, options.numbers, inquiry
        )
        files = [table, *options.tables.values()]
        earlier = [pop_statements(each, "provenance") for each in files]
        inherited = [doubt for each in files for doubt in pop_statements(each, "doubts")]
        table = without_unusable(table, options)
        if "only" in options:
            controls = control_of(table, options) if kind.takes("control") else []
            table = table.only(options.texts["only"], *controls)
        question_values(kind, table, options)
        finding = _work_out(kind, table, options)
    for file, steps in zip(files, earlier, strict=True):
        report_columns(file, handed_on=bool(steps))
    notes = [note for file in files for note in file.notes]
    ranks = {code: rank for rank, code in enumerate(_GRAVEST_FIRST)}
    own = sorted(messages(notes, "warning"), key=lambda each: ranks.get(each["code"], len(ranks)))
    briefs = {text: brief for file in files for text, brief in file.briefs.items()}
    doubts = [briefs.get(each["message"], each["message"]) for each in own]
    steps = [_provenance(kind, options, table), *chain.from_iterable(earlier)]
    if kind.feeds:
        said = [
            phrase("{}: {}", kind.name, doubt) for doubt in (*_sampling_error(finding), *doubts)
        ]
        size = finding.row_count
        handed = {"doubts": as_column(said + inherited, size), "provenance": as_column(steps, size)}
        finding = replace(finding, columns=finding.columns | handed)
    warnings = own + [MergedNote(code="earlier_step", message=doubt) for doubt in inherited]
    provenance = within_a_cell(steps, _("; from "))
    return Derivation(
        kind,
        options,
        finding,
        warnings,
        provenance,
        doubts + inherited,
        messages(notes, "assumption"),
    )


@contextmanager
def _with_labels(kind: Kind) -> Iterator[None]:
    """Lets a page name an option by its label in each fault. A file's own headers stay."""
    options = {option.name: option for option in kind.options}

    def labelled(problem: Problem) -> Problem:
        if not (column := problem.column):
            return problem
        name, _space, header = column.partition(" ")
        option, label = options.get(name), column
        if option and (option.takes == "file" or not problem.row):
            label = joined([chemical(_(option.label)), header], ", ")
        return replace(problem, column=as_field(column, label))

    try:
        yield
    except InputError as error:
        error.problems = list(map(labelled, error.problems))
        raise


def _work_out(kind: Kind, table: Measurements, options: Options) -> Finding:
    """The kind's finding; worked out again if its factor shows a slip that the user corrects."""
    compute = import_module(f"inventory.derive.calculations.{kind.module}").compute
    before = len(table.notes)
    # On a copy, since a calculation may empty cells.
    finding: Finding = compute(replace(table, numbers=dict(table.numbers)), options)
    if finding.offer and not math.isfinite(finding.offer.estimate.value):
        refuse(_("These measurements give no finite factor. Check their sizes and units."))
    # Any other open question may be the cause of an odd factor.
    if finding.offer and "animal" in options and not options.inquiry.open:
        after = len(table.notes)
        slip = slip_multiplier(table, finding.offer, options.texts["animal"])
        if slip != 1 and not options.inquiry.open:
            del table.notes[before:after]
            finding = compute(table, replace(options, slip=slip))
    return finding


def _sampling_error(finding: Finding) -> list[str]:
    """A step's interval, which the next step's own does not hold."""
    key = finding.answer[0]
    value, low, high = (plain_data(finding.summary[name]) for name in (key, "low", "high"))
    if low is None or value is None:
        return []
    words = _(
        "The {answer} was {value:,g} {unit} (95 % interval {low:,g} to {high:,g}). Later "
        "intervals do not include this.",
        answer=key,
        value=rounded(value),
        unit=chemical(finding.units.get(key, "")),
        low=rounded(low),
        high=rounded(high),
    )
    return [words]


def _provenance(kind: Kind, options: Options, table: Measurements) -> str:
    # Of the values and not the bytes, so that a file saved another way is cited the same.
    digest = hashlib.sha256()
    for key, file in {"": table, **options.tables}.items():
        for name, values in file.numbers.items():
            digest.update(f"{key} {name}".encode())
            # NaN and 0 each have several patterns of bits.
            alike = np.where(np.isnan(values), np.inf, values.round(9)) + 0.0
            digest.update(alike.astype("<f8").tobytes())
    cited = [
        _cited(option, options)
        for option in kind.options
        if option.name in options and option not in _NOT_CITED
    ]
    return ngettext(
        "{study}: {kind} after {source}, from {count:,} row ({settings})",
        "{study}: {kind} after {source}, from {count:,} rows ({settings})",
        len(table),
        study=options.texts.get("study", _("Own measurements")),
        kind=kind.name,
        source=SOURCES[kind.study].short,
        settings=joined([*cited, _("data {digest}", digest=digest.hexdigest()[:12])], "; "),
    )


def _cited(option: Option, options: Options) -> str:
    """An option with its value: by its key in English files, and else by its label."""
    value = _value(option, options)
    chosen = _(option.choices[value]) if option.choices else value
    english = f"{option.name.replace('_', ' ')} {value}"
    return Message(english, "{name}: {value}", {"name": _(option.label), "value": chosen})


def _value(option: Option, options: Options) -> str:
    name = option.name
    if option.takes in ("number", "whole"):
        return joined([numeral(options.numbers[name], "g"), printed_unit(option.unit)])
    if option.takes == "date":
        return date_text(options.numbers[name])
    if option.takes == "dates":
        return " ".join(map(date_text, options.dates[name]))
    if option.takes == "lines":
        return listed(options.lines[name], 12)
    return _("file") if option.takes == "file" else options.texts[name]


def pop_statements(table: Measurements, name: str) -> list[str]:
    """The statements in a column of `doubts` or `provenance`, which the table then loses."""
    cells = table.texts.pop(name).names if name in table else ()
    return list(dict.fromkeys(part for cell in cells for part in cell.split(_BETWEEN) if part))


def as_column(parts: Iterable[str], size: int) -> npt.NDArray[np.object_]:
    """A column with all the statements on its first row only: a map has thousands."""
    return np.append(np.array([joined(parts, _BETWEEN) or None], object), np.full(size - 1, None))


def without_unusable(table: Measurements, options: Options) -> Measurements:
    """The rows that count. A flag that speaks of a fault is asked about, and any other named."""
    flags = table.texts.pop("flag", None)
    if flags is None:
        return table
    unusable = flags.where(lambda flag: flag.lower().startswith(UNUSABLE))
    if options.texts.get("unusable") == "keep":
        table.warn_of(unusable, "unusable_kept", N_("Flagged unusable, and kept: {rows}."))
    elif unusable.all():
        refuse(
            _("Every row is flagged unusable. Measure again, or keep them{option:--unusable keep}.")
        )
    else:
        words = N_("Left out because they are flagged unusable: {rows}.")
        table.warn_of(unusable, "unusable_rows", words)
    flagged = flags.where(lambda flag: flag.lower() not in _NO_FLAG) & ~unusable
    faulty = flagged & flags.where(_FAULTY.match)
    dropped = unusable & (options.texts.get("unusable") != "keep")
    if faulty.any() and not faulty.all():
        doubt = _("The file flags {rows}.", rows=table.named(faulty))
        leave, cells = {LEAVE_OUT: _("Leave them out")}, table.cells("flag", faulty)
        if table.ask("flagged_rows", doubt, _("The readings are sound"), leave, cells=cells):
            dropped |= faulty
        flagged &= ~faulty
    said = listed(sorted({flags.names[code][:80] for code in np.unique(flags.codes[flagged])}), 4)
    table.warn_of(
        flagged, "flagged_rows", N_("Flagged ({flags}), and not left out: {rows}."), flags=said
    )
    return table.take(~dropped)


def within_a_cell(parts: Sequence[str], between: str = " ") -> str:
    """A text of as many parts as fit in a cell, and a word on the rest."""
    for count in range(len(parts), 0, -1):
        more = [_("({count} more are in its report.)", count=len(parts) - count)]
        words = joined([*parts[:count], *more[: len(parts) - count]], between)
        if len(words) <= LONGEST_CELL:
            return words
    return "".join(parts[:1])[:LONGEST_CELL]


def report_columns(table: Measurements, handed_on: bool) -> None:
    """After the calculation, which shows what was used."""
    idle = [name for name in table.headers if name in table.numbers and name not in table.used]
    if table.instrument:
        read = [
            _("{column} from {header}", column=name, header=quoted(header))
            + (f" ({table.units[name]})" if table.declared[name].holds in ("gas", "number") else "")
            for name, header in table.headers.items()
            if name not in idle
        ]
        words = _(
            "The file is read as {instrument}: {columns}.",
            instrument=table.instrument,
            columns=listed(read),
        )
        table.tell("instrument", words)
    for header in [*(each.header for each in table.unread_columns), *map(table.headers.get, idle)]:
        if not (handed_on and split_header(header)[0] in _WORKINGS):
            table.tell("unused_column", _("Not used: {subjects}."), quoted(header))
