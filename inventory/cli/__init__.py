"""The `barnledger` command. Each command imports what it needs, so that --help is instant."""

import io
import sys
from typing import Any

import click

from inventory.cli.calculations import (
    emission_factors,
    factors,
    farms,
    project,
    read,
    run,
    statistics,
)
from inventory.cli.derivations import derive
from inventory.cli.output import echo
from inventory.cli.service import export, import_, keys, serve
from inventory.problems import InputError
from inventory.version import __version__


class _Commands(click.Group):
    def main(self, *args: Any, **options: Any) -> Any:
        """Redirected output is UTF-8, as files are. A terminal shows what letters it can."""
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
        return super().main(*args, **options)

    def invoke(self, context: click.Context) -> Any:
        """Bad input, and a file that cannot be written, end in a plain message and status 2."""
        try:
            return super().invoke(context)
        except BrokenPipeError:
            raise
        except (InputError, OSError) as fault:
            echo(fault, err=True)
            context.exit(2)


@click.group(
    cls=_Commands,
    commands=[
        serve,
        run,
        farms,
        project,
        read,
        statistics,
        emission_factors,
        factors,
        derive,
        keys,
        export,
        import_,
    ],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__)
def main() -> None:
    """Greenhouse-gas and ammonia inventories from animal numbers."""
