"""Each figure's number, its year and date, and the scale that it is multiplied by."""

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from factors.message import N_, _
from factors.vocabulary import label
from inventory.population.published.findings import Findings, by_value, times_fao, where
from inventory.population.published.own_headers import header_in_words
from inventory.population.published.propose.facets import is_unit
from inventory.population.published.propose.labels import label_texts
from inventory.population.published.reading import Facet, Label, Reading
from inventory.population.scaling import scale_used
from inventory.population.words.lexicon import has_word, says
from inventory.population.words.meanings import meaning
from inventory.problems import MOST_PROBLEMS, Problem, quoted
from inventory.questions import Question, choice, skipping
from inventory.tables.cells import ListCells, text
from inventory.tables.marks import is_missing, unflagged
from inventory.tables.numbers import DECIMAL_MARKS, parse_number, read_numbers
from inventory.tables.periods import period, survey_date, years_in
from inventory.tables.scales import stated_scale

_MOST_NOTES = 20

FROM_TITLE = N_("Taken from the title: {subjects}.")

_NEAR = 1.0  # Powers of ten between a herd's share of FAO's and that of the herds beside it.


def with_values(figures: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """The figures with `head` and `step`, not yet scaled, and each bad cell's `fault`."""
    # Only among single animals is a point cause for doubt.
    whole = (figures["stated"].fillna(findings.hints.scale or 1) == 1).all()
    cells = by_value(figures["cell"], lambda cell: "" if is_missing(cell) else unflagged(cell))
    mark, counts = DECIMAL_MARKS.get(findings.hints.decimal or ""), ["figures"] if whole else []
    columns = {"figures": ListCells(cells.tolist())}
    numbers = read_numbers(columns, findings.sheet.separator, mark, counts)["figures"]
    values = pd.Series(numbers.values, figures.index)
    faults = pd.Series(numbers.faults.tolist() if numbers.faults else "", cells.index, dtype=object)
    faults = faults.mask(np.isinf(values), _("This number is too large. Correct it."))
    values = values.mask(np.isinf(values))
    faults = faults.mask(values < 0, _("A number of animals cannot be negative. Correct it."))
    return figures.assign(head=values.where(values >= 0), step=_last_digit(values), fault=faults)


def report_faults(figures: pd.DataFrame, every: pd.DataFrame, findings: Findings) -> None:
    """Of `every` cell that is no number, only those matter that would have counted."""
    findings.is_notes = _MOST_NOTES > (every["fault"] != "").sum() >= every["head"].count()
    bad = figures[figures["fault"] != ""].head(MOST_PROBLEMS)
    rows = bad[["cell", "line", "header", "fault"]].itertuples(index=False)
    problems = [
        Problem(_(fault), header, int(line), text(cell)) for cell, line, header, fault in rows
    ]
    either = [
        not np.isnan(parse_number(cell, ".") + parse_number(cell, ","))
        and parse_number(cell, ".") > 0
        for cell in map(unflagged, bad["cell"])
    ]
    if problems and all(either):
        words = _("These figures can be read in two ways: the mark may part thousands or decimals.")
        ways = [
            choice(_("1.234 is 1234, and 1,234 a little over 1"), "decimal", "comma"),
            choice(_("1,234 is 1234, and 1.234 a little over 1"), "decimal", "point"),
        ]
        ways = ways if "." in text(bad["cell"].iloc[0]) else ways[::-1]
        cells = findings.cells(bad)
        findings.questions.append(Question("decimal", words, (*ways,), cells, (*problems,)))
    else:
        findings.problems += problems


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
    year = date = pd.Series("", figures.index, dtype=object)
    for facet in facets:
        values = facet.values[year.index]
        if facet.role == "year":
            strange = (values != "") & ~where(values, period)
            summing = strange & where(values, lambda value: has_word("total", value))
            figures = findings.set_aside(figures, summing, "subtotal", values)
            figures = _without_strange_years(figures, facet, strange[figures.index], findings)
            # Of two facets of years, the second may be the date of a revision.
            own = by_value(values, lambda value: found.year if (found := period(value)) else "")
            within = by_value(values, lambda value: found.date if (found := period(value)) else "")
            date = date.where(date != "", within.where((year == "") | (year == own), ""))
            year = year.where(year != "", own)
            if any(found.split for value in values.unique() if (found := period(value))):
                words = _("A year such as 2020/21 is counted as its first, 2020.")
                findings.read_log.tell("assumption", "split_year", words)
        elif facet.role == "date":
            own = by_value(values, lambda value: survey_date(value) or value)
            date = own.where(own != "", date)
    if not len(figures):
        return figures
    if (year == "").all():
        year = year + (findings.hints.defaults.get("year") or _stated_year(titles, notes, findings))
    undated = (year[figures.index] == "") & (figures["cell"] != "")
    if undated.any() and (year[figures.index] != "").any():
        words = _("These figures have no year, while others of their table do. Give each its year.")
        lines = figures["line"][undated].unique()[:20]
        findings.problems += [Problem(words, "year", int(line)) for line in lines]
    titled = next(filter(None, map(survey_date, titles)), "")
    return figures.assign(year=year, date=date.mask(date == "", titled))


def _without_strange_years(
    figures: pd.DataFrame, facet: Facet, strange: "pd.Series[bool]", findings: Findings
) -> pd.DataFrame:
    strange = strange & (figures["cell"] != "")
    values = facet.values[figures.index][strange]
    if len(values):
        names = values.drop_duplicates()
        fault = N_("{name} is not a year. Write four digits, or map it to skip.")
        faults = tuple(
            Problem(_(fault, name=quoted(name)), "year", int(line), name)
            for name, line in zip(names[:100], figures["line"][names.index[:100]], strict=True)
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
        values = facet.values[figures.index]
        if facet.role not in ("country", "area", "ignore"):
            scales = by_value(values, stated_scale).astype(float)
            scales = scales if facet.role == "unit" else scales.where(scales > 1)
            stated = pd.concat([stated, scales], axis=1).max(axis=1)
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
        families = by_value(labels, lambda text: meaning(text).families or None).ffill()
        for clause, scale in own.items():
            named = families.map(meaning(clause).families.issuperset, na_action="ignore")
            scales = scales.mask(named.astype("boolean").fillna(True), scale)
    return scales


def with_scales(reading: Reading, findings: Findings) -> pd.DataFrame:
    """The figures in head, with the `scale` that was used beside the one that was `stated`."""
    figures = reading.figures
    stated, banner = figures["stated"], max(_banners(reading), default=1)
    if banner > 1 and stated.isna().any() and not findings.hints.scale:
        stated = _banner_extended(reading, banner, findings)
    scales = (None if math.isnan(scale) else float(scale) for scale in stated.unique())
    used = scale_used(scales, findings.hints, findings.read_log)
    scale = stated.fillna(0).map({key or 0: value for key, value in used.items()})
    head, step = (figures["head"] * scale).round(6), figures["step"] * scale
    return figures.assign(head=head, step=step, scale=scale)


def _banners(reading: Reading) -> Iterator[float]:
    """The scales that stand in cells of their own. One beside an animal's name is that animal's."""
    for facet in (each for each in reading.facets if each.role in ("unit", "unknown", "date")):
        for value in facet.values[reading.figures.index].unique():
            if (scale := stated_scale(value)) and (facet.role == "date" or is_unit(value)):
                yield scale


def _banner_extended(reading: Reading, banner: float, findings: Findings) -> "pd.Series[float]":
    """A scale that stands over some figures only may be meant for all. FAO's herds decide."""
    figures, labels, places = reading.figures, reading.labels, reading.places
    stated = figures["stated"].copy()
    herds = by_value(figures["label"], lambda row: labels[row].herd)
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
                "The file's scale stands over some figures only. Held against FAO's herds, the "
                "others are multiplied as follows: {subjects}."
            )
            what = _("{animals} by {scale:,.0f}", animals=label(herd).lower(), scale=fitting[0])
            findings.read_log.tell("assumption", "scale_by_fao", words, what)
        elif not _scale_is_saved(figures[rows], labels, findings):
            words = _(
                "The scale of {scale:,.0f} stands over some figures only. Is it for these too?",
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
