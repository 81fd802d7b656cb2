"""The commands that take a population file."""

import gc
import os
from collections.abc import Callable
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeVar

import click

from factors.gwp import DEFAULT_GWP
from factors.language import _
from inventory.cli.output import (
    NEW_FILE,
    format_of,
    language_option,
    output_option,
    progress_bar,
    show,
    write,
)
from inventory.ledger.defaults import DRAWS, GROUPS, SEED
from inventory.reports.formats import FORMATS, report_on, stream, to_json

if TYPE_CHECKING:
    from inventory.ledger.result import Result
    from inventory.population.survey import Survey

_Command = TypeVar("_Command", bound=Callable[..., Any])
_FILE = click.Path(exists=True, dir_okay=False)
_ROLES = "year, date, area, animal, class, unit, figures or ignore"


def _pairs(
    _context: click.Context, option: click.Parameter, given: tuple[str, ...]
) -> dict[str, str]:
    for pair in given:
        if "=" not in pair:
            words = _('Write it as {form}, not "{pair}".', form=option.metavar, pair=pair)
            raise click.BadParameter(words)
    # A label or a header may hold an equals sign, and so may a column's value.
    split = (
        pair.split("=", 1) if option.name == "defaults" else pair.rsplit("=", 1) for pair in given
    )
    return {key.strip(): value.strip() for key, value in split}


def _file_options(command: _Command) -> _Command:
    """The options by which the user tells what their file does not."""
    pairs: dict[str, Any] = {"multiple": True, "callback": _pairs}
    for flag, metavar, words, more in (
        (
            "--save-reading",
            "FILE",
            "Write how the file was read, once no question is open.",
            {"type": NEW_FILE},
        ),
        ("--reading", "FILE", "Read the file as a saved reading says.", {"type": _FILE}),
        ("--accept", "CODE", "Go on as typed, despite this question.", {"multiple": True}),
        ("--correct", "CODE=NAME", "Make a correction that a question offers.", pairs),
        ("--role", "HEADER=ROLE", f"What a column or a header row holds: {_ROLES}.", pairs),
        ("--encoding", None, "The file's encoding, if it is not Unicode.", {}),
        ("--decimal", None, "The file's decimal mark.", {"type": click.Choice(["point", "comma"])}),
        ("--sheet", "NAME", "Read only this sheet of a workbook.", {"multiple": True}),
        ("--scale", None, "What the file's figures are multiplied by.", {"type": float}),
        ("--map", "LABEL=CATEGORY", "What a label stands for; or skip, or total.", pairs),
        (
            "--set defaults",
            "COLUMN=VALUE",
            "Fill a column where the file lacks it or leaves it empty.",
            pairs,
        ),
    ):
        command = click.option(*flag.split(), metavar=metavar, help=words, **more)(command)
    return command


@click.command()
@click.argument("file", type=click.File("rb"))
@click.option("--farm", metavar="NAME", help="The rows are one farm, with a farm's defaults.")
@click.option("--method", metavar="LIST", help="Methods in order of preference, with commas.")
@click.option(
    "--gwp", metavar="SET", help=f"The set of warming potentials.  [default: {DEFAULT_GWP}]"
)
@click.option("--group-by", metavar="LIST", help=f"[default: {','.join(GROUPS)}]")
@click.option("--explain", is_flag=True, default=None, help="Give the steps of every line.")
@click.option(
    "--uncertainty",
    type=click.Choice(["approach1", "monte-carlo", "none"]),
    help="Add 95 % intervals.  [default: approach1 for a PDF]",
)
@click.option("--draws", type=int, metavar="N", help=f"Of Monte Carlo.  [default: {DRAWS}]")
@click.option("--seed", type=int, metavar="N", help=f"Of Monte Carlo.  [default: {SEED}]")
@click.option("--base-year", type=int, metavar="YEAR", help="Of the trend.  [default: the first]")
@click.option(
    "--nitrogen",
    metavar="ipcc|flow",
    help="With flow, N2O follows the ammonia.  [default: flow for a farm, else ipcc]",
)
@click.option(
    "--boundary",
    metavar="animals|farm_gate",
    help="farm_gate adds a footprint.  [default: farm_gate for a farm, else animals]",
)
@click.option("--interpolate", is_flag=True, default=None, help="Fill missing years, marked.")
@click.option(
    "--factors",
    metavar="FILE",
    type=_FILE,
    help="Own factors, in place of defaults or where there are none.",
)
@_file_options
@click.option(
    "--format",
    "wanted",
    type=click.Choice(["table", *FORMATS]),
    help="[default: as the ending of OUT, else table]",
)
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
    from inventory.population.survey import Survey
    from inventory.request.building import inventory_request
    from inventory.request.keywords import from_keywords

    survey = Survey()
    wanted = wanted or format_of(output, FORMATS)
    brief = wanted == "table" and not (full or options["explain"])
    request = inventory_request(*from_keywords(file.read(), options), wanted=wanted)
    with progress_bar(_("Calculating")) as progress:
        ledger, result = work_out(request, progress, survey)
    _save(survey, save_reading)
    if wanted == "table":
        from inventory.reports.one_screen import one_screen

        show(one_screen(result) if brief else report_on(result), output)
        return
    write(stream(result, wanted, ledger.population), wanted, output)
    if wanted in ("csv", "crt", "nfr"):
        _tell_warnings(result)


@click.command()
@click.argument("file", type=click.File("rb"))
@_file_options
@language_option
@output_option
def read(file: IO[bytes], output: Path | None, save_reading: Path | None, **options: Any) -> None:
    """Write FILE as a tidy table. What was assumed or left out goes to standard error."""
    from inventory.calculation import population_of
    from inventory.population.survey import Survey
    from inventory.reports.preview.rows import account_of_reading, population_csv
    from inventory.request.building import animals_of
    from inventory.request.keywords import from_keywords

    survey = Survey()
    population = population_of(animals_of(*from_keywords(file.read(), options)), survey)
    _save(survey, save_reading)
    write(population_csv(population), "csv", output)
    click.echo("\n".join(account_of_reading(population, survey)), err=True)


def _save(survey: "Survey", path: Path | None) -> None:
    if path:
        from inventory.population.saved_reading import describe

        write(to_json(describe(survey), indented=True), "json", path)


def _tune_for_one_run() -> None:
    # There is no linear algebra here, and numpy's idle threads would spin for a while.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # With one allocator, what Arrow frees serves numpy, and fewer fresh pages are needed.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # A run makes millions of objects that it keeps, and searching them for garbage is wasted.
    gc.disable()
    click.get_current_context().call_on_close(gc.enable)
    click.get_current_context().call_on_close(gc.freeze)  # The last added is the first called.


def _tell_warnings(result: "Result") -> None:
    """Beside tables of figures, where they are absent or easily missed."""
    from inventory.notes import ANSWERS
    from inventory.reports.sections.lacks import least_in_words

    for each in (*(x for x in result["assumptions"] if x["code"] in ANSWERS), *result["warnings"]):
        click.echo(_("Warning: {message}", message=each["message"]), err=True)
    if words := least_in_words(x for total in result["totals"] for x in total.get("lacks", ())):
        click.echo(words, err=True)
    assumptions, gaps = len(result["assumptions"]), len(result["not_estimated"])
    words = _(
        "The other formats list this result's {assumptions} assumptions and {gaps} gaps.",
        assumptions=assumptions,
        gaps=gaps,
    )
    click.echo(words, err=True)
