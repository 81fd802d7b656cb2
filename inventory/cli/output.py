"""Where a command's answer goes: a file, a pipe or a terminal."""

import io
import sys
from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from factors.language import _
from inventory.language import in_language
from inventory.problems import InputError, Problem

if TYPE_CHECKING:
    from inventory.reports.blocks import Report

NEW_FILE = click.Path(dir_okay=False, writable=True, path_type=Path)
output_option = click.option(
    "-o", "--output", metavar="OUT", type=NEW_FILE, help="[default: standard output]"
)


def _speak(context: click.Context, _option: click.Parameter, name: str | None) -> None:
    context.with_resource(in_language(name))


language_option = click.option(
    "--lang",
    metavar="en|fr|es",
    callback=_speak,
    expose_value=False,
    is_eager=True,
    help="The language of messages and reports.  [default: en]",
)


def format_of(output: Path | None, formats: Container[str]) -> str:
    """That which a file's ending names, else the table."""
    ending = output.suffix.lower().lstrip(".") if output else ""
    return ending if ending in formats else "table"


def show(report: "Report", output: Path | None) -> None:
    """A report as plain text."""
    from inventory.reports.drawing.terminal import print_report

    if output is None and sys.stdout.isatty():
        print_report(report, sys.stdout)
        return
    text = io.StringIO()
    print_report(report, text)
    write(text.getvalue().encode(), "table", output)


def write(data: bytes | Iterable[bytes | memoryview], wanted: str, output: Path | None) -> None:
    """Bytes in the format `wanted`, unless that would garble a terminal."""
    if warning := getattr(data, "warning", None):  # A PDF with letters that no font has.
        click.echo(_("Warning: {message}", message=warning), err=True)
    parts = [data] if isinstance(data, bytes) else data
    if output:
        with output.open("wb") as file:
            file.writelines(parts)
    elif sys.stdout.isatty() and wanted not in ("table", "json", "csv"):
        words = _("A terminal cannot show {wanted}. Name a file with -o.", wanted=wanted)
        raise InputError(Problem(words))
    else:
        for part in parts:
            sys.stdout.buffer.write(part)
        sys.stdout.buffer.flush()


@contextmanager
def progress_bar(title: str, wanted: bool = True) -> Iterator[Callable[[int, int], None] | None]:
    """A way to report work done of all, if someone watches. The bar appears when first told."""
    if not (wanted and sys.stderr.isatty()):
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task(title)

    def report(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        bar.start()

    try:
        yield report
    finally:
        bar.stop()
