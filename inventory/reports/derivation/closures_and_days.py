"""The closures or days of a derivation, one plot each and the worst first."""

import math
from functools import partial

from factors.language import _, joined, titled
from inventory.derive.derivation import Derivation
from inventory.derive.finding import Part
from inventory.reports.blocks import Block, Chart, Charts, Section, Text
from inventory.reports.derivation.labels import in_words
from inventory.reports.drawing.measurement_plots import draw, number, unit_text
from inventory.reports.notation import shortened, with_local_dates

_IN_A_REPORT = 6


def worst_first(derivation: Derivation) -> list[Part]:
    """The closures or days, the worst first. One that is left out keeps its place on a page."""
    return sorted(derivation.finding.parts, key=lambda part: -part.doubt)


def chart_of(part: Part) -> Chart:
    """The chart of a closure or day. Its title has the figure and the flags."""
    said = [joined([number(part.value), unit_text(part.unit)])] if math.isfinite(part.value) else []
    words = joined([*said, in_words("flag", part.flag)], "; ")
    title = titled(with_local_dates(shortened(part.name, 80)), words or "–")
    return Chart(title, title, partial(draw, part.plot()))


def flagged_section(derivation: Derivation) -> list[Section]:
    """The section on the worst of the flagged closures or days, if any is flagged."""
    flagged = [part for part in worst_first(derivation) if part.flag]
    charts = [chart_of(part) for part in flagged[:_IN_A_REPORT]]
    words = _(
        "{flagged:,} of {count:,} are flagged. The page under /derive plots them all, worst first.",
        flagged=len(flagged),
        count=len(derivation.finding.parts),
    )
    blocks: list[Block] = [
        Text(words),
        *(Charts(charts[i : i + 2]) for i in range(0, len(charts), 2)),
    ]
    return [Section(_("Look before using"), blocks)] if flagged else []
