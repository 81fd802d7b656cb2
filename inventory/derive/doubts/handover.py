"""What one step hands to the next beside its figures: flags, doubts and provenance."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
import numpy.typing as npt

from factors.language import N_, _
from inventory.derive.measurements import LEAVE_OUT, Measurements, refuse
from inventory.derive.option_values import Options
from inventory.notes import listed
from inventory.tables.records import LONGEST_CELL

# Programs and later steps look for this word, so it is never translated.
UNUSABLE = "unusable"
_BETWEEN = " | "
_NO_FLAG = ("", "0", "ok", "no", "false", "good", "-", "na", "valid", "pass")
# A user's own flag that speaks against its row. Those of an earlier step only remark on it.
_FAULTY = re.compile(
    r"bad|invalid|fault|err|fail|reject|suspect|exclu|calib|(\d+|true|yes|x)$", re.I
)


def cells_of(table: Measurements, name: str) -> list[str]:
    """What a column of `doubts` or `provenance` says. The table then no longer has it."""
    cells = table.texts.pop(name).names if name in table else ()
    return list(dict.fromkeys(part for cell in cells for part in cell.split(_BETWEEN) if part))


def as_column(parts: Iterable[str], size: int) -> npt.NDArray[np.object_]:
    """Said once, on the first row: a map has thousands."""
    return np.append(np.array([_BETWEEN.join(parts) or None], object), np.full(size - 1, None))


def without_unusable(table: Measurements, options: Options) -> Measurements:
    """The rows that count. A flag that speaks of a fault is asked about, and any other named."""
    flags = table.texts.pop("flag", None)
    if flags is None:
        return table
    unusable = flags.where(lambda flag: flag.lower().startswith(UNUSABLE))
    if options.texts.get("unusable") == "keep":
        table.warn_of(unusable, "unusable_kept", N_("Flagged unusable, and kept: {rows}."))
    elif unusable.all():
        refuse(_("Every row is flagged unusable. Measure again, or keep them (--unusable keep)."))
    else:
        words = N_("Left out because they are flagged unusable: {rows}.")
        table.warn_of(unusable, "unusable_rows", words)
    flagged = flags.where(lambda flag: flag.lower() not in _NO_FLAG) & ~unusable
    faulty = flagged & flags.where(_FAULTY.match)
    dropped = unusable & (options.texts.get("unusable") != "keep")
    if faulty.any() and not faulty.all():
        doubt = _("The file flags {rows}.", rows=table.named(faulty))
        leave, cells = {LEAVE_OUT: _("Leave them out")}, table.cells("flag", faulty)
        if table.ask("flagged_rows", doubt, _("The readings are sound"), leave, cells=cells):
            dropped |= faulty
        flagged &= ~faulty
    said = listed(sorted({flags.names[code][:80] for code in np.unique(flags.codes[flagged])}), 4)
    table.warn_of(
        flagged, "flagged_rows", N_("Flagged ({flags}), and not left out: {rows}."), flags=said
    )
    return table.take(~dropped)


def within_a_cell(parts: Sequence[str], between: str = " ") -> str:
    """As many as fit, and a word on the rest."""
    for count in range(len(parts), 0, -1):
        more = [_("({count} more are in its report.)", count=len(parts) - count)]
        words = between.join([*parts[:count], *more[: len(parts) - count]])
        if len(words) <= LONGEST_CELL:
            return words
    return "".join(parts[:1])[:LONGEST_CELL]
