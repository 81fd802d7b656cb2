"""FAO's herds of a country, to start from."""

from pathlib import Path

import click

from factors.language import _
from inventory.cli.output import language_option, output_option, would_replace, write
from inventory.problems import InputError, Problem


@click.command()
@click.argument("country")
@click.option("--from", "first", type=int, metavar="YEAR", help="[default: 1970]")
@click.option("--to", "last", type=int, metavar="YEAR", help="[default: 2022]")
@language_option
@output_option
def statistics(country: str, first: int | None, last: int | None, output: Path | None) -> None:
    """Write a gap-filled copy of FAO's herds of a COUNTRY, as a table that `run` takes.

    OUT must be a new file, since such a table is corrected by hand.
    """
    if output and would_replace(output):
        words = _(
            "{file} exists, and may hold your corrections. Name a new file, or delete that one.",
            file=output,
        )
        raise InputError(Problem(words))
    from inventory.population.statistics import fao_rows
    from inventory.reports.drawing.csv_files import rows_csv

    write(rows_csv(fao_rows(country, first, last)), "csv", output)
