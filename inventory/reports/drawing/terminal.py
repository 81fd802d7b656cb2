"""Draws a report's blocks in a terminal."""

from collections.abc import Iterable
from typing import IO

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text as Plain

from inventory.language import FLAGS, translate
from inventory.reports.blocks import Block, Bullets, Report, Table, Text


def print_report(report: Report, file: IO[str]) -> None:
    """Print a report, but for its charts and annexes."""
    print_blocks([Text(report.title, "heading"), Text(report.subtitle), *report.summary], file)
    for section in report.sections:
        print_blocks([Text(section.title, "heading"), *section.blocks], file)


def print_blocks(blocks: Iterable[Block], file: IO[str]) -> None:
    """Print blocks as plain text, so that nothing of a user's is taken for markup."""
    console = Console(file=file, width=None if file.isatty() else 160)
    for block in blocks:
        if isinstance(block, Text):
            heading = block.style == "heading"
            console.print(
                _plain(block.text, "bold" if heading or block.style == "lead" else "", heading)
            )
        elif isinstance(block, Bullets):
            grid = Grid.grid(padding=(0, 1))
            for item in block.items:
                grid.add_row("!" if block.warning else "•", _plain(item))
            console.print(grid)
        elif isinstance(block, Table):
            console.print(_plain(block.caption, "italic", True), _grid(block))


def _grid(table: Table) -> Grid:
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False)
    for column, head in enumerate(table.header):
        grid.add_column(
            _plain(head), justify="right" if column in table.numbers else "left", overflow="fold"
        )
    for row in table.rows:
        grid.add_row(*map(_plain, row))
    if table.total:
        grid.add_row(*map(_plain, table.total), style="bold")
    return grid


def _plain(text: str, style: str = "", gap: bool = False) -> Plain:
    safe = "".join(letter if letter.isprintable() else " " for letter in translate(text, FLAGS))
    return Plain("\n" * gap + safe, style)
