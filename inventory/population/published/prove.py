"""Proves a reading by arithmetic and against FAO's herds. It knows no publisher and no word.

What cannot be proved becomes a question, and nothing is computed while one is open. In turn:

- Nothing is added, averaged or chosen across a column or header that is not understood.
- Arithmetic decides what lies within what. Words alone need a figure that is large enough.
- Places are added only if they are known to be areas, and none of them is the others' total.
- Labels that are added, or that divide a total into categories, must not overlap.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from factors.message import N_, _, joined
from factors.vocabulary import label
from inventory.population.published.apply.herds import (
    Herds,
    Yearly,
    overlap_code,
    shaped_herds,
    yearly,
)
from inventory.population.published.findings import Findings, agrees, shares_of_fao
from inventory.population.published.frames import reworded
from inventory.population.published.own_headers import header_in_words
from inventory.population.published.reading import (
    FIGURE_KEY,
    UNPLACED,
    Facet,
    Reading,
    Sum,
    Tree,
    matrix,
    wholes_of,
)
from inventory.population.published.repeated_figures import (
    REPEATED,
    leaving_out,
    role_question,
    told_apart,
)
from inventory.population.published.sums import (
    AGAINST_WORDS,
    FEW_PERCENT,
    digits_needed,
    evidence,
    find_sums,
    fits,
)
from inventory.problems import quoted
from inventory.questions import Choice, Question, accepting, choice

_NO_SUM = N_("The reading takes {whole} for the sum of {parts}, and it is not.")
_IGNORED_SUM = N_("{whole} is the sum of {parts}, but the reading does not put them within it.")
_NO_GROUND = N_(
    "The reading treats {parts} as part of {whole}, but no sum, name or size confirms this."
)

_AREAS_AS_FAO = 0.1
_LEAST_PARTS = 4  # Fewer may be a herd beside its births and deaths, and still add up to FAO's.
_MOST_SEARCHED, _MOST_TRIED, _MANY_AREAS = 300, 40, 30

# Offices' own totals reach FAO unchanged, so classes that overlap would show beyond this.
_LABELS_AS_FAO = 0.01
_Pairs = list[tuple[int, int]]


def prove(reading: Reading, findings: Findings) -> tuple[Reading, Yearly, list[Herds]] | None:
    """The reading with only the sums that hold, the figures that it counts, and their herds.

    None if its roles are in doubt, since then nothing else can be judged.
    """
    figures = told_apart(reading, findings)
    if figures is None:
        return None
    reading = replace(reading, figures=figures)
    labels, places = proved_labels(reading, findings), proved_places(reading, findings)
    reading = replace(reading, label_tree=labels, place_tree=places)
    counted = yearly(reading)
    if not (prove_dates(reading, counted, findings) and prove_areas(reading, counted, findings)):
        return None
    herds = shaped_herds(
        reading, counted, lambda code: findings.apart or findings.hints.accepts(code)
    )
    prove_disjoint(reading, counted, herds, findings)
    return reading, counted, herds


def as_total(name: str) -> Choice:
    """A label or an area holds those beside it."""
    return choice(_("{name} is the total of the others", name=quoted(name)), "map", "total", name)


def prove_dates(reading: Reading, counted: Yearly, findings: Findings) -> bool:
    """Whether no periods are added up, and no dates averaged of which one is the others' sum."""
    figures = counted.figures[counted.figures["aside"] == ""]
    for facet in reading.facets:
        code, name = f"role:{facet.name}", quoted(header_in_words(facet.name))
        if facet.of(figures).nunique() < 2:
            continue
        if facet.role in ("area", "class") and facet.periods:
            words = _(
                "{header} holds years or dates, whose figures would be added up.", header=name
            )
        elif facet.role == "date" and _has_total(figures):
            words = _("In {header}, one date's figures are the sum of the others'.", header=name)
        else:
            continue
        if findings.accepted(code, words):
            continue
        asked = role_question(facet, figures, findings)
        ways = [each for each in asked.choices if each.answers[0].value != facet.role]
        ways.append(choice(_("It is right all the same"), "accept", code))
        findings.questions.append(Question(code, words, (*ways,), asked.cells))
        return False
    return True


def _has_total(figures: pd.DataFrame) -> bool:
    values = figures.pivot_table("head", "date", ["place", "year", "label"]).to_numpy()[:, :500]
    whole = int(np.nansum(values, axis=1).argmax())
    claim = Sum((whole,), tuple(row for row in range(len(values)) if row != whole))
    steps = np.full(len(values), figures["step"].max())
    return len(values) > 2 and evidence(values, steps, claim) > 1.5


