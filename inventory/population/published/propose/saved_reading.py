"""Records a proposal, and lays a saved one over it. What that changes must be proved too."""

from dataclasses import replace

import pandas as pd

from factors.message import _
from factors.spelling import plain
from factors.vocabulary import CATEGORIES, GROUPS
from inventory.population.published.findings import Findings
from inventory.population.published.reading import Label, Reading, Tree, wholes_of
from inventory.population.read_log import ColumnRead, LabelRead
from inventory.population.words.meanings import SKIP
from inventory.problems import quoted
from inventory.questions import Question, choice, skipping


def _category_read(own: Label) -> str | None:
    """What a label was taken for, as a saved reading has it."""
    return own.category or (f"part of {own.herd}" if own.scope.species else None)


def saved_targets(labels: list[Label], findings: Findings) -> dict[int, str]:
    """The labels that a saved reading takes for another category than was proposed."""
    targets = {}
    for row, own in enumerate(labels):
        saved = [each.category or "" for each in _entries(own, findings)]
        differs = saved and _category_read(own) not in saved and not own.vouched
        if differs and saved[0] in (*CATEGORIES, *GROUPS, SKIP, "total"):
            targets[row] = saved[0]
    return targets


def _entries(own: Label, findings: Findings) -> list[LabelRead]:
    saved = findings.hints.reading
    return saved.entries(findings.sheet.name, own.name) if saved else []


def with_saved(reading: Reading, findings: Findings) -> Reading:
    """The reading with the saved parents and scales. A label that was not there is asked about."""
    if not findings.hints.reading:
        return reading
    figures, tree = reading.figures.copy(), reading.label_tree
    rows = {plain(reading.labels[row].name): row for row in figures["label"].unique().tolist()}
    parents, summed = dict(tree.parents), wholes_of(tree.sums)
    new = []
    for row in rows.values():
        own, entries = reading.labels[row], _entries(reading.labels[row], findings)
        if not entries:
            new += [row] if own.name and not own.vouched else []
            continue
        if findings.hints.reading.asks:  # A reading that was only kept must not rescale a new file.
            _rescale(figures, row, own, [each.scale for each in entries if each.scale], findings)
        outer = [rows.get(plain(each.within)) if each.within else None for each in entries]
        # This year's sums may show a nearer parent than last year's did, and a parent may be gone.
        nearer = row in summed and outer[0] in (None, *tree.above(row))
        gone = entries[0].within and outer[0] is None
        if not (parents.get(row) in outer or nearer or gone):
            parents.pop(row, None)
            parents |= {} if outer[0] is None else {row: outer[0]}
    _ask_about_new(new, reading, findings, findings.hints.reading.asks)
    return replace(reading, figures=figures, label_tree=Tree(parents, tree.sums))


def _rescale(
    figures: pd.DataFrame, row: int, own: Label, scales: list[float], findings: Findings
) -> None:
    """A saved scale fills in where the file states none. One that it states is this year's."""
    differing = (figures["label"] == row) & ~figures["scale"].isin(scales)
    if not scales or findings.hints.scale or not differing.any():
        return
    unstated = differing & figures["stated"].isna()
    times = scales[0] / figures["scale"][unstated]
    for name in ("head", "step", "scale"):
        figures.loc[unstated, name] *= times
    if unstated.any():
        words = _("The saved reading gives these a scale that the file does not state: {subjects}.")
    else:
        words = _(
            "The file states another scale than the saved reading has, and the file's is used: "
            "{subjects}."
        )
    what = _("{label} (saved as {scale:,.0f})", label=own.name, scale=scales[0])
    findings.read_log.tell("assumption", "saved_scale", words, what)


def _ask_about_new(rows: list[int], reading: Reading, findings: Findings, asks: bool) -> None:
    names = [reading.labels[row].name for row in rows]
    if names and asks:
        code = f"new_label:{names[0]}"
        listed = ", ".join(map(quoted, names[:10]))
        words = _("The saved reading lacks these labels: {labels}.", labels=listed)
        ways = (
            choice(_("Read them as Barnledger proposes"), "accept", code),
            skipping(_("Leave them out"), names[:60]),
        )
        findings.ask(Question(code, words, ways, findings.label_cells(reading, rows)))
    for name in names if not asks else ():
        words = _(
            "The saved reading lacks these labels, which are read as Barnledger proposes: "
            "{subjects}."
        )
        findings.read_log.tell("warning", "new_label", words, name)


def record(reading: Reading, every: pd.DataFrame, findings: Findings) -> None:
    """Log what each facet and label was taken for. `every` has those set aside too."""
    read_log, sheet = findings.read_log, findings.sheet.name
    read_log.columns += [
        ColumnRead(sheet, each.name, "ignore" if each.role == "unknown" else each.role)
        for each in reading.facets
        if not each.across or each.of(every).nunique() > 1
    ]
    scales = reading.figures.groupby("label")["scale"].unique()
    stated = set(every["label"][every["head"].notna()].unique().tolist())
    asked = {fault.value for each in findings.questions for fault in each.faults}
    for row in every["label"].unique().tolist():
        own, outer = reading.labels[row], reading.label_tree.parents.get(row)
        category = None if own.name in asked else _category_read(own)
        within = None if outer is None else reading.labels[outer].name
        scale = float(scales[row][0]) if len(scales.get(row, ())) == 1 else None
        if own.name and (category or own.name in asked or row in stated):
            read_log.labels.append(LabelRead(sheet, own.name, category, within, scale))
