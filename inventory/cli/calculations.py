"""The commands that calculate, read a population file, or look up herds and factors."""

import atexit
import gc
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import click

from factors.message import _, joined
from factors.search import search
from inventory.cli.output import (
    NEW_FILE,
    echo,
    format_of,
    format_option,
    language_option,
    output_option,
    progress_bar,
    show,
    warn,
    would_replace,
    write,
)
from inventory.language import wordings
from inventory.problems import InputError, Problem
from inventory.reports.formats import (
    FACTOR_FORMATS,
    FORMATS,
    GROUP_FORMATS,
    PROJECTION_FORMATS,
    emission_factors_file,
    projection_file,
    report_on,
    stream,
    to_json,
)
from inventory.request.options import (
    FACTOR_OPTIONS,
    FILE_OPTIONS,
    GROUP_OPTIONS,
    OPTIONS,
    PROJECTION_OPTIONS,
    Option,
    read_pairs,
)

if TYPE_CHECKING:
    from inventory.ledger.result import Result
    from inventory.population.read_log import ReadLog

_FILE = click.Path(exists=True, dir_okay=False)


class _Choice(click.Choice[str]):
    """Lists the choices. They are checked later, as at the other doors."""

    def convert(self, value: str, param: object, ctx: object) -> str:
        return value


def _pairs(_context: click.Context, flag: click.Parameter, texts: Sequence[str]) -> dict[str, str]:
    return read_pairs(flag.name or "", texts)


_FLAGS: dict[str, dict[str, Any]] = {
    "text": {},
    "whole": {"type": int, "metavar": "N"},
    "number": {"type": float},
    "switch": {"is_flag": True, "default": None},
    "names": {"metavar": "LIST"},
    "list": {"multiple": True},
    "pairs": {"multiple": True, "callback": _pairs},
    "numbers": {"multiple": True, "callback": _pairs},
    "columns": {"multiple": True, "callback": _pairs},
}


def _flags(options: Mapping[str, Option]) -> list[click.Parameter]:
    """A flag for each declared option."""
    flags: list[click.Parameter] = []
    for name, option in options.items():
        how: dict[str, Any] = _FLAGS[option.takes] | {"help": option.description}
        if option.form:
            how["metavar"] = option.form
        if option.choices:
            how["type"] = _Choice(option.choices)
        flags.append(click.Option([option.flag or f"--{name.replace('_', '-')}", name], **how))
    return flags


_factors_option = click.option(
    "--factors",
    metavar="FILE",
    type=_FILE,
    help="Own factors, in place of defaults or where there are none.",
)
_reading_option = click.option(
    "--reading", metavar="FILE", type=_FILE, help="Read the file as a saved reading says."
)
_save_reading_option = click.option(
    "--save-reading",
    metavar="FILE",
    type=NEW_FILE,
    help="Write how the file was read, once no question is open.",
)


@click.command(params=_flags(OPTIONS))
@click.argument("file", type=click.File("rb"))
@click.option("--farm", metavar="NAME", help="The rows are one farm, with a farm's defaults.")
@_factors_option
@_reading_option
@_save_reading_option
@format_option(FORMATS)
@click.option("--full", is_flag=True, help="Print the whole report, and not one screen.")
@language_option
@output_option
def run(
    file: IO[bytes],
    wanted: str | None,
    full: bool,
    output: Path | None,
    save_reading: Path | None,
    **options: Any,
) -> None:
    """Calculate the inventory of a population FILE; - is standard input."""
    _tune_for_one_run()
    from inventory.calculation import work_out
    from inventory.population.read_log import ReadLog
    from inventory.request.building import from_keywords, inventory_request

    read_log = ReadLog()
    wanted = wanted or format_of(output, FORMATS)
    brief = wanted == "table" and not (full or options["explain"])
    request = inventory_request(*from_keywords(file.read(), options), wanted=wanted)
    with progress_bar(_("Calculating")) as progress:
        ledger, result = work_out(request, progress, read_log)
    _save(read_log, save_reading)
    if wanted == "table":
        from inventory.reports.one_screen import one_screen

        show(one_screen(result) if brief else report_on(result), output)
        return
    write(stream(result, wanted, ledger.population), wanted, output)
    if wanted in ("csv", "crt", "nfr"):
        _tell_warnings(result)


