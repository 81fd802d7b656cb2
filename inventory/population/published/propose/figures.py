"""Each figure as a number."""

import numpy as np
import pandas as pd

from factors.language import _
from inventory.population.published.findings import Findings, by_value
from inventory.problems import MOST_PROBLEMS, Problem
from inventory.questions import Question, choice
from inventory.tables.cells import ListCells, text
from inventory.tables.flags_and_missing import is_missing, unflagged
from inventory.tables.numbers import DECIMAL_MARKS, parse_number, read_numbers

_MOST_NOTES = 20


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
    problems = [Problem(fault, header, int(line), text(cell)) for cell, line, header, fault in rows]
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
