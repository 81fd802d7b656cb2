"""FAO's herds by country and year, against which a population is held."""

from functools import cache, lru_cache

from factors.files import DATA

# A count further off in time than this says too little of a herd.
_YEARS_APART = 5


@lru_cache(maxsize=4096)
def fao_herd(country: str, herd: str, year: int | None) -> tuple[int, float] | None:
    """The year and head of FAO's count nearest to a year; without one, of its last."""
    series = _series(country).get(herd, {})
    if not series:
        return None
    nearest = min(series, key=lambda each: abs(each - year)) if year else max(series)
    return None if year and abs(nearest - year) > _YEARS_APART else (nearest, series[nearest])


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
    """Split by country on demand: parsing all 90,000 figures would slow every small run."""
    return (DATA / "countries/stocks.csv").read_text(encoding="utf-8").splitlines()
