"""The scale that figures are read in: the file's, unless the user corrects it."""

from collections.abc import Iterable

from factors.language import _, numeral
from inventory.population.hints import Hints
from inventory.population.survey import Survey


def scale_used(
    stated: Iterable[float | None], hints: Hints, survey: Survey
) -> dict[float | None, float]:
    """For each scale that the file states (None: it states none), the one to multiply by.

    The user's scale corrects a file that has one throughout. Where it differs by row, the rows
    know better, and the user's only fills in for those that state none.
    """
    scales = set(stated)
    known = {scale for scale in scales if scale}
    survey.scales |= known
    survey.unscaled |= None in scales
    used = {
        scale: hints.scale if hints.scale and (scale is None or len(scales) == 1) else scale or 1
        for scale in scales
    }
    for scale in known:
        if used[scale] != scale:
            words = _(
                "The file states a scale of {stated:,.0f}, and is read with {used:,.0f} as asked.",
                stated=scale,
                used=used[scale],
            )
            survey.tell("assumption", "scale", words)
        elif hints.scale and hints.scale != scale:
            words = _("The file states a scale row by row, and those rows keep theirs.")
            survey.tell("assumption", "scale", words)
        if used[scale] == scale > 1:
            words = _("Where the file says so, figures are multiplied by {subjects}.")
            survey.tell("assumption", "scale", words, numeral(scale, ",.0f"))
    return used
