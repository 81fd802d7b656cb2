"""The range of the factors that countries reported to the UNFCCC for 2018."""

from dataclasses import dataclass

from factors.files import read_rows


@dataclass(frozen=True)
class Range:
    """The lowest and the highest figure for some animals, in kg a head and year."""

    animals: str
    measure: str
    low: float
    high: float
    parties: int


# By the row of the reporting tables.
REPORTED_RANGES: dict[str, list[Range]] = {}
for _row in read_rows("unfccc/ranges.csv"):
    _figures = float(_row["low"]), float(_row["high"]), int(_row["parties"])
    REPORTED_RANGES.setdefault(_row["row"], []).append(
        Range(_row["animals"], _row["measure"], *_figures)
    )
