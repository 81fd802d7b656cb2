"""Reads the data folder into a catalog, and refuses a factor that could mislead."""

import hashlib
import math
from functools import cache
from pathlib import Path
from typing import Any

from factors.catalog import Catalog
from factors.factor import Factor
from factors.files import DATA, read_rows
from factors.units import conversion
from factors.vocabulary import LABELS, PARAMETERS, SOURCES

# pint's answers for the database's own units, which a test holds to it. It is slow to import.
CONVERSIONS = {
    (row["unit"], row["wanted"]): float(row["scale"])
    for row in read_rows("vocabulary/conversions.csv")
}


@cache
def load_catalog() -> Catalog:
    """The database that ships with Barnledger."""
    return read_catalog(DATA)


def read_catalog(folder: Path) -> Catalog:
    """The catalog of every `*/factors.csv` below a folder."""
    factors = []
    for path in sorted(folder.glob("*/factors.csv")):
        for line, row in enumerate(read_rows(path), start=2):
            try:
                factors.append(_factor(row))
            except ValueError as fault:
                raise ValueError(f"{path.parent.name}/{path.name}, line {line}: {fault}") from fault
    return Catalog(factors, _content_hash(folder))


def _factor(row: dict[str, Any]) -> Factor:
    if row["source"] not in SOURCES or not row["table"] or not row["checked"]:
        raise ValueError("a factor needs a source from sources.csv, a table and how it was checked")
    if row["parameter"] not in PARAMETERS:
        raise ValueError(f"{row['parameter']} is not in vocabulary/parameters.csv")
    for name in (row["animal"], row["place"], row["productivity"], row["system"]):
        if name and name not in LABELS:
            raise ValueError(f"{name} is not in the vocabulary")
    value = float(row["value"])
    low, high = (
        (float(row["low"]), float(row["high"])) if row["low"] or row["high"] else (None, None)
    )
    if not math.isfinite(value) or (
        low is not None and high is not None and not low <= value <= high
    ):
        raise ValueError("the value must be a number within its own interval")
    wanted = PARAMETERS[row["parameter"]].unit
    scale = 1.0 if row["unit"] == wanted else CONVERSIONS.get((row["unit"], wanted))
    scale = scale or conversion(row["unit"], wanted)
    row.update(value=value, low=low, high=high, suspect=bool(row["suspect"]), scale=scale)
    return Factor(**row)


def _content_hash(folder: Path) -> str:
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.csv")):
        # A Windows checkout may change line ends; the data are the same.
        digest.update(name.encode() + (folder / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
