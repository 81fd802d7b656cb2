"""Places are added only if they are known to be areas, and none of them is the others' total."""

import numpy as np
import pandas as pd

from factors.vocabulary import label
from inventory.population.published.apply.years import Yearly, herd_parents
from inventory.population.published.findings import Findings
from inventory.population.published.prove.outside import agrees, shares_of_fao
from inventory.population.published.prove.roles import role_question
from inventory.population.published.reading import UNPLACED, Facet, Reading, Tree, matrix
from inventory.population.published.sums import evidence, fits
from inventory.problems import quoted
from inventory.questions import Question, choice, skipping

_AS_FAO = 0.1
_LEAST_PARTS = 4  # Fewer may be a herd beside its births and deaths, and still add up to FAO's.


def proved_places(reading: Reading, findings: Findings) -> Tree:
    """The tree with the sums that hold, and the parents that a sum or a larger total bears out."""
    places, tree = reading.places, reading.place_tree
    if not tree.parents and not tree.sums:
        return tree
    countries = reading.figures["place"].map(lambda row: places[row].country)
    parents, sums = {}, []
    for country, figures in reading.figures.groupby(countries):
        values, steps = matrix(figures, "place", len(places))
        own = [
            each
            for each in tree.sums
            if places[each.whole[0]].country == country and evidence(values, steps, each)
        ]
        summed = {(part, each.whole[0]) for each in own for part in each.parts}
        parents |= {
            row: outer
            for row, outer in tree.parents.items()
            if places[row].country == country
            and (
                (row, outer) in summed or (places[row].under == outer and fits(values, outer, row))
            )
        }
        sums += own
    proved = Tree(parents, tuple(sums))
    _compare_with_parts(reading, proved, findings)
    return proved


def _compare_with_parts(reading: Reading, tree: Tree, findings: Findings) -> None:
    """A place that is not the sum of the areas within it is used, with a warning."""
    figures = reading.figures.assign(outer=reading.figures["place"].map(tree.parents))
    sums = {each.whole[0] for each in tree.sums}
    # A region may list only some of its districts; a nation is expected to have all its regions.
    nations = [
        row
        for row, each in enumerate(reading.places)
        if each.is_nation or (each.total and row not in sums)
    ]
    key = ["year", "date", "label"]
    parts = figures[figures["outer"].isin(nations)].groupby(["outer", *key])["head"]
    whole = figures[figures["place"].isin(nations)].groupby(["place", *key])["head"].max()
    times = (parts.sum(min_count=1).rename_axis(whole.index.names) / whole[whole > 0]).dropna()
    withheld = (parts.size() > parts.count()).rename_axis(whole.index.names).reindex(times.index)
    # Areas may be listed at several levels, each of which adds up to the nation.
    off = ((times - times.round().clip(lower=1)).abs() > 0.01) & ~(withheld & (times < 1))
    off &= whole.reindex(times.index) > 100 * reading.figures["step"].min() * (
        len(tree.parents) > 4
    )
    for _, year, _, row in times.index[off]:
        words = "The areas do not add up to the national figure, which is used: {}."
        name = reading.labels[row].name or label(reading.labels[row].herd)
        findings.survey.tell("warning", "areas_differ", words, f"{name} {year}".strip())


def prove_added_places(reading: Reading, counted: Yearly, findings: Findings) -> bool:
    """False if it is in doubt whether the places that are added are areas at all."""
    countries = counted.heads["at"].map(lambda row: reading.places[row].country)
    several = counted.heads.groupby([countries, "year", "label"])["at"].transform("nunique") > 1
    heads = counted.heads[several & (countries != UNPLACED)]
    if not len(heads):
        return True
    rows = heads["at"].unique().tolist()
    outer = herd_parents(reading)
    tops = heads[outer[heads["label"]] < 0]
    figures = counted.figures[(counted.figures["aside"] == "") & counted.figures["at"].isin(rows)]
    areas = [each for each in reading.facets if each.role == "area"]
    in_sums = {row for each in reading.place_tree.sums for side in each for row in side}
    for at, facet in enumerate(areas, start=1):
        varies = len({reading.places[row].parts[at] for row in rows}) > 1
        if (
            facet.guessed
            and varies
            and not in_sums >= set(rows)
            and not _are_parts(facet, tops, reading, findings)
        ):
            findings.questions.append(role_question(facet, figures, findings))
            return False
    if doubt := _hidden_total(heads, tops, rows, reading):
        suspect, words = doubt
        name = next(filter(None, reading.places[suspect].parts[::-1]), "")
        ways = [choice("They do not overlap: add them", "accept", "areas")]
        ways[:0] = (
            [
                choice(f"{quoted(name)} is the total of the others", "map", "total", name),
                skipping(f"Leave out {quoted(name)}", [name]),
            ]
            if name
            else []
        )
        cells = findings.cells(
            figures[figures["at"] == suspect].head(1), areas[-1] if areas else None
        )
        findings.ask(
            Question("areas", words.format(quoted(name) if name else "A row"), (*ways,), cells)
        )
    _tell_namesakes(rows, reading, findings)
    return True