def proved_labels(reading: Reading, findings: Findings) -> Tree:
    """The tree of labels, with the sums that hold."""
    labels, tree = reading.labels, reading.label_tree
    values, steps = matrix(reading.figures, "label", len(labels))
    present = set(reading.figures["label"].unique().tolist())
    sums = []
    for claim in tree.sums:
        # A term that is skipped, or is no livestock, has no figures left to test the sum by.
        testable = present >= {*claim.whole, *claim.parts}
        placed = claim.whole[1:] or all(claim.whole[0] in tree.above(each) for each in claim.parts)
        if testable and evidence(values, steps, claim) < digits_needed(labels, claim):
            _doubt(_NO_SUM, claim, reading, findings)
        elif testable and not placed:
            _doubt(_IGNORED_SUM, claim, reading, findings)
        else:
            sums.append(claim)
    summed = Tree(wholes_of(sums))
    marked = Tree({row: each.under for row, each in enumerate(labels) if each.under is not None})
    parents = {row: outer for row, outer in tree.parents.items() if row not in tree.above(row)}
    for row, outer in tree.parents.items():
        by_words = labels[outer].holds(labels[row]) or outer in marked.above(row)
        # Between a label and its parent there may be one that has lost its figures.
        by_way = not present.issuperset([*summed.above(row), *marked.above(row)])
        large = labels[outer].is_told_total or fits(values, outer, row)
        grounded = outer in summed.above(row) or ((by_words or by_way) and large)
        if not grounded or row not in parents:
            _doubt(_NO_GROUND, Sum((outer,), (row,)), reading, findings)
    return Tree(parents, tuple(sums))


def _doubt(words: str, claim: Sum, reading: Reading, findings: Findings) -> None:
    whole, *parts = (quoted(reading.labels[row].name) for row in (claim.whole[0], *claim.parts[:5]))
    text = _(words, whole=whole, parts=", ".join(parts))
    code = f"within:{reading.labels[claim.parts[0]].name}"
    cure = _("Correct the saved reading, or read the file without it.")
    cells = findings.label_cells(reading, [*claim.whole, *claim.parts])
    accept = choice(_("It is right all the same"), "accept", code)
    findings.ask(Question(code, joined([text, cure]), (accept,), cells))


def proved_places(reading: Reading, findings: Findings) -> Tree:
    """The tree of places, with the sums that hold and only the parents that are borne out."""
    places, tree = reading.places, reading.place_tree
    countries = reworded(reading.figures["place"], lambda row: places[row].country)
    nested = {places[row].country for row in (*tree.parents, *(s.whole[0] for s in tree.sums))}
    parents: dict[int, int] = {}
    sums: list[Sum] = []
    for country in nested:
        values, steps = matrix(reading.figures[countries == country], "place", len(places))
        own = [each for each in tree.sums if places[each.whole[0]].country == country]
        own = [each for each in own if evidence(values, steps, each)]
        summed = {(part, each.whole[0]) for each in own for part in each.parts}
        for row, outer in tree.parents.items():
            stands_under = places[row].country == country and places[row].under == outer
            holds = stands_under and (places[outer].vouched or fits(values, outer, row))
            if (row, outer) in summed or holds:
                parents[row] = outer
        sums += own
    proved = Tree(parents, tuple(sums))
    if parents:
        _compare_totals(reading, proved, findings)
    return proved


def _compare_totals(reading: Reading, tree: Tree, findings: Findings) -> None:
    """A total that is not the sum of its areas is used, after a question if they are more."""
    totals = [row for row, each in enumerate(reading.places) if each.is_nation or each.total]
    figures = reading.figures
    whole = figures[figures["place"].isin(totals) & (figures["head"] > 0)].set_index(FIGURE_KEY)
    inner = figures.assign(place=figures["place"].map(tree.parents)).dropna(subset="place")
    parts = inner.astype({"place": int}).groupby(FIGURE_KEY)["head"].agg(["sum", "size", "count"])
    both = whole.join(parts[parts["count"] > 0], how="inner")
    # Areas may be listed at several levels, each of which adds up to the total.
    gap = both["sum"] - both["head"] * (both["sum"] / both["head"]).round().clip(lower=1)
    rounding = (both["count"] * both["step"] / 2).clip(upper=both["head"] / 20)
    withheld = (both["size"] > both["count"]) & (gap < 0)
    off = (gap.abs() > both["head"] / 100) & (gap.abs() > rounding) & ~withheld
    for _place, year, _date, row in both.index[off]:
        words = _("The areas do not add up to their stated total, which is used: {subjects}.")
        name = reading.labels[row].name or label(reading.labels[row].herd)
        findings.read_log.tell("assumption", "areas_differ", words, f"{name} {year}".strip())
    # Areas that are fewer may just not all be listed, and an office's may lie within each other.
    above = both[off & (gap > both["head"] * FEW_PERCENT)].reset_index()
    if len(above) and findings.tidy:
        words = _(
            "The areas add up to {added:,.0f}, which is more than their total of {stated:,.0f}.",
            added=above["sum"].iloc[0],
            stated=above["head"].iloc[0],
        )
        ways = [accepting(_("The total is right"), "areas_differ")]
        areas = (each for each in reading.facets[::-1] if each.role == "area")
        first = figures.index[figures["place"] == above["place"].iloc[0]][0]
        if name := next(filter(None, (each.values[first] for each in areas)), ""):
            ways.append(leaving_out(name))
        findings.read_log.ask(Question("areas_differ", words, (*ways,), findings.cells(above)))