@click.command(params=_flags(GROUP_OPTIONS))
@click.argument("file", type=click.File("rb"))
@click.option("--name", help="What the group is called in its reports.")
@_factors_option
@_reading_option
@format_option(
    GROUP_FORMATS,
    "pdf and xlsx are the buyer's, zip has a PDF for each farmer, and report is the adviser's PDF.",
)
@click.option("--measures", is_flag=True, help="Weigh what would lower it, farm by farm.")
@language_option
@output_option
def farms(
    file: IO[bytes],
    name: str | None,
    wanted: str | None,
    measures: bool,
    output: Path | None,
    **options: Any,
) -> None:
    """Benchmark the farms of FILE: a sheet in which each area is a farm, or a JSON list."""
    _tune_for_one_run()
    from inventory.group.calculation import with_ranges, work_out_group
    from inventory.group.measures import measures_of
    from inventory.reports.group.files import WITH_MEASURES, WITH_RANGES, group_file
    from inventory.request.building import read_keywords
    from inventory.request.group import group_request

    wanted = wanted or format_of(output, GROUP_FORMATS)
    request = group_request(*read_keywords(file.read(), options), name)
    with progress_bar(_("Calculating")) as progress:
        group = work_out_group(request, progress=progress)
        result = (with_ranges(group) if wanted in WITH_RANGES else group).result
        if measures or wanted in WITH_MEASURES:
            result["measures"] = measures_of(group, progress)
        if wanted != "table":
            write(group_file(result, wanted, lambda: group, progress=progress), wanted, output)
    if wanted == "table":
        from inventory.reports.group.whole import adviser_report

        show(adviser_report(result, result["totals"][-1]["year"]), output)
    elif wanted not in ("json", "report"):  # The warnings name farms, so these files have none.
        warn(each["message"] for each in result["warnings"])


@click.command(params=_flags(PROJECTION_OPTIONS))
@click.argument("file", type=click.File("rb"))
@click.option("--plan", metavar="FILE", type=_FILE, help="The years, growth and changes, as JSON.")
@_factors_option
@_reading_option
@format_option(PROJECTION_FORMATS)
@language_option
@output_option
def project(file: IO[bytes], wanted: str | None, output: Path | None, **options: Any) -> None:
    """Project the inventory of FILE by a plan, with and without measures."""
    _tune_for_one_run()
    from inventory.projection.calculation import projection_of
    from inventory.request.building import from_keywords

    wanted = wanted or format_of(output, PROJECTION_FORMATS)
    projection = projection_of(*from_keywords(file.read(), options))
    if wanted == "table":
        from inventory.reports.projection import projection_report

        show(projection_report(projection), output)
        return
    write(projection_file(projection, wanted), wanted, output)
    if wanted == "csv":
        warn(each["message"] for each in projection["warnings"])


@click.command(params=_flags(FILE_OPTIONS))
@click.argument("file", type=click.File("rb"))
@_reading_option
@_save_reading_option
@language_option
@output_option
def read(file: IO[bytes], output: Path | None, save_reading: Path | None, **options: Any) -> None:
    """Write FILE as a tidy table. What was assumed or left out goes to standard error."""
    from inventory.calculation import population_of
    from inventory.population.read_log import ReadLog
    from inventory.reports.preview import account_of_reading, population_csv
    from inventory.request.building import animals_of, from_keywords

    read_log = ReadLog()
    population = population_of(animals_of(*from_keywords(file.read(), options)), read_log)
    _save(read_log, save_reading)
    write(population_csv(population), "csv", output)
    echo(joined(account_of_reading(population, read_log), "\n"), err=True)


def _save(read_log: "ReadLog", path: Path | None) -> None:
    if path:
        from inventory.population.saved_reading import describe

        write(to_json(describe(read_log), indented=True), "json", path)


