"""Places are added only if they are known to be areas, and none of them is the others' total."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from factors.language import N_, _
from inventory.population.published.apply.years import Yearly
from inventory.population.published.fao_shares import agrees, shares_of_fao
from inventory.population.published.findings import Findings, by_value
from inventory.population.published.own_headers import header_in_words
from inventory.population.published.prove.choices import as_total, leaving_out
from inventory.population.published.prove.roles import REPEATED, role_question
from inventory.population.published.reading import UNPLACED, Facet, Reading, matrix
from inventory.population.published.sum_search import find_sums
from inventory.population.published.sums import AGAINST_WORDS
from inventory.problems import quoted
from inventory.questions import Question, choice

_AREAS_AS_FAO = 0.1
_LEAST_PARTS = 4  # Fewer may be a herd beside its births and deaths, and still add up to FAO's.
_MOST_SEARCHED = 300


@dataclass(frozen=True)
class _Added:
    """The places that are added to others: their `tops` and `figures`, and the `size` of each."""

    tops: pd.DataFrame
    figures: pd.DataFrame
    size: "pd.Series[float]"


def prove_areas(reading: Reading, counted: Yearly, findings: Findings) -> bool:
    """Whether the places that are added are surely areas."""
    countries = by_value(counted.tops["at"], lambda row: reading.places[row].country)
    several = counted.tops.groupby([countries, "year", "herd"])["at"].transform("nunique") > 1
    tops = counted.tops[several & (countries != UNPLACED)]
    if not len(tops):
        return True
    figures = counted.figures[counted.figures["aside"] == ""]
    figures = figures[figures["at"].isin(tops["at"])]
    added = _Added(tops, figures.assign(place=figures["at"]), tops.groupby("at")["head"].sum())
    areas = [each for each in reading.facets if each.role == "area"]
    in_sums = {row for each in reading.place_tree.sums for side in each for row in side}
    for at, facet in enumerate(areas, start=1):
        varies = len({reading.places[row].parts[at] for row in added.size.index}) > 1
        unproved = facet.guessed and varies and not in_sums.issuperset(added.size.index)
        if unproved and not _are_parts(facet, added, reading, findings):
            findings.questions.append(role_question(facet, figures, findings))
            return False
    if doubt := _hidden_total(added, reading):
        _ask_about_total(*doubt, added, reading, findings)
    _check_namesakes(added, reading, findings)
    return True


def _are_parts(facet: Facet, added: _Added, reading: Reading, findings: Findings) -> bool:
    """Whether the figures of a facet of no known role are many, and add up to FAO's herd."""
    spread = len(added.size) >= _LEAST_PARTS and added.size.max() < 0.7 * added.size.sum()
    if spread and agrees(shares_of_fao(reading, added.tops), 1, _AREAS_AS_FAO):
        words = _(
            "These are taken for areas and added up, since their sum is near FAO's count: "
            "{subjects}."
        )
        findings.survey.tell(
            "assumption", "areas_as_fao", words, quoted(header_in_words(facet.name))
        )
        return True
    if not (findings.tidy and _are_herds(added, reading, findings)):
        return False
    words = _("Rows that differ only in these columns are added up: {subjects}.")
    findings.survey.tell("assumption", "added_up", words, quoted(header_in_words(facet.name)))
    return True


def _are_herds(added: _Added, reading: Reading, findings: Findings) -> bool:
    """Whether the places are too small to be versions of one count, or add up to FAO's."""
    shares = shares_of_fao(reading, added.tops)
    return findings.is_list(added.figures, reading) or max(shares, default=0) < 1 + _AREAS_AS_FAO


def _hidden_total(added: _Added, reading: Reading) -> tuple[int, str] | None:
    """A place that may hold others that are added to it, and why that is suspected."""
    places, size = reading.places, added.size
    largest, holders = int(size.index[int(size.argmax())]), set(reading.place_tree.parents.values())
    for row in size.index[size >= size.median()]:  # The Swiss village of Alle is no total.
        if places[row].is_nation or (places[row].total and row not in holders):
            return row, N_("{area} reads as a total, but is not the sum of the areas beside it.")
    named = {
        frozenset(at for at, part in enumerate(places[row].parts) if part) for row in size.index
    }
    if any(not first & second for first in named for second in named):
        return largest, N_(
            "The table breaks its animals down in two ways, one with {area}, and has no total "
            "of all."
        )
    if 2 < len(size) <= _MOST_SEARCHED:
        values, steps = matrix(added.figures, "place", len(places))
        needed = AGAINST_WORDS + 2 * np.log10(len(size))
        for found in find_sums(values, steps, size.index.tolist(), lambda _claim: needed)[:1]:
            return found.whole[0], N_("{area} is the sum of some areas that would be added to it.")
    shares = shares_of_fao(reading, added.tops)
    if agrees(shares, 1, _AREAS_AS_FAO):
        return None
    if len(size) >= _LEAST_PARTS and abs(2 * size.max() / size.sum() - 1) < 0.02:
        return largest, N_("{area} is nearly the sum of the other areas.")
    alone = shares_of_fao(reading, added.tops[added.tops["at"] == largest])
    if len(size) > 2 and agrees(alone, 1, 0.03):
        return largest, N_("{area} alone has as many animals as FAO counts in the country.")
    if len(size) > _LEAST_PARTS and any(agrees(shares, times, 0.05) for times in (2, 3)):
        return largest, N_(
            "The areas add up to a multiple of FAO's count, so some, such as {area}, may hold "
            "others."
        )
    return None


def _ask_about_total(
    row: int, words: str, added: _Added, reading: Reading, findings: Findings
) -> None:
    figures = added.figures[added.figures["at"] == row].head(1)
    facets = [each for each in reading.facets if each.role == "area"]
    facet = next((each for each in facets[::-1] if each.values[figures.index].any()), None)
    name = facet.values[figures.index[0]] if facet else ""
    ways = [as_total(name), leaving_out(name)] if name else []
    ways.append(choice(_("They do not overlap: add them"), "accept", "areas"))
    text = _(words, area=quoted(name) if name else _("A row without an area"))
    findings.ask(Question("areas", text, (*ways,), findings.cells(figures, facet)))


def _check_namesakes(added: _Added, reading: Reading, findings: Findings) -> None:
    """Two towns may share a name. Where many places do, the table holds something twice."""
    places = (reading.places[row] for row in added.size.index)
    names = pd.Series([(each.country, each.parts) for each in places])
    again = added.size.index[names.duplicated()]
    namesakes = added.figures[added.figures["at"].isin(again)]
    if findings.tidy or findings.survey.farm:
        doubted = len(again) and not findings.is_list(namesakes, reading)
    else:
        doubted = 5 * len(again) > len(added.size)
    if doubted:
        words = _("Many areas come more than once, and nothing tells their figures apart.")
        cells = findings.cells(namesakes.drop_duplicates("at"))
        ways = (choice(_("Add them up"), "accept", "repeated_rows"),)
        findings.ask(Question("repeated_rows", words, ways, cells))
    for row in again[:100]:
        findings.survey.tell("assumption", "repeated_rows", _(REPEATED), reading.places[row].name)