@dataclass(frozen=True)
class _Added:
    """The places that are added to others: their `tops` and `figures`, and the `size` of each."""

    tops: pd.DataFrame
    figures: pd.DataFrame
    size: "pd.Series[float]"


def prove_areas(reading: Reading, counted: Yearly, findings: Findings) -> bool:
    """Whether the places that are added are surely areas."""
    countries = reworded(counted.tops["at"], lambda row: reading.places[row].country)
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
            likeliest = _faos_part(at, added, reading)
            if findings.register and facet.across:
                likeliest = likeliest or facet.of(figures).iloc[-1]
            findings.questions.append(role_question(facet, figures, findings, likeliest))
            return False
    # The check of the rows finds a register's total, whatever its name.
    if not findings.register and (doubt := _hidden_total(added, reading)):
        _ask_about_total(*doubt, added, reading, findings)
    _check_namesakes(added, reading, findings)
    return True


def _faos_part(at: int, added: _Added, reading: Reading) -> str | None:
    """The one text of a facet whose figures alone are FAO's herds, if their sum is not."""
    texts = reworded(added.tops["at"], lambda row: reading.places[row].parts[at])
    if texts.nunique() > _MOST_TRIED or agrees(
        shares_of_fao(reading, added.tops), 1, _AREAS_AS_FAO
    ):
        return None
    fitting = [
        str(text)
        for text, own in added.tops.groupby(texts)
        if any(agrees(shares_of_fao(reading, own), x, _AREAS_AS_FAO) for x in (1, 1e-3))
    ]
    return fitting[0] if fitting else None


def _are_parts(facet: Facet, added: _Added, reading: Reading, findings: Findings) -> bool:
    """Whether the figures of a facet of no known role are many, and add up to FAO's herd."""
    spread = len(added.size) >= _LEAST_PARTS and added.size.max() < 0.7 * added.size.sum()
    if spread and agrees(shares_of_fao(reading, added.tops), 1, _AREAS_AS_FAO):
        words = _(
            "These are taken for areas and added up, since their sum is near FAO's count: "
            "{subjects}."
        )
        findings.read_log.tell(
            "assumption", "areas_as_fao", words, quoted(header_in_words(facet.name))
        )
        return True
    # No table has so many measures of one animal.
    many = spread and facet.column is not None and facet.of(added.figures).nunique() >= _MANY_AREAS
    many = many and float(np.median(shares_of_fao(reading, added.tops) or 0)) < 1 + _AREAS_AS_FAO
    # A register's columns of numbers are never parts of one herd, unless they name its animals.
    listed = findings.tidy or (findings.register and not facet.across)
    if not (many or (listed and _are_herds(added, reading, findings))):
        return False
    words = _("Rows that differ only in these columns are added up: {subjects}.")
    findings.read_log.tell("assumption", "added_up", words, quoted(header_in_words(facet.name)))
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
    facet = next((each for each in facets[::-1] if (each.of(figures) != "").any()), None)
    name = facet.values[figures.index[0]] if facet else ""
    ways = [as_total(name), leaving_out(name)] if name else []
    if sum(each.parts == reading.places[row].parts for each in reading.places) > 1:
        ways = []  # An answer by its name would reach its namesake too.
    add = choice(_("They do not overlap: add them"), "accept", "areas")
    # Among codes of one length, none is likely to be the total.
    alike = facet and facet.is_code and len({*map(len, facet.values.unique())}) == 1
    ways.insert(0 if alike else len(ways), add)
    text = _(words, area=quoted(name) if name else _("A row without an area"))
    findings.ask(Question("areas", text, (*ways,), findings.cells(figures, facet)))


