"""Years and survey dates, as headers and cells state them."""

import re
from functools import lru_cache
from typing import NamedTuple

from factors.spelling import plain
from factors.vocabulary import word_list
from inventory.tables.marks import without_footnotes

_YEAR = re.compile(r"(?<![\d])(?<!\d[.,])(?:Y(?=\d))?(1[89]\d\d|20\d\d)(?!\d|[.,]\d{3})")
_DAY_FIRST = re.compile(r"\b(\d{1,2}[./-]\d{1,2}|\d{1,2}(?=[./]\d{4}))[./-] ?(?=\d{4}\b)")
# 2020/21 and 2020-2021, but not the month in 2020-07.
_SPLIT = re.compile(r"\s*[/–_-]\s*(?:20|19)?(\d\d)\b(?![-/.]\d)")
_MONTH = re.compile(r"(?:[-./]|[-. ]?MM?)(0\d|1[0-2])(?:[-./]\d\d(?:T[\d:.Z]+)?)?\b(?!/)")
# A quarter or a half: 2020Q1, 2020-S2, 2020KW01, 2017.1/4. JJ00 is the whole year.
_PART = re.compile(r"[-. ]?(?:(?:[QKT]|KW0)([1-4])|([1-4])/4|[SH]([12])|JJ00)\b")
_NUMERAL = re.compile("[IVX]{1,4}")
_COMPACT = re.compile(r"(19\d\d|20\d\d)(?:(0[1-9]|1[0-2])(?:[0-3]\d)?|\d\)?)")


class Period(NamedTuple):
    """A year, the date within it if one is named, and the words that are neither."""

    year: str
    date: str
    rest: str
    split: bool = False


@lru_cache(maxsize=4096)
def period(text: str) -> Period | None:
    """The period of `2021`, `Y2021`, `Prel. 2022`, `2021-07` or `Pigs, June 2021`.

    A text that names two years is none, unless they are a split year such as 2020/21.
    """
    if compact := _COMPACT.fullmatch(text):  # 202106, or a year and its footnote's digit.
        return Period(compact[1], month_name(compact[2] or ""), "")
    day = _DAY_FIRST.search(text)
    text = _DAY_FIRST.sub(" ", text)
    found = _YEAR.search(text)
    if not found:
        return None
    before, after, date = text[: found.start()], text[found.end() :], day[1] if day else ""
    split = _SPLIT.match(after)
    if split and int(split[1]) != (int(found[1]) + 1) % 100:
        split = None
    if within := split or _MONTH.match(after) or _PART.match(after):
        date, after = date if split else _date(within), after[within.end() :]
    if _YEAR.search(after) or re.match(r"[.,]\d|.*9999", after):
        return None
    rest = f"{before} {after}"
    numeral = _NUMERAL.fullmatch(rest.strip(" .-/"))
    date = date or survey_date(rest) or (numeral[0] if numeral else "")
    if _is_season(rest) or all(map(_is_of_dates, plain(rest).split())):
        return Period(found[1], date, "", bool(split))
    rest = re.sub(r"[^\W\d]+", lambda word: "" if plain(word[0]) in _months() else word[0], rest)
    return Period(found[1], date, re.sub(r"[; ]*;", ";", rest).strip(" ,;:_-–"), bool(split))


def years_in(text: str) -> list[str]:
    """All the years that a text names."""
    return _YEAR.findall(text)


def _date(found: re.Match[str]) -> str:
    if found.re is _MONTH:
        return month_name(found[1])
    quarter = found[1] or found[2]
    return f"Q{quarter}" if quarter else f"S{found[3]}" if found[3] else ""


def _is_of_dates(word: str) -> bool:
    """Whether a word may stand beside a year without naming anything else."""
    short = re.fullmatch(r"[^\W\d]|\d\d?(st|nd|rd|th|er)?|[qs][1-4]|m\d\d", word)
    return bool(short) or word in _months() or word in word_list("seasons", "kind", "words")


def survey_date(text: str) -> str:
    """The months, the season or the quarter that a text names; empty if none."""
    words = plain(without_footnotes(text)).split()
    months = [month_name(_months()[word]) for word in words if word in _months()]
    months += [month_name(word[1:]) for word in words if re.fullmatch(r"m\d\d", word)]
    quarter = next((word.upper() for word in words if re.fullmatch("[qs][1-4]", word)), "")
    return "–".join(dict.fromkeys(months)) or (text.strip() if _is_season(text) else quarter)


def is_date(text: str) -> bool:
    """Whether a text names a time of year and nothing else, as a town called Mar del Plata does."""
    words = [word for word in plain(text).split() if not word.isdigit()]
    return bool(survey_date(text)) and all(map(_is_of_dates, words))


def _is_season(text: str) -> bool:
    """Whether a text only names a time of year: `Autumn`, `1º semestre`, `Closing stock`."""
    seasons = word_list("seasons", "kind", "words")
    kinds = {seasons.get(word) for word in plain(text).split() if not word[0].isdigit()}
    return "season" in kinds and None not in kinds


def month_name(number: str) -> str:
    """A month in English."""
    return next(
        (name.capitalize() for name, month in _months().items() if month == number.lstrip("0")),
        number,
    )


def _months() -> dict[str, str]:
    return word_list("periods", "month", "names")