def _tune_for_one_run() -> None:
    # There is no linear algebra here, and numpy's idle threads would spin for a while.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # With one allocator, what Arrow frees serves numpy, and fewer fresh pages are needed.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # Modules and factors live to the end, and searching them for garbage, then too, takes 0.3 s.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)


def _tell_warnings(result: "Result") -> None:
    """Beside tables of figures, where they are absent or easily missed."""
    from inventory.notes import ANSWERS
    from inventory.reports.completeness import least_in_words

    answers = (x for x in result["assumptions"] if x["code"] in ANSWERS)
    warn(each["message"] for each in (*answers, *result["warnings"]))
    if words := least_in_words(x for total in result["totals"] for x in total.get("lacks", ())):
        echo(words, err=True)
    assumptions, gaps = len(result["assumptions"]), len(result["not_estimated"])
    words = _(
        "The other formats list this result's assumptions ({assumptions}) and gaps ({gaps}).",
        assumptions=assumptions,
        gaps=gaps,
    )
    echo(words, err=True)


@click.command()
@click.argument("country")
@click.option("--from", "first", type=int, metavar="YEAR", help="[default: 1970]")
@click.option("--to", "last", type=int, metavar="YEAR", help="[default: 2022]")
@click.option(
    "--tier",
    type=int,
    metavar="1|2",
    help="2 splits cattle and buffalo into IPCC's classes, with their inputs.  [default: 1]",
)
@language_option
@output_option
def statistics(
    country: str, first: int | None, last: int | None, tier: int | None, output: Path | None
) -> None:
    """Write a gap-filled copy of FAO's herds of a COUNTRY, as a table that `run` takes.

    OUT must be a new file, since such a table is corrected by hand.
    """
    if output and would_replace(output):
        words = _(
            "{file} exists, and may hold your corrections. Name a new file, or delete that one.",
            file=output,
        )
        raise InputError(Problem(words))
    from inventory.population.statistics import fao_rows, fields_of
    from inventory.reports.drawing.csv_files import rows_csv

    rows = fao_rows(country, first, last, tier)
    write(rows_csv(rows, fields_of(rows)), "csv", output)


@click.command(
    "emission-factors",
    params=_flags(
        {
            "defaults": replace(
                OPTIONS["defaults"], help="A value of the animal, such as its country."
            )
        }
        | FACTOR_OPTIONS
    ),
)
@click.argument("category")
@_factors_option
@format_option(FACTOR_FORMATS)
@language_option
@output_option
def emission_factors(
    category: str, wanted: str | None, output: Path | None, **options: Any
) -> None:
    """Give the factors of one animal of a CATEGORY, by each method: layers --set country=KEN."""
    _tune_for_one_run()
    from inventory.calculator.factors import factors_of, row_and_options

    wanted = wanted or format_of(output, FACTOR_FORMATS)
    found = factors_of(*row_and_options(category, None, options))
    if wanted == "table":
        from inventory.reports.emission_factors import factors_report

        show(factors_report(found), output)
        return
    write(emission_factors_file(found, wanted), wanted, output)
    if wanted == "csv":
        warn(each["message"] for each in found["warnings"])


@click.command()
@click.argument("words", nargs=-1)
@click.option("--format", "wanted", type=click.Choice(["table", "json"]), default="table")
@language_option
def factors(words: tuple[str, ...], wanted: str) -> None:
    """Search the factor database for WORDS."""
    from factors import load_catalog
    from inventory.reports.formats import to_json

    found = [
        factor.describe()
        for factor in search(load_catalog(), joined(words), wordings() if words else ())
    ]
    if wanted == "json":
        write(to_json(found), wanted, None)
        return
    for each in found:
        place = ", ".join(filter(None, [each["source"], each["table"], each["page"]]))
        echo(f"{each['id']}\t{each['value']:g} {each['unit']}\t{place}")
    echo(_("{count:,} found.", count=len(found)), err=True)
