"""Each figure's number, its year and date, and the scale that it is multiplied by."""

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from factors.message import N_, _
from factors.vocabulary import label
from inventory.population.checks import not_counts
from inventory.population.published.findings import Findings, times_fao
from inventory.population.published.frames import (
    as_series,
    coded,
    combined,
    constant,
    filled_down,
    numbers_by,
    reworded,
    where,
)
from inventory.population.published.own_headers import header_in_words
from inventory.population.published.propose.labels import label_texts
from inventory.population.published.propose.roles import is_unit
from inventory.population.published.reading import Facet, Label, Reading
from inventory.population.scaling import scale_used
from inventory.population.words.lexicon import has_word, says
from inventory.population.words.meanings import meaning
from inventory.problems import MOST_PROBLEMS, Problem, quoted
from inventory.questions import Question, choice, skipping
from inventory.tables.categorical import Categorical
from inventory.tables.cells import CodedCells, text
from inventory.tables.marks import is_missing, unflagged
from inventory.tables.numbers import DECIMAL_MARKS, parse_number, parse_numbers, read_numbers
from inventory.tables.periods import period, survey_date, years_in
from inventory.tables.scales import stated_scale

_MOST_NOTES = 20
_NEGATIVE = N_("A number of animals cannot be negative. Correct it.")
_TOO_LARGE = N_("This number is too large. Correct it.")
# Programs write whole numbers as 1500.0, so that is none.
_DECIMALS = re.compile(r",\d\d?$|[ ,]\d{3}\.\d\d?$")

FROM_TITLE = N_("Taken from the title: {subjects}.")

_NEAR = 1.0  # Powers of ten between a herd's share of FAO's and that of the herds beside it.


