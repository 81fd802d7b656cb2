"""What a result is held against: FAO's herds and production, and what countries report."""

from dataclasses import dataclass
from functools import cache, lru_cache

from factors.files import DATA, read_rows

# A count further off in time than this says too little of a herd.
_YEARS_APART = 5
_STOCKS = "countries/stocks.csv"


@lru_cache(maxsize=4096)
def fao_herd(country: str, herd: str, year: int | None) -> tuple[int, float] | None:
    """The year and head of FAO's count nearest to a year; without one, of its last."""
    series = _series(country).get(herd, {})
    if not series:
        return None
    if year in series:
        return year, series[year]
    nearest = min(series, key=lambda each: abs(each - year)) if year else max(series)
    return None if year and abs(nearest - year) > _YEARS_APART else (nearest, series[nearest])


def countries_counted() -> set[str]:
    """The countries that have some series."""
    return {line.partition(",")[0] for line in _lines(_STOCKS)[1:]}


def herds_of(country: str) -> dict[str, tuple[dict[int, float], int | None]]:
    """Each herd's head by year, and the year from which it never changes."""
    return {
        herd: (_series(country)[herd], int(flat) if flat else None)
        for herd, flat, *_heads in _rows(_STOCKS, country)
    }


def production_of(country: str) -> dict[str, dict[int, float]]:
    """FAO's tonnes of each product by year, and its milked cows. A missing year is left out."""
    return _series(country, "countries/production.csv")


@cache
def _series(country: str, file: str = _STOCKS) -> dict[str, dict[int, float]]:
    """From a file with a row for each country and item, and a column for each year."""
    header = _lines(file)[0].split(",")[1:]
    return {
        row[0]: {int(x): float(y) for x, y in zip(header, row, strict=True) if x.isdigit() and y}
        for row in _rows(file, country)
    }


def _rows(file: str, country: str) -> list[list[str]]:
    return [line.split(",")[1:] for line in _lines(file) if line.startswith(f"{country},")]


@cache
def _lines(file: str) -> list[str]:
    """A file's lines, unsplit: parsing all its figures would slow every small run."""
    return (DATA / file).read_text(encoding="utf-8").splitlines()


@dataclass(frozen=True)
class Submission:
    """A country's last report to the UNFCCC. `kg` is by year, and then by category and gas."""

    name: str
    source: str
    kg: dict[int, dict[tuple[str, str], float]]


@cache
def submission_of(country: str) -> Submission | None:
    """What a country reported for its livestock, if a sound copy of that is known."""
    about = [row for row in read_rows("unfccc/submissions.csv") if row["country"] == country]
    parts = ("3.A", "CH4"), ("3.B", "CH4"), ("3.B", "N2O")
    kg = {
        int(year): {part: float(kt) * 1e6 for part, kt in zip(parts, masses, strict=True) if kt}
        for year, *masses in _rows("unfccc/reported.csv", country)
        if any(masses)
    }
    return Submission(about[0]["submission"], about[0]["source"], kg) if kg else None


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
