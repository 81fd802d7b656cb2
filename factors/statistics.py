"""What a result is held against: FAO's herds, and the factors that countries report."""

from dataclasses import dataclass
from functools import cache, lru_cache

from factors.files import DATA, read_rows

# A count further off in time than this says too little of a herd.
_YEARS_APART = 5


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
    return {line.partition(",")[0] for line in _lines()[1:]}


def herds_of(country: str) -> dict[str, tuple[dict[int, float], int | None]]:
    """Each herd's head by year, and the year from which it never changes."""
    rows = (line.split(",", 3) for line in _lines() if line.startswith(f"{country},"))
    return {
        herd: (_series(country)[herd], int(flat) if flat else None) for _, herd, flat, _ in rows
    }


@cache
def _series(country: str) -> dict[str, dict[int, float]]:
    header, *lines = _lines()
    years = [int(year) for year in header.split(",")[3:]]
    rows = (line.split(",") for line in lines if line.startswith(f"{country},"))
    return {
        herd: {year: float(head) for year, head in zip(years, heads, strict=True) if head}
        for _, herd, _, *heads in rows
    }


@cache
def _lines() -> list[str]:
    """The file's lines, unsplit: parsing all 90,000 figures would slow every small run."""
    return (DATA / "countries/stocks.csv").read_text(encoding="utf-8").splitlines()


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