def _check_namesakes(added: _Added, reading: Reading, findings: Findings) -> None:
    """Two towns may share a name. Where many places do, the table holds something twice."""
    places = (reading.places[row] for row in added.size.index)
    names = pd.Series([(each.country, each.parts) for each in places])
    again = added.size.index[names.duplicated()]
    namesakes = added.figures[added.figures["at"].isin(again)]
    if findings.tidy or findings.read_log.farm:
        doubted = len(again) and not findings.is_list(namesakes, reading)
    else:
        doubted = 5 * len(again) > len(added.size)
    if doubted:
        words = _("Many areas come more than once, and nothing tells their figures apart.")
        cells = findings.cells(namesakes.drop_duplicates("at"))
        ways = (choice(_("Add them up"), "accept", "repeated_rows"),)
        findings.ask(Question("repeated_rows", words, ways, cells))
    for row in again[:100]:
        findings.read_log.tell("assumption", "repeated_rows", _(REPEATED), reading.places[row].name)


def prove_disjoint(
    reading: Reading, counted: Yearly, herds: list[Herds], findings: Findings
) -> None:
    """One question for each herd in which some labels may overlap."""
    labels = reading.labels
    added: dict[str, _Pairs] = {}
    dividing: dict[str, _Pairs] = {}
    for shape in dict.fromkeys(each.shape for each in herds):
        herd = labels[shape.tops[0]].herd
        added.setdefault(herd, []).extend(shape.top_overlaps)
        dividing.setdefault(herd, []).extend(shape.piece_overlaps)
    for herd, pairs in added.items():
        words = _("Some classes of {animals} may overlap.", animals=label(herd).lower())
        if sum(each.herd == herd for each in labels) > 1:
            findings.accepted(overlap_code(herd), words)
        if pairs or findings.apart or findings.hints.accepts(overlap_code(herd)):
            findings.trusted.add(herd)
        if dividing[herd]:
            _ask(herd, [*dividing[herd], *pairs], None, reading, findings)
        elif pairs:
            own = [row for row, each in enumerate(labels) if each.herd == herd]
            _settle(herd, pairs, counted.tops[counted.tops["label"].isin(own)], reading, findings)


def _settle(
    herd: str, pairs: _Pairs, tops: pd.DataFrame, reading: Reading, findings: Findings
) -> None:
    """FAO's count may show that the labels add up to the herd, or that one of them is the herd."""
    labels, read_log = reading.labels, findings.read_log
    rows = list(dict.fromkeys(row for pair in pairs for row in pair))
    largest = max(rows, key=tops.groupby("label")["head"].mean().__getitem__)
    is_herd = agrees(shares_of_fao(reading, tops[tops["label"] == largest]), 1, 5 * _LABELS_AS_FAO)
    # FAO's count cannot choose between two readings that are both near it.
    if not is_herd and agrees(shares_of_fao(reading, tops), 1, _LABELS_AS_FAO):
        words = _(
            "The words do not show whether some classes overlap. They are added, since their sum "
            "is FAO's count: {subjects}."
        )
        read_log.tell("assumption", "added_as_fao", words, label(herd).lower())
        read_log.settled.add(overlap_code(herd))
        return
    vouched = all(labels[a].vouched or labels[b].vouched for a, b in pairs)
    vouched |= findings.listed and findings.is_list(tops.assign(place=tops["at"]), reading)
    if vouched and not is_herd:
        words = _(
            "These classes are added to the others, but their words do not show whether they "
            "overlap: {subjects}. Map any that repeats another to skip."
        )
        for row in rows:
            read_log.tell("assumption", "added_up", words, labels[row].name)
    else:
        total = labels[largest]
        _ask(herd, pairs, (total.name, is_herd or total.total), reading, findings)


def _ask(
    herd: str, pairs: _Pairs, total: tuple[str, bool] | None, reading: Reading, findings: Findings
) -> None:
    """`total` is the label that may hold the others, and whether that is the likeliest."""
    rows = list(dict.fromkeys(row for pair in pairs for row in pair))
    names = [reading.labels[row].name for row in rows]
    ways = [choice(_("None overlaps another: add them"), "accept", overlap_code(herd))]
    if total:
        ways.insert(not total[1], as_total(total[0]))
    ways += map(leaving_out, names[:6])
    words = _(
        "Neither a sum nor their words show whether {first} and {second} count some of the same "
        "animals.",
        first=quoted(names[0]),
        second=quoted(names[1]),
    )
    if names[2:]:
        words += " " + _("In all, {count} labels are in such doubt.", count=len(names))
    cells = findings.label_cells(reading, rows)
    findings.questions.append(Question(overlap_code(herd), words, (*ways,), cells))
