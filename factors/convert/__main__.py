"""Usage: python -m factors.convert FOLDER, where FOLDER holds the transcribed tables."""

from pathlib import Path

import click

from factors.convert import countries, emep, gwp, herd_splits, ipcc2006, ipcc2019, reported, stocks
from factors.files import DATA


@click.command()
@click.argument("tables", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--into", type=click.Path(file_okay=False, path_type=Path), default=DATA)
@click.option(
    "--reported",
    "submissions",
    type=click.Path(exists=True, path_type=Path),
    help="The implied factors that Parties reported to the UNFCCC for 2018.",
)
@click.option(
    "--stocks",
    "series",
    type=click.Path(exists=True, path_type=Path),
    help="FAOSTAT's live animals: its download, or series with a column for each year.",
)
def main(tables: Path, into: Path, submissions: Path | None, series: Path | None) -> None:
    """Convert the transcribed TABLES to the database's schema."""
    places = countries.convert(tables)
    converted = {
        "ipcc2019/factors.csv": ipcc2019.convert(tables / "ipcc2019"),
        "ipcc2006/factors.csv": ipcc2006.convert(tables / "ipcc2006"),
        "emep/factors.csv": emep.convert(tables / "emep"),
        "eu/factors.csv": emep.limits(tables / "emep"),
        "faostat/factors.csv": herd_splits.convert(tables, set(places["key"])),
        "countries/countries.csv": places,
        "countries/names.csv": countries.names(tables),
        "gwp/sets.csv": gwp.convert(tables),
    }
    if submissions:
        converted["unfccc/ranges.csv"] = reported.convert(submissions)
    if series:
        converted["countries/stocks.csv"] = stocks.convert(series)
    for name, table in converted.items():
        (into / name).parent.mkdir(parents=True, exist_ok=True)
        table.to_csv(into / name, index=False, lineterminator="\n")
        click.echo(f"{name}: {len(table)} rows")


main()
