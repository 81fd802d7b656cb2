"""The command that searches the factor database."""

import click

from factors.language import _
from inventory.cli.output import language_option, write


@click.command()
@click.argument("words", nargs=-1)
@click.option("--format", "wanted", type=click.Choice(["table", "json"]), default="table")
@language_option
def factors(words: tuple[str, ...], wanted: str) -> None:
    """Search the factor database for WORDS."""
    from factors import load_catalog
    from inventory.reports.formats import to_json

    found = [factor.describe() for factor in load_catalog().search(" ".join(words))]
    if wanted == "json":
        write(to_json(found), wanted, None)
        return
    for each in found:
        place = ", ".join(filter(None, [each["source"], each["table"], each["page"]]))
        click.echo(f"{each['id']}\t{each['value']:g} {each['unit']}\t{place}")
    click.echo(_("{count:,} found.", count=len(found)), err=True)
