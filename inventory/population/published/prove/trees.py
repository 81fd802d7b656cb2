"""Arithmetic decides what lies within what. Words alone need a figure that is large enough."""

from factors.language import N_, _
from factors.vocabulary import label
from inventory.population.published.findings import Findings, by_value
from inventory.population.published.prove.choices import leaving_out
from inventory.population.published.reading import FIGURE_KEY, Reading, Sum, Tree, matrix, wholes_of
from inventory.population.published.sums import FEW_PERCENT, digits_needed, evidence, fits
from inventory.problems import quoted
from inventory.questions import Question, accepting, choice

_NO_SUM = N_("The reading takes {whole} for the sum of {parts}, and it is not.")
_IGNORED_SUM = N_("{whole} is the sum of {parts}, but the reading does not put them within it.")
_NO_GROUND = N_(
    "The reading puts {parts} within {whole}, which neither a sum nor their words and sizes "
    "bear out."
)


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
        grounded = outer in summed.above(row) or ((by_words or by_way) and fits(values, outer, row))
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
    findings.ask(Question(code, f"{text} {cure}", (accept,), cells))


def proved_places(reading: Reading, findings: Findings) -> Tree:
    """The tree of places, with the sums that hold and only the parents that are borne out."""
    places, tree = reading.places, reading.place_tree
    countries = by_value(reading.figures["place"], lambda row: places[row].country)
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
            if (row, outer) in summed or (stands_under and fits(values, outer, row)):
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
        findings.survey.tell("assumption", "areas_differ", words, f"{name} {year}".strip())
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
        findings.survey.ask(Question("areas_differ", words, (*ways,), findings.cells(above)))