def _are_parts(facet: Facet, tops: pd.DataFrame, reading: Reading, findings: Findings) -> bool:
    """Whether the figures of a facet of no known role are many, and add up to FAO's herd."""
    sizes = tops.groupby("at")["head"].sum()
    spread = len(sizes) >= _LEAST_PARTS and sizes.max() < 0.7 * sizes.sum()
    if findings.tidy or (spread and agrees(shares_of_fao(reading, tops), 1, _AS_FAO)):
        words = "These are taken for areas and added up, since their sum is near FAO's count: {}."
        findings.survey.tell("assumption", "areas_as_fao", words, quoted(facet.name))
        return True
    return False


def _hidden_total(
    heads: pd.DataFrame, tops: pd.DataFrame, rows: list[int], reading: Reading
) -> tuple[int, str] | None:
    """A place that may hold others that are added to it, and why that is suspected."""
    places = reading.places
    sizes = heads.groupby("at")["head"].sum()
    largest = int(sizes.idxmax())
    in_sums = {each.whole[0] for each in reading.place_tree.sums}
    for row in rows:
        if sizes[row] < sizes.median():  # The Swiss village of Alle is no total.
            continue
        if places[row].is_nation or (
            places[row].total
            and row not in in_sums
            and row not in reading.place_tree.parents.values()
        ):
            return row, "{} reads as a total, but is not the sum of the areas beside it."
    blanks = {tuple(map(bool, places[row].parts)) for row in rows}
    if any(not any(np.logical_and(first, second)) for first in blanks for second in blanks):
        return (
            largest,
            "The table breaks the same animals down in two ways, such as by {}, and has no total of all.",
        )
    shares = shares_of_fao(reading, tops)
    if agrees(shares, 1, _AS_FAO):
        return None
    if len(rows) >= _LEAST_PARTS and abs(2 * sizes.max() / sizes.sum() - 1) < 0.02:
        return largest, "{} is nearly the sum of the other areas."
    if agrees(shares_of_fao(reading, tops[tops["at"] == largest]), 1, 0.03) and len(rows) > 2:
        return largest, "{} alone has as many animals as FAO counts in the country."
    if len(rows) > _LEAST_PARTS and any(agrees(shares, times, 0.05) for times in (2, 3)):
        return (
            largest,
            "The areas add up to a multiple of FAO's count, so some, such as {}, may hold others.",
        )
    return None


def _tell_namesakes(rows: list[int], reading: Reading, findings: Findings) -> None:
    """Two towns may share a name. Where most places do, the table holds something twice."""
    parts = pd.Series([(reading.places[row].country, reading.places[row].parts) for row in rows])
    again = [
        reading.places[row].name
        for row, twice in zip(rows, parts.duplicated(), strict=True)
        if twice
    ]
    if 5 * len(again) > len(rows) and not findings.tidy:
        words = f"Many areas come more than once, from {quoted(again[0])} on, and nothing tells their figures apart."
        cells = findings.cells(
            reading.figures[
                reading.figures["place"].isin(np.array(rows)[parts.duplicated()])
            ].drop_duplicates("place")
        )
        findings.ask(
            Question(
                "repeated_rows", words, (choice("Add them up", "accept", "repeated_rows"),), cells
            )
        )
    for name in again[:100]:
        words = "Rows that repeat a place, year and animal are added: {}."
        findings.survey.tell("warning", "repeated_rows", words, name)
