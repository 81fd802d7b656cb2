"""The command that turns measurements into factors."""

from pathlib import Path
from typing import IO, Any

import click

from inventory.cli.output import (
    echo,
    format_of,
    format_option,
    language_option,
    output_option,
    show,
    write,
)
from inventory.derive.declaration import FORMATS, Kind, Option
from inventory.derive.kinds import KINDS


def _option(option: Option) -> click.Option:
    """Values are checked with those of the other doors, so click takes them as text."""
    words = f"{option.label}{f' ({option.unit})' if option.unit else ''}. {option.help}"
    few = 0 < len(option.choices) < 4
    kind = click.File("rb") if option.takes == "file" else str
    metavar = {"choice": "NAME", "lines": "TEXT"}.get(option.takes, option.takes.upper())
    metavar = "|".join(option.choices) if few else metavar
    words += f" [default: {option.default}]" if option.default else " [required]" * option.required
    several = option.takes == "lines"
    words += " [repeatable]" * several
    names = [option.flag, option.name]
    return click.Option(names, type=kind, metavar=metavar, help=words, multiple=several)


def _command(kind: Kind) -> click.Command:
    columns = "\n".join(
        f"{'*' if each.required else ' '} {each.header:28} {each.help}" for each in kind.columns
    )

    files = "".join(
        f"\n\n{each.flag}: {', '.join(column.header for column in each.columns)}"
        for each in kind.options
        if each.columns
    )

    @click.command(
        kind.name,
        help=kind.purpose,
        short_help=kind.purpose,
        epilog=f"\b\nColumns (* is required), in any unit of the same dimension:\n{columns}{files}",
        params=[click.Argument(["file"], type=click.File("rb")), *map(_option, kind.options)],
    )
    @format_option(
        FORMATS,
        "csv is the rows, which the next kind takes; factors is a file for `run --factors`.",
    )
    @language_option
    @output_option
    def command(file: IO[bytes], wanted: str | None, output: Path | None, **given: Any) -> None:
        from inventory.derive.derivation import derive as work_out
        from inventory.reports.derivation_files import render

        wanted = wanted or format_of(output, FORMATS)
        options = {
            name: value.read() if hasattr(value, "read") else value for name, value in given.items()
        }
        derivation = work_out(kind, file.read(), options)
        if wanted == "table":
            from inventory.reports.derivation import derivation_report

            show(derivation_report(derivation), output)
            return
        is_csv = wanted in ("csv", "factors")
        write(render(derivation, wanted), "csv" if is_csv else wanted, output)
        # A CSV has no room for them.
        for warning in (derivation.warnings + derivation.reading) * is_csv:
            echo(warning["message"], err=True)

    return command


@click.group(commands=[_command(kind) for kind in KINDS.values()])
def derive() -> None:
    """Turn measurements into emission factors."""
