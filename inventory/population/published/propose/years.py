"""Each figure's year, and its date within the year."""

import pandas as pd

from factors.language import N_, _
from inventory.population.published.findings import Findings, by_value, where
from inventory.population.published.own_headers import header_in_words
from inventory.population.published.reading import Facet
from inventory.population.words.phrases import has_word, says
from inventory.problems import Problem, quoted
from inventory.questions import Question, choice, skipping
from inventory.tables.periods import period, survey_date, years_in

FROM_TITLE = N_("Taken from the title: {subjects}.")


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
                findings.survey.tell("assumption", "split_year", words)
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
            findings.survey.tell("assumption", "from_title", words, _("the year {year}", year=year))
            return year
    return ""
