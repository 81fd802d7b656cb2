"""Where the data files are, and how one is read."""

import csv
import sys
from pathlib import Path

DATA = Path(__file__).parent / "data"


def read_rows(path: str | Path) -> list[dict[str, str]]:
    """The rows of a CSV file, named absolutely or from the data folder."""
    with (DATA / path).open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    header = list(map(sys.intern, header))  # Such keywords are matched far faster.
    return [dict(zip(header, row, strict=True)) for row in rows if row]