def with_values(figures: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """The figures with `head` and `step`, not yet scaled, and each bad cell's `fault`."""
    # Only among single animals is a point cause for doubt.
    whole = bool((figures["stated"].fillna(findings.hints.scale or 1) == 1).all())
    mark, counts = DECIMAL_MARKS.get(findings.hints.decimal or ""), ["figures"] if whole else []
    cells = coded(figures["cell"])
    bare = list(cells.names)
    for code in np.flatnonzero(np.isnan(parse_numbers(bare, "."))).tolist():
        bare[code] = "" if is_missing(bare[code]) else unflagged(bare[code])
    columns = {"figures": CodedCells(Categorical(np.arange(len(bare)), bare))}
    numbers = read_numbers(columns, findings.sheet.separator, mark, counts)["figures"]
    values, faults = numbers.values, numbers.faults.tolist() if numbers.faults else [""] * len(bare)
    for code in np.flatnonzero(np.isinf(values) | (values < 0)).tolist():
        faults[code] = _(_NEGATIVE) if values[code] < 0 else _(_TOO_LARGE)
        values[code] = np.nan
    heads = figures["head"].fillna(pd.Series(values[cells.codes], figures.index))
    step = _last_digit(heads)
    findings.decimals = whole and (
        step < 1 or any(_DECIMALS.search(text(each)) for each in bare[:1000])
    )
    fault = as_series(Categorical(cells.codes, faults).map(lambda each: each), figures.index)
    return figures.assign(head=heads, step=step, fault=fault)


def report_faults(figures: pd.DataFrame, every: pd.DataFrame, findings: Findings) -> None:
    """Of `every` cell that is no number, only those matter that would have counted."""
    findings.is_notes = _MOST_NOTES > (every["fault"] != "").sum() >= every["head"].count()
    bad = figures[figures["fault"] != ""]
    either = where(bad["cell"], _reads_both_ways)
    if either.any():
        words = _(
            "These figures can be read in two ways: the mark may be a thousands separator or a "
            "decimal mark."
        )
        ways = [
            choice(_("1.234 is 1234, and 1,234 a little over 1"), "decimal", "comma"),
            choice(_("1,234 is 1234, and 1.234 a little over 1"), "decimal", "point"),
        ]
        own = bad[either]
        ways = ways if "." in text(own["cell"].iloc[0]) else ways[::-1]
        asked = Question("decimal", words, (*ways,), findings.cells(own), _problems(own))
        findings.questions.append(asked)
    if len(own := bad[~either]):
        asked = not_counts(_problems(own), findings.cells(own))
        if findings.hints.correction(asked.code):
            findings.read_log.ask(asked)
        else:
            findings.questions.append(asked)


def _reads_both_ways(cell: object) -> bool:
    return all(parse_number(unflagged(cell), mark) > 0 for mark in ".,") and isinstance(cell, str)


def _problems(bad: pd.DataFrame) -> tuple[Problem, ...]:
    rows = bad[["cell", "line", "header", "fault"]].head(MOST_PROBLEMS).itertuples(index=False)
    return tuple(Problem(_(fault), name, int(line), text(cell)) for cell, line, name, fault in rows)


def _last_digit(values: "pd.Series[float]") -> float:
    """What the last digit in use is worth."""
    for digits in range(-3, 3):
        if not (values.round(digits) - values).abs().max() > 1e-9:
            return 10.0**-digits
    return 0.001


def with_periods(
    figures: pd.DataFrame,
    facets: list[Facet],
    titles: list[str],
    notes: list[str],
    findings: Findings,
) -> pd.DataFrame:
    """The figures with `year` and `date`, less those whose year is none."""
    figures = figures.assign(year=constant("", figures.index), date=constant("", figures.index))
    for facet in (each for each in facets if each.role in ("year", "date")):
        if not len(figures):
            return figures
        values, year, date = facet.of(figures), figures["year"], figures["date"]
        if facet.role == "date":
            own = combined(lambda value, date: survey_date(value) or value or date, values, date)
            figures = figures.assign(date=own)
            continue
        figures = figures.assign(
            year=combined(_year, year, values), date=combined(_date, year, date, values)
        )
        strange = where(values, lambda value: value and not period(value))
        summing = strange & where(values, lambda value: has_word("total", value))
        figures = findings.set_aside(figures, summing, "subtotal", values)
        figures = _without_strange_years(figures, facet, strange[~summing], findings)
        if any(found.split for value in values.unique() if (found := period(value))):
            words = _("A year such as 2020/21 is counted as its first, 2020.")
            findings.read_log.tell("assumption", "split_year", words)
    if not len(figures):
        return figures
    year = figures["year"]
    if 2 * (year == "").sum() > len(year):
        stated = findings.hints.defaults.get("year") or _stated_year(titles, notes, findings)
        year = year if (year == stated).any() else reworded(year, lambda own: own or stated)
    undated = (year == "") & (figures["cell"] != "") & (figures["total"] == "")
    if undated.any() and (year != "").any():
        words = _("These figures have no year, while others of their table do. Give each its year.")
        lines = figures["line"][undated].unique()[:20]
        findings.problems += [Problem(words, "year", int(line)) for line in lines]
    titled = next(filter(None, map(survey_date, titles)), "")
    return figures.assign(year=year, date=reworded(figures["date"], lambda date: date or titled))


def _year(known: str, value: str) -> str:
    return known or (found.year if (found := period(value)) else "")


def _date(year: str, known: str, value: str) -> str:
    """Of two facets of years, the second may be the date of a revision."""
    return known or (found.date if (found := period(value)) and year in ("", found.year) else "")


def _without_strange_years(
    figures: pd.DataFrame, facet: Facet, strange: "pd.Series[bool]", findings: Findings
) -> pd.DataFrame:
    strange = strange & (figures["cell"] != "")
    if strange.any():
        values = facet.of(figures)[strange]
        names = values.drop_duplicates()
        fault = N_("{name} is not a year. Write four digits, or map it to skip.")
        faults = tuple(
            Problem(_(fault, name=quoted(name)), "year", int(line), name)
            for name, line in zip(names[:100], figures["line"].loc[names.index[:100]], strict=True)
        )
        ways = [skipping(_("Leave these out"), names[:30])]
        if strange.all():
            ways = [
                choice(_("They are dates within one year"), "role", "date", facet.name),
                choice(_("They are areas"), "role", "area", facet.name),
            ]
        header, first = quoted(header_in_words(facet.name)), quoted(names.iloc[0])
        words = _("In {header}, {name} is not a year.", header=header, name=first)
        cells = findings.cells(figures.loc[names.index])
        findings.questions.append(Question(f"year:{facet.name}", words, (*ways,), cells, faults))
        findings.account(figures[strange], "open")
    return figures[~strange]


def _stated_year(titles: list[str], notes: list[str], findings: Findings) -> str:
    """The one year of the titles, else of the source line. The day of the download is not it."""
    sources = [each for each in notes if says("source", each)]
    from_note = _("Taken from the note below the table: {subjects}.")
    for words, lines in ((_(FROM_TITLE), titles), (from_note, sources)):
        about = [each for each in lines if not says("stamp", each) and "©" not in each]
        periods = [found for each in about if (found := period(each))]
        # The date of the count says more than the name of the census.
        years = {each.year for each in periods if each.date} or {each.year for each in periods}
        years = years or {year for each in about for year in years_in(each) if year >= "1950"}
        if len(years) > 1:
            return ""
        if years:
            year = years.pop()
            findings.read_log.tell(
                "assumption", "from_title", words, _("the year {year}", year=year)
            )
            return year
    return ""


def stated_scales(
    figures: pd.DataFrame, facets: list[Facet], titles: list[str]
) -> "pd.Series[float]":
    """The scale that the file states for each figure; NaN where it states none."""
    stated = pd.Series(math.nan, figures.index)
    binding = False
    for facet in facets:
        if facet.role in ("country", "area") or facet.mute:
            continue
        values = facet.of(figures)
        scales = numbers_by(values, stated_scale)
        stated[:] = np.fmax(stated, scales if facet.role == "unit" else scales.where(scales > 1))
        # A header's "Number of animals" says less than a title's "thousands"; a row's says more.
        if facet.role == "unit":
            binding |= facet.column is not None or values.nunique() > 1
    return (stated if binding else stated.where(stated > 1)).fillna(
        _titled(figures, facets, titles)
    )


def _titled(figures: pd.DataFrame, facets: list[Facet], titles: list[str]) -> "pd.Series[float]":
    """The titles' scale for each figure. A clause may give one animal its own."""
    clauses = [clause for title in titles for clause in re.split(r"[;(]|, ", title)[1:]]
    own = {
        clause: scale
        for clause in clauses
        if meaning(clause).families
        and len(clause.split()) < 6
        and "[" not in clause
        and (scale := stated_scale(clause) or 0) > 1
    }
    for clause in own:
        titles = [title.replace(clause, "") for title in titles]
    general = max((stated_scale(title) or 0 for title in titles), default=0)
    said = general > 1 or (general and any(says("head", title) for title in titles))
    scales = pd.Series(general if said else math.nan, figures.index, dtype=float)
    if own:
        labels = label_texts(figures, facets)
        labels = filled_down(labels, where(labels, lambda text: not meaning(text).families))
        families = reworded(labels, lambda text: meaning(text).families)
        for clause, scale in own.items():
            scales = scales.mask(where(families, meaning(clause).families.issuperset), scale)
    return scales


def with_scales(reading: Reading, findings: Findings) -> pd.DataFrame:
    """The figures in head, with the `scale` that was used beside the one that was `stated`."""
    figures = reading.figures
    stated, banner = figures["stated"], max(_banners(reading), default=1)
    if banner > 1 and stated.isna().any() and not findings.hints.scale:
        stated = _banner_extended(reading, banner, findings)
    scales = (None if math.isnan(scale) else float(scale) for scale in stated.unique())
    used = scale_used(scales, findings.hints, findings.read_log)
    scale = numbers_by(stated, lambda each: used[None if math.isnan(each) else each])
    head, step = (figures["head"] * scale).round(6), figures["step"] * scale
    return figures.assign(head=head, step=step, scale=scale)


def _banners(reading: Reading) -> Iterator[float]:
    """The scales that stand in cells of their own. One beside an animal's name is that animal's."""
    for facet in (each for each in reading.facets if each.role in ("unit", "unknown", "date")):
        for value in facet.of(reading.figures).unique() if not facet.mute else ():
            if (scale := stated_scale(value)) and (facet.role == "date" or is_unit(value)):
                yield scale


def _banner_extended(reading: Reading, banner: float, findings: Findings) -> "pd.Series[float]":
    """A scale that stands over some figures only may be meant for all. FAO's herds decide."""
    figures, labels, places = reading.figures, reading.labels, reading.places
    stated = figures["stated"].copy()
    herds = reworded(figures["label"], lambda row: labels[row].herd)
    scaled = figures.assign(head=figures["head"] * stated.fillna(1)).groupby(herds)
    shares = {herd: math.log10(times_fao(rows, str(herd), places)) for herd, rows in scaled}
    usual = pd.Series([shares[herd] for herd in herds[stated.notna()].unique()]).dropna().median()
    for herd in herds[stated.isna() & figures["head"].notna()].unique():
        rows = (herds == herd) & stated.isna()
        off = shares[herd] - (0 if math.isnan(usual) else usual)
        fitting = [each for each in (1, banner) if abs(off + math.log10(each)) < _NEAR]
        if stated[herds == herd].max() == banner:
            stated[rows] = banner  # Classes are counted in the unit of their herd.
        elif len(fitting) == 1:
            stated[rows] = fitting[0]
            words = _(
                "The file's multiplier is stated for some figures only. After comparison with "
                "FAO's herds, the others are multiplied as follows: {subjects}."
            )
            what = _("{animals} by {scale:,.0f}", animals=label(herd).lower(), scale=fitting[0])
            findings.read_log.tell("assumption", "scale_by_fao", words, what)
        elif not _scale_is_saved(figures[rows], labels, findings):
            words = _(
                "The multiplier of {scale:,.0f} is stated for some figures only. Does it apply to"
                " these too?",
                scale=banner,
            )
            ways = (
                choice(_("Yes"), "scale", f"{banner:.0f}"),
                choice(_("No, they are single animals"), "scale", "1"),
            )
            findings.questions.append(Question("scale", words, ways, findings.cells(figures[rows])))
    return stated


def _scale_is_saved(figures: pd.DataFrame, labels: Sequence[Label], findings: Findings) -> bool:
    saved, sheet = findings.hints.reading, findings.sheet.name
    if saved is None or not saved.asks:
        return False
    names = (labels[row].name for row in figures["label"].unique())
    return all(any(each.scale for each in saved.entries(sheet, name)) for name in names)
